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

/** How symbols are set off from what surrounds them. */
export type Quoting =
  /** Not at all, as in Soufflé's own output. */
  | "none"
  /** By quotes inside records and ADTs only, which is the most that Soufflé's plain reader understands. */
  | "inner"
  | "rfc4180"
  /** As `inner`, with `\t`, `\n`, `\r` and `\\` everywhere. */
  | "escaped";

export interface DelimitedFormat {
  readonly delimiter: string;
  readonly quoting: Quoting;
  /** With `rfc4180`: an apostrophe goes before a symbol that a spreadsheet would take for a formula. */
  readonly escapeFormulas?: boolean;
  /** Called once, with the first symbol that will not read back as it is. */
  onLoss(symbol: number, column: number): void;
}

/** Other threads, which can help with a large file. */
export interface SharedFiles {
  readonly leastBytes: number;
  readonly leastRows: number;
  /** Adds the rows of a tab-separated file to an input. Returns false, having added some, if a line is not plain. */
  read(context: Context, relation: number, path: string): Promise<boolean>;
  write(context: Context, relation: number, format: DelimitedFormat, descriptor: number): Promise<void>;
}

/** Bytes in pieces. A piece lasts only until the next is asked for. */
export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** Large enough to hide the cost of a system call, and small enough to stay in the processor's cache. */
export const CHUNK_BYTES = 1 << 18;

/** A copy of each chunk. A Node stream needs them, since it holds a chunk after asking for the next. */
export async function* copies(chunks: Chunks): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) yield Buffer.from(chunk);
}
