import { describe, expect, test } from "vitest";
import { checkText, errors, evaluate } from "../checking.js";

const DECLARATIONS = `
  .type Even <: number   .type Odd <: number   .type Small <: Even   .type Whole = Even | Odd   .type Alias = Even
  .type Name <: symbol   .type List = [head: Even, tail: List]       .type Shape = Dot {} | Line { length: float }
  .functor half(n: Even): number
  .decl num(x: number)   .decl even(x: Even)   .decl odd(x: Odd)     .decl small(x: Small)   .decl whole(x: Whole)
  .decl alias(x: Alias)  .decl name(x: Name)   .decl list(x: List)   .decl shape(x: Shape)
  .decl real(x: float)   .decl natural(x: unsigned)
`;

test.each([
  "even(x) :- small(x).",
  "whole(x) :- even(x); odd(x).",
  "even(x), alias(x) :- alias(x), even(x).",
  "even(x) :- num(x), even(x).",
  "even(x) :- whole(x), small(x).",
  "even(x) :- even(x), !odd(x).",
  "even(as(x, Even)) :- odd(x).",
  "even(x + y) :- odd(x), odd(y).",
  "num(x * 2) :- whole(x).",
  'name(cat(x, "!")) :- name(x).',
  "real(1). natural(1). even(1).",
  "natural(4294967295). num(-2147483648).",
  "even(h) :- list([h, [_, nil]]).",
  "real(l) :- shape($Line(l)).",
  "num(@half(x)) :- small(x).",
  "num(x) :- [x, y] = [1, 2], y > 0.",
])("%s is well typed", (clause) => {
  expect(errors(DECLARATIONS + clause)).toEqual([]);
});

test.each([
  ["even(x) :- num(x).", "variable x has type number, but x of even has type Even"],
  ["even(x) :- whole(x).", "variable x has type Whole, but x of even has type Even"],
  ["num(x) :- even(x), odd(x).", "variable x has type Even, but x of odd has type Odd"],
  ["num(x) :- even(x), odd(y), x < y.", "variable y has type Odd, but variable x has type Even"],
  ["num(x) :- num(x), !name(x).", "variable x has type number, but x of name has type Name"],
  ['num("1").', '"1" has type symbol, but x of num has type number'],
  ["num(1.5).", "1.5 has type float, but x of num has type number"],
  ["num(2147483648).", "2147483648 does not fit in type number"],
  ["natural(-1).", "-1 does not fit in type unsigned"],
  ["num(x + y) :- num(x), real(y).", "variable y has type float, but the other operand of + has type number"],
  ["real(x % 2) :- real(x).", "variable x has type float, but % works on number or unsigned"],
  ["num(strlen(x)) :- num(x).", "variable x has type number, but strlen works on symbol"],
  ["list([2]).", "this record has 1 field, but List has 2"],
  ["list([x, nil]) :- odd(x).", "variable x has type Odd, but head of List has type Even"],
  ["shape(nil).", "nil has type record, but x of shape has type Shape"],
  ['shape($Line("a")).', '"a" has type symbol, but length of $Line has type float'],
  ["list(x) :- list(x), x < nil.", "variable x has type List, but < works on number, unsigned, float or symbol"],
  ["num(@half(x)) :- odd(x).", "variable x has type Odd, but n of @half has type Even"],
  ["even(@half(2)).", "this term has type number, but x of even has type Even"],
  ['num(as("a", number)).', '"a" has type symbol, and cannot be read as number'],
])("%s is not", (clause, message) => {
  expect(errors(DECLARATIONS + clause)).toContain(message);
});

test.each([
  [".type A <: B", "type B is not declared"],
  [".type A <: B .type B <: A", "type A is defined in terms of itself"],
  [".type A <: number .type A <: symbol", "type A is declared twice"],
  [".type number <: symbol", "type number is built in, and cannot be declared"],
  [".type A = number | symbol", "union A mixes number and symbol"],
  [".type R = [x: number] .type A = R | number", "union A holds R, which is not primitive"],
  [".type R = [x: number] .type A <: R", "A cannot be a subset of R, which is not primitive"],
  [".type R = [x: number, x: number]", "field x is declared twice"],
  [".type A = X {} | Y {} .type B = X {} | Z {}", "branch X is declared twice"],
])("%s is one error", (text, message) => {
  expect(errors(text)).toEqual([message]);
});

test("a type that is wrong causes no error where it is used", () => {
  expect(errors('.type A <: B .decl a(x: A) a(1). a("s"). a(x + 1) :- a(x).')).toEqual(["type B is not declared"]);
});

test.each([
  ["the option", "", { legacy: true }],
  ["the pragma", '.pragma "legacy"', {}],
])("legacy, by %s, lets a head leave its subset but not its primitive", (_, pragma, options) => {
  expect(errors(`${pragma} ${DECLARATIONS} even(x) :- num(x).`, options)).toEqual([]);
  expect(errors(`${pragma} ${DECLARATIONS} name(x) :- num(x).`, options)).toHaveLength(1);
});

test("the schema erases subsets and tags branches by name", () => {
  const text = ".type N <: unsigned .type T = B { n: N, t: T } | A {} .decl r(n: N, t: T) .input r";
  const { relations, types } = checkText(text).program.schema;
  expect(relations[0].columns.map(({ type }) => type)).toEqual(["unsigned", 0]);
  expect(types[0].branches.map(({ name }) => name)).toEqual(["A", "B"]);
});

describe("an operator takes its meaning from", () => {
  test.each([
    ["the column", "float", "7 / 2", "3.5"],
    ["the column", "number", "7 / 2", "3"],
    ["the column", "unsigned", "0 - 1", "4294967295"],
    ["its operands", "symbol", '"a" + "b"', "ab"],
    ["its operands", "symbol", 'max("a", "c", "b")', "c"],
    ["number, where nothing says", "float", "to_float(7 / 2)", "3"],
  ])("%s: as a %s, %s is %s", async (_, type, term, value) => {
    expect(await evaluate(`.decl o(x: ${type}) .output o o(${term}).`)).toEqual({ o: [value] });
  });
});

describe("a float", () => {
  const holds = async (body) => {
    const text = `.decl zero, minus(x: float) zero(0.0). minus(-0.0). .decl o(x: number) .output o o(1) :- ${body}.`;
    return (await evaluate(text)).o.length > 0;
  };

  test.each([
    "zero(x), x = -0.0",
    "x = -0.0, zero(x)",
    "zero(-0.0)",
    "minus(x), zero(x * 2)",
    "1 = count : { zero(x), x = -0.0 }",
  ])("equals a computed value by IEEE rules: %s", async (body) => expect(await holds(body)).toBe(true));

  test.each(["zero(x), minus(x)", "zero(x), minus(y), x = y"])("joins by its bits: %s", async (body) => {
    expect(await holds(body)).toBe(false);
  });
});
