// What every reader and writer is given: the program's context, and a sink or a source of rows.
import type { Schema } from "../model/schema.js";
import type { RowCursor } from "../runtime/relations/output.js";
import type { Store } from "../runtime/values/store.js";

export interface Context {
  readonly schema: Schema;
  readonly store: Store;
  warn(message: string): void;
}

export interface RowSink {
  /** `rows` is reused after the call. */
  addAll(rows: Int32Array, count: number): void;
}

export interface RowSource {
  readonly size: number;
  select(): RowCursor;
}

/** Bytes in pieces. A piece lasts only until the next is asked for. */
export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** Large enough to hide the cost of a system call, and small enough to stay in the processor's cache. */
export const CHUNK_BYTES = 1 << 18;

/** A copy of each chunk. A Node stream needs them, since it holds a chunk after asking for the next. */
export async function* copies(chunks: Chunks): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) yield Buffer.from(chunk);
}
