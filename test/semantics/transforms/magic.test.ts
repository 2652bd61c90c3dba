import { describe, expect, test } from "vitest";
import { evaluate } from "../checking.js";

const MAGIC = { pragmas: { "magic-transform": "*" } };

describe("only the rows that are asked for are derived", () => {
  // The functor sees the source of each path that is derived.
  const sourcesOf = async (qualifiers, options, body = "path(2, y)") => {
    const seen = new Set();
    const functors = { seen: (x) => seen.add(x) && x };
    const text = `.functor seen(x: number): number
      .decl edge(x: number, y: number)   edge(x, x + 1) :- x = range(0, 5).
      .decl path(x: number, y: number) ${qualifiers}
      path(x, y) :- edge(x, y).   path(x, z) :- path(x, y), edge(y, z), @seen(x + z - z) = x.
      .decl o(x: number) .output o   o(y) :- ${body}.`;
    expect(await evaluate(text, { ...options, functors })).toEqual({ o: ["3", "4", "5"] });
    return [...seen].sort();
  };

  test("by the qualifier, or the pragma", async () => {
    expect(await sourcesOf("magic")).toEqual([2]);
    expect(await sourcesOf("", MAGIC)).toEqual([2]);
  });

  test.each([
    ["an equation", "edge(0, x), z = x + 1, path(z, y)"],
    ["an equation that is written later", "path(z, y), z = x + 1, edge(0, x)"],
    ["a computed argument", "edge(0, x), path(2 * x, y)"],
    ["an operation that can fail", "edge(1, x), path(4 / x, y)"],
    ["a comparison", "edge(x, _), x > 1, x < 3, path(x, y)"],
    ["a negation", "edge(x, _), x < 3, !edge(x + 3, _), path(x, y)"],
    ["a range", "x = range(2, 3), path(x, y)"],
    ["an aggregate", "x = count : { edge(a, _), a < 2 }, path(x, y)"],
  ])("through %s", async (_, body) => {
    expect(await sourcesOf("magic", {}, body)).toEqual([2]);
  });

  test("but not without them, or against no_magic", async () => {
    expect(await sourcesOf("")).toEqual([0, 1, 2, 3]);
    expect(await sourcesOf("no_magic", MAGIC)).toEqual([0, 1, 2, 3]);
  });
});

const PATHS = `
  .decl edge(x: number, y: number)   edge(0, 1). edge(1, 2). edge(2, 3). edge(7, 3).
  .decl path(x: number, y: number)   path(x, y) :- edge(x, y).   path(x, z) :- edge(x, y), path(y, z).
  .decl o(x: number) .output o
`;

test.each([
  ["is asked for in two ways", "o(x) :- path(1, x); path(x, 1).", ["0", "2", "3"]],
  ["is also read whole", "o(x) :- path(2, x); path(x, _).", ["0", "1", "2", "3", "7"]],
  ["is also negated", "o(x) :- path(0, x), !path(1, x).", ["1"]],
  ["is also counted", "o(n) :- path(2, x), n = count : path(_, x).", ["4"]],
  ["is asked for a key whose guard comes later", "o(y) :- edge(x, _), path(3 / x, y), path(_, x).", ["2", "3"]],
  ["has facts", "path(3, 9). o(x) :- path(2, x).", ["3", "9"]],
  ["computes its head", ".decl up(x: number) up(x + 1) :- path(x, _). o(x) :- path(0, x), up(x).", ["1", "2", "3"]],
  [
    "has subsumption",
    ".decl top(x: number) top(x) :- path(0, x). top(x) <= top(y) :- x < y. o(x) :- edge(_, x), top(x).",
    ["3"],
  ],
  [
    "recurs on a computed argument",
    ".decl down(x: number) down(3). down(x) :- edge(x, _), down(x + 1). o(0) :- down(0).",
    ["0"],
  ],
  [
    "would ask for ever larger keys",
    ".decl up(x: number) up(3). up(y - 1) :- up(y), y > 0. up(x) :- y = x + 1, up(y), edge(x, _). o(0) :- up(0).",
    ["0"],
  ],
  [
    "is asked for a key that its rule cannot divide by",
    ".decl r(x: number, y: number) r(x, y) :- edge(_, x), y = 6 / x. o(y) :- edge(x, _), r(x, y).",
    ["3", "6"],
  ],
])("the result is the same if the relation %s", async (_, rules, expected) => {
  expect(await evaluate(PATHS + rules, MAGIC)).toEqual({ o: expected });
});
