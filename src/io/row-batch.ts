// Rows on their way from a reader to a sink, a few thousand at a time.
import type { RowSink } from "./context.js";

const BATCH_WORDS = 1 << 14;

export class RowBatch {
  readonly arity: number;
  readonly capacity: number;
  /** The row being read is at `count * arity`, and there is always room for it. */
  readonly rows: Int32Array;
  count = 0;
  private readonly sink: RowSink;

  constructor(arity: number, sink: RowSink) {
    this.arity = arity;
    this.capacity = Math.ceil(BATCH_WORDS / Math.max(arity, 1));
    this.rows = new Int32Array(this.capacity * arity);
    this.sink = sink;
  }

  set(column: number, word: number): void {
    this.rows[this.count * this.arity + column] = word;
  }

  endRow(): void {
    if (++this.count === this.capacity) this.flush();
  }

  flush(): void {
    if (this.count > 0) this.sink.addAll(this.rows, this.count);
    this.count = 0;
  }
}
