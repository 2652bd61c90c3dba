// What a run of the benchmark finds. It is plain data, so it is also the format of `--json`.

export interface Measurement {
  readonly seconds: number;
  /** Peak resident memory, where it can be measured. */
  readonly megabytes?: number;
}

/** By case, then by mode. A mode that failed has no entry. */
export type Timings = Readonly<Record<string, Readonly<Record<string, Measurement>>>>;

/** A figure for each case. */
export type Figures = Readonly<Record<string, number>>;

/** A figure that should not pass its limit. It keeps each case's share, so that partial runs can be merged. */
export interface Target {
  readonly figure: string;
  /** How the cases make one figure. A `single` figure has one case. */
  readonly statistic: "single" | "geometric mean" | "worst" | "fourth best";
  readonly cases: Figures;
  readonly limit: number;
}

export interface Table {
  readonly caption: string;
  /** By title. */
  readonly columns: Readonly<Record<string, Figures>>;
  /** The table ends with each column's geometric mean. */
  readonly mean: boolean;
}

/** What one suite found. */
export interface Findings {
  readonly timings: Timings;
  readonly tables: readonly Table[];
  readonly targets: readonly Target[];
  /** What the reader must know to trust the figures. */
  readonly notes: readonly string[];
  /** Crashes and wrong rows. */
  readonly failures: readonly string[];
}

export interface Section extends Findings {
  readonly suite: string;
  readonly title: string;
  /** Each time is the best of this many, or of at least this many once partial runs are merged. */
  readonly runs: number;
  readonly scale: number;
  readonly seed: number;
  readonly hugePages: boolean;
}

export interface Results {
  readonly machine: string;
  readonly sections: readonly Section[];
}
