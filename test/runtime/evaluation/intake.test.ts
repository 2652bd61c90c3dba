// Rows that skip the set are still there once each, however often they come.
import { describe, expect, test } from "vitest";
import { Running, shown, times } from "../running.js";

const N = 40_000;
const DECLARATIONS = `
  .decl n(x: number) .input n
  .decl r(a: number, b: number) .output r
`;

describe.each([false, true])("with profile: %s", (profile) => {
  test.each([
    ["seldom", "r(x - x % 1000 / 999, 0) :- n(x).", (x) => [[x % 1000 === 999 ? x - 1 : x, 0]]],
    ["often", "r(x % 7, x % 5) :- n(x).", (x) => [[x % 7, x % 5]]],
    ["only late", "r(min(x, 20000), 1) :- n(x).", (x) => [[Math.min(x, 20_000), 1]]],
    [
      "in another rule",
      "r(x, x) :- n(x). r(x + 9, x + 9) :- n(x).",
      (x) => [
        [x, x],
        [x + 9, x + 9],
      ],
    ],
  ])("derived rows that repeat %s", async (_, rules, rowsOf) => {
    const running = new Running(DECLARATIONS + rules).add(
      "n",
      times(N, (x) => [x]),
    );
    await running.run({ profile });
    expect(running.rows("r")).toEqual(shown(times(N, rowsOf).flat()));
  });
});

test("a large input that repeats its rows has each once, and can then lose and gain some", async () => {
  const running = new Running(`${DECLARATIONS} r(c, s) :- c = count : { n(_) }, s = sum x : { n(x) }.`);
  const rows = times(6000, (x) => [x % 2000]);
  await running.add("n", rows).add("n", rows).run();
  expect(running.rows("r")).toEqual([`2000 ${(1999 * 2000) / 2}`]);
  await running
    .remove("n", [[5]])
    .add("n", [[7], [2000]])
    .run();
  expect(running.rows("r")).toEqual([`2000 ${(2000 * 2001) / 2 - 5}`]);
});
