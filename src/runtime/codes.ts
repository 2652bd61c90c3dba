// Numbers the values of one column from 1, in the order in which they come. However scattered the
// values are, their codes are dense.
import { Directory } from "./directory.js";

export class Codes {
  private readonly values = new Directory(1, 1);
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

  /** Whether a sample of the first `count` rows has no more than `most` values, which lie far apart. */
  wouldSuit(rows: Int32Array, count: number, arity: number, most: number): boolean {
    const step = Math.ceil(count / (8 * most));
    for (let row = 0; row < count && this.size <= most; row += step) this.claim(rows[row * arity + this.column]!);
    const suits = this.size <= most && this.values.isHashed;
    this.clear();
    return suits;
  }

  share(): object {
    return { values: this.values.share() };
  }
}
