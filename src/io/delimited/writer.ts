// Rows to delimited text. Symbols go from the table's bytes to the buffer's, and never become strings.
import type { RelationSchema, ValueType } from "../../model/schema.js";
import type { RowCursor } from "../../runtime/relations/output.js";
import type { SymbolTable } from "../../runtime/values/symbols.js";
import { CHUNK_BYTES, type Context } from "../context.js";
import { ByteWriter } from "../files/byte-writer.js";
import { datalogNotation, type Escapes, escapes, QUOTED, ValueWriter, writeEscaped } from "../values/writer.js";
import { COMMA, CR, fourOf, isSpace, LF, QUOTE, zeroBytes } from "./ascii.js";
import { startsFormula } from "./formulas.js";

/** How symbols are set off from what surrounds them. */
export type Quoting =
  /** Not at all, as in Soufflé's own output. */
  | "none"
  /** By quotes inside records and ADTs only, which is the most that Soufflé's plain reader understands. */
  | "inner"
  | "rfc4180"
  /** As `inner`, with `\t`, `\n`, `\r` and `\\` everywhere. */
  | "escaped";

export interface DelimitedOutput {
  readonly delimiter: string;
  readonly quoting: Quoting;
  /** With `rfc4180`: an apostrophe goes before a symbol that a spreadsheet would take for a formula. */
  readonly escapeFormulas?: boolean;
  /** Called once, with the first symbol that will not read back as it is. */
  onLoss(symbol: string, column: number): void;
}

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

export function* delimitedChunks(
  context: Context,
  relation: RelationSchema,
  cursor: RowCursor,
  format: DelimitedOutput,
): Generator<Uint8Array> {
  const writer = new DelimitedWriter(context, relation, format);
  for (let more = true; more; yield writer.out.take()) more = writer.fill(cursor);
}

class DelimitedWriter {
  readonly out = new ByteWriter();
  private readonly symbols: SymbolTable;
  private readonly types: readonly ValueType[];
  private readonly format: DelimitedOutput;
  private readonly delimiter: Buffer;
  /** The delimiter's first byte, in each byte of a word. */
  private readonly leads: number;
  private readonly values: ValueWriter;
  private readonly outer: Style | undefined;
  private readonly inner: Style | undefined;
  /** The column of the record or ADT that is being written. */
  private column = 0;
  private lossless = true;

  constructor(context: Context, relation: RelationSchema, format: DelimitedOutput) {
    this.symbols = context.store.symbols;
    this.types = relation.columns.map(({ type }) => type);
    this.format = format;
    this.delimiter = Buffer.from(format.delimiter);
    this.leads = fourOf(this.delimiter[0] ?? LF);
    [this.outer, this.inner] = stylesOf(format.quoting);
    const notation = datalogNotation(this.out, (id, closer) => this.innerSymbol(id, closer!));
    this.values = new ValueWriter(context, this.out, notation);
  }

  /** Writes about a chunk of rows, and says whether there may be more. */
  fill(cursor: RowCursor): boolean {
    const { out, types, delimiter } = this;
    const { row } = cursor;
    const single = delimiter.length === 1 ? delimiter[0]! : -1;
    while (out.length < CHUNK_BYTES) {
      if (!cursor.next()) return false;
      for (let column = 0; column < types.length; column++) {
        if (column > 0 && single >= 0) out.byte(single);
        else if (column > 0) out.text(this.format.delimiter);
        const type = types[column]!;
        if (type === "number") out.signed(row[column]!);
        else if (type === "symbol") this.outerSymbol(row[column]!, column);
        else this.otherValue(type, row[column]!, column);
      }
      if (types.length === 0) out.text("()");
      out.byte(LF);
    }
    return true;
  }

  private otherValue(type: ValueType, word: number, column: number): void {
    const quoted = typeof type === "number" && this.format.quoting === "rfc4180";
    this.column = column;
    if (quoted) this.out.byte(QUOTE);
    this.values.write(type, word);
    if (quoted) this.out.byte(QUOTE);
  }

  private outerSymbol(id: number, column: number): void {
    const { out, outer } = this;
    if (outer) {
      const isEscaped = this.format.escapeFormulas && startsFormula(this.symbols, id);
      writeEscaped(out, this.symbols, id, outer.quote, outer.escapes, isEscaped ? `${outer.quote}'` : outer.quote);
      return;
    }
    const start = out.length;
    out.symbol(this.symbols, id);
    if (this.mayBreakRow(start) && this.lossless) this.checkOuterSymbol(id, column, start);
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
    this.format.onLoss(this.symbols.text(id), column);
  }
}
