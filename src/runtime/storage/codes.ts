// Numbers the values of one column from 1, in the order in which they come. However scattered the
// values are, their codes are dense.
import { HashTable, mix } from "./hash-table.js";

/** To estimate how many values there are, one in `2 ** SAMPLE_BITS` is counted, picked by its hash. */
const SAMPLE_BITS = 4;

export class Codes {
  private readonly values = new HashTable(1, 1);
  private readonly column: number;

  constructor(column: number) {
    this.column = column;
  }

  get size(): number {
    return this.values.size;
  }

  clear(): void {
    this.values.clear();
  }

  /** 0 for a value that has no code. */
  find(value: number): number {
    return this.values.slots[this.values.find1(value)]!;
  }

  claim(value: number): number {
    const { values } = this;
    const entry = values.claim1(value);
    values.slots[entry] ||= values.size;
    return values.slots[entry]!;
  }

  /** Gives the code for each of `count` rows of `arity` words from `start` on. */
  claimAll(words: Int32Array, start: number, count: number, arity: number, codes: Int32Array): void {
    for (let i = 0, at = start + this.column; i < count; i++, at += arity)
      codes[i] = this.find(words[at]!) || this.claim(words[at]!);
  }

  /** Whether the first `count` rows seem to have no more than `most` values, which lie far apart. */
  wouldSuit(rows: Int32Array, count: number, arity: number, most: number): boolean {
    let least = rows[this.column]!;
    let greatest = least;
    for (let at = this.column; at < count * arity && this.size << SAMPLE_BITS <= most; at += arity) {
      const value = rows[at]!;
      if (value < least) least = value;
      if (value > greatest) greatest = value;
      if (mix(mix(0, value), 0) >>> (32 - SAMPLE_BITS) === 0) this.claim(value);
    }
    const values = (this.size + 1) << SAMPLE_BITS;
    this.clear();
    return values <= most && greatest - least > 8 * values;
  }

  share(): object {
    return { values: this.values.share() };
  }
}
