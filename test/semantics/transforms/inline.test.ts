import { expect, test } from "vitest";
import { errors, evaluate, lines } from "../checking.js";

const PROGRAM = `
  .decl n(x: number)                    n(range(0, 6)).
  .decl even(x: number) inline          even(x) :- x % 2 = 0.
  .decl end(x: number) inline           end(x) :- x < 2. end(x) :- x > 4. end(0).
  .decl next(x: number, y: number) inline next(x, x + 2) :- even(x).
  .decl square(x: number) inline        square(x) :- n(root), x = root * root.
  .type Shape = Dot {} | Line { length: number }
  .decl size(shape: Shape, x: number) inline size($Dot(), 0). size($Line(l), x) :- x = l.
  .decl o(x: number) .output o
`;

test.each([
  ["is grounded by its caller", "o(x) :- n(x), even(x).", ["0", "2", "4"]],
  ["has several rules", "o(x) :- n(x), end(x).", ["0", "1", "5"]],
  ["uses another, and binds a result", "o(y) :- n(x), next(x, y).", ["2", "4", "6"]],
  ["is used twice in a rule", "o(z) :- next(0, y), next(y, z).", ["4"]],
  ["is given a computed argument", "o(x) :- n(x), even(x + 1).", ["1", "3", "5"]],
  ["is negated", "o(x) :- n(x), !end(x).", ["2", "3", "4"]],
  ["matches on a branch", "o(x) :- size($Line(7), x).", ["7"]],
  ["keeps its variables apart from its caller's", "o(root) :- n(root), square(root).", ["0", "1", "4"]],
])("an inline relation %s", async (_, rule, expected) => {
  expect((await evaluate(PROGRAM + rule)).o).toEqual(expected);
});

test.each([
  ["is negated, with variables of its own", "o(x) :- n(x), !square(x).", ["2", "3", "5"]],
  ["counts a row once in an aggregate, though two rules give it", "o(c) :- c = count : { n(x), end(x) }.", ["3"]],
])("where Soufflé refuses it, an inline relation %s", async (_, rule, expected) => {
  expect((await evaluate(PROGRAM + rule)).o).toEqual(expected);
});

test.each([
  ["o(x) :- even(x).", "variable x is not grounded"],
  ["o(x) :- n(x), !next(x, _).", "next is inline, so it cannot be negated with a _"],
  [".output square", "square has .output, so it cannot be inline"],
  [".decl a, b() inline a() :- b(). b() :- a().", "inline relations cannot be recursive: a, b"],
  ['.pragma "inline-exclude" "even"', "variable x is not grounded"],
  [
    `o(x) :- ${lines(20, () => "end(x),")} n(x).`,
    "inlining expands this rule to more than 10000 rules, which is the limit",
  ],
])("inlining is refused (%#)", (text, message) => {
  expect(errors(PROGRAM + text)).toContain(message);
});

test("a relation that can be stored is, where inlining it would double at each step", async () => {
  const step = (at) => `.decl r${at + 1}(x: number) inline r${at + 1}(x) :- r${at}(x), r${at}(x + 1).`;
  const text = `.decl r0, o(x: number) .output o r0(range(0, 42)). ${lines(40, step)} o(x) :- r40(x).`;
  expect(await evaluate(text)).toEqual({ o: ["0", "1"] });
});
