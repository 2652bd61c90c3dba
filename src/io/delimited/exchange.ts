// One relation as one tab-separated file that passes between programs. Such a file is read
// exactly as it is, since a byte-order mark or a carriage return in it is part of a symbol.
import { open } from "node:fs/promises";
import { SouffleError } from "../../model/error.js";
import type { RowCursor } from "../../runtime/relations/output.js";
import type { Context, RowSink } from "../context.js";
import { excerpt, ioFailed, systemCode } from "../faults.js";
import { fileChunks } from "../files/input-file.js";
import { writeChunks } from "../files/output-file.js";
import { LineReader } from "./line-reader.js";
import { readTsv } from "./tsv-reader.js";
import { delimitedChunks } from "./writer.js";

export interface ExchangeFile {
  readonly path: string;
  /** Its position in the schema. */
  readonly relation: number;
  /**
   * `plain` is what Soufflé reads and writes, and writing a symbol that it cannot carry throws `UNSUPPORTED`.
   * `escaped` carries every value, with `\t`, `\n`, `\r` and `\\` in symbols.
   */
  readonly dialect: "plain" | "escaped";
  readonly signal?: AbortSignal | undefined;
}

export async function readRelation(context: Context, file: ExchangeFile, sink: RowSink): Promise<void> {
  const format = { file: file.path, delimiter: "\t", origin: file.dialect };
  const reader = new LineReader(context, context.schema.relations[file.relation]!, format, sink);
  await readTsv(context, fileChunks(file.path, file.signal), reader);
}

export async function writeRelation(context: Context, file: ExchangeFile, rows: RowCursor): Promise<void> {
  try {
    await writeChunks(await open(file.path, "w"), relationChunks(context, file, rows), file.signal);
  } catch (error) {
    throw file.signal?.aborted || systemCode(error) === undefined ? error : ioFailed("write", file.path, error);
  }
}

export function relationChunks(
  context: Context,
  file: Omit<ExchangeFile, "path">,
  rows: RowCursor,
): Iterable<Uint8Array> {
  const relation = context.schema.relations[file.relation]!;
  return delimitedChunks(context, relation, rows, {
    delimiter: "\t",
    quoting: file.dialect === "plain" ? "inner" : "escaped",
    onLoss(symbol, column) {
      const where = `column ${column + 1} (${relation.columns[column]!.name}) of ${relation.name}`;
      throw new SouffleError(
        "UNSUPPORTED",
        `Soufflé's fact files cannot carry the symbol ${excerpt(context.store.symbols.text(symbol))} in ${where}`,
      );
    },
  });
}
