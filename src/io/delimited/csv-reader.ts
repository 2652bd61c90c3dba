// Quoted and custom-delimited files, split by csv-parse. It works in Latin-1, one character to a
// byte, so that what is not UTF-8 comes through unchanged.
import { Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { CsvError, parse } from "csv-parse";
import { type Chunks, type Context, copies } from "../context.js";
import { lineBlocks, MAX_ROW_BYTES, rowTooLong } from "./line-blocks.js";
import type { Line, LineReader } from "./line-reader.js";

export async function readCsv(context: Context, chunks: Chunks, reader: LineReader, quoted: boolean): Promise<void> {
  const delimiter = Buffer.from(reader.format.delimiter).toString("latin1");
  const inAdt = new Set(
    reader.sources.filter((_, column) => {
      const { type } = reader.relation.columns[column]!;
      return typeof type === "number" && context.schema.types[type]!.kind === "adt";
    }),
  );
  const take = ({ record, raw }: { record: string[]; raw: string }): void => {
    if (quoted) checkQuotes(reader, record, raw);
    const splitsRecords = !quoted && delimiter.includes(",") && /[[(]/.test(raw);
    reader.read(toLine(splitsRecords ? rejoin(record, delimiter, inAdt) : record));
    reader.line += quoted ? record.join("").split("\n").length : 1;
  };
  const parser = parse({
    delimiter,
    encoding: "latin1",
    max_record_size: MAX_ROW_BYTES,
    quote: quoted ? '"' : null,
    raw: true,
    record_delimiter: ["\r\n", "\n"],
    relax_column_count: true,
    relax_quotes: true,
  });
  const rows = new Writable({
    objectMode: true,
    write(record, _encoding, done) {
      try {
        take(record);
        done();
      } catch (error) {
        done(error as Error);
      }
    },
  });
  try {
    await pipeline(copies(lineBlocks(chunks, reader)), parser, rows);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const remedy = 'close the quote, and write "" for one inside a field';
    if (error.code === "CSV_MAX_RECORD_SIZE") throw rowTooLong(reader, remedy);
    const problem = error.code === "CSV_QUOTE_NOT_CLOSED" ? "this field's quote is never closed" : error.message;
    throw reader.error(Number(error.index ?? 0), problem, remedy);
  }
  reader.batch.flush();
}

/** Soufflé allows `a"b` but not `"a"b`, where csv-parse allows both or neither. */
function checkQuotes(reader: LineReader, fields: readonly string[], raw: string): void {
  const column = fields.findIndex(
    (field) => field.startsWith('"') && !raw.includes(`"${field.replaceAll('"', '""')}"`),
  );
  if (column < 0) return;
  const remedy = 'write "" for a quote inside a field, and check the delimiter';
  throw reader.error(column, `expected ${JSON.stringify(reader.format.delimiter)} after the closing quote`, remedy);
}

/** A comma between brackets belongs to a record, not to the row. So does one in the parentheses of an ADT. */
function rejoin(pieces: readonly string[], delimiter: string, inAdt: ReadonlySet<number>): string[] {
  const fields: string[] = [];
  for (let first = 0; first < pieces.length; ) {
    const [openers, closers] = inAdt.has(fields.length) ? ["[(", "])"] : ["[", "]"];
    let depth = 0;
    let end = first;
    do {
      for (const letter of pieces[end++]!) depth += Number(openers.includes(letter)) - Number(closers.includes(letter));
    } while (depth > 0 && end < pieces.length);
    // A bracket that is never closed is just text, and then so are the rest.
    if (depth > 0) return fields.concat(pieces.slice(first));
    fields.push(pieces.slice(first, end).join(delimiter));
    first = end;
  }
  return fields;
}

function toLine(fields: readonly string[]): Line {
  const bounds: number[] = [];
  let end = 0;
  for (const { length } of fields) {
    bounds.push(end, end + length);
    end += length;
  }
  return { bytes: Buffer.from(fields.join(""), "latin1"), bounds };
}
