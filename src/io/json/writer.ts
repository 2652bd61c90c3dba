// Rows as one JSON array, a row to a line. Rows and records are arrays, or objects keyed by field.
import type { Field, RelationSchema } from "../../model/schema.js";
import type { RowCursor } from "../../runtime/relations/output.js";
import type { SymbolTable } from "../../runtime/values/symbols.js";
import { floatToWord, wordToFloat } from "../../runtime/values/words.js";
import { CHUNK_BYTES, type Context } from "../context.js";
import { ByteWriter } from "../files/byte-writer.js";
import { formatFloat } from "../values/numbers.js";
import { type Notation, punctuate, ValueWriter, writeEscaped } from "../values/writer.js";

const ESCAPES = Array.from({ length: 256 }, (_, byte) => {
  const spelling = JSON.stringify(String.fromCharCode(byte)).slice(1, -1);
  return spelling.length > 1 ? spelling : undefined;
});

export function* jsonChunks(
  context: Context,
  { columns }: RelationSchema,
  cursor: RowCursor,
  objects: boolean,
): Generator<Uint8Array> {
  const out = new ByteWriter();
  const values = new ValueWriter(context, out, jsonNotation(out, context.store.symbols, objects));
  const punctuation = columns.length === 0 ? ["null\n"] : around(columns, objects, undefined);
  out.text("[");
  for (let first = true; cursor.next(); first = false) {
    if (!first) out.text(",\n");
    for (const [column, { type }] of columns.entries()) {
      out.text(punctuation[column]!);
      values.write(type, cursor.row[column]!);
    }
    out.text(punctuation.at(-1)!);
    if (out.length >= CHUNK_BYTES) yield out.take();
  }
  out.text("]\n");
  yield out.take();
}

function jsonNotation(out: ByteWriter, symbols: SymbolTable, objects: boolean): Notation {
  return {
    nil: "null",
    punctuation: (shape) => around(shape.fields, objects, "kind" in shape ? undefined : shape.name),
    symbol: (id) => writeEscaped(out, symbols, id, '"', ESCAPES),
    // This is how Soufflé writes a large one, and the only way that it reads one.
    unsigned: (word) => out.signed(word),
    float: (word) => out.text(floatText(word)),
  };
}

/** A branch's name comes before its fields, under the key `$`. */
function around(fields: readonly Field[], objects: boolean, branch: string | undefined): string[] {
  const label = (name: string): string => (objects ? `${JSON.stringify(name)}: ` : "");
  const tag = branch === undefined ? "" : label("$") + JSON.stringify(branch) + (fields.length > 0 ? ", " : "");
  const labels = fields.map(({ name }) => label(name));
  return objects ? punctuate(`{${tag}`, labels, "}") : punctuate(`[${tag}`, labels, "]");
}

/** Soufflé's six digits, or as many more as it takes to lose nothing. JSON has no numeral for `inf` or `nan`. */
function floatText(word: number): string {
  if (!Number.isFinite(wordToFloat(word))) return `"${formatFloat(word)}"`;
  for (let digits = 6; ; digits++) {
    const text = formatFloat(word, digits);
    if (floatToWord(Number(text)) === word) return text;
  }
}
