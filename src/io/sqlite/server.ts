// SQLite's process, which runs the statements that the host sends. The build makes this file a string for
// `node -e`, so it needs no file of its own. Its arguments are the library's path and the host's process id.
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import type Libsql from "libsql";
import { messageOf } from "../../model/error.js";
import {
  BATCH_CHARACTERS,
  BATCH_VALUES,
  type Batch,
  type Reply,
  type Request,
  SQLITE_CANTOPEN,
  type Value,
} from "./protocol.js";

/**
 * A thread that ends the process if the host is gone, since the main thread may be in a query for hours. It first
 * leaves an idle main thread the time to close its databases. Windows ends a child with its parent by itself.
 */
const WATCHDOG = `const host = require("node:worker_threads").workerData;
setInterval(() => process.ppid === host || setTimeout(() => process.kill(process.pid, "SIGKILL"), 100), 50);`;

interface Connection {
  readonly database: Libsql.Database;
  /** The batches of one output have the same SQL, so the last statement is kept. */
  last?: { readonly sql: string; readonly statement: Libsql.Statement };
}

const [library, host] = process.argv.slice(-2) as [string, string];
const connections = new Map<number, Connection>();
let rows: Iterator<unknown> = [].values();

function answer(request: Request): Reply {
  if (request.kind === "more") return nextBatch();
  if (request.kind === "open") return open(request.connection, request.uri);
  const connection = connections.get(request.connection)!;
  const { sql, parameters } = request;
  if (connection.last?.sql !== sql) connection.last = { sql, statement: connection.database.prepare(sql) };
  const { statement } = connection.last;
  rows = (statement.reader ? statement.raw() : statement).iterate(parameters);
  return nextBatch();
}

function open(connection: number, uri: string): Reply {
  let Database: typeof Libsql;
  try {
    Database = createRequire(library)(library);
  } catch (error) {
    return { kind: "unavailable", message: messageOf(error) };
  }
  try {
    connections.set(connection, { database: new Database(uri) });
    return { kind: "batch", values: [], isLast: true };
  } catch {
    // The library's error has no code, and its message is a dump of its own structures.
    return { kind: "failed", code: SQLITE_CANTOPEN, message: "unable to open database file" };
  }
}

function nextBatch(): Batch {
  const values: Value[] = [];
  for (let characters = 0; values.length < BATCH_VALUES && characters < BATCH_CHARACTERS; ) {
    const next = rows.next();
    if (next.done) return { kind: "batch", values, isLast: true };
    for (const value of next.value as Value[]) {
      values.push(value);
      if (typeof value === "string") characters += value.length;
    }
  }
  return { kind: "batch", values, isLast: false };
}

function answerOrFail(request: Request): Reply {
  try {
    return answer(request);
  } catch (error) {
    const { rawCode } = error as { rawCode?: number };
    return { kind: "failed", code: rawCode === undefined ? undefined : rawCode & 0xff, message: messageOf(error) };
  }
}

new Worker(WATCHDOG, { eval: true, execArgv: [], workerData: Number(host) }).unref();
// Ctrl-C reaches every process of the terminal, and what it means is for the host to say.
process.on("SIGINT", () => {});
// The callback takes the error of a reply to a host that has hung up.
process.on("message", (request: Request) => process.send!(answerOrFail(request), () => {}));
// With nothing left to wait for, the process then ends, and that closes each database.
process.on("disconnect", () => {
  for (const { database } of connections.values()) if (database.inTransaction) database.exec("ROLLBACK");
});
