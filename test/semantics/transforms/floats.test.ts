import { expect, test } from "vitest";
import { KINDS, Running } from "../../runtime/running.js";
import { evaluate } from "../checking.js";

const VALUES = `
  .decl value(name: symbol, x: float)
  value("zero", 0.0). value("minus zero", -0.0). value("nan", 0.0 / 0.0). value("one", 1.0).
  .decl zero(x: float) zero(0.0).
  .type Box = [x: float]
  .decl boxed(name: symbol, box: Box) boxed(name, [x]) :- value(name, x).
  .decl o(name: symbol) .output o
`;
const ZEROS = ["minus zero", "zero"];

test.each([
  ["a constant", "o(n) :- value(n, x), x = 0.0.", ZEROS],
  ["a constant that is written first", "o(n) :- x = 0.0, value(n, x).", ZEROS],
  ["a constant in an atom", "o(n) :- value(n, -0.0).", ZEROS],
  ["a constant in a record", "o(n) :- boxed(n, [0.0]).", ZEROS],
  ["a record of a constant", "o(n) :- boxed(n, box), box = [0.0].", ZEROS],
  ["an operation", "o(n) :- value(n, x), x = x * 1.0.", ["minus zero", "one", "zero"]],
  ["an operation, by way of a variable", "o(n) :- zero(z), y = z * 1.0, value(n, x), y = x.", ZEROS],
  ["a range", "o(n) :- value(n, x), x = range(0.0, 1.0).", ZEROS],
  ["an aggregate", "o(n) :- value(n, x), x = sum z : zero(z).", ZEROS],
  ["a constant in an aggregate", "o(to_string(c)) :- c = count : value(_, 0.0).", ["2"]],
  ["a constant in a subsumption", "o(n) :- value(n, _). o(n) <= o(_) :- value(n, 0.0).", ["nan", "one"]],
])("a float is compared by value with %s", async (_, rules, expected) => {
  expect((await evaluate(VALUES + rules)).o).toEqual(expected);
});

test.each([
  ["a join", "o(n) :- zero(x), value(n, x).", ["zero"]],
  ["a join on NaN", 'o(n) :- value("nan", x), value(n, x).', ["nan"]],
  ["a join on a field", "o(n) :- zero(x), boxed(n, [x]).", ["zero"]],
  ["a negation", "o(n) :- value(n, _), !value(n, 0.0).", ["minus zero", "nan", "one"]],
])("%s goes by a float's bits", async (_, rules, expected) => {
  expect((await evaluate(VALUES + rules)).o).toEqual(expected);
});

test("a sum that is NaN gives no row", async () => {
  const { o } = await evaluate(`${VALUES} o(n) :- value(n, _), total = sum x : value(n, x).`);
  expect(o).toEqual(["minus zero", "one", "zero"]);
});

test.each([
  ["has a constant in its head", "r(0.0) :- zero(_).", "o(n) :- value(n, x), r(x).", ["zero"]],
  ["computes its head", "r(x * 1.0) :- zero(x).", "o(n) :- value(n, x), r(x).", ["zero"]],
  ["is read with a constant", "r(x) :- zero(x).", 'o("found") :- r(-0.0).', ["found"]],
  ["is negated", "r(x) :- value(_, x), x < 1.0.", "o(n) :- value(n, x), !r(x).", ["nan", "one"]],
])("inline and magic change no row of a relation that %s", async (_, definition, use, expected) => {
  for (const qualifier of ["", "inline", "magic"]) {
    const { o } = await evaluate(`${VALUES} .decl r(x: float) ${qualifier} ${definition} ${use}`);
    expect(o, qualifier).toEqual(expected);
  }
});

test.each([
  ["min", ["nan", "2", "1"], ["1.000000"]],
  ["max", ["nan", "-2", "-1"], ["-1.000000"]],
  ["min", ["0", "-0", "nan"], ["-0.000000"]],
  ["max", ["0", "-0", "nan"], ["0.000000"]],
  ["min", ["nan", "-nan"], []],
])("the %s of %j does not depend on the order of the rows", async (aggregator, values, expected) => {
  for (const order of [values, values.toReversed()]) {
    const facts = order.map((value) => `f(to_float("${value}")).`).join(" ");
    const rules = `.decl f(x: float) ${facts} o(to_string(n)) :- n = ${aggregator} x : f(x).`;
    for (const kernels of KINDS) {
      const running = new Running(VALUES + rules, { kernels });
      await running.run();
      expect(running.rows("o")).toEqual(expected);
    }
  }
});
