import { readdirSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { CLI, PATHS, project, REACHABILITY, SILENT } from "./project.js";

const STACK_TRACE = /\n\s+at /;

describe.each([
  ["interpreted", []],
  ["compiled", ["-c"]],
])("%s", (_, mode) => {
  test("facts come from -F, and outputs go to -D", async () => {
    const { "path.dl": rules, "edge.facts": facts } = REACHABILITY;
    const { tsouffle, read } = project({ "path.dl": rules, "in/edge.facts": facts, "out/": "" });
    expect(await tsouffle(...mode, "-Fin", "path.dl", "--output-dir", "out", "-j", "auto")).toMatchObject(SILENT);
    expect(read("out/path.csv")).toBe(PATHS);
  });

  test("functors come from the modules of -L and -l", async () => {
    const { tsouffle, read } = project({
      "a.dl": `.functor upper(text: symbol): symbol
        .functor twice(n: number): number
        .decl r(s: symbol, n: number) .output r
        r(@upper("x"), @twice(4)).`,
      "lib/text.mjs": "export const upper = (text) => text.toUpperCase();",
      "lib/libsums.cjs": "module.exports = { factor: 2, twice(n) { return this.factor * n; }, upper: () => 'late' };",
    });
    expect(await tsouffle(...mode, "-Llib", "-ltext", "-lsums", "a.dl")).toMatchObject(SILENT);
    expect(read("r.csv")).toBe("X\t8\n");
  });
});

test("-D- prints the outputs, and .printsize a size", async () => {
  const { tsouffle, read } = project({ ...REACHABILITY, "path.dl": `${REACHABILITY["path.dl"]}.printsize edge` });
  const { stdout } = await tsouffle("-D-", "path.dl");
  expect(stdout).toBe(`edge\t2\n---------------\npath\nfrom\tto\n===============\n${PATHS}===============\n`);
  expect(read("path.csv")).toBeUndefined();
});

test("IO=stdin reads standard input", async () => {
  const { start, read } = project({ "a.dl": ".decl r(n: number) .input r(IO=stdin) .output r" });
  await start(process.execPath, [CLI, "a.dl"], { input: "2\n1" });
  expect(read("r.csv")).toBe("1\n2\n");
});

test("-I and -M reach the preprocessor", async () => {
  const { tsouffle, read } = project({
    "a.dl": '#include "r.dl"\nr(A). r(B). r(C).',
    "parts/r.dl": ".decl r(n: number) .output r",
  });
  expect(await tsouffle("-Iparts", "-M", "A=5 B", "-MC=7", "a.dl")).toMatchObject(SILENT);
  expect(read("r.csv")).toBe("1\n5\n7\n");
});

test("a flag beats -P, and -P beats a .pragma", async () => {
  const { tsouffle, folder } = project({
    "a.dl": '.pragma "output-dir" "one"\n.decl r() .output r r().',
    ...{ "one/": "", "two/": "", "three/": "" },
  });
  const written = () => readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".csv")).length;
  for (const [done, flags] of [[], ["-Poutput-dir:two"], ["-Poutput-dir:two", "-Dthree"]].entries()) {
    await tsouffle(...flags, "a.dl");
    expect(written()).toBe(done + 1);
  }
});

test("a .pragma that cannot be honoured is only a warning", async () => {
  const { tsouffle } = project({ "a.dl": '.pragma "profile" "log"' });
  expect(await tsouffle("a.dl")).toMatchObject({ exitCode: 0, stderr: expect.stringContaining("--profile") });
});

test("-w silences warnings, and makes a missing fact file empty", async () => {
  const { tsouffle, read } = project({
    "a.dl": ".decl r(x: number, y: number) .input r .output r r(x, 1) :- r(x, y).",
  });
  const loud = await tsouffle("a.dl");
  expect(loud).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(/warning: variable y.*r\.facts/s) });
  expect((await tsouffle("--wno=var-appears-once", "a.dl")).stderr).not.toContain("warning");
  expect(await tsouffle("-w", "a.dl")).toMatchObject(SILENT);
  expect(read("r.csv")).toBe("");
});

test("--stats has a line for each rule and relation", async () => {
  const { stderr, stdout } = await project(REACHABILITY).tsouffle("--stats", "path.dl");
  expect(stderr).toMatch(/ 1 {2}path\.dl:6:1 {2}path\(x, z\) :- /);
  expect(stderr).toMatch(/ 3 {2}path\n/);
  expect(stdout).toBe("");
});

