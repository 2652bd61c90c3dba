// From timings to ratios, tables and targets. What was not measured is left out, so any part can be run alone.
import type { Measurement, Table, Target, Timings } from "../results.js";

/** A figure for each case. */
export type Series = ReadonlyMap<string, number>;

export function series(timings: Timings, contender: string, quantity: keyof Measurement = "seconds"): Series {
  const figures = new Map<string, number>();
  for (const [name, measurements] of Object.entries(timings)) {
    const figure = measurements[contender]?.[quantity];
    if (figure !== undefined) figures.set(name, figure);
  }
  return figures;
}

export function mapSeries(figures: Series, change: (figure: number) => number): Series {
  return new Map([...figures].map(([name, figure]) => [name, change(figure)]));
}

/** The quotients, for the cases that both have. */
export function divide(dividends: Series, divisors: Series): Series {
  const shared = [...dividends].filter(([name]) => divisors.has(name));
  return new Map(shared.map(([name, dividend]) => [name, dividend / divisors.get(name)!]));
}

export function timeRatios(timings: Timings, contender: string, against: string): Series {
  return divide(series(timings, contender), series(timings, against));
}

export function geometricMean(figures: Series): number {
  return Math.exp([...figures.values()].reduce((sum, figure) => sum + Math.log(figure), 0) / figures.size);
}

export function median(figures: readonly number[]): number {
  return figures.toSorted((a, b) => a - b)[figures.length >> 1]!;
}

/** A table with a column for each series that has figures, or no table if none has. */
export function tabulate(caption: string, columns: Readonly<Record<string, Series>>, { mean = false } = {}): Table[] {
  const filled = Object.entries(columns).filter(([, figures]) => figures.size > 0);
  const names = new Set(filled.flatMap(([, figures]) => [...figures.keys()]));
  if (names.size === 0) return [];
  const rows = [...names].map((name) => [name, ...filled.map(([, figures]) => figures.get(name) ?? null)] as const);
  if (mean && names.size > 1) rows.push(["geometric mean", ...filled.map(([, figures]) => geometricMean(figures))]);
  return [{ caption, header: ["", ...filled.map(([title]) => title)], rows }];
}

/** One quantity for every contender. */
export function tabulateAll(caption: string, timings: Timings, quantity: keyof Measurement): Table[] {
  const contenders = new Set(Object.values(timings).flatMap((measurements) => Object.keys(measurements)));
  return tabulate(caption, Object.fromEntries([...contenders].map((name) => [name, series(timings, name, quantity)])));
}

export function target(figure: string, measured: number | undefined, limit: number): Target[] {
  return measured === undefined ? [] : [{ figure, measured, limit }];
}

export function meanTarget(figure: string, figures: Series, limit: number): Target[] {
  return figures.size === 0
    ? []
    : target(`${figure}, geometric mean of ${figures.size}`, geometricMean(figures), limit);
}

/** A limit that every case must keep. */
export function worstTarget(figure: string, figures: Series, limit: number): Target[] {
  const [name, worst] = [...figures].sort(([, a], [, b]) => b - a)[0] ?? [];
  return target(`${figure}, worst (${name})`, worst, limit);
}
