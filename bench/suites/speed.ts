// Whole-process time and memory: the main table, and its first two rows again on facts and programs that differ.
import type { Variant } from "../facts/files.js";
import {
  divide,
  mapSeries,
  meanTarget,
  series,
  tabulate,
  tabulateAll,
  target,
  timeRatios,
  worstTarget,
} from "../harness/figures.js";
import { Race } from "../harness/race.js";
import { among, attemptsAt, chosen, howChecked, type Settings, type Suite } from "../harness/suite.js";
import type { Findings } from "../results.js";
import { CORE_WORKLOADS, FURTHER_WORKLOADS, type Workload } from "../workloads.js";

/** What Node holds before it runs anything, which is added to Soufflé's memory. */
const NODE_MEGABYTES = 50;

/** How far the other facts and programs may fall behind the main table's targets. */
const SLACK = 1.2;

export const main: Suite = {
  title: "The ten core workloads",
  run: (settings) => compare(settings, CORE_WORKLOADS, settings),
};

export const seed = variation("Another seed", CORE_WORKLOADS, ({ scale, seed }) => ({ scale, seed: seed + 1 }));

export const scattered = variation("Identifiers scattered over 32 bits", CORE_WORKLOADS, ({ scale, seed }) => ({
  scale,
  seed,
  scattered: true,
}));

export const further = variation("Three programs in other styles", FURTHER_WORKLOADS, (settings) => settings);

function variation(title: string, workloads: readonly Workload[], variant: (settings: Settings) => Variant): Suite {
  return {
    title,
    run(settings) {
      const serial = among(settings, "compiled", "interpreted", "souffle-compiled", "souffle-interpreted");
      return compare(serial, workloads, variant(settings), SLACK);
    },
  };
}

async function compare(
  settings: Settings,
  workloads: readonly Workload[],
  variant: Variant,
  slack = 1,
): Promise<Findings> {
  const race = new Race(settings.runs);
  for (const workload of chosen(settings, workloads)) {
    await race.heat(workload.name, attemptsAt(workload, variant, settings));
  }

  const { timings, failures } = race;
  const compiled = timeRatios(timings, "compiled", "souffle-compiled");
  const interpreted = timeRatios(timings, "interpreted", "souffle-interpreted");
  const parallel = timeRatios(timings, "j2", "souffle-j2");
  const speedUp = timeRatios(timings, "j2", "compiled");
  const allowance = mapSeries(series(timings, "souffle-compiled", "megabytes"), (peak) => peak + NODE_MEGABYTES);
  const memory = divide(series(timings, "compiled", "megabytes"), allowance);
  const fourthBest = [...speedUp.values()].sort((a, b) => a - b)[3];
  const memoryTitle = `memory / (Soufflé's + ${NODE_MEGABYTES} MB)`;

  const ratios = {
    "compiled / Soufflé": compiled,
    "interpreted / Soufflé": interpreted,
    "j2 / Soufflé": parallel,
    "j2 / one thread": speedUp,
    [memoryTitle]: memory,
  };
  return {
    timings,
    failures,
    notes: [howChecked(settings, variant)],
    tables: [
      ...tabulateAll("Seconds", timings, "seconds"),
      ...tabulateAll("Peak memory, MB", timings, "megabytes"),
      ...tabulate("Ratios (lower is better)", ratios, { mean: true }),
    ],
    targets: [
      ...meanTarget("compiled / compiled Soufflé", compiled, 0.33 * slack),
      ...worstTarget("compiled / compiled Soufflé", compiled, slack),
      ...meanTarget("interpreted / Soufflé's interpreter", interpreted, 0.8 * slack),
      ...meanTarget("j2 / compiled Soufflé with -j2", parallel, 0.5),
      ...target("j2 / one thread, fourth best", fourthBest, 0.8),
      ...worstTarget("j2 / one thread", speedUp, 1.1),
      ...(slack === 1 ? worstTarget(memoryTitle, memory, 2) : []),
    ],
  };
}
