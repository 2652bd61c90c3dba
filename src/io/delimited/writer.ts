// Rows to delimited text. Symbols go from the table's bytes to the buffer's, and never become strings.
import type { RelationSchema, ValueType } from "../../model/schema.js";
import type { RowCursor } from "../../runtime/relations/output.js";
import type { SymbolTable } from "../../runtime/values/symbols.js";
import { CHUNK_BYTES, type Context, type DelimitedFormat, type Quoting } from "../context.js";
import { ByteWriter } from "../files/byte-writer.js";
import { datalogNotation, type Escapes, escapes, QUOTED, ValueWriter, writeEscaped } from "../values/writer.js";
import { COMMA, CR, fourOf, isSpace, LF, QUOTE, zeroBytes } from "./ascii.js";
import { startsFormula } from "./formulas.js";

const ROWS_AHEAD = 128;

interface Style {
  readonly quote: string;
  readonly escapes: Escapes;
}

const CONTROLS = { "\t": "\\t", "\n": "\\n", "\r": "\\r", "\\": "\\\\" };

/** The style of a symbol that is a whole field, and of one inside a record or ADT. */
function stylesOf(quoting: Quoting): readonly [outer?: Style | undefined, inner?: Style] {
  switch (quoting) {
    case "none":
      return [];
    case "inner":
      return [undefined, { quote: '"', escapes: escapes(QUOTED) }];
    case "rfc4180":
      return [
        { quote: '"', escapes: escapes({ '"': '""' }) },
        { quote: '""', escapes: escapes({ ...QUOTED, '"': '\\""' }) },
      ];
    case "escaped":
      return [
        { quote: "", escapes: escapes(CONTROLS) },
        { quote: '"', escapes: escapes({ ...CONTROLS, ...QUOTED }) },
      ];
  }
}

export function delimitedChunks(
  context: Context,
  relation: RelationSchema,
  cursor: RowCursor,
  format: DelimitedFormat,
): Generator<Uint8Array> {
  return new DelimitedWriter(context, relation, format).chunks(cursor);
}

export class DelimitedWriter {
  private readonly out = new ByteWriter();
  private readonly symbols: SymbolTable;
  private readonly types: readonly ValueType[];
  private readonly format: DelimitedFormat;
  private readonly delimiter: Buffer;
  /** The delimiter's first byte, in each byte of a word. */
  private readonly leads: number;
  private readonly values: ValueWriter;
  private readonly outer: Style | undefined;
  private readonly inner: Style | undefined;
  /** The column of the record or ADT that is being written. */
  private column = 0;
  private lossless = true;
  /** By symbol: 1 if it is known not to break a row. It is made once the checks so far would have paid for it. */
  private harmless = new Uint8Array(0);
  private checks = 0;
  /** Of the rows in hand, `[next, count)` are still to be written. */
  private readonly rows: Int32Array;
  private next = 0;
  private count = 0;
  private readonly ids = new Int32Array(ROWS_AHEAD);

  constructor(context: Context, relation: RelationSchema, format: DelimitedFormat) {
    this.symbols = context.store.symbols;
    this.types = relation.columns.map(({ type }) => type);
    this.rows = new Int32Array(ROWS_AHEAD * this.types.length);
    this.format = format;
    this.delimiter = Buffer.from(format.delimiter);
    this.leads = fourOf(this.delimiter[0] ?? LF);
    [this.outer, this.inner] = stylesOf(format.quoting);
    const notation = datalogNotation(this.out, (id, closer) => this.innerSymbol(id, closer!));
    this.values = new ValueWriter(context, this.out, notation);
  }

  *chunks(cursor: RowCursor): Generator<Uint8Array> {
    for (let more = true; more; yield this.out.take()) more = this.fill(cursor);
  }

  /** Writes about a chunk of rows, and says whether there may be more. */
  private fill(cursor: RowCursor): boolean {
    const { out, types, delimiter, rows } = this;
    const single = delimiter.length === 1 ? delimiter[0]! : -1;
    while (out.length < CHUNK_BYTES) {
      if (this.next === this.count && !this.takeRows(cursor)) return false;
      const at = this.next++ * types.length;
      for (let column = 0; column < types.length; column++) {
        if (column > 0 && single >= 0) out.byte(single);
        else if (column > 0) out.text(this.format.delimiter);
        const type = types[column]!;
        if (type === "number") out.signed(rows[at + column]!);
        else if (type === "symbol") this.outerSymbol(rows[at + column]!, column);
        else this.otherValue(type, rows[at + column]!, column);
      }
      if (types.length === 0) out.text("()");
      out.byte(LF);
    }
    return true;
  }

