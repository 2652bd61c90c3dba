// One line of a delimited file, already split, to one row. Everything that a hand-made or exported
// file can get wrong is judged here, whichever way the line was split.
import { isUtf8 } from "node:buffer";
import type { SouffleError } from "../model/error.js";
import type { RelationSchema } from "../model/schema.js";
import { decodeText } from "../runtime/utf8.js";
import { isSpace } from "./ascii.js";
import type { Context, RowSink } from "./context.js";
import { BadValue, excerpt, finding, invalidInput, plural } from "./faults.js";
import { RowBatch } from "./row-batch.js";
import { ValueReader } from "./value-reader.js";

export interface DelimitedInput {
  /** For messages. */
  readonly file: string;
  readonly delimiter: string;
  /** Absent if the directive does not say. */
  readonly headers?: boolean | undefined;
  /** For each column of the relation, its column in the file. */
  readonly columns?: readonly number[] | undefined;
  /** A `saved` file is read with allowances and warnings. The others were written by a program, and are taken as is. */
  readonly origin: "saved" | "plain" | "escaped";
}

/** Field `i` is `bytes[bounds[2 * i]..bounds[2 * i + 1])`. */
export interface Line {
  readonly bytes: Uint8Array;
  readonly bounds: readonly number[];
}

const LIKELY_DELIMITERS = [
  ["\t", "tabs"],
  [";", "semicolons"],
  [",", "commas"],
  ["|", "bars"],
  [" ", "spaces"],
] as const;

/** How far down a file a title and a header may plausibly reach. */
const TOP_LINES = 5;

export class LineReader {
  readonly batch: RowBatch;
  readonly values: ValueReader;
  readonly relation: RelationSchema;
  readonly format: DelimitedInput;
  /** For each column of the relation, its column in the file. */
  readonly sources: readonly number[];
  /** How many columns a line needs. */
  readonly width: number;
  /** The number of the line that is being read. */
  line = 1;
  /** No row has been read yet. */
  atTop = true;
  /** Whether extra columns, and bytes that are not UTF-8, still call for a warning. */
  watchesWidth: boolean;
  watchesEncoding: boolean;
  private readonly context: Context;
  private headerSeen = false;

  constructor(context: Context, relation: RelationSchema, format: DelimitedInput, sink: RowSink) {
    this.context = context;
    this.relation = relation;
    this.format = format;
    this.batch = new RowBatch(relation.columns.length, sink);
    this.values = new ValueReader(context, format.origin === "escaped");
    this.sources = format.columns ?? relation.columns.map((_, column) => column);
    this.width = this.sources.reduce((width, source) => Math.max(width, source + 1), 0);
    this.watchesWidth = format.columns === undefined && this.width > 0;
    this.watchesEncoding = format.origin === "saved";
  }

  read(line: Line): void {
    const awaitsHeader = this.atTop && this.format.headers === true && !this.headerSeen;
    if (awaitsHeader && this.line === 1) {
      this.headerSeen = this.width === 0 || !isBlank(line);
      return;
    }
    if (awaitsHeader && isBlank(line)) return;
    const fault = this.parse(line);
    // Below an empty first line, which Soufflé takes for the header, only an evident header is one.
    if (awaitsHeader && (fault || this.namesColumns(line))) this.headerSeen = true;
    else if (!fault) this.accept(line);
    else if (!(this.format.origin === "saved" && isBlank(line))) throw fault();
  }

  error(column: number, problem: string, remedy?: string): SouffleError {
    return invalidInput(this.place(column), problem, remedy);
  }

  /** Fills the batch's next row, or returns what is wrong. Empty rows are common, so errors are made on demand. */
  private parse(line: Line): (() => SouffleError) | undefined {
    const { bytes, bounds } = line;
    if (bounds.length < 2 * this.width) return () => this.tooFewColumns(line);
    for (const [column, source] of this.sources.entries()) {
      const { name, type } = this.relation.columns[column]!;
      try {
        this.batch.set(column, this.values.read(type, bytes, bounds[2 * source]!, bounds[2 * source + 1]!));
      } catch (error) {
        if (!(error instanceof BadValue)) throw error;
        const problem = `in column ${source + 1} (${name}) of ${this.relation.name}, ${error.message}`;
        return () => this.error(source, problem, this.layoutRemedy(line, source) ?? error.remedy);
      }
    }
    return undefined;
  }

