// Rules that a poor plan runs in quadratic time. At ten times the input, each must take about ten times the steps.
import { describe, expect, test } from "vitest";
import { KINDS, Running } from "../runtime/running.js";

const ROWS = 1000;
/** A little over ten, since a search takes more steps in a larger index. */
const GROWTH = 15;

const prelude = (rows) => `
  .decl n, o(x: number) .output o   n(range(0, ${rows})).
  .decl tagged(tag: number, x: number)   tagged(0, x) :- n(x).
  .decl next(x: number, y: number)   next(x, x + 1) :- n(x).
`;

/** For each case: its name, its rules, and how many rows they give. */
const casesAt = (rows) => [
  [
    "a key comes from an operation that can fail",
    `.decl code(text: symbol) code(cat("#", to_string(x))) :- n(x).
     .decl numeral(text: symbol, x: number) numeral(to_string(x), x) :- n(x).
     o(x) :- code(text), digits = substr(text, 1, 6), numeral(digits, x).`,
    rows,
  ],
  [
    "a key is a computed float",
    `.decl half(zero: float, h: float) half(0.0, to_float(x) / 2.0) :- n(x).
     o(to_number(2.0 * h)) :- half(0.0, h), half(0.0, h + 0.5).`,
    rows - 1,
  ],
  ["a key comes from a range", "o(x) :- next(low, high), x = range(low, high), tagged(0, x).", rows],
  [
    "an aggregate's atoms share different columns with its rule",
    `.decl filed(shelf: number, box: number, x: number) filed(0, 0, x) :- n(x).
     o(x) :- filed(shelf, box, x), 1 = count : { next(x, y), filed(shelf, box, y) }.`,
    rows - 1,
  ],
  ["an aggregate's group is computed", "o(g) :- n(g), 2 = count : { next(x, y), n(x), g = x / 2, y > 0 }.", rows / 2],
  [
    "an aggregate's group is a field of a record",
    `.type Link = [from: number, to: number] .decl link(l: Link) link([x, y]) :- next(x, y).
     o(x) :- n(x), 1 = count : { link([x, y]), n(y) }.`,
    rows - 1,
  ],
  [
    "a relation that grows each round is searched between bounds",
    `o(0). o(x + 1) :- o(x), o(near), near > x - 2, near <= x, x < ${rows}.`,
    rows + 1,
  ],
  [
    "a class gains a member each round",
    `.decl same(x: number, y: number) eqrel same(0, 0). same(x, y) :- same(0, x), next(x, y).
     o(x) :- same(0, x).`,
    rows + 1,
  ],
  [
    "a congruence shares a column and tests its results",
    `.decl same(x: number, y: number) eqrel same(0, x) :- n(x).
     .decl apply(operator: number, x: number, result: number) apply(0, x, -1 - x) :- n(x).
     same(r, s) :- same(x, y), apply(f, x, r), apply(f, y, s), r != s.
     o(r) :- same(-1, r).`,
    rows,
  ],
  [
    "an inline product has a long body",
    `.decl pair(x: number, y: number) inline
     pair(x, y) :- n(x), n(y), ${Array.from({ length: 40 }, (_, at) => `x != ${rows + at}`).join(", ")}.
     o(x) :- next(x, y), pair(x, y).`,
    rows - 1,
  ],
  [
    "a magic relation is asked for a computed key",
    `.decl later(x: number, y: number) magic later(x, y) :- next(x, y). later(x, z) :- later(x, y), next(y, z).
     o(y) :- next(0, x), start = 2 * x, later(start, y).`,
    rows - 2,
  ],
];

async function workAt(rows, at, kernels) {
  const [, rules, size] = casesAt(rows)[at];
  const running = new Running(prelude(rows) + rules, { kernels, once: true });
  const work = await running.run();
  expect(running.rows("o")).toHaveLength(size);
  return work;
}

describe.each(KINDS)("%s kernels take linear work where", (kernels) => {
  test.each(casesAt(ROWS).map(([name], at) => [name, at]))("%s", async (_, at) => {
    expect((await workAt(10 * ROWS, at, kernels)) / (await workAt(ROWS, at, kernels))).toBeLessThan(GROWTH);
  });
});
