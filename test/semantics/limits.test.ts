// Programs that are as large as the manual allows are checked, and mean what they should.
import { expect, test } from "vitest";
import { printChecked } from "../../src/semantics/print.js";
import { checkText, evaluate, lines } from "./checking.js";

const DECLARATIONS = `.type List = [tail: List] .decl e(x: number, y: number) .decl l(x: List) .input e, l
  .decl positive(x: number) inline positive(x) :- x > 0.
  .decl r(x: number) .output r\n`;

function rulesOfResult(text) {
  const { program } = checkText(DECLARATIONS + text);
  expect(printChecked(program)).toContain(".decl r(");
  const result = program.schema.relations.findIndex(({ name }) => name === "r");
  return program.strata.flatMap(({ rules }) => rules).filter(({ head }) => head.relation === result);
}

test("a rule may have 10,000 literals once it is inlined", () => {
  const [rule] = rulesOfResult(`r(x0) :- ${lines(9999, (at) => `e(x${at}, x${at + 1}),`)} positive(x9999).`);
  expect([rule.body.length, rule.body.at(-1).comparison]).toEqual([10_000, ">"]);
});

test("a record's type is passed along a chain of 9,999 equations", () => {
  const [rule] = rulesOfResult(`r(1) :- ${lines(9999, (at) => `x${at} = [x${at + 1}],`)} l(x0).`);
  expect(rule.variables.at(-1)).toEqual({ name: "x9999", type: 0 });
});

test("a clause may stand for 10,000 rules", () => {
  const tenWays = `(${lines(9, (at) => `e(x, ${at});`)} e(x, 9))`;
  expect(rulesOfResult(`r(x) :- ${Array(4).fill(tenWays).join(", ")}.`)).toHaveLength(10_000);
});

test("a rule for a relation further out is not counted again in each later instance", () => {
  const instances = lines(5000, (at) => `.init i${at} = Inner`);
  expect(rulesOfResult(`.comp Inner { r(1). } .comp Outer { ${instances} } .init o = Outer`)).toHaveLength(5000);
});

test("components may nest 100 deep", () => {
  const chain = lines(99, (at) => `.comp C${at} { .init c = C${at + 1} }`);
  const { relations } = checkText(`${chain} .comp C99 { .decl q() q(). } .init c = C0`).program.schema;
  expect(relations.map(({ name }) => name)).toEqual([`${"c.".repeat(100)}q`]);
});

test("max takes 20,000 arguments", async () => {
  const text = `.decl r(x: number) .output r r(max(${lines(19_999, (at) => `${(at * 11) % 19_999},`)} -1)).`;
  expect(await evaluate(text)).toEqual({ r: ["19998"] });
});

test("a long max of floats passes over a NaN that is not first, as a short one does", async () => {
  const text = `.decl r(x: float) .output r r(max(1.0, ${lines(98, () => "nan,")} 2.0)) :- nan = as(2143289344u + 0u, float).`;
  expect(await evaluate(text)).toEqual({ r: ["2"] });
});
