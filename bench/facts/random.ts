// Seeded choices and lazy rows: what the fact generators are written in.

export type Row = readonly (string | number)[];

/** Rows by relation. They are drawn as they are written, in this order, so no relation is ever held whole. */
export type Facts = Readonly<Record<string, Iterable<Row>>>;

/** Makes a workload's facts. `scaled` turns a count at scale 1 into the count for this run. */
export type FactGenerator = (random: Random, scaled: (count: number) => number) => Facts;

/** A 32-bit xorshift generator. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = Math.imul(seed, 0x9e3779b1) | 1;
  }

  /** A number in [0, 1). */
  fraction(): number {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return (this.#state >>> 0) / 2 ** 32;
  }

  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  /** Like `below`, but small numbers are far more likely. */
  skewed(limit: number): number {
    return Math.floor(this.fraction() ** 3 * limit);
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)]!;
  }
}

/** `count` rows, less those for which `row` gives nothing. */
export function* rows(count: number, row: (index: number) => Row | undefined): Iterable<Row> {
  for (let index = 0; index < count; index++) {
    const drawn = row(index);
    if (drawn) yield drawn;
  }
}
