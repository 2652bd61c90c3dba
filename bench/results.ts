// What a run of the benchmark finds. It is plain data, so it is also the format of `--json`.

export interface Measurement {
  readonly seconds: number;
  /** Peak resident memory, where it can be measured. */
  readonly megabytes?: number;
}

/** By case, then by contender. A contender that failed has no entry. */
export type Timings = Readonly<Record<string, Readonly<Record<string, Measurement>>>>;

/** A figure that should not pass its limit. */
export interface Target {
  readonly figure: string;
  readonly measured: number;
  readonly limit: number;
}

export interface Table {
  readonly caption: string;
  readonly header: readonly string[];
  readonly rows: readonly (readonly [label: string, ...figures: (number | null)[]])[];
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
  readonly runs: number;
  readonly scale: number;
}

export interface Results {
  readonly machine: string;
  readonly sections: readonly Section[];
}
