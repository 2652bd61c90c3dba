// The ratios and tables that the suites of whole programs share.
import type { Table, Timings } from "../results.js";
import { divide, mapSeries, type Series, series, tabulate, tabulateAll, timeRatios } from "./figures.js";
import type { Peer } from "./peers.js";

/** What Node holds before it runs anything, which is added to Soufflé's memory. */
const NODE_MEGABYTES = 50;

/** The title of each ratio's column. */
export const RATIOS = {
  compiled: "compiled / Soufflé",
  interpreted: "interpreted / Soufflé",
  parallel: "j2 / Soufflé",
  speedUp: "j2 / one thread",
  handle: "handle / Soufflé",
  memory: `memory / (Soufflé's + ${NODE_MEGABYTES} MB)`,
  handleMemory: `handle's memory / (Soufflé's + ${NODE_MEGABYTES} MB)`,
} as const;

export type Ratio = keyof typeof RATIOS;

export function ratiosOf(timings: Timings): Record<Ratio, Series> {
  const allowance = mapSeries(series(timings, "souffle-compiled", "megabytes"), (peak) => peak + NODE_MEGABYTES);
  return {
    compiled: timeRatios(timings, "compiled", "souffle-compiled"),
    interpreted: timeRatios(timings, "interpreted", "souffle-interpreted"),
    parallel: timeRatios(timings, "j2", "souffle-j2"),
    speedUp: timeRatios(timings, "j2", "compiled"),
    handle: timeRatios(timings, "handle", "souffle-compiled"),
    memory: divide(series(timings, "compiled", "megabytes"), allowance),
    handleMemory: divide(series(timings, "handle", "megabytes"), allowance),
  };
}

/** Our compiled time over each peer's, with the title of its column. */
export function peerRatios(timings: Timings, peers: readonly Peer[]): [title: string, ratios: Series][] {
  return peers.map(({ name }) => [`compiled / ${name}`, timeRatios(timings, "compiled", name)]);
}

export function comparisonTables(timings: Timings, peers: readonly Peer[]): Table[] {
  const own = Object.entries(ratiosOf(timings)).map(([ratio, figures]) => [RATIOS[ratio as Ratio], figures]);
  return [
    ...tabulate("Ratios (lower is better)", Object.fromEntries([...own, ...peerRatios(timings, peers)]), {
      mean: true,
    }),
    ...tabulateAll("Seconds", timings, "seconds"),
    ...tabulateAll("Peak memory, MB", timings, "megabytes"),
  ];
}
