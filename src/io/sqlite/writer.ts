// Relations into SQLite, laid out as Soufflé does: the table `_name` holds symbols as ids into
// `__SymbolTable`, and the view `name` spells them out. All outputs to a database are one transaction.
import type { RelationSchema, ValueType } from "../../model/schema.js";
import { wordToFloat } from "../../runtime/values/words.js";
import type { Context, RowSource } from "../context.js";
import { excerpt, finding, ioFailed } from "../faults.js";
import { ByteWriter } from "../files/byte-writer.js";
import { formatFloat } from "../values/numbers.js";
import { datalogNotation, escapes, QUOTED, ValueWriter, writeEscaped } from "../values/writer.js";
import { Connection, databaseFile, identifier, textOfHex } from "./connection.js";
import { SqliteProcess } from "./process.js";
import { BATCH_CHARACTERS, BATCH_VALUES, type Value } from "./protocol.js";

export interface SqliteOutput {
  readonly relation: RelationSchema;
  readonly name: string;
  /** The database's. */
  readonly path: string;
  readonly source: RowSource;
}

/** Both take a JSON array of symbols in hexadecimal. */
const ADD_SYMBOLS = `INSERT INTO __SymbolTable (symbol)
  SELECT ${textOfHex("value")} FROM json_each(?) WHERE true ON CONFLICT DO NOTHING`;
const FIND_SYMBOLS = `SELECT json_group_array((SELECT id FROM __SymbolTable WHERE symbol = ${textOfHex("given.value")}))
  FROM json_each(?) AS given`;

/** The most rows that are searched for new symbols before the host's event loop gets a turn. */
const ROWS_PER_TURN = 1 << 18;

export async function writeSqlite(context: Context, outputs: readonly SqliteOutput[], signal?: AbortSignal) {
  let sqlite: SqliteProcess | undefined;
  let path = "";
  try {
    const byFile = new Map<string, SqliteOutput[]>();
    for (const output of outputs) {
      path = output.path;
      const file = databaseFile(path);
      const others = byFile.get(file) ?? [];
      checkName(output, others);
      byFile.set(file, [...others, output]);
    }
    for (const [file, together] of byFile) {
      path = together[0]!.path;
      sqlite ??= await SqliteProcess.start(signal);
      await writeDatabase(context, await Connection.toWrite(sqlite, file), together);
    }
  } catch (error) {
    throw signal?.aborted ? error : ioFailed("write", path, error);
  } finally {
    await sqlite?.close();
  }
}

function checkName({ name, relation }: SqliteOutput, others: readonly SqliteOutput[]): void {
  const rival = others.find((other) => other.relation !== relation && other.name.toLowerCase() === name.toLowerCase());
  if (rival) throw new Error(`${rival.relation.name} and ${relation.name} would share a table, as case does not count`);
}

async function writeDatabase(context: Context, connection: Connection, outputs: readonly SqliteOutput[]) {
  await connection.all("CREATE TABLE IF NOT EXISTS __SymbolTable (id INTEGER PRIMARY KEY, symbol TEXT UNIQUE)");
  const symbolIds = new Float64Array(context.store.symbols.size).fill(Number.NaN);
  for (const output of outputs) {
    await createTable(connection, output);
    await createView(context, connection, output);
    await addSymbols(context, connection, output, symbolIds);
    await insertRows(context, connection, output, symbolIds);
  }
  await connection.commit();
  // Bun exits without closing the database, which would leave the rows in the log, for a copy of the file to miss.
  // They are safe there too, so a failure is no error.
  await connection.all("PRAGMA wal_checkpoint(PASSIVE)").catch(() => {});
}

async function createTable(connection: Connection, { relation, name }: SqliteOutput): Promise<void> {
  const table = identifier(`_${name}`);
  const declared = relation.columns.map(({ type }, index) => `"${index}" ${columnType(type)}`);
  await connection.all(`DROP TABLE IF EXISTS ${table}`);
  await connection.all(`CREATE TABLE ${table} (${declared.join(", ") || '"0" TEXT'})`);
}

function columnType(type: ValueType): string {
  return typeof type === "number" ? "TEXT" : type === "float" ? "REAL" : "INTEGER";
}

