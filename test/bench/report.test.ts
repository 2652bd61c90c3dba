import { expect, test } from "vitest";
import { meanTarget, measured } from "../../bench/harness/figures.js";
import { comparisonTables, ratiosOf } from "../../bench/harness/ratios.js";
import { mergeSections } from "../../bench/report/merge.js";

function section(suite, seconds, rest = {}) {
  const mapValues = (object, change) => Object.fromEntries(Object.entries(object).map(([k, v]) => [k, change(v)]));
  const timings = mapValues(seconds, (modes) => mapValues(modes, (seconds) => ({ seconds })));
  const [tables, targets] = [comparisonTables(timings, []), meanTarget("time", ratiosOf(timings).compiled, 1)];
  return {
    suite,
    runs: 3,
    scale: 1,
    seed: 1,
    hugePages: true,
    timings,
    tables,
    targets,
    notes: [],
    failures: [],
    ...rest,
  };
}

test("partial runs are merged, and both sides of each ratio are from one run", () => {
  const [merged, ...others] = mergeSections([
    section("programs", { a: { compiled: 1, "souffle-compiled": 8 } }),
    section("programs", { b: { compiled: 4, "souffle-compiled": 2 } }, { runs: 1 }),
    section("programs", { a: { compiled: 2, j2: 1 } }),
  ]);
  expect(others).toEqual([]);
  expect(merged.runs).toBe(1);
  expect(merged.tables[0].columns).toEqual({ "compiled / Soufflé": { a: 0.125, b: 2 }, "j2 / one thread": { a: 0.5 } });
  expect(merged.targets.map(measured)).toEqual([["time, geometric mean of 2", expect.closeTo(0.5)]]);
});

test("real programs come first, and runs with other settings stay apart", () => {
  const sections = mergeSections([
    section("main", {}),
    section("main", {}, { hugePages: false }),
    section("programs", {}),
  ]);
  expect(sections.map(({ suite, hugePages }) => `${suite} ${hugePages}`)).toEqual([
    "programs true",
    "main true",
    "main false",
  ]);
});

test("a failure stays until the same mode passes on the same program", () => {
  const failed = section("programs", {}, { failures: ["a, j2: crashed", "a, compiled: crashed"] });
  const [merged] = mergeSections([failed, section("programs", { a: { compiled: 1 }, b: { j2: 1 } })]);
  expect(merged.failures).toEqual(["a, j2: crashed"]);
});
