// Whole-process time and memory: the core workloads, the same on other facts, and three larger programs.
import type { Variant } from "../facts/files.js";
import { Benchmark } from "../harness/benchmark.js";
import { meanTarget, type Series, targetOn, worstTarget } from "../harness/figures.js";
import { comparisonTables, peerRatios, RATIOS, type Ratio, ratiosOf } from "../harness/ratios.js";
import { among, chosen, howChecked, type Settings, type Suite, trialsAt } from "../harness/suite.js";
import type { Findings, Target } from "../results.js";
import { CORE_WORKLOADS, FURTHER_WORKLOADS, type Workload } from "../workloads.js";

/** How far a handle, and the core workloads on other facts, may fall behind a target. */
const SLACK = 1.2;

type Ratios = Record<Ratio, Series>;

interface Comparison {
  readonly workloads: readonly Workload[];
  readonly variant: Variant;
  targets(ratios: Ratios): Target[];
}

export const main: Suite = {
  title: "The ten core workloads",
  run: (settings, save) =>
    compare(settings, save, {
      workloads: CORE_WORKLOADS,
      variant: settings,
      targets: (ratios) => [
        ...timeTargets(ratios, { mean: 0.3, worst: 0.7, interpreted: 0.8 }),
        ...meanTarget(RATIOS.parallel, ratios.parallel, 0.5),
        ...targetOn("fourth best", RATIOS.speedUp, ratios.speedUp, 0.8),
        ...worstTarget(RATIOS.memory, ratios.memory, 2),
      ],
    }),
};

export const further: Suite = {
  title: "Three programs in other styles",
  run: (settings, save) =>
    compare(
      among(settings, "compiled", "interpreted", "j2", "handle", "souffle-compiled", "souffle-interpreted"),
      save,
      {
        workloads: FURTHER_WORKLOADS,
        variant: settings,
        targets: (ratios) => timeTargets(ratios, { mean: 0.5, worst: SLACK, interpreted: 0.8 * SLACK }),
      },
    ),
};

export const seed = otherFacts("Another seed", ({ scale, seed }) => ({ scale, seed: seed + 1 }));

export const scattered = otherFacts("Identifiers scattered over 32 bits", ({ scale, seed }) => ({
  scale,
  seed,
  scattered: true,
}));

function otherFacts(title: string, variant: (settings: Settings) => Variant): Suite {
  return {
    title,
    run: (settings, save) =>
      compare(among(settings, "compiled", "interpreted", "souffle-compiled", "souffle-interpreted"), save, {
        workloads: CORE_WORKLOADS,
        variant: variant(settings),
        targets: (ratios) => timeTargets(ratios, { mean: 0.3 * SLACK, worst: 0.7 * SLACK, interpreted: 0.8 * SLACK }),
      }),
  };
}

function timeTargets(ratios: Ratios, limits: Record<"mean" | "worst" | "interpreted", number>): Target[] {
  return [
    ...meanTarget(RATIOS.compiled, ratios.compiled, limits.mean),
    ...worstTarget(RATIOS.compiled, ratios.compiled, limits.worst),
    ...meanTarget(RATIOS.handle, ratios.handle, limits.mean * SLACK),
    ...worstTarget(RATIOS.handle, ratios.handle, limits.worst * SLACK),
    ...meanTarget(RATIOS.interpreted, ratios.interpreted, limits.interpreted),
    ...worstTarget(RATIOS.speedUp, ratios.speedUp, 1.05),
  ];
}

async function compare(
  settings: Settings,
  save: (findings: Findings) => void,
  { workloads, variant, targets }: Comparison,
): Promise<Findings> {
  const benchmark = new Benchmark(settings.runs);
  const { timings, failures } = benchmark;
  const findings = (): Findings => ({
    timings,
    failures,
    notes: [howChecked(settings, variant)],
    tables: comparisonTables(timings, settings.peers),
    targets: [
      ...targets(ratiosOf(timings)),
      ...peerRatios(timings, settings.peers).flatMap(([title, ratios]) => meanTarget(title, ratios, 1)),
    ],
  });
  for (const workload of chosen(settings, workloads)) {
    await benchmark.measure(workload.name, trialsAt(workload, variant, settings));
    save(findings());
  }
  return findings();
}
