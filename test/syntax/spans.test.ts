import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { includeFrom, readSourceFile } from "../../src/io/files/source-files.js";
import { parse, print, walk } from "../../src/syntax/index.js";
import { read, textAt } from "./reading.js";

/** The source text of each node of these kinds. */
function spelled(text, ...kinds) {
  const found = [];
  walk(parse(text), ({ kind, location }) => {
    if (kinds.includes(kind)) found.push(textAt(text, location));
  });
  return found;
}

test.each([
  ["clause", "a(x) :-\n\tb(x).\n.plan 0:(1)"],
  ["subsumption", "a(x) <= a(y) :- x < y."],
  ["subset-type", ".type T <: g.U"],
  ["union-type", ".type T = A | B"],
  ["record-type", ".type T = [a: A]"],
  ["adt-type", ".type T = A {} | B { x: T }"],
  ["functor", ".functor f(number): T stateful"],
  ["lattice", ".lattice T<> { Lub -> @f(_, _) }"],
  ["pragma", '.pragma "a" "b"'],
  ["component", ".comp C<T> : B {\n a(1).\n}"],
  ["instance", ".init c = C<T>"],
])("the span of a %s is all of it", (kind, text) => {
  expect(spelled(`z(0). /* é😀 */ ${text} // after\nz(1).`, kind).filter((each) => !each.startsWith("z"))).toEqual([
    text,
  ]);
});

test.each([
  ["binary", "r((a + b) * (c) - 1).", ["(a + b) * (c) - 1", "(a + b) * (c)", "a + b"]],
  ["constraint", 'r() :- (a) < (b), match("x", y).', ["(a) < (b)", 'match("x", y)']],
  ["negation", "r() :- !(a(); ! b()).", ["!(a(); ! b())", "! b()"]],
  ["disjunction", "r() :- a(); (b(); c()).", ["a(); (b(); c())", "(b(); c())"]],
  ["number", "r(- 1, 0x1fu, 1.2.3.4).", ["- 1", "0x1fu", "1.2.3.4"]],
  ["string", 'r("😀\\n", "a\\\nb").', ['"😀\\n"', '"a\\\nb"']],
  ["aggregate", "r(min (x) + 1 : a(x), count : { b() }).", ["min (x) + 1 : a(x)", "count : { b() }"]],
  ["relation", ".decl a, b(x: T) brie", ["a, b(x: T) brie", "b(x: T) brie"]],
  ["directive", ".input a, g.b(k=v) .output c, d", ["a, g.b(k=v)", "g.b(k=v)", "c", "d"]],
  ["attribute", ".decl a(/// doc\n x: g.T, y: L<>)", ["x: g.T", "y: L<>"]],
  ["doc", "/// one\n/// two\nr().", ["/// one\n/// two"]],
  ["tag", "@[a(1)] r().", ["@[a(1)]"]],
  ["program", "r().\n// end\n", ["r().\n// end\n"]],
])("each %s in %j has its own span", (kind, text, expected) => {
  expect(spelled(text, kind)).toEqual(expected);
});

test("each part of a qualified name, and each argument of a component, has a span", () => {
  const text = ".comp C<T, U> {} .init c = C<A, B> g . h.edge(1).";
  const [component, instance, clause] = parse(text).items;
  const texts = (spans) => spans.map((span) => textAt(text, span));
  expect(texts(component.location.args)).toEqual(["T", "U"]);
  expect(texts(instance.component.location.args)).toEqual(["A", "B"]);
  expect(texts(clause.heads[0].location.name.parts)).toEqual(["g", "h", "edge"]);
});

describe("through a macro", () => {
  test("a node from the body spans the use, and one from an argument is where it was written", () => {
    const text = "#define ADD(a, b) b + a\nr(ADD(f * 2,\n  y) - 1).";
    expect(spelled(text, "binary", "variable")).toEqual([
      "ADD(f * 2,\n  y) - 1",
      "ADD(f * 2,\n  y)",
      "y",
      "f * 2",
      "f",
    ]);
  });

  test("only what the source does not spell is marked as generated", () => {
    const text = "#define P(a, ...) r(a, a##_x, own, ##__VA_ARGS__).\nP(n, m)\n#line 9\ns(k).";
    const marks = [];
    walk(parse(text), ({ kind, name, location }) => {
      if (kind === "variable") marks.push(location.generated ? `${name}*` : name);
    });
    expect(marks).toEqual(["n", "n_x*", "own*", "m", "k*"]);
  });
});

test("a clause that an include interrupts stays in its own file", () => {
  const text = 'r(x) :-\n#include "a.dl"\n, b(x).\ns(x) :-\n#include "b.dl"';
  const { items } = read(text, { files: { "a.dl": "\n\n\n\n\n\na(x)", "b.dl": "\n\n\n\n\n\na(x)." } });
  expect(items.map(({ location }) => textAt(text, location))).toEqual(['r(x) :-\n#include "a.dl"\n, b(x).', "s(x) :-"]);
  expect(items[0].body[0].location).toMatchObject({ file: "a.dl", line: 7, column: 1, endLine: 7, endColumn: 5 });
});

test("in every language fixture, each name's span spells it, and each node lies within its parent", () => {
  const folder = fileURLToPath(new URL("../../fixtures/language/", import.meta.url));
  const order = (line, column) => line * 1e6 + column;
  const faults = [];
  let names = 0;
  for (const feature of readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isDirectory())) {
    const { name: file, text } = readSourceFile(`${folder}${feature.name}/program.dl`);
    const include = includeFrom([`${folder}${feature.name}/library`]);
    const source = text.replaceAll("\r\n", "\n");
    walk(parse(text, { file, include, preprocess: feature.name !== "no-preprocessor" }), (node, parent) => {
      const { location } = node;
      if (location.file !== file || node.kind === "doc" || node.kind === "tag") return;
      const isInside =
        parent?.location.file !== file ||
        // A #line can give an item any number.
        (parent.kind === "program" && location.generated) ||
        (order(parent.location.line, parent.location.column) <= order(location.line, location.column) &&
          order(location.endLine, location.endColumn) <= order(parent.location.endLine, parent.location.endColumn));
      if (!isInside) faults.push(`${feature.name}: ${print(node)} is outside its parent`);

      const name = node.relation ?? node.name;
      const span = location.name ?? location;
      if (!name || span.generated || ["intrinsic", "lattice-operation"].includes(node.kind)) return;
      names++;
      if (textAt(source, span) !== name) faults.push(`${feature.name}: ${name} is at ${textAt(source, span)}`);
    });
  }
  expect(faults).toEqual([]);
  expect(names).toBeGreaterThan(1000);
});
