import { copyFileSync, existsSync, readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import Database from "libsql";
import { expect, onTestFinished, test } from "vitest";
import { readInputs } from "../../../src/io/inputs.js";
import { writeOutputs } from "../../../src/io/outputs.js";
import { addRelation, database, query } from "./other-program.js";

const ONE_ROW = "CREATE TABLE r (a, b); INSERT INTO r VALUES ('x', 1)";

/** More than the cache holds, so the pages reach the file before any commit. */
const UNCOMMITTED = `PRAGMA cache_size = 1; BEGIN; UPDATE r SET b = 2;
  CREATE TABLE padding AS WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c LIMIT 500) SELECT zeroblob(2000) FROM c`;

test.each(["WAL", "DELETE"])("an output outlasts the next commit of an idle program in %s mode", async (mode) => {
  const file = await database(`PRAGMA journal_mode = ${mode}; CREATE TABLE other (a)`);
  const other = file.connect();
  await other.run("SELECT * FROM other");
  await file.save([["x", 1]]);
  await other.run("INSERT INTO other VALUES (5)");
  await other.close();
  expect(await file.query("SELECT * FROM r; SELECT * FROM other; PRAGMA integrity_check")).toEqual(["x|1", "5", "ok"]);
});

test("an output in WAL mode reaches the database's own file, though the log stays", async () => {
  const file = await database("PRAGMA journal_mode = WAL; CREATE TABLE other (a)");
  await file.connect().run("SELECT * FROM other");
  await file.save([["x", 1]]);
  copyFileSync(file.database, file.path("copy.db"));
  expect(await query(file.path("copy.db"), "SELECT * FROM r")).toEqual(["x|1"]);
});

test("an output waits for another program's transaction, and both are kept", async () => {
  const file = await database("CREATE TABLE other (a)");
  const other = file.connect();
  await other.run("BEGIN EXCLUSIVE");
  await Promise.all([file.save([["x", 1]]), sleep(1000).then(() => other.run("INSERT INTO other VALUES (5); COMMIT"))]);
  expect(await file.query("SELECT * FROM r; SELECT * FROM other")).toEqual(["x|1", "5"]);
});

test("a database that stays locked fails by name, and its uncommitted rows are never read", async () => {
  const file = await database(ONE_ROW);
  const other = file.connect();
  await other.run(`PRAGMA journal_mode = MEMORY; ${UNCOMMITTED}`);
  const outcomes = await Promise.all([file.load(), file.save([["y", 3]])].map((it) => it.catch((error) => error)));
  expect(outcomes).toMatchObject(
    ["read", "write"].map((verb) => ({
      code: "IO_FAILED",
      message: `cannot ${verb} ${file.database}: another program has kept it locked for 5 seconds (SQLITE_BUSY)`,
    })),
  );
  expect(await other.run("ROLLBACK; SELECT * FROM r")).toEqual(["x|1"]);
});

test("the host's own connection keeps its locks, and so its rows", async () => {
  const file = await database(`PRAGMA journal_mode = WAL; ${ONE_ROW}`);
  const host = new Database(file.database);
  onTestFinished(() => host.close());
  host.exec("INSERT INTO r VALUES ('y', 2)");
  expect(await file.load()).toHaveLength(2);
  // A program that finds no lock takes itself for the last user, and removes the log as it closes.
  await file.query("SELECT * FROM r");
  host.exec("INSERT INTO r VALUES ('z', 3)");
  expect(await file.query("SELECT a FROM r")).toEqual(["x", "y", "z"]);
});

test("all inputs from a database in WAL mode are of one moment, while another program writes", async () => {
  const file = await database(`PRAGMA journal_mode = WAL; ${ONE_ROW}; CREATE TABLE s AS SELECT * FROM r`);
  addRelation(file, "between", { IO: "stdin" });
  addRelation(file, "s", { dbname: "./data.db" });
  const other = file.connect();
  await other.run(`${UNCOMMITTED}; UPDATE s SET b = 2`);
  async function* stdin() {
    await other.run("COMMIT");
    yield Buffer.alloc(0);
  }
  const found = await readInputs(file.context, { folder: file.folder, stdin });
  expect([0, 2].map((id) => file.decode(found.get(id).words, found.get(id).count))).toEqual([[["x", 1]], [["x", 1]]]);
  expect(await file.load()).toEqual([["x", 2]]);
});

test("a database is free again once its last input is read", async () => {
  const file = await database(ONE_ROW);
  addRelation(file, "later", { IO: "stdin" });
  async function* stdin() {
    await file.query("DELETE FROM r");
    yield Buffer.alloc(0);
  }
  expect(await file.load({ stdin })).toEqual([["x", 1]]);
  expect(await file.query("SELECT * FROM r")).toEqual([]);
});

test("a journal that a crash left is rolled back", async () => {
  const file = await database(ONE_ROW);
  const other = file.connect();
  await other.run(UNCOMMITTED);
  await other.crash();
  expect(existsSync(`${file.database}-journal`)).toBe(true);
  expect(await file.load()).toEqual([["x", 1]]);
});

test("a log that a crash left is kept by an output", async () => {
  const file = await database("PRAGMA journal_mode = WAL");
  const other = file.connect();
  await other.run("CREATE TABLE other (a); INSERT INTO other VALUES (5)");
  await other.crash();
  expect(existsSync(`${file.database}-wal`)).toBe(true);
  await file.save([["x", 1]]);
  expect(await file.query("SELECT * FROM r; SELECT * FROM other")).toEqual(["x|1", "5"]);
});

test("if one output fails, none is written, however the database's path is spelt", async () => {
  const file = await database("CREATE VIEW _s AS SELECT 1");
  await file.save([["old", 1]]);
  addRelation(file, "s", { dbname: "./data.db" });
  await expect(file.save([["new", 2]])).rejects.toMatchObject({ code: "IO_FAILED" });
  expect(readdirSync(file.folder)).toEqual(["data.db"]);
  expect(await file.query("SELECT * FROM r")).toEqual(["old|1"]);
});

test("an abort in the middle of an output leaves the old rows", async () => {
  const file = await database("SELECT 1", {}, { n: "number" });
  await file.save([[1]]);
  const controller = new AbortController();
  const row = new Int32Array(1);
  const next = () => {
    if (++row[0] === 20_000) controller.abort(new Error("enough"));
    return true;
  };
  const endless = () => ({ size: 2 ** 31, select: () => ({ row, next }) });
  const options = { folder: file.folder, signal: controller.signal };
  await expect(writeOutputs(file.context, options, endless)).rejects.toThrow("enough");
  expect(await file.query("SELECT * FROM r")).toEqual(["1"]);
});