test("--version and --help exit with 0", async () => {
  const { tsouffle } = project({});
  expect(await tsouffle("--version")).toMatchObject({ exitCode: 0, stdout: expect.stringMatching(/^tsouffle \d/) });
  expect(await tsouffle("-h")).toMatchObject({ exitCode: 0, stdout: expect.stringContaining("-F, --fact-dir=DIR") });
});

const FUNCTOR = { "a.dl": ".functor f(n: number): number\n.decl r(n: number) .output r\nr(@f(1))." };

test.each([
  ["no program", {}, ["-w"], "name a .dl file"],
  ["two programs", {}, ["path.dl", "b.dl"], "one program runs at a time"],
  ["a missing program", {}, ["b.dl"], "b.dl: no such file"],
  ["a bad program", { "a.dl": ".decl r(x: number)\nr(x)." }, ["a.dl"], /^a\.dl:2:3: error: .*\n {2}2 \| r\(x\)\./m],
  ["a bad directive", { "a.dl": ".decl r() r(). .output r(IO=tape)" }, ["a.dl"], /^a\.dl:1:\d+: error: .*"tape"/],
  ["a bad fact file", { "edge.facts": "a\tb\nc\n" }, ["path.dl"], "error: edge.facts:2:2: too few columns"],
  ["a missing output folder", {}, ["-Dout", "path.dl"], "the output folder out does not exist"],
  ["a missing include folder", {}, ["-Iparts", "path.dl"], "the include folder parts does not exist"],
  ["no threads", {}, ["-j0", "path.dl"], "-j takes auto or a whole number"],
  ["a refused flag", {}, ["-s", "java", "path.dl"], "--swig (-s) is not supported"],
  ["an unknown warning", {}, ["--wno=dollar-sing", "path.dl"], "did you mean dollar-sign?"],
  ["no functor module", FUNCTOR, ["a.dl"], /cannot find functors\.js.*@f/],
  ["a broken functor module", { ...FUNCTOR, "functors.mjs": "export {" }, ["a.dl"], /cannot load .*functors\.mjs/],
  ["a module that lacks a functor", { ...FUNCTOR, "functors.mjs": "" }, ["a.dl"], /No function .* @f/],
  [
    "a functor that throws",
    { ...FUNCTOR, "functors.mjs": "export function f() { throw new Error('no'); }" },
    ["a.dl"],
    /a\.dl:3:1.*@f threw: no|@f threw: no.*a\.dl:3:1/s,
  ],
])("%s exits with 1 and a message, and writes nothing", async (_, files, args, message) => {
  const { tsouffle, folder } = project({ ...REACHABILITY, ...files });
  const { exitCode, stdout, stderr } = await tsouffle(...args);
  expect({ exitCode, stdout }).toEqual({ exitCode: 1, stdout: "" });
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(STACK_TRACE);
  expect(readdirSync(folder).filter((name) => name.endsWith(".csv"))).toEqual([]);
});

/** Its output has ten thousand million rows. */
const ENDLESS_OUTPUT = ".decl same(x: number, y: number) eqrel .output same\nsame(0, range(0, 100000)).";

test("a reader that stops early ends the command quietly", async () => {
  const running = project({ "a.dl": ENDLESS_OUTPUT }).tsouffle("-D-", "a.dl");
  running.stdout.once("data", () => running.stdout.destroy());
  expect(await running).toMatchObject({ exitCode: 141, stderr: "" });
});

test("Ctrl-C while an output is written leaves the old file, and nothing else", async () => {
  const { tsouffle, folder, read } = project({ "a.dl": ENDLESS_OUTPUT, "same.csv": "before\n" });
  const running = tsouffle("a.dl");
  try {
    await vi.waitFor(() => expect(readdirSync(folder)).toHaveLength(3), { timeout: 60_000, interval: 5 });
  } finally {
    running.kill("SIGINT");
  }
  expect(await running).toMatchObject({ signal: "SIGINT", stderr: "" });
  expect(readdirSync(folder)).toEqual(["a.dl", "same.csv"]);
  expect(read("same.csv")).toBe("before\n");
});

test("a limit on file size is an error, which leaves the old file", async () => {
  const { start, folder, read } = project({ "a.dl": ENDLESS_OUTPUT, "same.csv": "before\n" });
  expect(await start("sh", ["-c", 'ulimit -f 100; exec "$@"', "sh", process.execPath, CLI, "a.dl"])).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/^error: cannot write same\.csv: .*EFBIG/),
  });
  expect(readdirSync(folder)).toEqual(["a.dl", "same.csv"]);
  expect(read("same.csv")).toBe("before\n");
});
