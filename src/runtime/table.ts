// A relation as an append-only array of rows. A round reads the rows that were there when it began,
// and its delta is the range that the round before added.
import { copyWords, grow, shared, smallArray } from "./memory.js";
import { RowSet } from "./row-set.js";

export class Table {
  readonly arity: number;
  rows = smallArray();
  size = 0;
  /** Rules read the rows `[0, visible)`, of which `[deltaStart, visible)` are the delta. */
  visible = 0;
  deltaStart = 0;
  /** Changes whenever rows leave or move, which tells indexes to start over. */
  generation = 0;
  readonly set: RowSet;
  /** Whether `set` holds every row, as each `insert` and `has` requires. */
  private listed = true;

  /** `member` is the column that varies fastest as rows arrive. */
  constructor(arity: number, member = arity - 1) {
    this.arity = arity;
    this.set = new RowSet(arity, member);
  }

  insert1(a: number): void {
    if (this.set.add1(a)) this.append1(a);
  }

  insert2(a: number, b: number): void {
    if (this.set.add2(a, b)) this.append2(a, b);
  }

  insert3(a: number, b: number, c: number): void {
    if (this.set.add3(a, b, c)) this.append3(a, b, c);
  }

  /** The row is `arity` words from `at` on. */
  insert(words: Int32Array, at = 0): void {
    if (this.set.add(words, at)) this.append(words, at);
  }

  insertAll(words: Int32Array, from: number, to: number): void {
    for (let row = from; row < to; row++) this.insert(words, row * this.arity);
  }

  /** Each `append` is for a row that is known to be new, and leaves the set alone. */
  append1(a: number): void {
    const at = this.reserve(1);
    this.rows[at] = a;
  }

  append2(a: number, b: number): void {
    const at = this.reserve(2);
    const { rows } = this;
    rows[at] = a;
    rows[at + 1] = b;
  }

  append3(a: number, b: number, c: number): void {
    const at = this.reserve(3);
    const { rows } = this;
    rows[at] = a;
    rows[at + 1] = b;
    rows[at + 2] = c;
  }

  append(words: Int32Array, at = 0): void {
    const end = this.reserve(this.arity);
    copyWords(words, at, this.rows, end, this.arity);
  }

  appendAll(words: Int32Array, count: number): void {
    const at = this.size * this.arity;
    const end = at + count * this.arity;
    if (end > this.rows.length) this.rows = grow(this.rows, at, end);
    this.rows.set(words.subarray(0, end - at), at);
    this.size += count;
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
    this.set.clear();
    for (let row = 0; row < this.size; row++) this.set.add(this.rows, row * this.arity);
    this.listed = true;
  }

  /** Ends a round: what it added becomes the delta. Says whether there is any. */
  advance(): boolean {
    this.deltaStart = this.visible;
    this.visible = this.size;
    return this.deltaStart < this.visible;
  }

  /** Ends the stratum. To later strata, the rows from `deltaStart` on are news. */
  finish(deltaStart: number): void {
    this.deltaStart = deltaStart;
    this.visible = this.size;
  }

  /** Keeps the rows that pass, in order. */
  retain(keep: (row: number) => boolean): void {
    const { rows, arity } = this;
    let size = 0;
    for (let row = 0; row < this.size; row++) {
      if (!keep(row)) continue;
      if (size < row) copyWords(rows, row * arity, rows, size * arity, arity);
      size++;
    }
    if (size === this.size) return;
    this.size = size;
    this.generation++;
    this.dropSet();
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

  clear(): void {
    if (this.size > 0) this.rows = smallArray();
    this.size = this.visible = this.deltaStart = 0;
    this.generation++;
    this.set.clear();
    this.listed = true;
  }

  /** Frees all but the size. */
  release(): void {
    const { size } = this;
    this.clear();
    this.size = size;
  }

  shareRows(): object {
    this.rows = shared(this.rows, this.size * this.arity);
    const { rows, size, visible, deltaStart } = this;
    return { rows, size, visible, deltaStart };
  }

  private reserve(arity: number): number {
    const at = this.size * arity;
    if (at + arity > this.rows.length) this.rows = grow(this.rows, at, at + arity);
    this.size++;
    return at;
  }
}
