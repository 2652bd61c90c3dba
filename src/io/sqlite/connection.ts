// One transaction on one database, carried out by SQLite's process.
import { accessSync, constants, realpathSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { decodeText, encodeText } from "../../runtime/values/utf8.js";
import { isMissing } from "../files/input-file.js";
import { followLinks } from "../files/output-file.js";
import { SqliteError, type SqliteProcess } from "./process.js";
import { SQLITE_BUSY, SQLITE_CANTOPEN, SQLITE_READONLY, type Value } from "./protocol.js";

const BUSY_SECONDS = 5;

export class Connection {
  readonly #sqlite: SqliteProcess;
  readonly #id: number;
  #encoding: Value | undefined;
  /** Without locks, whether the files are as they were when it began. */
  #isUnchanged = (): boolean => true;

  /** Everything that it reads is of one moment. `file` is from `databaseFile`. */
  static async toRead(sqlite: SqliteProcess, file: string): Promise<Connection> {
    try {
      // The right to write lets SQLite recover from another program's crash. It does without where it has none.
      return await Connection.#begin(sqlite, uriOf(file, "mode=rw"), ["BEGIN"]);
    } catch (error) {
      const code = error instanceof SqliteError ? error.resultCode : undefined;
      const isIdle = isMissing(`${file}-shm`) && isMissing(`${file}-journal`);
      if (!isIdle || (code !== SQLITE_READONLY && code !== SQLITE_CANTOPEN)) throw error;
      accessSync(file, constants.R_OK);
      return Connection.#toReadUnlocked(sqlite, file);
    }
  }

  /** It takes the strongest lock at once, so there is one wait and no later statement finds the database busy. */
  static async toWrite(sqlite: SqliteProcess, file: string): Promise<Connection> {
    accessSync(isMissing(file) ? dirname(file) : file, constants.W_OK);
    return Connection.#begin(sqlite, uriOf(file, "mode=rwc"), ["PRAGMA foreign_keys = OFF", "BEGIN EXCLUSIVE"]);
  }

  /** In WAL mode the locks are in a `-shm` file, which cannot be made in a read-only folder. */
  static async #toReadUnlocked(sqlite: SqliteProcess, file: string): Promise<Connection> {
    const before = versionOf(file);
    const parameters = isMissing(`${file}-wal`) ? "immutable=1" : "mode=ro&vfs=unix-none";
    // An exclusive connection keeps the log's index in its own memory.
    const statements = ["PRAGMA locking_mode = EXCLUSIVE", "BEGIN"];
    const connection = await Connection.#begin(sqlite, uriOf(file, parameters), statements);
    connection.#isUnchanged = () => versionOf(file) === before;
    return connection;
  }

  static async #begin(sqlite: SqliteProcess, uri: string, statements: readonly string[]): Promise<Connection> {
    const connection = new Connection(sqlite, await sqlite.open(uri));
    for (const sql of [`PRAGMA busy_timeout = ${1000 * BUSY_SECONDS}`, ...statements]) await connection.all(sql);
    // A plain `BEGIN` takes its snapshot at the first read.
    await connection.all("SELECT count(*) FROM sqlite_master");
    [connection.#encoding] = await connection.all("PRAGMA encoding");
    return connection;
  }

  private constructor(sqlite: SqliteProcess, id: number) {
    this.#sqlite = sqlite;
    this.#id = id;
  }

  /** Gives the values of whole rows, end to end. Nothing else may be asked of the process until the last is taken. */
  async *batches(sql: string, parameters: readonly Value[] = []): AsyncGenerator<readonly Value[]> {
    try {
      let batch = await this.#sqlite.request({ kind: "execute", connection: this.#id, sql, parameters });
      for (; !batch.isLast; batch = await this.#sqlite.request({ kind: "more" })) yield batch.values;
      yield batch.values;
    } catch (error) {
      if (!(error instanceof SqliteError && error.resultCode === SQLITE_BUSY)) throw error;
      const problem = `another program has kept it locked for ${BUSY_SECONDS} seconds (SQLITE_BUSY)`;
      throw new Error(problem, { cause: error });
    }
  }

  /** Runs any one statement, and gives the values of all its rows. */
  async all(sql: string, parameters?: readonly Value[]): Promise<Value[]> {
    const values: Value[] = [];
    for await (const batch of this.batches(sql, parameters)) values.push(...batch);
    return values;
  }

  async commit(): Promise<void> {
    await this.all("COMMIT");
    if (!this.#isUnchanged()) throw new Error("another program changed it meanwhile, and its folder allows no locks");
  }

  /** The UTF-8 bytes of a text that SQL's `hex` has spelt in the database's encoding. */
  fromHex(hex: string): Buffer {
    const stored = Buffer.from(hex, "hex");
    if (this.#encoding === "UTF-8") return stored;
    const units = stored.subarray(0, stored.length & ~1);
    const text = (this.#encoding === "UTF-16be" ? units.swap16() : units).toString("utf16le");
    const bytes = Buffer.allocUnsafe(3 * text.length);
    return bytes.subarray(0, encodeText(text, bytes, 0));
  }

  /** The reverse of `fromHex`, for `textOfHex`. */
  toHex(bytes: Uint8Array): string {
    if (this.#encoding === "UTF-8") return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("hex");
    const units = Buffer.from(decodeText(bytes, 0, bytes.length), "utf16le");
    return (this.#encoding === "UTF-16be" ? units.swap16() : units).toString("hex");
  }
}

/** SQL for the text that an expression gives in hexadecimal. */
export function textOfHex(expression: string): string {
  return `CAST(unhex(${expression}) AS TEXT)`;
}

/** A name in SQL, whatever it holds. */
export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** The one absolute path of a database, however it is spelt, and whether or not it exists yet. */
export function databaseFile(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats && !stats.isFile()) throw new Error(stats.isDirectory() ? "it is a folder" : "it is not a regular file");
  if (stats) return realpathSync.native(path);
  const target = followLinks(path);
  return join(realpathSync.native(dirname(target)), basename(target));
}

function uriOf(file: string, parameters: string): string {
  return `file:${file.replace(/[%?#]/g, encodeURIComponent)}?${parameters}`;
}

/** Changes whenever a program writes to the database. */
function versionOf(file: string): string {
  const stats = [file, `${file}-wal`].map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return stats.map((it) => `${it?.ino} ${it?.size} ${it?.mtimeNs}`).join();
}
