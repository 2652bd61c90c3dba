// Relations into SQLite, laid out as Soufflé does: the table `_name` holds symbols as ids into
// `__SymbolTable`, and the view `name` spells them out. The database is changed in a copy, which then
// replaces it whole.
import { setImmediate as yieldToHost } from "node:timers/promises";
import type { Database, SQLiteValue } from "node-sqlite3-wasm";
import type { RelationSchema, ValueType } from "../../model/schema.js";
import { wordToFloat } from "../../runtime/values/words.js";
import type { Context, RowSource } from "../context.js";
import { excerpt, finding, ioFailed } from "../faults.js";
import { ByteWriter } from "../files/byte-writer.js";
import { fileChunks } from "../files/input-file.js";
import { replaceFile } from "../files/output-file.js";
import { formatFloat } from "../values/numbers.js";
import { datalogNotation, escapes, QUOTED, ValueWriter, writeEscaped } from "../values/writer.js";
import { DatabaseCopy, identifier } from "./copy.js";

export interface SqliteOutput {
  readonly relation: RelationSchema;
  readonly name: string;
  readonly source: RowSource;
}

const ROWS_PER_TURN = 2048;

export async function writeSqlite(
  context: Context,
  path: string,
  outputs: readonly SqliteOutput[],
  signal?: AbortSignal,
) {
  let copy: DatabaseCopy | undefined;
  try {
    checkNames(outputs);
    copy = await DatabaseCopy.of(path);
    if (copy.hasLog) throw new Error("another program has it open, with changes still in its write-ahead log");
    const { database } = copy;
    database.exec("PRAGMA synchronous = OFF; PRAGMA foreign_keys = OFF; BEGIN");
    database.exec("CREATE TABLE IF NOT EXISTS __SymbolTable (id INTEGER PRIMARY KEY, symbol TEXT UNIQUE)");
    for (const output of outputs) {
      if (!createTable(database, output)) {
        const problem = `${excerpt(output.name)} is already a table or view, and is left as it is`;
        context.warn(
          finding(path, problem, `the rows are in ${excerpt(`_${output.name}`)}; name="…" picks another name`),
        );
      }
      await insertRows(context, database, output, signal);
    }
    database.exec("COMMIT");
    database.close();
    await replaceFile(path, unlessChanged(copy), { signal });
  } catch (error) {
    throw signal?.aborted ? error : ioFailed("write", path, error);
  } finally {
    copy?.discard();
  }
}

/** Replacing a database that has changed since it was copied would undo someone's work. */
async function* unlessChanged(copy: DatabaseCopy): AsyncGenerator<Uint8Array> {
  yield* fileChunks(copy.path);
  if (!copy.isCurrent) throw new Error("another program changed it meanwhile");
}

function checkNames(outputs: readonly SqliteOutput[]): void {
  const owners = new Map<string, RelationSchema>();
  for (const { name, relation } of outputs) {
    const owner = owners.get(name.toLowerCase()) ?? relation;
    if (owner !== relation)
      throw new Error(`${owner.name} and ${relation.name} would share a table, as case does not count`);
    owners.set(name.toLowerCase(), relation);
  }
}

/** Returns false if the view's name is taken by something of the user's. */
function createTable(database: Database, { relation: { columns }, name }: SqliteOutput): boolean {
  const table = identifier(`_${name}`);
  const declared = columns.map(({ type }, index) => `"${index}" ${columnType(type)}`);
  database.exec(`DROP TABLE IF EXISTS ${table}; CREATE TABLE ${table} (${declared.join(", ") || '"0" TEXT'})`);

  const taken = database.get("SELECT type, sql FROM sqlite_master WHERE name = ? COLLATE NOCASE", [name]);
  const readsTable = (sql: string): boolean => [table, `'_${name}'`].some((text) => sql.includes(text.toLowerCase()));
  if (taken && !(taken.type === "view" && readsTable(`${taken.sql}`.toLowerCase()))) return false;
  const selected = columns.map((column, index) => {
    const stored = `${table}."${index}"`;
    const value = column.type === "symbol" ? `(SELECT symbol FROM __SymbolTable WHERE id = ${stored})` : stored;
    return `${value} AS ${identifier(column.name)}`;
  });
  const view = identifier(name);
  database.exec(
    `DROP VIEW IF EXISTS ${view}; CREATE VIEW ${view} AS SELECT ${selected.join(", ") || "*"} FROM ${table}`,
  );
  return true;
}

function columnType(type: ValueType): string {
  return typeof type === "number" ? "TEXT" : type === "float" ? "REAL" : "INTEGER";
}

async function insertRows(context: Context, database: Database, output: SqliteOutput, signal?: AbortSignal) {
  const { columns } = output.relation;
  const { symbols } = context.store;
  // Text is bound as bytes, since a string would end at a zero and lose what is not UTF-8.
  const slots = columns.map(({ type }) => (typeof type === "number" ? "CAST(? AS TEXT)" : "?"));
  const insert = database.prepare(
    `INSERT INTO ${identifier(`_${output.name}`)} VALUES (${slots.join(", ") || "'()'"})`,
  );
  const intern = database.prepare(
    "INSERT INTO __SymbolTable (symbol) VALUES (CAST(? AS TEXT)) ON CONFLICT DO UPDATE SET symbol = symbol RETURNING id",
  );
  const ids = new Float64Array(symbols.size).fill(Number.NaN);
  const out = new ByteWriter();
  const quoted = escapes(QUOTED);
  const notation = datalogNotation(out, (id) => writeEscaped(out, symbols, id, '"', quoted));
  const composites = new ValueWriter(context, out, notation);

  const toValue = (type: ValueType, word: number): SQLiteValue => {
    // SQLite has no NaN. An unsigned number stays a signed word, the only way that Soufflé reads a large one.
    if (type === "float") return Number.isNaN(wordToFloat(word)) ? formatFloat(word) : wordToFloat(word);
    if (type === "number" || type === "unsigned") return word;
    if (type === "symbol") {
      if (Number.isNaN(ids[word])) ids[word] = Number(intern.all([symbols.view(word)])[0]!.id);
      return ids[word]!;
    }
    composites.write(type, word);
    return out.take().slice();
  };
  try {
    const cursor = output.source.select();
    for (let count = 1; cursor.next(); count++) {
      insert.run(columns.map(({ type }, column) => toValue(type, cursor.row[column]!)));
      if (count % ROWS_PER_TURN === 0) await yieldToHost(undefined, { signal });
    }
  } finally {
    insert.finalize();
    intern.finalize();
  }
}
