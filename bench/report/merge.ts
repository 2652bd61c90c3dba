// Puts partial runs together. Figures are merged and never worked out again, so both sides of a ratio are from one run.
import type { Section, Table, Target } from "../results.js";
import { SUITES } from "../suites/index.js";

const MERGED = "Merged from partial runs: each figure is from the latest run that measured it.";

/** One section for each suite and setting, in the order of the suites, which has the real programs first. */
export function mergeSections(sections: readonly Section[]): Section[] {
  const order = Object.keys(SUITES);
  const key = ({ suite, scale, seed, hugePages }: Section): string => [suite, scale, seed, hugePages].join();
  return mergeBy(sections, key, mergeSection).sort((a, b) => order.indexOf(a.suite) - order.indexOf(b.suite));
}

function mergeSection(earlier: Section, later: Section): Section {
  const passed = Object.entries(later.timings).flatMap(([name, modes]) =>
    Object.keys(modes).map((mode) => `${name}, ${mode}: `),
  );
  const unresolved = earlier.failures.filter((failure) => !passed.some((start) => failure.startsWith(start)));
  return {
    ...later,
    runs: Math.min(earlier.runs, later.runs),
    timings: mergeNested(earlier.timings, later.timings),
    tables: mergeBy([...earlier.tables, ...later.tables], ({ caption }) => caption, mergeTable),
    targets: mergeBy(
      [...earlier.targets, ...later.targets],
      ({ figure, statistic }) => figure + statistic,
      mergeTarget,
    ),
    notes: [...new Set([MERGED, ...earlier.notes, ...later.notes])],
    failures: [...new Set([...unresolved, ...later.failures])],
  };
}

function mergeTable(earlier: Table, later: Table): Table {
  return { ...later, columns: mergeNested(earlier.columns, later.columns) };
}

function mergeTarget(earlier: Target, later: Target): Target {
  return { ...later, cases: { ...earlier.cases, ...later.cases } };
}

function mergeNested<T extends object>(earlier: Record<string, T>, later: Record<string, T>): Record<string, T> {
  const entries = Object.entries(later).map(([key, inner]) => [key, { ...earlier[key], ...inner }]);
  return { ...earlier, ...Object.fromEntries(entries) };
}

function mergeBy<T>(items: readonly T[], keyOf: (item: T) => string, merge: (earlier: T, later: T) => T): T[] {
  const merged = new Map<string, T>();
  for (const item of items) {
    const earlier = merged.get(keyOf(item));
    merged.set(keyOf(item), earlier ? merge(earlier, item) : item);
  }
  return [...merged.values()];
}
