// Another program that uses the same database: the `sqlite3` command, or where that is not installed, a process that
// has the library open. Either takes one statement a line, prints rows as `a|b`, and exits at its first error.
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";
import { relation } from "../files.js";

const STAND_IN = `const database = new (require(process.argv[1]))(process.argv[2]);
require("node:readline").createInterface({ input: process.stdin }).on("line", (sql) => {
  const statement = database.prepare(sql);
  if (statement.reader) for (const row of statement.raw().all()) console.log(row.join("|"));
  else statement.run();
});`;

const [COMMAND, ...ARGUMENTS] = spawnSync("sqlite3", ["-version"]).error
  ? [process.execPath, "-e", STAND_IN, createRequire(import.meta.url).resolve("libsql")]
  : ["sqlite3", "-bail", "-batch", "-init", "/dev/null"];

const END = "end of rows";

/** The program keeps the database open until `close` or `crash`. */
export function otherProgram(path) {
  const child = spawn(COMMAND, [...ARGUMENTS, path]);
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const ended = once(child, "close");
  let errors = "";
  child.stderr.on("data", (text) => {
    errors += text;
  });
  const crash = () => {
    child.kill("SIGKILL");
    return ended;
  };
  onTestFinished(crash);
  return {
    crash,
    close() {
      child.stdin.end();
      return ended;
    },
    /** Resolves to the rows that the statements, which are separated by semicolons, print. */
    async run(sql) {
      child.stdin.write(`${sql}; SELECT '${END}';\n`.replace(/;\s+/g, ";\n"));
      const rows = [];
      for (let line = await lines.next(); line.value !== END; line = await lines.next()) {
        if (line.done) throw await ended.then(() => new Error(errors));
        rows.push(line.value);
      }
      return rows;
    },
  };
}

export async function query(path, sql) {
  const other = otherProgram(path);
  const rows = await other.run(sql);
  await other.close();
  return rows;
}

export const PEOPLE = { name: "symbol", age: "number" };

/** A relation `r` whose database starts as `setUp` leaves it. */
export async function database(setUp, parameters = {}, columns = PEOPLE) {
  const file = relation(columns, { IO: "sqlite", dbname: "data.db", ...parameters });
  const path = file.path(parameters.dbname ?? "data.db");
  await query(path, setUp);
  return { ...file, database: path, query: (sql) => query(path, sql), connect: () => otherProgram(path) };
}

/** Declares a second relation like `r`. */
export function addRelation({ context }, name, parameters = {}) {
  const [first] = context.schema.relations;
  const directives = first.directives.map((it) => ({ ...it, parameters: { ...it.parameters, ...parameters } }));
  context.schema.relations.push({ ...first, name, directives });
}
