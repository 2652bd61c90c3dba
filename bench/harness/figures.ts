// From timings to ratios, tables and targets. What was not measured is left out, so any part can be run alone.
import type { Measurement, Table, Target, Timings } from "../results.js";

/** A figure for each case. */
export type Series = ReadonlyMap<string, number>;

export function series(timings: Timings, mode: string, quantity: keyof Measurement = "seconds"): Series {
  const figures = new Map<string, number>();
  for (const [name, measurements] of Object.entries(timings)) {
    const figure = measurements[mode]?.[quantity];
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

export function timeRatios(timings: Timings, mode: string, against: string): Series {
  return divide(series(timings, mode), series(timings, against));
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
  if (filled.length === 0) return [];
  const entries = filled.map(([title, figures]) => [title, Object.fromEntries(figures)]);
  return [{ caption, columns: Object.fromEntries(entries), mean }];
}

/** One quantity for every mode. */
export function tabulateAll(caption: string, timings: Timings, quantity: keyof Measurement): Table[] {
  const modes = new Set(Object.values(timings).flatMap((measurements) => Object.keys(measurements)));
  return tabulate(caption, Object.fromEntries([...modes].map((name) => [name, series(timings, name, quantity)])));
}

export function target(figure: string, measured: number | undefined, limit: number): Target[] {
  return measured === undefined ? [] : [{ figure, statistic: "single", cases: { [figure]: measured }, limit }];
}

export function targetOn(statistic: Target["statistic"], figure: string, cases: Series, limit: number): Target[] {
  return cases.size === 0 ? [] : [{ figure, statistic, cases: Object.fromEntries(cases), limit }];
}

export function meanTarget(figure: string, cases: Series, limit: number): Target[] {
  return targetOn("geometric mean", figure, cases, limit);
}

/** A limit that every case must keep. */
export function worstTarget(figure: string, cases: Series, limit: number): Target[] {
  return targetOn("worst", figure, cases, limit);
}

/** The figure to hold against a target's limit, or nothing if too few cases were measured. */
export function measured({ figure, statistic, cases }: Target): [label: string, figure: number] | undefined {
  const ascending = Object.entries(cases).sort(([, a], [, b]) => a - b);
  if (statistic === "single") return ascending[0];
  if (statistic === "geometric mean") {
    return [`${figure}, ${statistic} of ${ascending.length}`, geometricMean(new Map(ascending))];
  }
  const picked = ascending.at(statistic === "worst" ? -1 : 3);
  return picked && [`${figure}, ${statistic} (${picked[0]})`, picked[1]];
}
