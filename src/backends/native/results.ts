// Reads Soufflé's output files. They are requested with `rfc4180`, since an unquoted symbol inside a record cannot be
// told from the punctuation around it, and are converted to the escaped dialect as they are read.

import type { Chunks, Context, RowSink } from "../../io/context.js";
import { LF, QUOTE } from "../../io/delimited/ascii.js";
import { LineReader } from "../../io/delimited/line-reader.js";
import { readTsv } from "../../io/delimited/tsv-reader.js";
import { excerpt } from "../../io/faults.js";
import { fileChunks } from "../../io/files/input-file.js";
import { SouffleError } from "../../model/error.js";
import type { RelationSchema } from "../../model/schema.js";
import type { RelationFile } from "../subprocess/file-names.js";

/** The quotes inside a field come in twos, so the field reads as several quoted pieces in a row. */
const QUOTED_FIELD = /(?:"[^"]*")+/g;

/** Soufflé puts a backslash before a symbol's doubled quote, and leaves its own backslashes as they are. */
const ESCAPED_QUOTE = '\\""';

const ESCAPES: Readonly<Record<string, string>> = { "\t": "\\t", "\n": "\\n", "\r": "\\r", "\\": "\\\\" };

export function readNativeOutput(
  context: Context,
  { relation, path, signal }: RelationFile & { readonly signal: AbortSignal },
  sink: RowSink,
): Promise<void> {
  const declared = context.schema.relations[relation]!;
  const reader = new LineReader(context, declared, { file: path, delimiter: "\t", origin: "escaped" }, sink);
  return readTsv(context, toEscapedDialect(declared, wholeRows(fileChunks(path, signal))), reader);
}

/** Blocks of rows, with a character for each byte. */
async function* wholeRows(chunks: Chunks): AsyncGenerator<string> {
  let held = "";
  let quoted = false;
  for await (const chunk of chunks) {
    let end = 0;
    for (let at = 0; at < chunk.length; at++) {
      if (chunk[at] === QUOTE) quoted = !quoted;
      else if (chunk[at] === LF && !quoted) end = at + 1;
    }
    const text = Buffer.from(chunk).toString("latin1");
    if (end > 0) yield held + text.slice(0, end);
    held = end > 0 ? text.slice(end) : held + text;
  }
  yield held;
}

async function* toEscapedDialect(
  { name, columns }: RelationSchema,
  blocks: AsyncIterable<string>,
): AsyncGenerator<Buffer> {
  const quotedColumns = columns.filter(({ type }) => type === "symbol" || typeof type === "number");
  let fields = 0;
  const unquote = (field: string): string => {
    const column = quotedColumns[fields++ % quotedColumns.length];
    const text = field.slice(1, -1);
    if (typeof column?.type === "number" && text.includes(ESCAPED_QUOTE)) {
      throw new SouffleError(
        "UNSUPPORTED",
        `Soufflé's files cannot carry ${excerpt(Buffer.from(text, "latin1").toString())} in column "${column.name}" of ` +
          `${name}: inside a record or ADT, a symbol cannot hold a quote or end in a backslash.`,
      );
    }
    return text.replace(/\\?""|[\t\n\r\\]/g, (piece) => ESCAPES[piece] ?? '"');
  };
  for await (const block of blocks) yield Buffer.from(block.replace(QUOTED_FIELD, unquote), "latin1");
}
