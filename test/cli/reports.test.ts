import { expect, test } from "vitest";
import { ProgressLine } from "../../src/cli/progress.js";
import { printStats } from "../../src/cli/stats.js";

const progress = (elapsed) => ({ stratum: 2, strata: 3, relations: ["path", "more"], round: 7, rows: 12345, elapsed });

function written(screen, ...times) {
  const texts = [];
  const line = new ProgressLine(() => ({ ...screen, write: (text) => texts.push(text) }));
  for (const elapsed of times) line.show(progress(elapsed));
  line.erase();
  return texts;
}

test("the progress line appears after two seconds, fits the terminal, and is erased", () => {
  expect(written({ isTTY: true, columns: 47 }, 1900, 2500)).toEqual([
    "\r\x1b[K2.5 s  12,345 rows  stratum 2/3  round 7  path",
    "\r\x1b[K",
  ]);
});

test("a short run, or one whose stderr is no terminal, shows no progress", () => {
  expect(written({ isTTY: true }, 1900)).toEqual([]);
  expect(written({ isTTY: false }, 2500)).toEqual([]);
});

test("statistics are aligned, and the slowest come first", () => {
  const rules = [
    { text: "a(1).", location: "a.dl:1:1", relation: "a", time: 0.25, rounds: 1, rows: 1 },
    { text: "a(x + 1) :- a(x).", location: "a.dl:2:1", relation: "a", time: 120, rounds: 2000, rows: 1999 },
  ];
  const relations = [{ name: "a", time: 120.25, rounds: 2000, rows: 2000 }];
  expect(printStats({ rules, relations }, { reading: 1, evaluating: 121, writing: 2 })).toBe(
    `   ms  rounds   rows  rule
120.0   2,000  1,999  a.dl:2:1  a(x + 1) :- a(x).
  0.3       1      1  a.dl:1:1  a(1).

   ms  rounds   rows  relation
120.3   2,000  2,000  a

reading 1.0 ms, evaluating 121.0 ms, writing 2.0 ms
`,
  );
});
