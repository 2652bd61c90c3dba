// Quoted and custom-delimited bytes straight to words, with no string for a field. A row that may
// need an error or a warning goes to the `LineReader`.
import { isUtf8 } from "node:buffer";
import type { ValueType } from "../../model/schema.js";
import { BATCH } from "../../runtime/storage/vectors.js";
import type { SymbolTable } from "../../runtime/values/symbols.js";
import type { Chunks, Context } from "../context.js";
import { BadValue } from "../faults.js";
import { CsvSplitter, UNFINISHED } from "./csv-splitter.js";
import { lineBlocks, MAX_ROW_BYTES, rowTooLong, SLACK_BYTES } from "./line-blocks.js";
import type { LineReader } from "./line-reader.js";

const CLOSE_QUOTE = 'close the quote, and write "" for one inside a field';

export async function readCsv(context: Context, chunks: Chunks, reader: LineReader, quoted: boolean): Promise<void> {
  const parser = new CsvParser(context, reader, quoted);
  for await (const block of lineBlocks(chunks, reader)) parser.push(block);
  parser.end();
}

class CsvParser {
  private readonly symbols: SymbolTable;
  private readonly reader: LineReader;
  private readonly splitter: CsvSplitter;
  private readonly types: readonly ValueType[];
  /** The symbols that wait to be interned together. */
  private readonly spans = new Int32Array(3 * BATCH);
  private waiting = 0;
  /** Copies of the start of a row whose quote was still open at the end of its block, and of the blocks since. */
  private held: Buffer[] = [];
  private heldBytes = 0;

  constructor({ schema, store }: Context, reader: LineReader, quoted: boolean) {
    this.symbols = store.symbols;
    this.reader = reader;
    this.types = reader.relation.columns.map(({ type }) => type);
    const isAdt = (type: ValueType): boolean => typeof type === "number" && schema.types[type]!.kind === "adt";
    const adtColumns = new Set(reader.sources.filter((_, column) => isAdt(this.types[column]!)));
    this.splitter = new CsvSplitter(reader, quoted, adtColumns);
  }

  push(block: Buffer): void {
    if (this.heldBytes === 0) {
      this.parse(block);
      return;
    }
    this.hold(block);
    // Trying again only when the bytes have doubled keeps the work on a very long row linear.
    if (this.heldBytes >= Math.min(2 * this.held[0]!.length, MAX_ROW_BYTES)) this.parseHeld();
  }

  end(): void {
    if (this.held.length > 1) this.parseHeld();
    if (this.heldBytes > 0) {
      throw this.reader.error(this.splitter.fields, "this field's quote is never closed", CLOSE_QUOTE);
    }
    this.reader.batch.flush();
  }

  private hold(bytes: Buffer): void {
    this.held.push(Buffer.from(bytes));
    this.heldBytes += bytes.length;
  }

  private parseHeld(): void {
    const block = Buffer.concat(this.held, this.heldBytes + SLACK_BYTES).subarray(0, this.heldBytes);
    this.held = [];
    this.heldBytes = 0;
    this.parse(block);
  }

  private parse(block: Buffer): void {
    const { reader, splitter } = this;
    const hasStrayBytes = reader.watchesEncoding && !isUtf8(block);
    splitter.start(block);
    for (let at = 0; at < block.length; ) {
      const next = splitter.split(at);
      if ((next === UNFINISHED ? block.length : next - 1) - at > MAX_ROW_BYTES) throw rowTooLong(reader, CLOSE_QUOTE);
      if (next === UNFINISHED) {
        this.hold(block.subarray(at));
        break;
      }
      const fits = reader.watchesWidth ? splitter.fields === reader.width : splitter.fields >= reader.width;
      const isPlain = fits && !reader.atTop && !(hasStrayBytes && reader.watchesEncoding);
      if (!(isPlain && this.addRow())) this.passToLineReader();
      reader.line += splitter.lines;
      at = next;
    }
    this.internWaiting();
  }

  /** Returns false, and adds nothing, if a value does not fit its type. */
  private addRow(): boolean {
    const { types, spans } = this;
    const { batch, sources, values } = this.reader;
    const { bytes, bounds } = this.splitter;
    const row = batch.count * batch.arity;
    try {
      for (let column = 0; column < types.length; column++) {
        const type = types[column]!;
        const start = bounds[2 * sources[column]!]!;
        const end = bounds[2 * sources[column]! + 1]!;
        if (type === "symbol") {
          const span = 3 * this.waiting++;
          spans[span] = start;
          spans[span + 1] = end;
          spans[span + 2] = row + column;
          if (this.waiting === BATCH) this.internWaiting();
        } else batch.rows[row + column] = values.read(type, bytes, start, end);
      }
    } catch (error) {
      if (error instanceof BadValue) return false;
      throw error;
    }
    if (batch.count + 1 === batch.capacity) this.internWaiting();
    batch.endRow();
    return true;
  }

  private passToLineReader(): void {
    const { bytes, bounds, fields } = this.splitter;
    this.internWaiting();
    this.reader.read({ bytes, bounds: Array.from(bounds.subarray(0, 2 * fields)) });
  }

  private internWaiting(): void {
    this.symbols.internBatch(this.splitter.view, this.spans, this.waiting, this.reader.batch.rows);
    this.waiting = 0;
  }
}