  private accept(line: Line): void {
    const { bytes, bounds } = line;
    if (this.atTop && this.format.origin === "saved" && this.format.headers === undefined && this.namesColumns(line)) {
      const remedy = "add headers=true to the .input to skip it, or headers=false if it is a row";
      this.warn(0, "this line looks like a header, but is read as a row", remedy);
    }
    if (this.watchesWidth && bounds.length > 2 * this.width) {
      const problem = `${plural(bounds.length / 2, "column")}, but ${this.relation.name} has ${this.width}`;
      if (this.format.origin !== "saved") throw this.error(this.width, problem);
      this.warn(this.width, `${problem}; the rest are ignored`, 'declare them, or pick some with columns="0:1:…"');
      this.watchesWidth = false;
    }
    for (let at = 0; this.watchesEncoding && at < bounds.length; at += 2) {
      if (isUtf8(bytes.subarray(bounds[at], bounds[at + 1]))) continue;
      const remedy = 'if the file is in a legacy code page, name it in the .input: encoding="windows-1252"';
      this.warn(at / 2, "these bytes are not UTF-8, and are kept as they are", remedy);
      this.watchesEncoding = false;
    }
    this.atTop = false;
    this.batch.endRow();
  }

  private tooFewColumns(line: Line): SouffleError {
    const found = line.bounds.length / 2;
    const needs = this.format.columns
      ? `the .input reads column ${this.width}`
      : `${this.relation.name} has ${this.width}`;
    const remedy = this.layoutRemedy(line, 0) ?? `separate the columns with ${excerpt(this.format.delimiter)}`;
    return this.error(found, `too few columns: this line has ${found}, but ${needs}`, remedy);
  }

  /** The remedy, if the trouble seems to be with the whole file and not with one value. */
  private layoutRemedy(line: Line, column: number): string | undefined {
    if (this.format.origin !== "saved") return undefined;
    const text = fieldText(line, column);
    const isShort = line.bounds.length < 2 * this.width;
    if (isShort && line.bounds.length === 2) {
      for (const [delimiter, name] of LIKELY_DELIMITERS) {
        const count = text.split(delimiter).length;
        if (delimiter === this.format.delimiter || count < this.width) continue;
        if (delimiter === " " && (count > this.width || this.atTop)) continue;
        const quoted = text.includes('"') ? ", rfc4180=true" : "";
        return `if the file is separated by ${name}, add delimiter=${JSON.stringify(delimiter)}${quoted} to the .input`;
      }
    }
    if (!this.atTop || this.line > TOP_LINES || (!isShort && !/^\s*"?\p{L}/u.test(text))) return undefined;
    if (this.format.headers) return "headers=true skips one line: remove any title above the header";
    const otherwise = isShort ? "; if the columns are separated by something else, give the delimiter" : "";
    return `if this line is a header or title, add headers=true to the .input${otherwise}`;
  }

  private namesColumns(line: Line): boolean {
    const simplify = (name: string): string => name.toLowerCase().replace(/[\s"_?-]/g, "");
    const named = (source: number, column: number): boolean =>
      simplify(fieldText(line, source)) === simplify(this.relation.columns[column]!.name);
    return this.width > 0 && this.sources.every(named);
  }

  private warn(column: number, problem: string, remedy: string): void {
    this.context.warn(finding(this.place(column), problem, remedy));
  }

  private place(column: number): string {
    return `${this.format.file}:${this.line}:${column + 1}`;
  }
}

/** The start of a field, which is all that a guess about the file needs. */
function fieldText({ bytes, bounds }: Line, column: number): string {
  const start = bounds[2 * column]!;
  return decodeText(bytes, start, Math.min(bounds[2 * column + 1]!, start + 4096));
}

function isBlank({ bytes, bounds }: Line): boolean {
  for (let at = 0; at < bounds.length; at += 2) {
    if (!bytes.subarray(bounds[at], bounds[at + 1]).every(isSpace)) return false;
  }
  return true;
}
