// Rows from an SQLite table or view, by position, whichever program made it.
import type { RelationSchema, ValueType } from "../../model/schema.js";
import { isOutOfMemory } from "../../runtime/storage/allocation.js";
import type { Context, RowSink } from "../context.js";
import { BadValue, excerpt, finding, invalidInput, ioFailed, plural } from "../faults.js";
import { RowBatch } from "../row-batch.js";
import { convertNumber, isNumeric } from "../values/numbers.js";
import { ValueReader } from "../values/reader.js";
import { Connection, databaseFile, identifier } from "./connection.js";
import { SqliteError, SqliteProcess } from "./process.js";
import { SQLITE_CORRUPT, SQLITE_ERROR, SQLITE_NOTADB, type Value } from "./protocol.js";

/** The errors that are about what the file holds. The rest are about reaching it. */
const BAD_CONTENT: readonly unknown[] = [SQLITE_ERROR, SQLITE_CORRUPT, SQLITE_NOTADB];

/** The databases of one load. Each has one transaction, from its first input to its last. */
export class SqliteInputs {
  readonly #signal: AbortSignal | undefined;
  /** For each input that is still to be read, its database's file. */
  readonly #unread: string[];
  readonly #connections = new Map<string, Connection>();
  #sqlite: SqliteProcess | undefined;

  /** `paths` has one for each call of `read` to come. */
  constructor(paths: readonly string[], signal: AbortSignal | undefined) {
    this.#signal = signal;
    this.#unread = paths.flatMap((path) => {
      try {
        return databaseFile(path);
      } catch {
        // It is reported when its turn comes.
        return [];
      }
    });
  }

  async read(context: Context, relation: RelationSchema, table: string, path: string, sink: RowSink): Promise<void> {
    try {
      const file = databaseFile(path);
      this.#sqlite ??= await SqliteProcess.start(this.#signal);
      const connection = this.#connections.get(file) ?? (await Connection.toRead(this.#sqlite, file));
      this.#connections.set(file, connection);
      await readTable(context, relation, { connection, table, path }, sink);
      if (this.#unread.includes(file)) this.#unread.splice(this.#unread.indexOf(file), 1);
      if (this.#unread.includes(file)) return;
      // The lock may hold up other programs, so it does not wait for the rest of the load.
      this.#connections.delete(file);
      await connection.commit();
    } catch (error) {
      if (this.#signal?.aborted || isOutOfMemory(error)) throw error;
      if (!(error instanceof SqliteError && BAD_CONTENT.includes(error.resultCode)))
        throw ioFailed("read", path, error);
      throw invalidInput(path, `cannot read ${excerpt(table)}: ${error.message}`);
    }
  }

  async close(): Promise<void> {
    await this.#sqlite?.close();
  }
}

interface Table {
  readonly connection: Connection;
  readonly table: string;
  readonly path: string;
}

async function readTable(context: Context, relation: RelationSchema, from: Table, sink: RowSink): Promise<void> {
  const { columns } = relation;
  const { connection } = from;
  const width = await checkWidth(context, relation, from);
  await warnOfFloatBits(context, relation, from);
  // The columns get new names, since their own need not be UTF-8.
  const names = Array.from({ length: width }, (_, column) => `c${column}`);
  const selected = columns.map(({ type }, column) => selection(names[column]!, type));
  const sql = `WITH input (${names.join(", ")}) AS (SELECT * FROM main.${identifier(from.table)})
    SELECT ${selected.join(", ") || "1"} FROM input`;

  const batch = new RowBatch(columns.length, sink);
  const reader = new ValueReader(context);
  let count = 0;
  let column = 0;
  try {
    for await (const values of connection.batches(sql)) {
      for (let start = 0; start < values.length; start += Math.max(columns.length, 1)) {
        count++;
        for (column = 0; column < columns.length; column++) {
          batch.set(column, toWord(reader, connection, columns[column]!.type, values[start + column] as Value));
        }
        batch.endRow();
      }
    }
  } catch (error) {
    if (!(error instanceof BadValue)) throw error;
    const where = `row ${count}, column ${column + 1} (${columns[column]!.name}) of ${excerpt(from.table)}`;
    throw invalidInput(from.path, `in ${where}, ${error.message}`, error.remedy);
  }
  batch.flush();
}

/**
 * SQL for a column's value: NULL, a number if the type is numeric and a double holds it, or else hexadecimal.
 * That follows a `t` for text, in the database's encoding, or a `b` for a blob or for the digits of a number.
 */
function selection(name: string, type: ValueType): string {
  const bytes = `'b' || hex(${name})`;
  const isSafe = `${name} BETWEEN ${Number.MIN_SAFE_INTEGER} AND ${Number.MAX_SAFE_INTEGER}`;
  const numbers = isNumeric(type)
    ? `WHEN 'integer' THEN iif(${isSafe}, ${name}, ${bytes}) WHEN 'real' THEN ${name}`
    : "";
  return `CASE typeof(${name}) ${numbers} WHEN 'text' THEN 't' || hex(${name}) WHEN 'null' THEN NULL ELSE ${bytes} END`;
}

function toWord(reader: ValueReader, connection: Connection, type: ValueType, value: Value): number {
  if (value === null && type !== "symbol") throw new BadValue("the value is NULL", "leave such rows out with a view");
  if (typeof value === "number" && isNumeric(type)) return convertNumber(type, value);
  const tagged = `${value ?? "b"}`;
  const bytes = tagged[0] === "t" ? connection.fromHex(tagged.slice(1)) : Buffer.from(tagged.slice(1), "hex");
  return reader.read(type, bytes, 0, bytes.length);
}

/** Gives the table's number of columns. Throws if there is no such table, or if it has too few. */
async function checkWidth(context: Context, relation: RelationSchema, { connection, table, path }: Table) {
  const width = Number(await connection.all("SELECT count(*) FROM pragma_table_xinfo(?) WHERE hidden != 1", [table]));
  if (width === 0) {
    const tables = await connection.all(
      "SELECT hex(name) FROM sqlite_master WHERE type IN ('table', 'view') ORDER BY name LIMIT 20",
    );
    const known = tables.map((name) => excerpt(connection.fromHex(`${name}`).toString())).join(", ");
    const remedy = known ? `it has ${known}; name="…" in the .input picks one` : "the database is empty";
    throw invalidInput(path, `there is no table or view named ${excerpt(table)}`, remedy);
  }
  const arity = relation.columns.length;
  const widths = `${excerpt(table)} has ${plural(width, "column")}, but ${relation.name} has ${arity}`;
  if (width < arity) throw invalidInput(path, `too few columns: ${widths}`);
  if (width > arity && arity > 0) context.warn(finding(path, `${widths}; the rest are ignored`));
  return width;
}

/** Soufflé stores a float as the integer with the same bits, and then reads that back as a quantity. */
async function warnOfFloatBits(context: Context, { columns }: RelationSchema, { connection, table, path }: Table) {
  const sql = "SELECT cid FROM pragma_table_info(?) WHERE type = 'INTEGER' AND name = CAST(cid AS TEXT)";
  const integers = await connection.all(sql, [`_${table}`]);
  const suspect = columns.find(({ type }, column) => type === "float" && integers.includes(column));
  if (!suspect) return;
  const problem = `column ${suspect.name} of ${excerpt(table)} holds integers, which are read as they stand`;
  context.warn(
    finding(path, problem, "if Soufflé wrote it from floats, they are bit patterns: pass floats in a text file"),
  );
}
