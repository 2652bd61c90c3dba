// A relation as an append-only array of rows. A round reads the rows that were there when it began,
// and its delta is the range that the round before added.
import { findDuplicates } from "../storage/duplicates.js";
import { BATCH, copyWords, grow, shared, smallArray } from "../storage/memory.js";
import { RowSet } from "../storage/row-set.js";
import { Relation } from "./relation.js";

/** Where the new rows of the batch in hand start. */
const FRESH = new Int32Array(BATCH);

/** How many rows show whether duplicates are rare. */
const TRIAL = 1 << 15;

export class Table extends Relation {
  rows = smallArray();
  /** Changes whenever rows leave or move, which tells indexes to start over. */
  generation = 0;
  readonly set: RowSet;
  /** Whether `set` holds every row, as `insert` and `has` require. If not, derived rows are taken to be new. */
  private listed = true;
  /** While rows are taken unchecked and may be duplicates: the size at which to look. Otherwise 0. */
  private siftAt = 0;
  /** While it tries whether it can do without the set: how many more duplicates it will put up with. */
  private tolerance = 0;
  /** The size at which the set next reviews its form. */
  private reviewAt = TRIAL;

  /** `member` is the column that varies fastest as rows arrive. */
  constructor(arity: number, member = arity - 1) {
    super(arity);
    this.set = new RowSet(arity, member);
  }

  insert(words: Int32Array, at = 0): void {
    if (this.set.add(words, at)) this.append(words, at);
  }

  override insertAll(words: Int32Array, from: number, to: number): void {
    for (let row = from; row < to; row += BATCH) this.insertBatch(words, row * this.arity, Math.min(to - row, BATCH));
  }

  /** For a row that is known to be new. It leaves the set alone. */
  append(words: Int32Array, at = 0): void {
    const start = this.reserve(1);
    copyWords(words, at, this.rows, start, this.arity);
  }

  appendAll(words: Int32Array, count: number): void {
    const start = this.reserve(count);
    copyWords(words, 0, this.rows, start, count * this.arity);
  }

  /** Takes rows without a look at the set. No rule may read the table before its `sift`. */
  appendUnsifted(words: Int32Array, count: number): void {
    this.dropSet();
    this.appendAll(words, count);
    this.siftAt = 2 ** 31 - 1;
  }

  get isUnsifted(): boolean {
    return this.siftAt > 0;
  }

  sift(): void {
    if (!this.isUnsifted) return;
    this.remove(findDuplicates(this));
    this.siftAt = 0;
  }

  /** No rule will read it in this stratum. So if its first rows are nearly all new, the rest can go unchecked. */
  allowUnsifted(): void {
    this.tolerance = TRIAL >> 6;
  }

  /** Readies it for the rows of a rule, which may be known to be new. */
  expectRows(distinct: boolean): void {
    if (distinct) this.dropSet();
    else if (!this.isUnsifted) this.ensureSet();
  }

  override take(words: Int32Array, count: number): void {
    const expected = this.size + count;
    if (this.listed) this.insertAll(words, 0, count);
    else this.appendAll(words, count);
    if (this.tolerance > 0) {
      this.tolerance -= expected - this.size;
      if (this.tolerance > 0 && this.listed && this.size >= TRIAL) this.goUnsifted();
    } else if (this.isUnsifted && expected >= this.siftAt) {
      this.sift();
      if (this.size < 0.9 * expected) this.ensureSet();
      else this.goUnsifted();
    }
  }

  override advance(): boolean {
    this.sift();
    this.tolerance = 0;
    return super.advance();
  }

  has1(a: number): boolean {
    return this.set.has1(a);
  }

  has2(a: number, b: number): boolean {
    return this.set.has2(a, b);
  }

  has3(a: number, b: number, c: number): boolean {
    return this.set.has3(a, b, c);
  }

  has(words: Int32Array, at = 0): boolean {
    return this.set.has(words, at);
  }

  /** Gives up the set, to save its memory or before appending. */
  dropSet(): void {
    this.set.clear();
    this.listed = false;
  }

  ensureSet(): void {
    if (this.listed) return;
    this.sift();
    this.set.clear();
    this.set.addAll(this.rows, this.size);
    this.listed = true;
  }

  /** Takes out the rows with these numbers, which rise. The others keep their order. */
  remove(numbers: ArrayLike<number>): void {
    if (numbers.length === 0) return;
    const { rows, arity, size } = this;
    for (let i = 0; i < numbers.length; i++) {
      const from = numbers[i]! + 1;
      const to = i + 1 < numbers.length ? numbers[i + 1]! : size;
      copyWords(rows, from * arity, rows, (from - i - 1) * arity, (to - from) * arity);
    }
    this.size -= numbers.length;
    this.generation++;
    this.dropSet();
  }

  retain(keep: (row: number) => boolean): void {
    const numbers = new Int32Array(this.size);
    let count = 0;
    for (let row = 0; row < this.size; row++) if (!keep(row)) numbers[count++] = row;
    this.remove(numbers.subarray(0, count));
  }

  /** If all of `count` earlier rows are still here, puts them first, so that the others are a delta. */
  startWith(earlier: Int32Array, count: number): boolean {
    const { rows, size, arity, set } = this;
    this.ensureSet();
    for (let row = 0; row < count; row++) if (!set.has(earlier, row * arity)) return false;
    if (count === size || count === 0) return true;
    this.clear();
    for (let row = 0; row < count; row++) if (set.add(earlier, row * arity)) this.append(earlier, row * arity);
    for (let row = 0; row < size; row++) if (set.add(rows, row * arity)) this.append(rows, row * arity);
    return true;
  }

  override clear(): void {
    if (this.size > 0) this.rows = smallArray();
    super.clear();
    this.generation++;
    this.siftAt = this.tolerance = 0;
    this.reviewAt = TRIAL;
    this.set.clear();
    this.listed = true;
  }

  shareRows(): object {
    this.rows = shared(this.rows, this.size * this.arity);
    const { rows, size, visible, deltaStart } = this;
    return { rows, size, visible, deltaStart };
  }

  private insertBatch(words: Int32Array, from: number, count: number): void {
    if (this.size >= this.reviewAt) {
      this.reviewAt = 2 * this.size;
      this.set.review(this.rows, this.size);
    }
    const added = this.set.addBatch(words, from, count, FRESH);
    const start = this.reserve(added);
    const { rows, arity } = this;
    for (let column = 0; column < arity; column++) {
      for (let i = 0, at = start + column; i < added; i++, at += arity) rows[at] = words[FRESH[i]! + column]!;
    }
  }

  private goUnsifted(): void {
    this.dropSet();
    this.tolerance = 0;
    this.siftAt = Math.min(8 * this.size, 2 ** 31 - 1);
  }

  /** Adds rows that are yet to be filled in, and returns the word where they start. */
  private reserve(count: number): number {
    const start = this.size * this.arity;
    const end = start + count * this.arity;
    if (end > this.rows.length) this.rows = grow(this.rows, start, end);
    this.size += count;
    return start;
  }
}
