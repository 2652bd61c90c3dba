import { describe, expect, test } from "vitest";
import { check } from "../../src/semantics/check.js";
import { printChecked } from "../../src/semantics/print.js";
import { print } from "../../src/syntax/print.js";
import { project, SILENT } from "../cli/project.js";
import { errors, read } from "./reading.js";

const around = (depth, open, inside, close) => open.repeat(depth) + inside + close.repeat(depth);
const lines = (count, line) => Array.from({ length: count }, (_, at) => line(at)).join("\n");
const past = (limit) => [expect.stringContaining(`past the limit of ${limit}`)];

describe("nesting", () => {
  const DECLARATIONS = `.type L = [l: L] .type T = End {} | Link { t: T } .functor next(number): number
    .decl s(x: number) .decl l(x: L) .decl t(x: T) s(1).\n`;
  /** With the atom around them and the value inside, these make the manual's 500. */
  const LEVELS = 498;
  /** Each gives `r` one row, which at `LEVELS` is the last item. */
  const shapes = [
    ["parentheses", (depth) => `r(${around(depth, "(", "x", ")")}) :- s(x).`, 1],
    ["records", (depth) => `l(${around(depth, "[", "nil", "]")}). r(1) :- l(${around(depth, "[", "_", "]")}).`, 1],
    ["a sum", (depth) => `r(x${" + x".repeat(depth)}) :- s(x).`, LEVELS + 1],
    ["powers", (depth) => `r(2${" ^ x".repeat(depth)}) :- s(x).`, 2],
    ["minus signs", (depth) => `r(${"- ".repeat(depth)}x) :- s(x).`, 1],
    ["negations", (depth) => `r(1) :- ${"!".repeat(depth)}s(1).`, 1],
    ["calls", (depth) => `r(${around(depth, "@next(", "x", ")")}) :- s(x).`, LEVELS + 1],
    ["casts", (depth) => `r(${around(depth, "as(", "x", ", number)")}) :- s(x).`, 1],
    ["branches", (depth) => `t(${around(depth, "$Link(", "$End()", ")")}). r(1) :- t($Link(_)).`, 1],
    // An aggregate and the comparison in it are a level each.
    ["aggregates", (depth) => `r(${around(depth / 2, "count : { 0 < ", "1", " }")}) :- true.`, 1],
    ["disjunctions", (depth) => `r(1) :- ${around(depth, "(s(2); ", "s(1)", ")")}.`, 1],
    ["groups", (depth) => `r(1) :- ${around(depth, "(", "s(1)", ")")}.`, 1],
    ["components", (depth) => `${around(depth, ".comp C { ", "", "}")} r(1).`, 1],
    ["macro arguments", (depth) => `#define F(x) x\nr(${around(depth, "F(", "1", ")")}).`, 1],
    ["an #if", (depth) => `#if ${around(depth, "(", "1", ")")}\nr(1).\n#endif`, 1],
  ];

  test.each(shapes)("%s at the limit can be checked and printed", (_, shape) => {
    const { stages, program } = check({ name: "main.dl", text: `${DECLARATIONS}.decl r(x: number)\n${shape(LEVELS)}` });
    expect(print(stages.parsed)).toContain(".decl r");
    expect(printChecked(program)).toContain(".decl r");
  });

  test.each([[[]], [["-c"]]])("each shape at the limit gives its row, with the flags %j", async (flags) => {
    const rules = shapes.map(
      ([, shape], at) => `#undef r\n#define r r${at}\n.decl r(x: number) .output r\n${shape(LEVELS)}`,
    );
    const { tsouffle, read } = project({
      "main.dl": DECLARATIONS + rules.join("\n"),
      "functors.mjs": "export const next = (x) => x + 1;",
    });
    expect(await tsouffle(...flags, "main.dl")).toMatchObject(SILENT);
    expect(shapes.map(([name], at) => [name, read(`r${at}.csv`)])).toEqual(
      shapes.map(([name, , row]) => [name, `${row}\n`]),
    );
  });

  test.each(shapes)("%s past the limit are refused", (_, shape) => {
    expect(errors(shape(502))).toEqual(past("500 levels of nesting"));
    expect(errors(shape(50_000))).toEqual(past(""));
  });

  test("short sums cannot be stacked into a deep tree", () => {
    expect(errors(`r(${around(30, "(", "1", `${" + 1".repeat(30)})`)}).`)).toEqual(past("500 levels of nesting"));
  });
});

describe("expansion", () => {
  test("includes may go 200 deep, and no further", () => {
    const chain = (depth) =>
      Object.fromEntries(
        Array.from({ length: depth }, (_, at) => [at, at + 1 < depth ? `#include "${at + 1}"` : "r(1)."]),
      );
    expect(read('#include "0"', { files: chain(200) }).items.map(print)).toEqual(["r(1)."]);
    expect(errors('#include "0"', { files: chain(201) })).toEqual(past("200 levels of includes"));
  });

  test("there may be 100,000 includes", () => {
    expect(read('#include "a"\n'.repeat(100_000), { files: { a: "r()." } }).items).toHaveLength(100_000);
  });

  test.each(["#include", ".include"])("a file that uses %s on itself is refused", (include) => {
    const text = `${include} "a.dl"\n${include} "a.dl"`;
    expect(errors(text, { files: { "a.dl": text } })).toEqual(past("200 levels of includes"));
  });

  test("includes that double are refused", () => {
    const file = (at) => [at, at < 30 ? `#include "${at + 1}"\n`.repeat(2) : ""];
    const files = Object.fromEntries(Array.from({ length: 31 }, (_, at) => file(at)));
    expect(errors('#include "0"', { files })).toEqual(past("100,000 includes"));
  });

  test.each([
    ["tokens", `#define M0\n${lines(40, (at) => `#define M${at + 1} M${at} M${at}`)}\nM40`],
    ["one name", `#define P(x) x##x\n#define D(x) P(x)\nr(${around(40, "D(", "a", ")")}).`],
    ["one string", `#define S(x) #x\n#define D(x) S(x)\nr(${around(40, "D(", "a", ")")}).`],
  ])("macros that double %s are refused", (_, text) => {
    expect(errors(text)).toEqual(past("2,000,000 characters from one use of a macro"));
  });

  test("many large uses of macros are refused", () => {
    const text = `#define BIG r("${"x".repeat(1_000_000)}").\n${"BIG\n".repeat(101)}`;
    expect(errors(text)).toEqual(past("100,000,000 characters from all uses of macros"));
  });

  test("reading stops after a hundred syntax errors", () => {
    expect(errors("+.\n".repeat(1000)).slice(100)).toEqual(past("100 syntax errors"));
  });
});

describe("what is long but not deep has no limit", () => {
  test("200,000 facts", () => {
    const { items } = read(lines(200_000, (at) => `r(${at}).`));
    expect([items.length, print(items.at(-1))]).toEqual([200_000, "r(199999)."]);
  });

  test("a chain of 20,000 macros", () => {
    const { items } = read(`#define M0 7\n${lines(20_000, (at) => `#define M${at + 1} M${at}`)}\nr(M20000).`);
    expect(items.map(print)).toEqual(["r(7)."]);
  });

  test("a body of 150,000 literals", () => {
    expect(read(`r() :- ${"s(), ".repeat(149_999)}s().`).items[0].body).toHaveLength(150_000);
  });
});