/** Replaces only a view that reads the output's table, as ours and Soufflé's do. Anything else is the user's. */
async function createView(context: Context, connection: Connection, { relation, name, path }: SqliteOutput) {
  const table = identifier(`_${name}`);
  const [isTaken] = await connection.all(
    `SELECT 1 FROM sqlite_master WHERE name = ? COLLATE NOCASE AND type != 'trigger'
      AND NOT (type = 'view' AND (instr(lower(sql), lower(?)) OR instr(lower(sql), lower(?))))`,
    [name, table, `'_${name}'`],
  );
  if (isTaken) {
    const problem = `${excerpt(name)} is already a table or view, and is left as it is`;
    context.warn(finding(path, problem, `the rows are in ${excerpt(`_${name}`)}; name="…" picks another name`));
    return;
  }
  const selected = relation.columns.map((column, index) => {
    const stored = `${table}."${index}"`;
    const value = column.type === "symbol" ? `(SELECT symbol FROM __SymbolTable WHERE id = ${stored})` : stored;
    return `${value} AS ${identifier(column.name)}`;
  });
  await connection.all(`DROP VIEW IF EXISTS ${identifier(name)}`);
  await connection.all(`CREATE VIEW ${identifier(name)} AS SELECT ${selected.join(", ") || "*"} FROM ${table}`);
}

/** Fills in `ids`, which has the database's id for each of our symbols, or NaN where none is known yet. */
async function addSymbols({ store }: Context, connection: Connection, output: SqliteOutput, ids: Float64Array) {
  const columns = output.relation.columns.flatMap(({ type }, column) => (type === "symbol" ? column : []));
  const cursor = output.source.select();
  for (let more = columns.length > 0; more; ) {
    const fresh = new Map<number, string>();
    let characters = 0;
    for (let rows = 0; rows < ROWS_PER_TURN && fresh.size < BATCH_VALUES && characters < BATCH_CHARACTERS; rows++) {
      more = cursor.next();
      if (!more) break;
      for (const column of columns) {
        const word = cursor.row[column]!;
        if (!Number.isNaN(ids[word]) || fresh.has(word)) continue;
        const hex = connection.toHex(store.symbols.view(word));
        fresh.set(word, hex);
        characters += hex.length;
      }
    }
    const list = JSON.stringify([...fresh.values()]);
    await connection.all(ADD_SYMBOLS, [list]);
    const found: number[] = JSON.parse(`${await connection.all(FIND_SYMBOLS, [list])}`);
    for (const [at, word] of [...fresh.keys()].entries()) ids[word] = found[at]!;
  }
}

async function insertRows(context: Context, connection: Connection, output: SqliteOutput, symbolIds: Float64Array) {
  const { columns } = output.relation;
  const out = new ByteWriter();
  const quoted = escapes(QUOTED);
  const notation = datalogNotation(out, (id) => writeEscaped(out, context.store.symbols, id, '"', quoted));
  const composites = new ValueWriter(context, out, notation);
  const toValue = (type: ValueType, word: number): Value => {
    // SQLite has no NaN. An unsigned number stays a signed word, the only way that Soufflé reads a large one.
    if (type === "float") return Number.isNaN(wordToFloat(word)) ? formatFloat(word) : wordToFloat(word);
    if (type === "number" || type === "unsigned") return word;
    if (type === "symbol") return symbolIds[word]!;
    composites.write(type, word);
    return connection.toHex(out.take());
  };

  const insert = `INSERT INTO ${identifier(`_${output.name}`)} VALUES`;
  const slots = `(${columns.map(({ type }) => (typeof type === "number" ? textOfHex("?") : "?")).join(", ") || "'()'"})`;
  const cursor = output.source.select();
  for (let more = true; more; ) {
    const values: Value[] = [];
    let rows = 0;
    for (let characters = 0; values.length < BATCH_VALUES && characters < BATCH_CHARACTERS; rows++) {
      more = cursor.next();
      if (!more) break;
      for (let column = 0; column < columns.length; column++) {
        const value = toValue(columns[column]!.type, cursor.row[column]!);
        values.push(value);
        if (typeof value === "string") characters += value.length;
      }
    }
    if (rows > 0) await connection.all(`${insert} ${Array(rows).fill(slots).join(", ")}`, values);
  }
}
