// What tables and equivalences share. Kernels do not insert rows but queue them, and a relation takes
// a batch at a time, so that it can wait for the memory of many rows at once.
import { BATCH, copyWords, smallArray } from "../storage/memory.js";

export abstract class Relation {
  readonly arity: number;
  size = 0;
  /** Rules read the first `visible` rows, of which those from `deltaStart` on are the delta. */
  visible = 0;
  deltaStart = 0;
  /** How many of its rows it has lost in this stratum, as only a pruned table can. */
  lost = 0;
  private queue = smallArray();
  private queued = 0;
  private room = 0;

  constructor(arity: number) {
    this.arity = arity;
  }

  /** Each `derive` adds a row by the next `flush`. */
  derive1(a: number): void {
    if (this.queued === this.room) this.makeRoom();
    this.queue[this.queued++] = a;
  }

  derive2(a: number, b: number): void {
    if (this.queued === this.room) this.makeRoom();
    const { queue } = this;
    const at = 2 * this.queued++;
    queue[at] = a;
    queue[at + 1] = b;
  }

  derive3(a: number, b: number, c: number): void {
    if (this.queued === this.room) this.makeRoom();
    const { queue } = this;
    const at = 3 * this.queued++;
    queue[at] = a;
    queue[at + 1] = b;
    queue[at + 2] = c;
  }

  derive(words: Int32Array): void {
    if (this.queued === this.room) this.makeRoom();
    copyWords(words, 0, this.queue, this.arity * this.queued++, this.arity);
  }

  flush(): void {
    const { queued } = this;
    this.queued = 0;
    if (queued > 0) this.take(this.queue, queued);
  }

  /** The row is `arity` words from `at` on. */
  abstract insert(words: Int32Array, at?: number): void;

  /** The rows `[from, to)` of `words`. */
  insertAll(words: Int32Array, from: number, to: number): void {
    for (let row = from; row < to; row++) this.insert(words, row * this.arity);
  }

  abstract has(words: Int32Array, at?: number): boolean;

  /** Loses the rows that were discarded. */
  sweep(): void {}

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

  clear(): void {
    this.size = this.visible = this.deltaStart = this.queued = 0;
  }

  /** Frees all but the size. */
  release(): void {
    const { size } = this;
    this.clear();
    this.size = size;
  }

  /** Rows that a rule derived. */
  take(words: Int32Array, count: number): void {
    this.insertAll(words, 0, count);
  }

  private makeRoom(): void {
    if (this.room === 0) this.queue = new Int32Array(BATCH * this.arity);
    this.room = BATCH;
    this.flush();
  }
}
