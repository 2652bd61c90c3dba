import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { LIST, relation } from "../files.js";
import { database, PEOPLE } from "./other-program.js";

test("a table that another program made is read by position, whatever it stores", async () => {
  const file = await database("CREATE TABLE r (a, b); INSERT INTO r VALUES ('x', 1), (7, '2'), (NULL, 3.0)");
  expect(await file.load()).toEqual([
    ["x", 1],
    ["7", 2],
    ["", 3],
  ]);
});

test("a view is read, whatever its tables are called", async () => {
  const file = await database(
    "CREATE TABLE input (n); INSERT INTO input VALUES (1), (2); CREATE VIEW r AS SELECT 'n' || n, n FROM input WHERE n > 1",
  );
  expect(await file.load()).toEqual([["n2", 2]]);
});

test.each(["DELETE", "WAL"])("reading in %s mode leaves the database and its folder as they were", async (mode) => {
  const file = await database(`PRAGMA journal_mode = ${mode}; CREATE TABLE r (a, b); INSERT INTO r VALUES ('x', 1)`);
  const state = () => [readFileSync(file.database), statSync(file.database).mtimeMs, readdirSync(file.folder)];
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
  ["CREATE VIEW r AS SELECT 'x', abs(-9223372036854775807 - 1)", /cannot read "r": integer overflow/],
  ["CREATE TABLE r (a, b); INSERT INTO r VALUES ('x', CAST(x'ff' AS TEXT))", /row 1, column 2 .*is not a number/],
  ["CREATE TABLE r (a)", /too few columns/],
  ["CREATE TABLE r (a, b); INSERT INTO r VALUES ('x', 1), ('y', NULL)", /row 2, column 2 \(age\).*NULL/],
  ["CREATE TABLE r (a, b); INSERT INTO r VALUES ('x', 9007199254740993)", /"9007199254740993" does not fit in 32 bits/],
])("%s is refused", async (setUp, message) => {
  await expect((await database(setUp)).load()).rejects.toMatchObject({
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

test.each(["UTF-8", "UTF-16le", "UTF-16be"])("a database in %s is read and written", async (encoding) => {
  const file = await database(`PRAGMA encoding = '${encoding}'; CREATE TABLE r ("é", b);
    INSERT INTO r VALUES ('é😀' || char(0) || 'x', '12'), (x'616263', 1), (7, x'32'), (1.5, 3)`);
  expect(await file.load()).toEqual([
    ["é😀\0x", 12],
    ["abc", 1],
    ["7", 2],
    ["1.5", 3],
  ]);
  await file.query("DROP TABLE r");
  const rows = ["é😀", "", "a\0\udcff"].map((name, age) => [name, age]);
  await file.save(rows);
  expect((await file.load()).sort((a, b) => a[1] - b[1])).toEqual(rows);
  expect(await file.query("SELECT age FROM r WHERE name = 'é😀'; PRAGMA encoding")).toEqual(["0", encoding]);
});

test.each([
  ["fts4(a, b)", "'some text', 1", ["some text", 1]],
  ["fts5(a, b)", "'some text', 1", ["some text", 1]],
  ["rtree(id, low, high)", "7, 1, 2", ["7", 1]],
])("a table that uses %s is read, and survives an output", async (module, values, row) => {
  const file = await database(`CREATE VIRTUAL TABLE r USING ${module}; INSERT INTO r VALUES (${values})`);
  await file.save([["x", 1]]);
  expect(await file.load()).toEqual([row]);
});

test.each([
  ["closed", (other) => other.close()],
  ["copied with its log", (other) => other.crash()],
])("a database in WAL mode that was %s is read from a read-only folder", async (_, end) => {
  const file = await database("PRAGMA journal_mode = WAL");
  const other = file.connect();
  await other.run("PRAGMA locking_mode = EXCLUSIVE; CREATE TABLE r (a, b); INSERT INTO r VALUES ('x', 1)");
  await end(other);
  chmodSync(file.folder, 0o555);
  // Modes do not bind the superuser.
  const user = process.geteuid();
  if (user === 0) process.seteuid(65534);
  const rows = await file.load().catch((error) => error);
  process.seteuid(user);
  chmodSync(file.folder, 0o755);
  expect(rows).toEqual([["x", 1]]);
});

test("a file's name is never taken for a URI", async () => {
  const file = await database("CREATE TABLE other (a)", { dbname: "a%41?mode=memory#é.db" });
  await file.save([["x", 1]]);
  expect(await file.query("SELECT * FROM r")).toEqual(["x|1"]);
  expect(readdirSync(file.folder)).toEqual(["a%41?mode=memory#é.db"]);
});

test("an output in a folder that is missing fails by name", async () => {
  await expect(relation(PEOPLE, { IO: "sqlite", dbname: "absent/a.db" }).save([])).rejects.toMatchObject({
    code: "IO_FAILED",
    message: expect.stringMatching(/cannot write .*a\.db: no such file or folder/),
  });
});

test("more rows and symbols than one message holds are written and read", async () => {
  const file = relation(PEOPLE, { IO: "sqlite" });
  const rows = Array.from({ length: 20_000 }, (_, n) => [`${n % 9000}`.padEnd(n % 5000 ? 0 : 1 << 20), n]);
  await file.save(rows);
  expect((await file.load()).join("\n") === rows.join("\n")).toBe(true);
});

test("what 0.1.0 wrote is read, and an output is laid out the same", async () => {
  const columns = { s: "symbol", n: "number", u: "unsigned", f: "float", l: LIST };
  const rows = [
    ["a", -1, 2 ** 32 - 1, 0.5, { head: 1, tail: null }],
    ["b", 2, 3, Number.NaN, null],
  ];
  const old = await database(
    `CREATE TABLE __SymbolTable (id INTEGER PRIMARY KEY, symbol TEXT UNIQUE);
    CREATE TABLE "_r" ("0" INTEGER, "1" INTEGER, "2" INTEGER, "3" REAL, "4" TEXT);
    CREATE VIEW "r" AS SELECT (SELECT symbol FROM __SymbolTable WHERE id = "_r"."0") AS "s", "_r"."1" AS "n", "_r"."2" AS "u", "_r"."3" AS "f", "_r"."4" AS "l" FROM "_r";
    INSERT INTO __SymbolTable VALUES (1, 'a'), (2, 'b');
    INSERT INTO _r VALUES (1, -1, -1, 0.5, '[1, nil]'), (2, 2, 3, 'nan', 'nil')`,
    {},
    columns,
  );
  expect(await old.load()).toEqual(rows);
  const made = await database("SELECT 1", {}, columns);
  await made.save(rows);
  const dump = `SELECT sql FROM sqlite_master ORDER BY name; SELECT id, quote(symbol) FROM __SymbolTable;
    SELECT quote("0"), quote("1"), quote("2"), quote("3"), quote("4") FROM _r`;
  expect(await made.query(dump)).toEqual(await old.query(dump));
  await old.save(rows.slice(1));
  expect([await old.load(), old.warnings]).toEqual([rows.slice(1), []]);
});

test("an output replaces its own rows, and leaves other tables alone", async () => {
  const file = await database("CREATE TABLE other (a); INSERT INTO other VALUES (5)");
  await file.save([["old", 1]]);
  await file.save([["new", 2]]);
  expect(await file.query("SELECT * FROM r")).toEqual(["new|2"]);
  expect(await file.query("SELECT * FROM other")).toEqual(["5"]);
});

test("a user's table of the same name is kept, with a warning", async () => {
  const file = await database("CREATE TABLE r (a); INSERT INTO r VALUES (5)");
  await file.save([["x", 1]]);
  expect(await file.query("SELECT * FROM r")).toEqual(["5"]);
  expect(file.warnings).toEqual([expect.stringContaining('the rows are in "_r"')]);
});

test("names and symbols reach SQL as data", async () => {
  const name = `r"; DROP TABLE other; --'`;
  const file = await database("CREATE TABLE other (a)", { name }, { "a?": "symbol", select: "number" });
  await file.save([[name, 1]]);
  expect(await file.load()).toEqual([[name, 1]]);
  expect(await file.query("SELECT * FROM other")).toEqual([]);
});
