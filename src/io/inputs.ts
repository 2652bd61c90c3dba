// Carrying out a program's `.input` directives. Each format's code is loaded when it is first needed.
import { basename } from "node:path";
import { SouffleError } from "../model/error.js";
import type { RelationSchema } from "../model/schema.js";
import { isOutOfMemory } from "../runtime/storage/allocation.js";
import type { Chunks, Context, RowSink, SharedFiles } from "./context.js";
import { LF } from "./delimited/ascii.js";
import { LineReader } from "./delimited/line-reader.js";
import { readTsv } from "./delimited/tsv-reader.js";
import { finding, invalidInput } from "./faults.js";
import { decode, isPlainUtf8 } from "./files/decode.js";
import { fileChunks, isMissing, similarNames, sizeOf } from "./files/input-file.js";
import { type Parameters, parametersOf, pathOf } from "./parameters.js";
import type { SqliteInputs } from "./sqlite/reader.js";

export interface InputOptions {
  readonly folder: string;
  /** The relations that some output depends on. As in Soufflé, no other is read. Without the set, all are. */
  readonly needed?: ReadonlySet<number> | undefined;
  /** Which files are empty relations when they are missing: those of `IO=file`, as under Soufflé's `-w`, or all. */
  readonly optional?: "facts" | "all" | undefined;
  /** Without it, the directives that read standard input read nothing. */
  readonly stdin?: (() => Chunks) | undefined;
  readonly signal?: AbortSignal | undefined;
  /** It adds rows to the engine's inputs, so those must be the sinks. */
  readonly shared?: SharedFiles | undefined;
}

export interface Rows {
  readonly words: Int32Array;
  readonly count: number;
}

/** The rows of each input relation that has any. No relation is changed, so a failure leaves none half loaded. */
export async function readInputs(context: Context, options: InputOptions): Promise<Map<number, Rows>> {
  const found = new Map<number, Rows>();
  await loadInputs(context, options, (relation) => ({
    addAll(rows, added) {
      const arity = context.schema.relations[relation]!.columns.length;
      const { words: old, count } = found.get(relation) ?? { words: new Int32Array(), count: 0 };
      const needed = (count + added) * arity;
      const words = needed > old.length ? new Int32Array(Math.max(needed, 2 * old.length)) : old;
      if (words !== old) words.set(old);
      words.set(rows.subarray(0, added * arity), count * arity);
      found.set(relation, { words, count: count + added });
    },
  }));
  return found;
}

/** Adds rows to the sinks as they are read, which saves a copy. After a failure, the sinks hold some of them. */
export async function loadInputs(
  context: Context,
  options: InputOptions,
  sinkOf: (relation: number) => RowSink,
): Promise<void> {
  const inputs = inputsOf(context, options);
  let databases: SqliteInputs | undefined;
  let { stdin } = options;
  let current = "";
  try {
    for (const { index, relation, parameters, path } of inputs) {
      current = relation.name;
      if (parameters.io === "stdin" || parameters.io === "json" || path === "/dev/stdin") {
        if (stdin) await readText(context, relation, parameters, "<stdin>", stdin(), sinkOf(index));
        stdin = undefined;
      } else if (isMissing(path)) {
        missing(context, relation, parameters, path, options);
      } else if (parameters.io === "sqlite") {
        databases ??= new (await import("./sqlite/reader.js")).SqliteInputs(
          inputs.filter((input) => input.parameters.io === "sqlite").map((input) => input.path),
          options.signal,
        );
        await databases.read(context, relation, parameters.name, path, sinkOf(index));
      } else if (!(await readShared(context, index, parameters, path, options))) {
        await readText(context, relation, parameters, path, fileChunks(path, options.signal), sinkOf(index));
      }
    }
  } catch (cause) {
    if (!isOutOfMemory(cause)) throw cause;
    throw new SouffleError("OUT_OF_MEMORY", `Out of memory while reading ${current}.`, { cause });
  } finally {
    await databases?.close();
  }
}

/** The directives to carry out, in order. */
function inputsOf({ schema }: Context, { folder, needed }: InputOptions) {
  return schema.relations.flatMap((relation, index) =>
    relation.directives
      .filter(({ kind }) => kind === "input" && (needed?.has(index) ?? true))
      .map((directive) => parametersOf(relation, directive))
      .map((parameters) => ({ index, relation, parameters, path: pathOf(parameters, folder) })),
  );
}

async function readText(
  context: Context,
  relation: RelationSchema,
  { io, encoding, delimiter, headers, columns, rfc4180 }: Parameters,
  file: string,
  saved: Chunks,
  sink: RowSink,
): Promise<void> {
  const chunks = await decode(saved, file, encoding);
  if (io === "json" || io === "jsonfile") {
    return (await import("./json/reader.js")).readJson(context, relation, file, chunks, sink);
  }
  const reader = new LineReader(context, relation, { file, delimiter, headers, columns, origin: "saved" }, sink);
  if (delimiter === "\t" && !rfc4180) return readTsv(context, chunks, reader);
  return (await import("./delimited/csv-reader.js")).readCsv(context, chunks, reader, rfc4180);
}

/** Says whether several threads have read the file. It must be large, plain, tab-separated UTF-8. */
async function readShared(
  context: Context,
  index: number,
  given: Parameters,
  path: string,
  { shared }: InputOptions,
): Promise<boolean> {
  const relation = context.schema.relations[index]!;
  const isPlain =
    given.io === "file" &&
    given.delimiter === "\t" &&
    !(given.encoding || given.headers || given.columns || given.rfc4180);
  if (!shared || !isPlain || sizeOf(path) <= shared.leastBytes) return false;
  const { isSliceable, refuse } = await import("./delimited/slices.js");
  try {
    for await (const top of isSliceable(relation) ? fileChunks(path) : []) {
      // The first line shows how the file is encoded, and may be a header.
      const line = top.subarray(0, top.indexOf(LF) + 1);
      if (line.length === 0 || !isPlainUtf8(top)) return false;
      await readText({ ...context, warn: refuse }, relation, given, path, [line], { addAll() {} });
      return await shared.read(context, index, path);
    }
  } catch {
    // Reading it alone will meet the same fault, and report it.
  }
  return false;
}

/** Throws, unless the file may be missing. Even then, a file that was probably meant gets a warning. */
function missing(context: Context, relation: RelationSchema, given: Parameters, path: string, options: InputOptions) {
  const similar = similarNames(path);
  const inUse = similar.length === 0 ? new Set() : filenames(context);
  const meant = similar.find((name) => !inUse.has(name));
  const remedy = meant && `${meant} is there: rename it, or add filename=${JSON.stringify(meant)} to the .input`;
  if (options.optional !== "all" && !(options.optional === "facts" && given.io === "file")) {
    throw noSuchFile(relation, path, remedy);
  }
  if (remedy) context.warn(finding(path, `no such file, so ${relation.name} starts empty`, remedy));
}

function noSuchFile(relation: RelationSchema, path: string, remedy: string | undefined): SouffleError {
  return invalidInput(path, `cannot open the fact file of ${relation.name}: no such file`, remedy);
}

/** The names of all the files that the program reads or writes. */
function filenames({ schema }: Context): Set<string> {
  return new Set(
    schema.relations.flatMap((relation) =>
      relation.directives.map((directive) => basename(parametersOf(relation, directive).filename)),
    ),
  );
}
