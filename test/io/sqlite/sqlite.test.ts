import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import sqlite from "node-sqlite3-wasm";
import { expect, test } from "vitest";
import { relation } from "../files.js";

const PEOPLE = { name: "symbol", age: "number" };

/** A relation whose database starts as `setUp` leaves it. */
function database(setUp, parameters = {}, columns = PEOPLE) {
  const file = relation(columns, { IO: "sqlite", dbname: "data.db", ...parameters });
  const using = (action) => {
    const connection = new sqlite.Database(file.path("data.db"));
    try {
      return action(connection);
    } finally {
      connection.close();
    }
  };
  using((connection) => connection.exec(setUp));
  return { ...file, query: (sql) => using((connection) => connection.all(sql)) };
}

test("a table that another program made is read by position, whatever it stores", async () => {
  const file = database("CREATE TABLE r (a, b); INSERT INTO r VALUES ('x', 1), (7, '2'), (NULL, 3.0)");
  expect(await file.load()).toEqual([
    ["x", 1],
    ["7", 2],
    ["", 3],
  ]);
});

test("a view is read", async () => {
  const file = database(
    "CREATE TABLE t (n); INSERT INTO t VALUES (1), (2); CREATE VIEW r AS SELECT 'n' || n, n FROM t WHERE n > 1",
  );
  expect(await file.load()).toEqual([["n2", 2]]);
});

test("reading leaves the database and its folder as they were", async () => {
  const file = database("CREATE TABLE r (a, b); INSERT INTO r VALUES ('x', 1)");
  const state = () => [readFileSync(file.path("data.db")), statSync(file.folder).mtimeMs, readdirSync(file.folder)];
  const before = state();
  await file.load();
  expect(state()).toEqual(before);
});

test("a missing database is not created", async () => {
  const file = relation(PEOPLE, { IO: "sqlite" });
  await expect(file.load()).rejects.toThrow(/r\.sqlite: .*no such file/);
  expect(readdirSync(file.folder)).toEqual([]);
});

test.each([
  ["CREATE TABLE people (a, b)", /no table or view named "r"\n.*"people"/],
  ["CREATE TABLE r (a)", /too few columns/],
  ["CREATE TABLE r (a, b); INSERT INTO r VALUES ('x', 1), ('y', NULL)", /row 2, column 2 \(age\).*NULL/],
  ["CREATE TABLE r (a, b); INSERT INTO r VALUES ('x', 9007199254740993)", /does not fit in 32 bits/],
])("%s is refused", async (setUp, message) => {
  await expect(database(setUp).load()).rejects.toMatchObject({
    code: "INVALID_INPUT",
    message: expect.stringMatching(message),
  });
});

test("a file that is no database is neither read nor replaced", async () => {
  const file = relation(PEOPLE, { IO: "sqlite" });
  const notes = "some notes\n".repeat(100);
  writeFileSync(file.path("r.sqlite"), notes);
  await expect(file.load()).rejects.toThrow("not a database");
  await expect(file.save([["x", 1]])).rejects.toThrow("not a database");
  expect(readFileSync(file.path("r.sqlite"), "utf8")).toBe(notes);
});

test("a database in UTF-16 is refused by name", async () => {
  const file = database("CREATE TABLE r (a, b)");
  const bytes = readFileSync(file.path("data.db"));
  // The header's field for the text encoding.
  bytes.writeUInt32BE(2, 56);
  writeFileSync(file.path("data.db"), bytes);
  await expect(file.load()).rejects.toThrow("it is in UTF-16");
});

test("an output replaces its own rows, and leaves other tables alone", async () => {
  const file = database("CREATE TABLE other (a); INSERT INTO other VALUES (5)");
  await file.save([["old", 1]]);
  await file.save([["new", 2]]);
  expect(file.query("SELECT * FROM r")).toEqual([{ name: "new", age: 2 }]);
  expect(file.query("SELECT * FROM other")).toEqual([{ a: 5 }]);
});

test("a user's table of the same name is kept, with a warning", async () => {
  const file = database("CREATE TABLE r (a); INSERT INTO r VALUES (5)");
  await file.save([["x", 1]]);
  expect(file.query("SELECT * FROM r")).toEqual([{ a: 5 }]);
  expect(file.warnings).toEqual([expect.stringContaining('the rows are in "_r"')]);
});

test("names and symbols reach SQL as data", async () => {
  const name = `r"; DROP TABLE other; --'`;
  const file = database("CREATE TABLE other (a)", { name }, { "a?": "symbol", select: "number" });
  await file.save([[name, 1]]);
  expect(await file.load()).toEqual([[name, 1]]);
  expect(file.query("SELECT * FROM other")).toEqual([]);
});
