// Carrying out a program's `.output` and `.printsize` directives.
import { normalize } from "node:path";
import { SouffleError } from "../model/error.js";
import type { RelationSchema, Schema } from "../model/schema.js";
import type { RowCursor } from "../runtime/relations/output.js";
import type { Chunks, Context, DelimitedFormat, RowSource, SharedFiles } from "./context.js";
import { delimitedChunks } from "./delimited/writer.js";
import { excerpt, finding, ioFailed } from "./faults.js";
import { areOneName, namesStream, replaceFile } from "./files/output-file.js";
import { type Parameters, parametersOf, pathOf } from "./parameters.js";
import { sortedRows } from "./sorted-rows.js";
import type { SqliteOutput } from "./sqlite/writer.js";

/** The chunk is reused once the promise settles. */
export type Print = (chunk: Uint8Array) => Promise<void> | void;

export interface OutputOptions {
  /** Without it no files are written. `-` prints every output instead, as Soufflé's `-D-` does. */
  readonly folder?: string | undefined;
  /** Without it nothing is printed. */
  readonly stdout?: Print | undefined;
  readonly signal?: AbortSignal | undefined;
  readonly shared?: SharedFiles | undefined;
}

/** The most rows that are sorted. Sorting helps a person who reads them, so printed rows get more of it. */
const SORTED_IF_PRINTED = 100_000;
const SORTED_IF_SAVED = 1000;

const DIVIDER = "===============\n";

/** For a `.printsize`, only the `size` of the source is used. */
export async function writeOutputs(
  context: Context,
  options: OutputOptions,
  sourceOf: (relation: number) => RowSource,
): Promise<void> {
  const { folder, stdout, signal } = options;
  if (folder !== undefined) checkOutputNames(context.schema, folder);
  const tables: SqliteOutput[] = [];
  for (const [index, relation] of context.schema.relations.entries()) {
    for (const directive of relation.directives.filter(({ kind }) => kind !== "input")) {
      const given = parametersOf(relation, directive);
      const redirected = folder === "-" && directive.kind === "output";
      const parameters: Parameters = redirected ? { ...given, io: "stdout", headers: true } : given;
      const { io, name, filename } = parameters;
      if (isPrinted(parameters)) {
        if (stdout) await print(await printed(context, relation, parameters, sourceOf(index)), stdout, signal);
      } else if (folder !== undefined && io !== "sqlite") {
        await save(context, relation, parameters, sourceOf(index), pathOf(parameters, folder), options);
      } else if (folder !== undefined && !/^(?:file:)?:memory:/.test(filename)) {
        tables.push({ relation, name, path: pathOf(parameters, folder), source: sourceOf(index) });
      }
    }
  }
  if (tables.length > 0) await (await import("./sqlite/writer.js")).writeSqlite(context, tables, signal);
}

/** Throws if two outputs would be one file, because the disk ignores how their names differ. */
export function checkOutputNames({ relations }: Schema, folder: string): void {
  if (folder === "-") return;
  const spellings = new Map<string, Set<string>>();
  for (const relation of relations) {
    for (const directive of relation.directives.filter(({ kind }) => kind === "output")) {
      const parameters = parametersOf(relation, directive);
      if (isPrinted(parameters)) continue;
      const path = pathOf(parameters, folder);
      const folded = normalize(path).normalize("NFC").toLowerCase();
      const alike = spellings.get(folded) ?? new Set();
      const clash = Array.from(alike).find((other) => normalize(other) !== normalize(path) && areOneName(other, path));
      if (clash !== undefined) {
        const problem = "this disk takes them for one file, as it ignores case";
        const remedy = `add filename="…" to the .output of ${relation.name}`;
        throw new SouffleError("IO_FAILED", finding(`cannot write both ${clash} and ${path}`, problem, remedy));
      }
      spellings.set(folded, alike.add(path));
    }
  }
}

function isPrinted({ io }: Parameters): boolean {
  return io === "stdout" || io === "stdoutprintsize" || io === "json";
}

async function printed(context: Context, relation: RelationSchema, given: Parameters, source: RowSource) {
  if (given.io === "stdoutprintsize") return [Buffer.from(`${given.name}\t${source.size}\n`)];
  const rows = sortedRows(relation, source, SORTED_IF_PRINTED);
  if (given.io === "json") return (await import("./json/writer.js")).jsonChunks(context, relation, rows, given.objects);
  const heading = `---------------\n${given.name}\n${headerOf(given)}${DIVIDER}`;
  return framed(heading, delimited(context, relation, given, rows, "<stdout>"), DIVIDER);
}

async function save(
  context: Context,
  relation: RelationSchema,
  given: Parameters,
  source: RowSource,
  path: string,
  { stdout, signal, shared }: OutputOptions,
): Promise<void> {
  const stream = namesStream(path, 1) ? (stdout ?? printTo(1)) : namesStream(path, 2) && printTo(2);
  const isShareable = given.io === "file" && !given.compress && !stream && !relation.eqrel;
  if (isShareable && shared && source.size > Math.max(shared.leastRows, SORTED_IF_SAVED)) {
    const format = formatOf(context, relation, given, path);
    const rows = (descriptor: number): Promise<void> =>
      shared.write(context, context.schema.relations.indexOf(relation), format, descriptor);
    return replaceFile(path, [Buffer.from(headerOf(given)), rows], { signal });
  }
  const rows = sortedRows(relation, source, SORTED_IF_SAVED);
  let chunks: Chunks =
    given.io === "jsonfile"
      ? (await import("./json/writer.js")).jsonChunks(context, relation, rows, given.objects)
      : framed(headerOf(given), delimited(context, relation, given, rows, path), "");
  if (given.compress && given.io === "file") chunks = (await import("./files/gzip.js")).gzip(chunks);
  await (stream ? print(chunks, stream, signal) : replaceFile(path, chunks, { signal }));
}

function delimited(context: Context, relation: RelationSchema, given: Parameters, rows: RowCursor, file: string) {
  return delimitedChunks(context, relation, rows, formatOf(context, relation, given, file));
}

function formatOf(context: Context, relation: RelationSchema, given: Parameters, file: string): DelimitedFormat {
  return {
    delimiter: given.delimiter,
    quoting: given.rfc4180 ? "rfc4180" : "none",
    escapeFormulas: given.escapeFormulas,
    onLoss(symbol, column) {
      const where = `column ${column + 1} (${relation.columns[column]!.name}) of ${relation.name}`;
      const problem = `the symbol ${excerpt(context.store.symbols.text(symbol))} in ${where} will not read back as it is`;
      context.warn(finding(file, problem, "add rfc4180=true to the .output to have symbols quoted"));
    },
  };
}

function headerOf({ headers, header }: Parameters): string {
  return headers ? `${header}\n` : "";
}

function* framed(before: string, chunks: Iterable<Uint8Array>, after: string): Generator<Uint8Array> {
  if (before !== "") yield Buffer.from(before);
  yield* chunks;
  if (after !== "") yield Buffer.from(after);
}

async function print(chunks: Chunks, stream: Print, signal: AbortSignal | undefined): Promise<void> {
  for await (const chunk of chunks) {
    await stream(chunk);
    signal?.throwIfAborted();
  }
}

export function printTo(descriptor: 1 | 2): Print {
  const name = descriptor === 1 ? "stdout" : "stderr";
  return (chunk) =>
    new Promise((resolve, reject) => {
      process[name].write(chunk, (error) => (error ? reject(ioFailed("write", `<${name}>`, error)) : resolve()));
    });
}
