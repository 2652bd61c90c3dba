// Tab-separated bytes straight to words. The loop takes only lines with nothing odd about them, and
// leaves each of the others to the `LineReader`, so it needs no messages and no special cases.
import { isUtf8 } from "node:buffer";
import type { ValueType } from "../../model/schema.js";
import { BATCH } from "../../runtime/storage/vectors.js";
import type { SymbolTable } from "../../runtime/values/symbols.js";
import type { Chunks, Context } from "../context.js";
import { BadValue } from "../faults.js";
import { BACKSLASH, CR, fourOf, LF, MINUS, TAB, ZERO, zeroBytes } from "./ascii.js";
import { lineBlocks, SLACK_BYTES } from "./line-blocks.js";
import type { LineReader } from "./line-reader.js";

// How the loop takes each column of the file.
const NUMBER = 0;
const SYMBOL = 1;
const OTHER = 2;
const SKIPPED = 3;

export async function readTsv({ store }: Context, chunks: Chunks, reader: LineReader): Promise<void> {
  const parser = new TsvParser(store.symbols, reader);
  for await (const block of lineBlocks(chunks, reader)) parser.parse(block);
  reader.batch.flush();
}

type Interner = Pick<SymbolTable, "internBatch">;

export class TsvParser {
  private readonly symbols: Interner;
  private readonly reader: LineReader;
  /** These three go by the file's columns. */
  private readonly kinds: Uint8Array;
  private readonly targets: Int32Array;
  private readonly types: ValueType[] = [];
  private readonly dropsReturn: boolean;
  /** The symbols that wait to be interned together. */
  private readonly spans = new Int32Array(3 * BATCH);
  private waiting = 0;

  constructor(symbols: Interner, reader: LineReader) {
    this.symbols = symbols;
    this.reader = reader;
    this.kinds = new Uint8Array(reader.width).fill(SKIPPED);
    this.targets = new Int32Array(reader.width);
    this.dropsReturn = reader.format.origin === "saved";
    reader.sources.forEach((source, column) => {
      const { type } = reader.relation.columns[column]!;
      this.kinds[source] = type === "number" ? NUMBER : type === "symbol" ? SYMBOL : OTHER;
      this.targets[source] = column;
      this.types[source] = type;
    });
  }

  parse(block: Buffer): void {
    const { reader } = this;
    const { batch } = reader;
    const bytes = new Uint8Array(block.buffer, block.byteOffset, block.length);
    const view = new DataView(block.buffer, block.byteOffset, block.length + SLACK_BYTES);
    const hasStrayBytes = reader.watchesEncoding && !isUtf8(bytes);
    const hasEscapes = reader.format.origin === "escaped" && block.includes(BACKSLASH);
    const kinds = hasEscapes ? this.kinds.map((kind) => (kind === SYMBOL ? OTHER : kind)) : this.kinds;
    for (let at = 0; at < bytes.length; ) {
      const careful = reader.atTop || kinds.length === 0 || (hasStrayBytes && reader.watchesEncoding);
      const { count } = batch;
      const stop = careful ? at : this.plainLines(bytes, view, at, kinds);
      this.internWaiting(view, this.waiting);
      reader.line += batch.count - count;
      if (batch.count === batch.capacity) batch.flush();
      at = stop > at ? stop : this.oddLine(bytes, at);
    }
  }

  /** Reads lines until the block ends, the batch is full or one is odd. Returns where it stopped. */
  private plainLines(bytes: Uint8Array, view: DataView, from: number, kinds: Uint8Array): number {
    const { reader, targets, dropsReturn, spans } = this;
    const { batch, watchesWidth } = reader;
    const { rows, arity, capacity } = batch;
    const last = kinds.length - 1;
    let { count } = batch;
    let lineStart = from;
    let waiting = 0;
    lines: while (lineStart < bytes.length && count < capacity) {
      let at = lineStart;
      for (let column = 0; column <= last; column++) {
        const kind = kinds[column]!;
        const start = at;
        let byte = bytes[at]!;
        let word = 0;
        if (kind === NUMBER) {
          const negative = byte === MINUS;
          if (negative) byte = bytes[++at]!;
          const first = at;
          for (; (byte - ZERO) >>> 0 <= 9; byte = bytes[++at]!) word = (Math.imul(word, 10) + byte - ZERO) | 0;
          // Ten digits that start with 2 or less have not wrapped past zero, so the sign shows an overflow.
          const digits = at - first;
          if (digits === 0 || (digits > 9 && (digits > 10 || bytes[first]! > ZERO + 2 || word < 0))) break lines;
          if (negative) word = -word | 0;
          if (byte === CR && dropsReturn && bytes[at + 1] === LF) byte = bytes[++at]!;
        } else {
          at = fieldEnd(view, at);
          byte = bytes[at]!;
          const end = byte === LF && at > start && bytes[at - 1] === CR && dropsReturn ? at - 1 : at;
          if (kind === SYMBOL) {
            spans[3 * waiting] = start;
            spans[3 * waiting + 1] = end;
            spans[3 * waiting++ + 2] = count * arity + targets[column]!;
          } else if (kind === OTHER) {
            const value = this.otherValue(column, bytes, start, end);
            if (value === undefined) break lines;
            word = value;
          }
        }
        if (column < last) {
          if (byte !== TAB) break lines;
        } else if (byte !== LF) {
          if (byte !== TAB || watchesWidth) break lines;
          while (bytes[at] !== LF) at++;
        }
        if (kind !== SKIPPED) rows[count * arity + targets[column]!] = word;
        if (waiting === BATCH) {
          this.internWaiting(view, waiting);
          waiting = 0;
        }
        at++;
      }
      // Not after the loop: V8 compiles it while it runs, and would drop that code at each exit.
      batch.count = ++count;
      this.waiting = waiting;
      lineStart = at;
    }
    return lineStart;
  }

  private internWaiting(view: DataView, count: number): void {
    this.symbols.internBatch(view, this.spans, count, this.reader.batch.rows);
    this.waiting = 0;
  }

  private otherValue(column: number, bytes: Uint8Array, start: number, end: number): number | undefined {
    try {
      return this.reader.values.read(this.types[column]!, bytes, start, end);
    } catch (error) {
      if (error instanceof BadValue) return undefined;
      throw error;
    }
  }

  /** Returns where the next line starts. */
  private oddLine(bytes: Uint8Array, start: number): number {
    const bounds = [start];
    let at = start;
    for (; bytes[at] !== LF; at++) if (bytes[at] === TAB) bounds.push(at, at + 1);
    bounds.push(this.dropsReturn && at > start && bytes[at - 1] === CR ? at - 1 : at);
    this.reader.read({ bytes, bounds });
    this.reader.line++;
    return at + 1;
  }
}

/** Where the next tab or line feed is. */
function fieldEnd(view: DataView, from: number): number {
  for (let at = from; ; at += 4) {
    const word = view.getInt32(at, true);
    const found = zeroBytes(word ^ fourOf(TAB)) | zeroBytes(word ^ fourOf(LF));
    if (found !== 0) return at + ((31 - Math.clz32(found & -found)) >> 3);
  }
}