  /** Takes the next few rows, and brings their symbols into the cache together. Says whether there were any. */
  private takeRows(cursor: RowCursor): boolean {
    const { types, rows, ids } = this;
    const { row } = cursor;
    let count = 0;
    for (; count < ROWS_AHEAD && cursor.next(); count++) {
      for (let column = 0; column < types.length; column++) rows[count * types.length + column] = row[column]!;
    }
    for (let column = 0; column < types.length; column++) {
      if (types[column] !== "symbol") continue;
      for (let i = 0; i < count; i++) ids[i] = rows[i * types.length + column]!;
      this.symbols.prefetch(ids, count);
    }
    this.next = 0;
    this.count = count;
    return count > 0;
  }

  private otherValue(type: ValueType, word: number, column: number): void {
    const quoted = typeof type === "number" && this.format.quoting === "rfc4180";
    this.column = column;
    if (quoted) this.out.byte(QUOTE);
    this.values.write(type, word);
    if (quoted) this.out.byte(QUOTE);
  }

  private outerSymbol(id: number, column: number): void {
    const { out, outer, harmless } = this;
    if (outer) {
      const isEscaped = this.format.escapeFormulas && startsFormula(this.symbols, id);
      writeEscaped(out, this.symbols, id, outer.quote, outer.escapes, isEscaped ? `${outer.quote}'` : outer.quote);
      return;
    }
    const start = out.length;
    out.symbol(this.symbols, id);
    if (id < harmless.length && harmless[id] === 1) return;
    if (this.mayBreakRow(start)) {
      if (this.lossless) this.checkOuterSymbol(id, column, start);
    } else if (id < harmless.length) {
      harmless[id] = 1;
    } else if (++this.checks > this.symbols.size >> 6) {
      this.harmless = new Uint8Array(this.symbols.size);
    }
  }

  private checkOuterSymbol(id: number, column: number, start: number): void {
    const { out } = this;
    // A reader would take a final carriage return for part of the line's end.
    const endsInReturn = out.length > start && out.bytes[out.length - 1] === CR && column === this.types.length - 1;
    if (endsInReturn || this.breaksRow(start)) this.lose(id, column);
  }

  private innerSymbol(id: number, closer: string): void {
    const { out, inner } = this;
    const start = out.length;
    if (inner) writeEscaped(out, this.symbols, id, inner.quote, inner.escapes);
    else out.symbol(this.symbols, id);
    if (!this.lossless || this.outer) return;
    if (this.breaksRow(start) || (!inner && this.breaksRecord(start, closer.charCodeAt(0)))) this.lose(id, this.column);
  }

  /** A quick test of the symbol just written at `start`, which has no false negatives. */
  private mayBreakRow(start: number): boolean {
    const { view, length: end } = this.out;
    const { leads } = this;
    let found = 0;
    for (let at = start; at < end; at += 4) {
      const word = view.getInt32(at, true);
      found |= zeroBytes(word ^ leads) | zeroBytes(word ^ fourOf(LF)) | zeroBytes(word ^ fourOf(CR));
    }
    return found !== 0;
  }

  /** Whether the bytes since `start` hold a newline or the delimiter. */
  private breaksRow(start: number): boolean {
    const { delimiter } = this;
    const { bytes, length: end } = this.out;
    const lead = delimiter[0]!;
    for (let at = start; at < end; at++) {
      const byte = bytes[at]!;
      if (byte === LF) return true;
      if (byte === lead && delimiter.equals(bytes.subarray(at, Math.min(at + delimiter.length, end)))) return true;
    }
    return false;
  }

  /** Whether the bytes since `start` would not read back as one unquoted field of a record. */
  private breaksRecord(start: number, closer: number): boolean {
    const { bytes, length: end } = this.out;
    if (end > start && (bytes[start] === QUOTE || isSpace(bytes[start]!))) return true;
    for (let at = start; at < end; at++) if (bytes[at] === COMMA || bytes[at] === closer) return true;
    return false;
  }

  private lose(id: number, column: number): void {
    this.lossless = false;
    this.format.onLoss(id, column);
  }
}
