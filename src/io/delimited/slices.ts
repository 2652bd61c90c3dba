// Reading a large tab-separated file in slices, so that several threads can each take some. Only plain lines are read
// so. At any other the reading gives up, and the file is read again from its top, with all the usual messages.
import { readSync } from "node:fs";
import type { RelationSchema } from "../../model/schema.js";
import { BATCH } from "../../runtime/storage/vectors.js";
import { CHUNK_BYTES, type Context, type RowSink } from "../context.js";
import { LF } from "./ascii.js";
import { SLACK_BYTES } from "./line-blocks.js";
import { LineReader } from "./line-reader.js";
import { TsvParser } from "./tsv-reader.js";

/** A slice has the lines that start in so many bytes of the file. */
export const SLICE_BYTES = CHUNK_BYTES;
/** How far past its end its last line is first looked for. */
const OVERHANG = 1 << 12;

/** Thrown at whatever calls for a message. */
export class NotPlain extends Error {}

export function refuse(): never {
  throw new NotPlain();
}

/** Records would be numbered in the order in which threads happen to meet them. */
export function isSliceable({ columns }: RelationSchema): boolean {
  return columns.length > 0 && columns.every(({ type }) => typeof type === "string");
}

/** Symbols are numbered in the order of the file, as on one thread, so long as slices take turns to `intern`. */
export class SliceReader {
  private readonly context: Context;
  private readonly descriptor: number;
  private readonly arity: number;
  private readonly reader: LineReader;
  private readonly parser: TsvParser;
  private bytes = Buffer.alloc(2 * SLICE_BYTES + SLACK_BYTES + 1);
  /** The lines of the slice in hand, and its rows. */
  private view = new DataView(this.bytes.buffer);
  private rows: Int32Array = new Int32Array(1 << 14);
  private words = 0;
  /** The symbols that were not known, as `SymbolTable.internBatch` takes them. */
  private unknown: Int32Array = new Int32Array(3 * BATCH);
  private unknownWords = 0;

  constructor(context: Context, relation: RelationSchema, descriptor: number) {
    const format = { file: "", delimiter: "\t", origin: "saved" } as const;
    this.context = context;
    this.descriptor = descriptor;
    this.arity = relation.columns.length;
    this.reader = new LineReader({ ...context, warn: refuse }, relation, format, { addAll: this.keep.bind(this) });
    this.reader.atTop = false;
    this.reader.read = refuse;
    this.parser = new TsvParser({ internBatch: this.lookUp.bind(this) }, this.reader);
  }

  parse(slice: number): void {
    const { bytes } = this;
    // The byte before the slice tells whether a line starts with it.
    const position = Math.max(slice * SLICE_BYTES - 1, 0);
    const last = (slice + 1) * SLICE_BYTES - 1 - position;
    const feedAfter = (from: number, filled: number): number => bytes.subarray(0, filled).indexOf(LF, from);
    let filled = readSync(this.descriptor, bytes, 0, last + OVERHANG, position);
    if (feedAfter(last, filled) < 0) filled = readSync(this.descriptor, bytes, 0, 2 * SLICE_BYTES, position);
    if (filled < 2 * SLICE_BYTES && feedAfter(Math.min(last, filled - 1), filled) < 0) bytes[filled++] = LF;
    const start = slice === 0 ? 0 : feedAfter(0, filled) + 1;
    const end = feedAfter(Math.min(last, filled - 1), filled) + 1;
    if (end === 0) refuse();
    this.words = this.unknownWords = 0;
    this.parser.parse(bytes.subarray(start, end));
    this.reader.batch.flush();
  }

  intern(): void {
    const { unknown, unknownWords } = this;
    for (let at = 0; at < unknownWords; at += 3 * BATCH) {
      const count = Math.min((unknownWords - at) / 3, BATCH);
      this.context.store.symbols.internBatch(this.view, unknown.subarray(at), count, this.rows);
    }
  }

  addTo(sink: RowSink): void {
    sink.addAll(this.rows, this.words / this.arity);
  }

  private lookUp(view: DataView, spans: Int32Array, count: number, ids: Int32Array): void {
    this.context.store.symbols.internBatch(view, spans, count, ids, false);
    this.view = view as DataView<ArrayBuffer>;
    this.unknown = withRoom(this.unknown, this.unknownWords + 3 * count);
    const { unknown } = this;
    for (let at = 0; at < 3 * count; at += 3) {
      if (ids[spans[at + 2]!]! >= 0) continue;
      unknown[this.unknownWords++] = spans[at]!;
      unknown[this.unknownWords++] = spans[at + 1]!;
      unknown[this.unknownWords++] = this.words + spans[at + 2]!;
    }
  }

  private keep(rows: Int32Array, count: number): void {
    this.rows = withRoom(this.rows, this.words + count * this.arity);
    this.rows.set(rows.subarray(0, count * this.arity), this.words);
    this.words += count * this.arity;
  }
}

function withRoom(words: Int32Array, length: number): Int32Array {
  if (length <= words.length) return words;
  const larger = new Int32Array(2 * length);
  larger.set(words);
  return larger;
}
