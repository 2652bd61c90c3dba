import { describe, expect, test } from "vitest";
import { checkText, errors, evaluate, lines } from "../checking.js";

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
  [
    "gives an aggregate nothing if no rule can match",
    ".decl length(shape: Shape, x: number) inline length($Line(x), x). o(s) :- s = sum x : length($Dot(), x).",
    ["0"],
  ],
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

test("a chain of relations is not expanded whole, where that would double at each step", async () => {
  const step = (at) => `.decl r${at + 1}(x: number) inline r${at + 1}(x) :- r${at}(x), r${at}(x + 1).`;
  const text = `.decl r0, o(x: number) .output o r0(range(0, 42)). ${lines(40, step)} o(x) :- r40(x).`;
  expect(await evaluate(text)).toEqual({ o: ["0", "1"] });
});

describe("an inline relation is computed only for the values that its atoms ask for", () => {
  // The functor sees the first column of each row that is derived.
  const ROW = "n(x), n(y), x < y, @seen(x + y - y) = x";
  const TESTS = lines(100, (at) => `x != ${at + 100},`);
  const PAIRS = `pair(x, y) :- ${ROW}.`;
  const TWO_RULES = `${PAIRS} pair(x, x + 1) :- n(x), x < 9.`;
  const MANY_RULES = lines(300, (at) => `pair(x, y) :- ${ROW}, y = ${at}.`);

  test.each([
    ["with a long body", `pair(x, y) :- ${TESTS} ${ROW}.`, "o(y) :- asked(x), pair(x, y).", ["8", "9"]],
    ["with many rules", MANY_RULES, "o(y) :- asked(x), pair(x, y).", ["8", "9"]],
    [
      "with many rules, in a recursion",
      MANY_RULES,
      "o(x) :- asked(x). o(y) :- o(x), x = 7, pair(x, y).",
      ["7", "8", "9"],
    ],
    ["in an aggregate", PAIRS, "o(c) :- asked(x), c = count : pair(x, _).", ["2"]],
    ["in an aggregate, with two rules for one row", TWO_RULES, "o(c) :- asked(x), c = sum y : pair(x, y).", ["17"]],
    ["beside autoinc", TWO_RULES, "id(autoinc()) :- asked(x), pair(x, _). o(c) :- c = count : id(_).", ["2"]],
    [
      "if it holds autoinc",
      `pair(x, autoinc()) :- ${ROW}.`,
      "id(i) :- asked(x), pair(x, i). id(i) :- pair(7, i). o(c) :- c = count : id(_).",
      ["2"],
    ],
  ])("%s", async (_, definition, use, expected) => {
    const seen = new Set();
    const functors = { seen: (x) => seen.add(x) && x };
    const text = `.functor seen(x: number): number
      .decl n, asked, id, o(x: number) .output o   n(range(0, 10)). asked(7).
      .decl pair(x: number, y: number) inline ${definition} ${use}`;
    expect(await evaluate(text, { functors })).toEqual({ o: expected });
    expect([...seen]).toEqual([7]);
  });
});

test("an aggregate counts each value of a range, though it counts an inline relation's row once", async () => {
  const text = `.decl n, o(x: number) .output o   n(range(0, 4)).
    .decl low(x: number) inline   low(x) :- n(x), n(y), x < y.
    o(c) :- c = count : low(range(0, 10)).`;
  expect(await evaluate(text)).toEqual({ o: ["3"] });
});

test("a rule that uses several inline relations does not become the product of their rules", async () => {
  const text = `.decl n, o(x: number) .output o   n(range(0, 9)).
    .decl near(x: number, y: number) inline   ${lines(4, (at) => `near(x, x + ${at}) :- n(x).`)}
    o(e) :- near(0, b), near(b, c), near(c, d), near(d, e), !near(e, 8).`;
  expect(await evaluate(text)).toEqual({ o: ["0", "1", "10", "11", "2", "3", "4", "9"] });
  expect(checkText(text).program.strata.flatMap(({ rules }) => rules).length).toBeLessThan(100);
});
