// One line of a delimited file, already split, to one row. Everything that a hand-made or exported
// file can get wrong is judged here, whichever way the line was split.
import { isUtf8 } from "node:buffer";
import type { SouffleError } from "../../model/error.js";
import type { RelationSchema } from "../../model/schema.js";
import { decodeText } from "../../runtime/values/utf8.js";
import type { Context, RowSink } from "../context.js";
import { BadValue, excerpt, finding, invalidInput, notUtf8, plural } from "../faults.js";
import { RowBatch } from "../row-batch.js";
import { ValueReader } from "../values/reader.js";
import { isSpace } from "./ascii.js";

export interface DelimitedInput {
  /** For messages. */
  readonly file: string;
  readonly delimiter: string;
  /** Absent if the directive does not say. */
  readonly headers?: boolean | undefined;
  /** For each column of the relation, its column in the file. */
  readonly columns?: readonly number[] | undefined;
  /** A `saved` file is a user's: it may have CRLF or empty rows, and gets warnings. The others are read exactly. */
  readonly origin: "saved" | "plain" | "escaped";
}

/** Field `i` is `bytes[bounds[2 * i]..bounds[2 * i + 1])`. */
export interface Line {
  readonly bytes: Uint8Array;
  readonly bounds: readonly number[];
}

/** What a line says, if it is taken for a header. */
interface Header {
  readonly width: number;
  /** The relation's columns that it does not name. */
  readonly lacks: readonly string[];
  /** It names a column, so it is no title. */
  readonly isCertain: boolean;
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
  /** The line that `headers=true` has skipped. */
  private header: Header | undefined;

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
    const awaitsHeader = this.atTop && this.format.headers === true && !this.header;
    if (awaitsHeader && this.line === 1) {
      if (this.width === 0 || !isBlank(line)) this.header = this.asHeader(line);
      this.checkHeader(line);
      return;
    }
    if (awaitsHeader && isBlank(line)) return;
    const fault = this.parse(line);
    // Soufflé takes an empty first line for the header. So the next is skipped only if it cannot be meant as a row.
    if (awaitsHeader && (fault || this.namesColumns(line))) this.header = this.asHeader(line);
    else if (!fault) this.accept(line);
    else if (!(this.format.origin === "saved" && isBlank(line))) throw fault();
  }

  error(column: number, problem: string, remedy?: string): SouffleError {
    return invalidInput(this.place(column), problem, remedy);
  }

  /** Fills the batch's next row, or returns what is wrong. Empty rows are common, so errors are made on demand. */
  private parse(line: Line): (() => SouffleError) | undefined {
    if (line.bounds.length < 2 * this.width) return () => this.tooFewColumns(line);
    for (let column = 0; column < this.sources.length; column++) {
      const word = this.value(line, column);
      if (word instanceof BadValue) return () => this.badValue(line, column, word);
      this.batch.set(column, word);
    }
    return undefined;
  }

  private value({ bytes, bounds }: Line, column: number): number | BadValue {
    const source = this.sources[column]!;
    try {
      return this.values.read(this.relation.columns[column]!.type, bytes, bounds[2 * source]!, bounds[2 * source + 1]!);
    } catch (error) {
      if (error instanceof BadValue) return error;
      throw error;
    }
  }

  private accept(line: Line): void {
    const { bytes, bounds } = line;
    const mayBeHeader = this.atTop && this.format.origin === "saved" && this.format.headers === undefined;
    // Single letters are as likely to be values as names.
    if (mayBeHeader && this.relation.columns.some(({ name }) => name.length > 1) && this.namesColumns(line)) {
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
      this.context.warn(notUtf8(this.place(at / 2)));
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
    const { delimiter, headers } = this.format;
    const title = this.titleRemedy();
    const remedy =
      this.delimiterRemedy(line) ??
      this.narrowHeaderRemedy(line) ??
      (title && !headers ? `${title}; if the columns are separated by something else, give the delimiter` : title) ??
      `separate the columns with ${excerpt(delimiter)}`;
    return this.error(found, `too few columns: this line has ${found}, but ${needs}`, remedy);
  }

  private badValue(line: Line, column: number, { message, remedy }: BadValue): SouffleError {
    const { name, columns } = this.relation;
    const source = this.sources[column]!;
    // A header or title starts with words, and has no number where one belongs.
    const isProse =
      /^\s*"?\p{L}/u.test(fieldText(line, source) || fieldText(line, 0)) &&
      columns.every(({ type }, at) => type === "symbol" || this.value(line, at) instanceof BadValue);
    const problem = `in column ${source + 1} (${columns[column]!.name}) of ${name}, ${message}`;
    if (!isProse || !this.atTop) return this.error(source, problem, remedy);
    const { header } = this;
    const isUnnamed = header?.isCertain && header.lacks.includes(columns[column]!.name);
    return this.error(source, problem, (isUnnamed ? this.lackRemedy(header) : this.titleRemedy()) ?? remedy);
  }

  /** For a line with too few columns, if the header has too few as well. The line may itself be the header. */
  private narrowHeaderRemedy(line: Line): string | undefined {
    if (this.format.origin !== "saved" || !this.atTop) return undefined;
    const own = this.asHeader(line);
    const named = [this.header, own].find((header) => header?.isCertain && header.width < this.width);
    if (named) return this.lackRemedy(named);
    if (own.width === 1 || own.width !== this.header?.width) return undefined;
    return `the header too has only ${plural(own.width, "column")}: make the file and the .decl agree`;
  }

  private lackRemedy({ lacks }: Header): string | undefined {
    if (this.format.columns || lacks.length === 0) return undefined;
    return `the header has no column ${lacks.map(excerpt).join(" or ")}: make the file and the .decl agree`;
  }

  private asHeader(line: Line): Header {
    const places = this.placesOfNames(line);
    const names = this.relation.columns.map(({ name }) => name);
    return {
      width: line.bounds.length / 2,
      lacks: names.filter((_, column) => places[column]! < 0),
      isCertain: names.some((name, column) => name.length > 1 && places[column]! >= 0),
    };
  }

  private delimiterRemedy(line: Line): string | undefined {
    if (this.format.origin !== "saved") return undefined;
    const text = fieldTexts(line).join(this.format.delimiter);
    for (const [delimiter, name] of LIKELY_DELIMITERS) {
      const count = text.split(delimiter).length;
      if (delimiter === this.format.delimiter || count < this.width) continue;
      if (delimiter === " " && (count > this.width || this.atTop)) continue;
      const quoted = text.includes('"') ? ", rfc4180=true" : "";
      return `if the file is separated by ${name}, add delimiter=${JSON.stringify(delimiter)}${quoted} to the .input`;
    }
    return undefined;
  }

  private titleRemedy(): string | undefined {
    if (this.format.origin !== "saved" || !this.atTop || this.line > TOP_LINES || this.header?.isCertain)
      return undefined;
    return this.format.headers
      ? "headers=true skips one line: remove any title above the header"
      : "if this line is a header or title, add headers=true to the .input";
  }

  /** For each column of the relation, where the line has its name, or -1. */
  private placesOfNames(line: Line): number[] {
    const simplify = (name: string): string => name.toLowerCase().replace(/[\s"_?-]/g, "");
    const fields = fieldTexts(line).map(simplify);
    return this.relation.columns.map(({ name }) => fields.indexOf(simplify(name)));
  }

  private namesColumns(line: Line): boolean {
    return this.width > 0 && this.placesOfNames(line).every((place, column) => place === this.sources[column]);
  }

  /** Columns go by position, as in Soufflé, so a header that has them in another order would mislead. */
  private checkHeader(line: Line): void {
    const places = this.placesOfNames(line);
    const moved = places.findIndex((place, column) => place !== column);
    if (this.format.columns || moved < 0 || places.includes(-1)) return;
    const remedy = `to read them by these names, add columns="${places.join(":")}" to the .input`;
    this.warn(moved, `this header has the columns of ${this.relation.name} in other places than the .decl`, remedy);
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

function fieldTexts(line: Line): string[] {
  return Array.from({ length: line.bounds.length / 2 }, (_, column) => fieldText(line, column));
}

function isBlank({ bytes, bounds }: Line): boolean {
  for (let at = 0; at < bounds.length; at += 2) {
    if (!bytes.subarray(bounds[at], bounds[at + 1]).every(isSpace)) return false;
  }
  return true;
}
