import { expect, test, vi } from "vitest";
import { scatter } from "../../bench/facts/files.js";
import { geometricMean, meanTarget, timeRatios, worstTarget } from "../../bench/harness/figures.js";
import { countsOnly, Referee, readOutcome } from "../../bench/harness/outcome.js";
import { Race } from "../../bench/harness/race.js";
import { chartSvg } from "../../bench/report/chart.js";
import { folderWith } from "../examples/example.js";

const outcome = (stdout, rows) => readOutcome(stdout, folderWith({ "out.csv": rows }));

test("the referee accepts the same rows in any order, and nothing else", () => {
  const referee = new Referee(outcome("path\t3\n", "a\nb\n"));
  referee.check("ours", outcome("path\t3\n", "b\na\n"));
  expect(() => referee.check("ours", outcome("path\t4\n", "a\nb\n"))).toThrow("path has 4 rows, not 3");
  expect(() => referee.check("ours", outcome("", "a\nb\n"))).toThrow("path has no rows, not 3");
  expect(() => referee.check("ours", outcome("path\t3\n", "a\nc\n"))).toThrow("out.csv holds other rows");
  expect(() => referee.check("ours", readOutcome("path\t3\n", folderWith({})))).toThrow("out.csv is missing");
});

test("where only counts are expected, contenders must still agree on the rows", () => {
  const referee = new Referee(countsOnly(outcome("", "a\n")));
  referee.check("peer", outcome("", "b\n"));
  expect(() => referee.check("ours", outcome("", "c\n"))).toThrow("disagrees with peer");
});

test("contenders take turns and keep their best time, and one that fails keeps none", async () => {
  vi.spyOn(console, "error").mockImplementation(() => {});
  const turns = [];
  const contender = (name, times) => async () => {
    turns.push(name);
    if (times.length === 0) throw new Error("crashed");
    return { seconds: times.shift() };
  };
  const race = new Race(3);
  await race.heat("case", { a: contender("a", [3, 1, 2]), b: contender("b", [0.1]) });
  expect(turns).toEqual(["a", "b", "a", "b", "a"]);
  expect(race.timings).toEqual({ case: { a: { seconds: 1 } } });
  expect(race.failures).toEqual(["case, b: crashed"]);
});

test("ratios cover the cases that both sides finished", () => {
  const pair = (ours, peer) => ({ compiled: { seconds: ours }, "souffle-compiled": { seconds: peer } });
  const timings = { x: pair(1, 8), y: pair(4, 2), z: { compiled: { seconds: 9 } } };
  const ratios = timeRatios(timings, "compiled", "souffle-compiled");
  expect(geometricMean(ratios)).toBeCloseTo(0.5);
  expect(worstTarget("time", ratios, 1)).toEqual([{ figure: "time, worst (y)", measured: 2, limit: 1 }]);
  expect(meanTarget("time", timeRatios(timings, "j2", "compiled"), 1)).toEqual([]);
  expect(chartSvg(timings).match(/>\d\.\d\d</g)).toEqual([">0.13<", ">2.00<", ">0.50<"]);
});

test("scattering keeps identifiers apart and spreads them over the whole range", () => {
  const scattered = Int32Array.from({ length: 100_000 }, (_, i) => scatter(i)).sort();
  expect(new Set(scattered).size).toBe(scattered.length);
  expect(scattered[0]).toBeLessThan(-2.1e9);
  expect(scattered.at(-1)).toBeGreaterThan(2.1e9);
  expect(scatter(0)).toBe(0);
});
