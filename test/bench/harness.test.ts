import { expect, test, vi } from "vitest";
import { scatter } from "../../bench/facts/files.js";
import { Benchmark } from "../../bench/harness/benchmark.js";
import { geometricMean, meanTarget, measured, timeRatios, worstTarget } from "../../bench/harness/figures.js";
import { countsOnly, OutputCheck, readOutcome } from "../../bench/harness/outcome.js";
import { comparisonTables } from "../../bench/harness/ratios.js";
import { chartSvg } from "../../bench/report/chart.js";
import { folderWith } from "../examples/example.js";

const outcome = (stdout, rows) => readOutcome(stdout, folderWith({ "out.csv": rows }));

test("the check of outputs accepts the same rows in any order, and nothing else", () => {
  const outputs = new OutputCheck({ expected: outcome("path\t3\n", "a\nb\n") });
  outputs.check("ours", outcome("path\t3\n", "b\na\n"));
  expect(() => outputs.check("ours", outcome("path\t4\n", "a\nb\n"))).toThrow("path has 4 rows, not 3");
  expect(() => outputs.check("ours", outcome("", "a\nb\n"))).toThrow("path has no rows, not 3");
  expect(() => outputs.check("ours", outcome("path\t3\n", "a\nc\n"))).toThrow("out.csv holds other rows");
  expect(() => outputs.check("ours", readOutcome("path\t3\n", folderWith({})))).toThrow("out.csv is missing");
});

test("where only counts are expected, modes must still agree on the rows", () => {
  const outputs = new OutputCheck({ expected: countsOnly(outcome("", "a\n")) });
  outputs.check("peer", outcome("", "b\n"));
  expect(() => outputs.check("ours", outcome("", "c\n"))).toThrow("disagrees with peer");
});

test("with a tolerance, rows are only counted, and a count may be off by that much", () => {
  const outputs = new OutputCheck({ tolerance: 0.01 });
  const check = (mode, row, count, empty = "") =>
    outputs.check(mode, outputs.read("", folderWith({ "out.csv": row.repeat(count), "empty.csv": empty })));
  // Long enough to take several blocks.
  check("souffle", `${"a".repeat(9999)}\n`, 200);
  check("ours", "b\n", 201);
  expect(() => check("ours", "b\n", 197)).toThrow("out.csv has 197 rows, not 200");
  expect(() => check("ours", "b\n", 200, "b\n")).toThrow("empty.csv has 1 rows, not 0");
  expect(outputs.largestDifference).toBe(0.005);
});

test("modes take turns and keep their best time, and one that fails keeps none", async () => {
  vi.spyOn(console, "error").mockImplementation(() => {});
  const turns = [];
  const mode = (name, times) => async () => {
    turns.push(name);
    if (times.length === 0) throw new Error("crashed");
    return { seconds: times.shift() };
  };
  const benchmark = new Benchmark(3);
  await benchmark.measure("case", { a: mode("a", [3, 1, 2]), b: mode("b", [0.1]) });
  expect(turns).toEqual(["a", "b", "a", "b", "a"]);
  expect(benchmark.timings).toEqual({ case: { a: { seconds: 1 } } });
  expect(benchmark.failures).toEqual(["case, b: crashed"]);
});

test("ratios cover the cases that both sides finished", () => {
  const pair = (ours, peer) => ({ compiled: { seconds: ours }, "souffle-compiled": { seconds: peer } });
  const timings = { x: pair(1, 8), y: pair(4, 2), z: { compiled: { seconds: 9 } } };
  const ratios = timeRatios(timings, "compiled", "souffle-compiled");
  expect(geometricMean(ratios)).toBeCloseTo(0.5);
  expect(worstTarget("time", ratios, 1).map(measured)).toEqual([["time, worst (y)", 2]]);
  expect(meanTarget("time", timeRatios(timings, "j2", "compiled"), 1)).toEqual([]);
  expect(chartSvg([{ tables: comparisonTables(timings, []) }]).match(/>\d\.\d\d</g)).toEqual([
    ">0.13<",
    ">2.00<",
    ">0.50<",
  ]);
});

test("scattering keeps identifiers apart and spreads them over the whole range", () => {
  const scattered = Int32Array.from({ length: 100_000 }, (_, i) => scatter(i)).sort();
  expect(new Set(scattered).size).toBe(scattered.length);
  expect(scattered[0]).toBeLessThan(-2.1e9);
  expect(scattered.at(-1)).toBeGreaterThan(2.1e9);
  expect(scatter(0)).toBe(0);
});
