import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { execa } from "execa";
import Database from "libsql";
import { expect, onTestFinished, test, vi } from "vitest";
import { open, program } from "../../bindings/setup.js";
import { CLI } from "../../cli/project.js";
import { relation } from "../files.js";
import { database, PEOPLE } from "./other-program.js";

const RULES = '.decl r(name: symbol, age: number) .input r(IO=sqlite, dbname="data.db") .printsize r';

/** Reading it takes many minutes, all in one call of SQLite. The process holds a lock for as long as it does. */
async function slowDatabase() {
  const file = await database(
    "CREATE VIEW r AS WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM c LIMIT 2000000000) SELECT 'x', max(n) FROM c",
  );
  const probe = new Database(file.database);
  onTestFinished(() => probe.close());
  const isLocked = () => {
    try {
      probe.exec("BEGIN EXCLUSIVE; COMMIT");
      return false;
    } catch (error) {
      return error.code === "SQLITE_BUSY";
    }
  };
  const until = (condition) => vi.waitUntil(condition, { timeout: 30_000, interval: 100 });
  let lockedFor = 0;
  const untilBusy = () =>
    until(() => {
      lockedFor = isLocked() ? lockedFor + 1 : 0;
      return lockedFor > 3;
    });
  return { ...file, isLocked, untilBusy, untilFree: () => until(() => !isLocked()) };
}

test.each(["real", "fake"])("an abort stops a slow query, under %s timers", async (timers) => {
  const file = await slowDatabase();
  const controller = new AbortController();
  const loading = file.load({ signal: controller.signal }).catch((error) => error);
  await file.untilBusy().finally(() => {
    if (timers === "fake") vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    controller.abort(new Error("enough"));
  });
  expect(await loading).toBe(controller.signal.reason);
  expect(file.isLocked()).toBe(false);
});

test("closing a handle stops a slow query", async () => {
  const file = await slowDatabase();
  const handle = await open(program(RULES), { mode: "compiled" });
  const loading = handle.loadFiles(file.folder).catch((error) => error);
  await file.untilBusy().finally(() => handle.close());
  expect(await loading).toMatchObject({ code: "INVALID_STATE" });
  expect(file.isLocked()).toBe(false);
});

test.each(["SIGINT", "SIGKILL"])("%s to the command alone ends a slow query too", async (signal) => {
  const file = await slowDatabase();
  writeFileSync(file.path("a.dl"), RULES);
  const command = spawn(process.execPath, [CLI, "a.dl"], { cwd: file.folder, stdio: "ignore" });
  const ended = once(command, "exit");
  await file.untilBusy().finally(() => command.kill(signal));
  expect(await ended).toEqual([null, signal]);
  await file.untilFree();
});

test.each([
  ["cannot start", "/nowhere/node", "could not be started (ENOENT)"],
  ["is refused at once", `/${"a".repeat(5000)}`, "could not be started (ENAMETOOLONG)"],
  ["ends early", "/usr/bin/false", "exited with code 1"],
])("a process that %s is an error that names the database", async (_, executable, fate) => {
  const { execPath } = process;
  process.execPath = executable;
  onTestFinished(() => Object.assign(process, { execPath }));
  await expect(relation(PEOPLE, { IO: "sqlite" }).save([])).rejects.toMatchObject({
    code: "IO_FAILED",
    message: expect.stringContaining(`r.sqlite: SQLite's process ${fate}`),
  });
});

test.each([
  ["preloads a module", "NODE_OPTIONS", "--require ./absent.cjs"],
  ["runs under node --watch", "WATCH_REPORT_DEPENDENCIES", "1"],
])("SQLite works in a host that %s", async (_, variable, value) => {
  vi.stubEnv(variable, value);
  onTestFinished(() => vi.unstubAllEnvs());
  const file = relation(PEOPLE, { IO: "sqlite" });
  await file.save([["x", 1]]);
  expect(await file.load()).toEqual([["x", 1]]);
});

test.each(["esm", "cjs"])("a bundle in %s that lacks the library says so", async (format) => {
  const file = await database("CREATE TABLE r (a, b)");
  const outfile = file.path(format === "esm" ? "bundle.mjs" : "bundle.cjs");
  const contents = `import { readInputs } from "./inputs.js";
    readInputs({ schema: ${JSON.stringify(file.context.schema)} }, { folder: "." })
      .catch((error) => console.log(error.code, error.message));`;
  const resolveDir = fileURLToPath(new URL("../../../src/io", import.meta.url));
  await build({ stdin: { contents, resolveDir }, bundle: true, platform: "node", format, outfile, logLevel: "error" });
  const { stdout } = await execa(process.execPath, [outfile], { cwd: file.folder, env: { NODE_PATH: "" } });
  expect(stdout).toMatch(/^UNSUPPORTED cannot load SQLite: .*\n.*keep tsouffle external/);
});
