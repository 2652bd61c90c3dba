import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { includeFrom, readSourceFile } from "../../src/io/files/source-files.js";
import { parse, print, walk } from "../../src/syntax/index.js";
import { PRECEDENCE } from "../../src/syntax/tokens.js";
import { withoutLocations } from "./reading.js";

const FIXTURES = fileURLToPath(new URL("../../fixtures/language/", import.meta.url));

describe("printing and parsing again gives the same tree", () => {
  test("for every language fixture", () => {
    const features = readdirSync(FIXTURES, { withFileTypes: true }).filter((entry) => entry.isDirectory());
    expect(features).not.toEqual([]);
    for (const { name: feature } of features) {
      const { name, text } = readSourceFile(`${FIXTURES}${feature}/program.dl`);
      const include = includeFrom([`${FIXTURES}${feature}/library`]);
      const options = { file: name, include, preprocess: feature !== "no-preprocessor" };
      const program = parse(text, options);
      expect(withoutLocations(parse(print(program), options)), feature).toEqual(withoutLocations(program));
    }
  });

  test("for random rules", () => {
    const node = (kind, fields = {}) => fc.record({ kind: fc.constant(kind), ...fields }, { noNullPrototype: true });
    const name = fc.constantFrom("a", "?b", "_c", "type", "__proto__");
    const qualified = fc.oneof(name, fc.constant("g.plan"));
    const some = (element, minLength = 1) => fc.array(element, { minLength, maxLength: 2 });
    const nested = { maxDepth: 4, depthIdentifier: "rule" };
    const { literal, atom } = fc.letrec((tie) => {
      const term = tie("term");
      const args = some(term, 0);
      const body = some(tie("literal"));
      return {
        term: fc.oneof(
          nested,
          node("variable", { name }),
          node("number", { text: fc.constantFrom("1", "-2", "0x1f"), form: fc.constantFrom("integer", "unsigned") }),
          node("string", { value: fc.oneof(fc.string({ unit: "binary" }), fc.string({ unit: "binary-ascii" })) }),
          fc.constantFrom("wildcard", "nil", "autoinc", "iteration").map((kind) => ({ kind })),
          node("record", { args }),
          node("branch", { name: qualified, args }),
          node("call", { name, args }),
          node("intrinsic", { name: fc.constant("min"), args: fc.tuple(term, term) }),
          node("cast", { operand: term, type: node("name", { name: qualified }) }),
          // A minus before a constant without a sign is that constant's sign.
          node("unary", {
            operator: fc.constantFrom("-", "bnot"),
            operand: term.filter(({ text }) => !/^\d/.test(text)),
          }),
          {
            weight: 5,
            arbitrary: node("binary", { operator: fc.constantFrom(...PRECEDENCE.keys()), left: term, right: term }),
          },
          node("aggregate", { aggregator: fc.constant("min"), target: term, body }),
          node("fold", { name, target: term, start: term, body }),
        ),
        atom: node("atom", { name: qualified, args }),
        literal: fc.oneof(
          nested,
          tie("atom"),
          node("truth", { value: fc.boolean() }),
          node("negation", { operand: tie("literal") }),
          node("constraint", { operator: fc.constantFrom("=", "<", ">=", "match"), left: term, right: term }),
          node("disjunction", { alternatives: some(body) }),
        ),
      };
    });
    const property = fc.property(node("clause", { heads: some(atom), body: some(literal) }), (clause) => {
      expect(withoutLocations(parse(print(clause)).items)).toEqual([clause]);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

test.each([
  ".decl log = debug_delta(r) brie",
  ".decl r(a: T<>, b: g.U) inline choice-domain a, (a, b)",
  ".type T = /// first\nA { //! inside\n/// field\nx: T } | @[tag = 1]\nB {}",
  ".functor f(number, b: T): U stateful",
  ".lattice T<> { Bottom -> $B(), Lub -> @lub(_, _) }",
  '.pragma "a" "b\\n"',
  "/// one\n///\n/// two\n\n/// three\\ \nr(1).",
  "r(a) <= r(b) :- @![tag]\na < b; false.\n.plan 0:(1, 2), 1:()",
  ".comp A<T, U> : B<T>, C {\n  //! inside\n  .comp D {\n    .override r\n  }\n  .init d = D\n}",
])("%j prints as it is written", (text) => {
  expect(print(parse(text))).toBe(`${text}\n`);
});

describe("walk", () => {
  const program = parse(".comp C { a(x) :- !b(x), x = count : { c(_) }. } d(1).");

  test("gives each node with its parent, in written order", () => {
    const atoms = [];
    walk(program, (node, parent) => {
      if (node.kind === "atom") atoms.push(`${node.name} in ${parent.kind}`);
    });
    expect(atoms).toEqual(["a in clause", "b in negation", "c in aggregate", "d in clause"]);
  });

  test("passes over the children of a node when told to", () => {
    const kinds = [];
    walk(program, ({ kind }) => kinds.push(kind) && kind !== "component");
    expect(kinds).toEqual(["program", "component", "clause", "atom", "number"]);
  });
});
