// A JSON array of rows. The array is cut into rows as it streams by, and each is parsed alone, so a
// file may be larger than a string and a fault has a line.
import { isUtf8 } from "node:buffer";
import { messageOf } from "../../model/error.js";
import { type Field, isEnumeration, type Primitive, type RelationSchema } from "../../model/schema.js";
import type { Store } from "../../runtime/values/store.js";
import { decodeText } from "../../runtime/values/utf8.js";
import { STRAY_SURROGATE } from "../../runtime/values/values.js";
import type { Chunks, Context, RowSink } from "../context.js";
import {
  BACKSLASH,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  isSpace,
  LF,
  OPEN_BRACE,
  OPEN_BRACKET,
  QUOTE,
} from "../delimited/ascii.js";
import { MAX_ROW_BYTES } from "../delimited/line-blocks.js";
import { BadValue, excerpt, finding, invalidInput, notUtf8, plural } from "../faults.js";
import { RowBatch } from "../row-batch.js";
import { convertNumber, parseNumber } from "../values/numbers.js";

export async function readJson(
  context: Context,
  relation: RelationSchema,
  file: string,
  chunks: Chunks,
  sink: RowSink,
): Promise<void> {
  const { columns, name } = relation;
  const batch = new RowBatch(columns.length, sink);
  const place = (): string => `${file}:${splitter.place}`;
  const warnOfEncoding = firstOnly((message) => context.warn(message));
  const warnOfExtra = firstOnly((problem) => context.warn(finding(place(), problem)));
  const splitter: ArraySplitter = new ArraySplitter((bytes) => {
    const isText = isUtf8(bytes);
    if (!isText) warnOfEncoding(notUtf8(place()));
    let row = parse(isText ? bytes.toString() : decodeText(bytes, 0, bytes.length));
    if (Array.isArray(row) && row.length > columns.length) {
      warnOfExtra(`${plural(row.length, "column")}, but ${name} has ${columns.length}; the rest are ignored`);
      row = row.slice(0, columns.length);
    }
    const values = row === null && columns.length === 0 ? [] : partsOf(row, columns, `a row of ${name}`, warnOfExtra);
    for (const [column, word] of toWords(context, columns, values, warnOfExtra).entries()) batch.set(column, word);
    batch.endRow();
  });
  try {
    for await (const chunk of chunks) splitter.push(chunk);
    splitter.end();
  } catch (error) {
    throw error instanceof BadValue ? invalidInput(place(), error.message, error.remedy) : error;
  }
  batch.flush();
}

type Warn = (problem: string) => void;

function firstOnly(warn: Warn): Warn {
  let warned = false;
  return (problem) => {
    if (!warned) warn(problem);
    warned = true;
  };
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new BadValue(`this row is not JSON: ${excerpt(messageOf(error))}`);
  }
}

class ArraySplitter {
  /** The line and column where the current row starts, or of the last thing that was not space. */
  place = "1:1";
  private readonly onRow: (bytes: Buffer) => void;
  private state: "before" | "first" | "next" | "row" | "after" = "before";
  private line = 1;
  private column = 0;
  private depth = 0;
  private inString = false;
  private inEscape = false;
  /** What earlier chunks held of the current row. */
  private parts: Uint8Array[] = [];
  private length = 0;

  constructor(onRow: (bytes: Buffer) => void) {
    this.onRow = onRow;
  }

  push(chunk: Uint8Array): void {
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at]!;
      this.column = byte === LF ? 0 : this.column + 1;
      if (byte === LF) this.line++;
      if (this.state !== "row") {
        if (isSpace(byte) || !this.startsRow(byte)) continue;
        start = at;
      }
      if (++this.length > MAX_ROW_BYTES)
        throw new BadValue(`this row is longer than the limit of ${MAX_ROW_BYTES >> 20} MiB`);
      if (!this.endsRow(byte)) continue;
      this.onRow(Buffer.concat([...this.parts.splice(0), chunk.subarray(start, at)]));
      this.state = byte === COMMA ? "next" : "after";
      this.length = 0;
    }
    if (this.state === "row") this.parts.push(Buffer.from(chunk.subarray(start)));
  }

  end(): void {
    if (this.state === "before")
      throw new BadValue("expected a JSON array of rows, but found nothing", "write [] for none");
    if (this.state !== "after") throw new BadValue("the file ends before its array does");
  }

  private startsRow(byte: number): boolean {
    const { state } = this;
    this.place = `${this.line}:${this.column}`;
    if (state === "after") throw new BadValue("expected nothing after the array of rows");
    if (state === "before" && byte !== OPEN_BRACKET) throw new BadValue("expected a JSON array of rows");
    this.state = state === "before" ? "first" : state === "first" && byte === CLOSE_BRACKET ? "after" : "row";
    return this.state === "row";
  }

  private endsRow(byte: number): boolean {
    if (this.inEscape) this.inEscape = false;
    else if (byte === QUOTE) this.inString = !this.inString;
    else if (this.inString) this.inEscape = byte === BACKSLASH;
    else if (this.depth === 0 && (byte === COMMA || byte === CLOSE_BRACKET)) return true;
    else if (byte === OPEN_BRACKET || byte === OPEN_BRACE) this.depth++;
    else if (byte === CLOSE_BRACKET || byte === CLOSE_BRACE) this.depth--;
    return false;
  }
}

