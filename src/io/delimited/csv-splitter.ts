// Finds the fields of one row of a quoted or custom-delimited file, as ranges of the block's own bytes.
import { CLOSE_BRACKET, CLOSE_PAREN, CR, fourOf, LF, OPEN_BRACKET, OPEN_PAREN, QUOTE, zeroBytes } from "./ascii.js";
import { SLACK_BYTES } from "./line-blocks.js";
import type { LineReader } from "./line-reader.js";

/** In place of where the next row starts: the block ends inside a quoted field. */
export const UNFINISHED = -1;

export class CsvSplitter {
  /** Field `i` of the last row is `bytes[bounds[2 * i]..bounds[2 * i + 1])`. */
  bounds = new Int32Array(64);
  /** How many fields the last row has. If it is unfinished, how many are complete. */
  fields = 0;
  /** How many lines the last row takes. */
  lines = 0;
  bytes: Uint8Array = new Uint8Array();
  view: DataView = new DataView(this.bytes.buffer);
  private readonly reader: LineReader;
  private readonly quoted: boolean;
  private readonly delimiter: Uint8Array;
  /** As in Soufflé, a comma between brackets belongs to a record, unless the file has quotes to say so. */
  private readonly joinsRecords: boolean;
  /** The file's columns that hold an ADT, where parentheses count as brackets do. */
  private readonly adtColumns: ReadonlySet<number>;
  private block: Buffer = Buffer.alloc(0);
  /** Where the block's next `[` is. A row that ends before it needs no search for records. */
  private nextBracket = 0;

  constructor(reader: LineReader, quoted: boolean, adtColumns: ReadonlySet<number>) {
    this.reader = reader;
    this.quoted = quoted;
    this.delimiter = new TextEncoder().encode(reader.format.delimiter);
    this.joinsRecords = !quoted && reader.format.delimiter.includes(",");
    this.adtColumns = adtColumns;
  }

  /** The block ends in a line feed, and has slack after it. */
  start(block: Buffer): void {
    this.block = block;
    this.bytes = new Uint8Array(block.buffer, block.byteOffset, block.length);
    this.view = new DataView(block.buffer, block.byteOffset, block.length + SLACK_BYTES);
    this.nextBracket = this.joinsRecords ? this.bracketAfter(0) : block.length;
  }

  /** Splits the row at `from`, and returns where the next one starts. It changes the bytes of a finished row. */
  split(from: number): number {
    const { bytes, view, quoted, delimiter } = this;
    const lead = delimiter[0]!;
    let fields = 0;
    let lines = 1;
    let hasDoubledQuote = false;
    let at = from;
    for (; ; at += delimiter.length) {
      let start = at;
      let end: number;
      if (quoted && bytes[at] === QUOTE) {
        for (start = ++at; ; ) {
          at = nextOrLineFeed(view, at, QUOTE);
          if (bytes[at] === LF) {
            this.fields = fields;
            if (++at === bytes.length) return UNFINISHED;
            lines++;
          } else if (bytes[at + 1] === QUOTE) {
            hasDoubledQuote = true;
            at += 2;
          } else break;
        }
        end = at++;
        if (bytes[at] === CR && bytes[at + 1] === LF) at++;
        if (!this.endsField(at)) throw this.textAfterQuote(fields);
      } else {
        at = nextOrLineFeed(view, at, lead);
        while (delimiter.length > 1 && !this.endsField(at)) at = nextOrLineFeed(view, at + 1, lead);
        end = bytes[at] === LF && at > start && bytes[at - 1] === CR ? at - 1 : at;
      }
      if (2 * fields === this.bounds.length) this.growBounds();
      this.bounds[2 * fields] = start;
      this.bounds[2 * fields++ + 1] = end;
      if (bytes[at] === LF) break;
    }
    this.fields = fields;
    this.lines = lines;
    if (hasDoubledQuote) this.undoubleQuotes();
    if (this.joinsRecords && (this.nextBracket < at || this.adtColumns.size > 0)) {
      this.joinRecords();
      if (this.nextBracket < at) this.nextBracket = this.bracketAfter(at);
    }
    return at + 1;
  }

  private endsField(at: number): boolean {
    const { bytes, delimiter } = this;
    if (bytes[at] === LF) return true;
    for (let i = 0; i < delimiter.length; i++) if (bytes[at + i] !== delimiter[i]) return false;
    return true;
  }

  /** Makes each `""` of a quoted field one quote, by moving the rest of the field up. */
  private undoubleQuotes(): void {
    const { bytes, bounds } = this;
    for (let field = 0; field < this.fields; field++) {
      const start = bounds[2 * field]!;
      const end = bounds[2 * field + 1]!;
      if (start === 0 || bytes[start - 1] !== QUOTE) continue;
      let to = start;
      for (let at = start; at < end; at++) {
        if (bytes[at] === QUOTE) at++;
        bytes[to++] = bytes[at]!;
      }
      bounds[2 * field + 1] = to;
    }
  }

  /** Makes one field of those between a bracket and its partner. */
  private joinRecords(): void {
    const { bounds, fields } = this;
    let joined = 0;
    let allClosed = true;
    for (let first = 0; first < fields; joined++) {
      const closing: number = allClosed ? this.closingField(first, this.adtColumns.has(joined)) : fields;
      // A bracket that is never closed is just text, and then so are the rest.
      allClosed = closing < fields;
      const last = allClosed ? closing : first;
      bounds[2 * joined] = bounds[2 * first]!;
      bounds[2 * joined + 1] = bounds[2 * last + 1]!;
      first = last + 1;
    }
    this.fields = joined;
  }

  /** The first field, from `first` on, that leaves no bracket open. If none does, the number of fields. */
  private closingField(first: number, countsParentheses: boolean): number {
    const { bytes, bounds, fields } = this;
    let depth = 0;
    for (let field = first; field < fields; field++) {
      for (let at = bounds[2 * field]!, end = bounds[2 * field + 1]!; at < end; at++) {
        const byte = bytes[at]!;
        if (byte === OPEN_BRACKET || (countsParentheses && byte === OPEN_PAREN)) depth++;
        else if (byte === CLOSE_BRACKET || (countsParentheses && byte === CLOSE_PAREN)) depth--;
      }
      if (depth <= 0) return field;
    }
    return fields;
  }

  private bracketAfter(from: number): number {
    const at = this.block.indexOf(OPEN_BRACKET, from);
    return at < 0 ? this.block.length : at;
  }

  private growBounds(): void {
    const larger = new Int32Array(2 * this.bounds.length);
    larger.set(this.bounds);
    this.bounds = larger;
  }

  /** Soufflé too allows `a"b`, but not `"a"b`. */
  private textAfterQuote(column: number): Error {
    const problem = `expected ${JSON.stringify(this.reader.format.delimiter)} after the closing quote`;
    return this.reader.error(column, problem, 'write "" for a quote inside a field, and check the delimiter');
  }
}

/** Where the next `byte` or line feed is. */
function nextOrLineFeed(view: DataView, from: number, byte: number): number {
  const wanted = fourOf(byte);
  for (let at = from; ; at += 4) {
    const word = view.getInt32(at, true);
    const found = zeroBytes(word ^ wanted) | zeroBytes(word ^ fourOf(LF));
    if (found !== 0) return at + ((31 - Math.clz32(found & -found)) >> 3);
  }
}
