// Rows from an SQLite table or view, by position, whichever program made it.
import { setImmediate as yieldToHost } from "node:timers/promises";
import sqlite, { type Database, type SQLiteValue } from "node-sqlite3-wasm";
import type { RelationSchema, ValueType } from "../../model/schema.js";
import type { Context, RowSink } from "../context.js";
import { BadValue, excerpt, finding, invalidInput, ioFailed, plural } from "../faults.js";
import { RowBatch } from "../row-batch.js";
import { convertNumber, isNumeric } from "../values/numbers.js";
import { ValueReader } from "../values/reader.js";
import { DatabaseCopy, identifier } from "./copy.js";

const ROWS_PER_TURN = 4096;

/** The databases of one load. Each is copied once, so all its relations come from one moment. */
export class Snapshots {
  readonly #copies = new Map<string, DatabaseCopy>();
  readonly #signal: AbortSignal | undefined;

  constructor(signal: AbortSignal | undefined) {
    this.#signal = signal;
  }

  async read(context: Context, relation: RelationSchema, table: string, path: string, sink: RowSink): Promise<void> {
    try {
      const copy = this.#copies.get(path) ?? (await DatabaseCopy.of(path));
      this.#copies.set(path, copy);
      await readTable(context, relation, { database: copy.database, table, path }, sink, this.#signal);
    } catch (error) {
      if (error instanceof sqlite.SQLite3Error)
        throw invalidInput(path, `cannot read ${excerpt(table)}: ${error.message}`);
      throw this.#signal?.aborted ? error : ioFailed("read", path, error);
    }
  }

  close(): void {
    for (const copy of this.#copies.values()) copy.discard();
  }
}

interface Table {
  readonly database: Database;
  readonly table: string;
  readonly path: string;
}

async function readTable(context: Context, relation: RelationSchema, from: Table, sink: RowSink, signal?: AbortSignal) {
  const { columns } = relation;
  const batch = new RowBatch(columns.length, sink);
  const values = new ValueReader(context);
  const statement = from.database.prepare(query(context, relation, from));
  let count = 0;
  let column = 0;
  try {
    for (const row of statement.iterate()) {
      count++;
      for (column = 0; column < columns.length; column++) {
        batch.set(column, toWord(values, columns[column]!.type, row[column] as SQLiteValue));
      }
      batch.endRow();
      if (count % ROWS_PER_TURN === 0) await yieldToHost(undefined, { signal });
    }
  } catch (error) {
    if (!(error instanceof BadValue)) throw error;
    const where = `row ${count}, column ${column + 1} (${columns[column]!.name}) of ${excerpt(from.table)}`;
    throw invalidInput(from.path, `in ${where}, ${error.message}`, error.remedy);
  } finally {
    statement.finalize();
  }
  batch.flush();
}

/** Selects the relation's columns under the names 0, 1 and so on, with text as bytes so that none is lost. */
function query(context: Context, relation: RelationSchema, from: Table): string {
  const { database, table, path } = from;
  const names = database
    .all("SELECT name FROM pragma_table_xinfo(?) WHERE hidden != 1", [table])
    .map(({ name }) => `${name}`);
  if (names.length === 0) {
    const tables = database.all(
      "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') ORDER BY name LIMIT 20",
    );
    const known = tables.map(({ name }) => excerpt(`${name}`)).join(", ");
    const remedy = known ? `it has ${known}; name="…" in the .input picks one` : "the database is empty";
    throw invalidInput(path, `there is no table or view named ${excerpt(table)}`, remedy);
  }
  const arity = relation.columns.length;
  const widths = `${excerpt(table)} has ${plural(names.length, "column")}, but ${relation.name} has ${arity}`;
  if (names.length < arity) throw invalidInput(path, `too few columns: ${widths}`);
  if (names.length > arity && arity > 0) context.warn(finding(path, `${widths}; the rest are ignored`));
  warnOfFloatBits(context, relation, from);

  const selected = relation.columns.map(({ type }, column) => {
    const name = identifier(names[column]!);
    return `${isNumeric(type) ? name : `CAST(${name} AS BLOB)`} AS "${column}"`;
  });
  return `SELECT ${selected.join(", ") || "1"} FROM ${identifier(table)}`;
}

/** Soufflé stores a float as the integer with the same bits, and then reads that back as a quantity. */
function warnOfFloatBits(context: Context, { columns }: RelationSchema, { database, table, path }: Table): void {
  const stored = database.all("SELECT name FROM pragma_table_info(?) WHERE type = 'INTEGER'", [`_${table}`]);
  const suspect = stored.map(({ name }) => columns[Number(name)]).find((column) => column?.type === "float");
  if (!suspect) return;
  const problem = `column ${suspect.name} of ${excerpt(table)} holds integers, which are read as they stand`;
  context.warn(
    finding(path, problem, "if Soufflé wrote it from floats, they are bit patterns: pass floats in a text file"),
  );
}

function toWord(values: ValueReader, type: ValueType, value: SQLiteValue): number {
  if (value === null && type !== "symbol") throw new BadValue("the value is NULL", "leave such rows out with a view");
  if (typeof value === "number" && isNumeric(type)) return convertNumber(type, value);
  const bytes = value instanceof Uint8Array ? value : Buffer.from(`${value ?? ""}`);
  return values.read(type, bytes, 0, bytes.length);
}