/** A row, record or branch, and the words of as many of its values as are done. */
interface Unfinished {
  readonly fields: readonly Field[];
  readonly values: readonly unknown[];
  readonly words: number[];
  readonly tag?: number;
}

/** It keeps a stack of its own, since a list nests as deep as it is long. */
function toWords({ schema, store }: Context, columns: readonly Field[], row: readonly unknown[], warn: Warn): number[] {
  const unfinished: Unfinished[] = [{ fields: columns, values: row, words: [] }];
  for (;;) {
    const { fields, values, words, tag } = unfinished.at(-1)!;
    if (words.length === fields.length) {
      unfinished.pop();
      if (unfinished.length === 0) return words;
      unfinished.at(-1)!.words.push(store.records.pack(tag === undefined ? words : [tag, ...words]));
      continue;
    }
    const { name, type } = fields[words.length]!;
    const value = values[words.length];
    if (typeof type === "string") {
      words.push(toPrimitive(store, name, type, value));
      continue;
    }
    const composite = schema.types[type]!;
    if (composite.kind === "record") {
      if (value === null) words.push(0);
      else
        unfinished.push({ fields: composite.fields, values: partsOf(value, composite.fields, name, warn), words: [] });
      continue;
    }
    const named = Array.isArray(value) ? value[0] : (value as { $?: unknown } | null)?.$;
    const index = composite.branches.findIndex((branch) => branch.name === named);
    const branch = composite.branches[index];
    if (!branch)
      throw new BadValue(`${name} should be a branch of ${composite.name}, as ["Name", …] or {"$": "Name", …}`);
    const parts = partsOf(value, [{ name: "$", type: "symbol" }, ...branch.fields], name, warn).slice(1);
    if (isEnumeration(composite)) words.push(index);
    else unfinished.push({ fields: branch.fields, values: parts, words: [], tag: index });
  }
}

function toPrimitive(store: Store, name: string, type: Primitive, value: unknown): number {
  if (type === "symbol" && typeof value === "string") {
    if (STRAY_SURROGATE.test(value)) throw new BadValue(`${name} holds half of a surrogate pair`);
    return store.symbols.intern(value);
  }
  if (type !== "symbol" && typeof value === "number") return convertNumber(type, value);
  if (type === "float" && typeof value === "string" && /^-?(?:inf|nan)$/.test(value)) return parseNumber(type, value);
  throw new BadValue(`${name} should be a JSON ${type === "symbol" ? "string" : "number"}, but is ${describe(value)}`);
}

/** The values of an array or object, in the order of the fields. */
function partsOf(value: unknown, fields: readonly Field[], what: string, warn: Warn): readonly unknown[] {
  if (typeof value !== "object" || value === null) {
    throw new BadValue(`${what} should be an array or an object, but is ${describe(value)}`);
  }
  const names = fields.map(({ name }) => name);
  const wrongShape = (problem: string): BadValue => new BadValue(`${what} ${problem}`, `it takes ${names.join(", ")}`);
  if (Array.isArray(value)) {
    if (value.length !== names.length) throw wrongShape(`has ${plural(value.length, "value")}, not ${names.length}`);
    return value;
  }
  const entries = new Map(Object.entries(value));
  for (const name of names) if (!entries.has(name)) throw wrongShape(`lacks ${excerpt(name)}`);
  if (entries.size > names.length) {
    const extra = Object.keys(value).find((key) => !names.includes(key))!;
    warn(`${what} has no field ${excerpt(extra)}; such keys are ignored`);
  }
  return names.map((name) => entries.get(name));
}

function describe(value: unknown): string {
  if (typeof value === "object" && value !== null) return Array.isArray(value) ? "an array" : "an object";
  return typeof value === "string" ? excerpt(value) : String(value);
}
