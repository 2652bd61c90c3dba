import { rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { generate } from "../../codegen/index.js";
import { Project, REACHABILITY, ROUTES, reachabilityScript } from "./project.js";

const BROKEN = ".decl a(x: number)\na(x) :- b(x).\n";
const statuses = ({ files }) => files.map(({ status }) => status);

describe("generate", () => {
  test("writes a module beside its source, and leaves it alone until the source changes", async () => {
    const project = new Project({ "path.dl": REACHABILITY });
    const [source, path] = [project.path("path.dl"), project.path("path.ts")];
    expect(await generate(pathToFileURL(source))).toEqual({
      files: [{ source, path, status: "written" }],
      warnings: [],
    });

    utimesSync(path, 1000, 1000);
    expect(statuses(await generate(source))).toEqual(["unchanged"]);
    expect(statSync(path).mtimeMs).toBe(1_000_000);

    writeFileSync(source, `${REACHABILITY}.output edge`);
    expect(statuses(await generate(source))).toEqual(["written"]);
  });

  test("takes a module that was checked out with CRLF as unchanged", async () => {
    const project = new Project({ "path.dl": REACHABILITY });
    await generate(project.folder);
    writeFileSync(project.path("path.ts"), project.read("path.ts").replaceAll("\n", "\r\n"));
    writeFileSync(project.path("path.dl"), REACHABILITY.replaceAll("\n", "\r\n"));
    expect(statuses(await generate(project.folder, { check: true }))).toEqual(["unchanged"]);
  });

  test("mirrors a folder, less included files, hidden folders and node_modules", async () => {
    const project = new Project({
      "rules/a.dl": '.decl n(x: number)\n#include "parts/rule.dl"',
      "rules/parts/rule.dl": "n(1).",
      "rules/deep/b.dl": REACHABILITY,
      "rules/.old/c.dl": BROKEN,
      "rules/node_modules/d.dl": BROKEN,
    });
    await generate(project.path("rules"), { output: project.path("out") });
    expect(project.list("out")).toEqual(["a.ts", "deep", "deep/b.ts"]);
  });

  test("writes JavaScript with its declarations", async () => {
    const project = Project.linked({ "path.dl": REACHABILITY, "main.ts": reachabilityScript("./out/path.mjs") });
    await generate(project.path("path.dl"), { output: project.path("out/path.mjs") });
    expect(project.list("out")).toEqual(["path.d.mts", "path.mjs"]);
    await project.output("tsc");
    expect(await project.output("node", "main.js")).toBe(ROUTES);
  });

  test("never overwrites a file of the user's", async () => {
    const project = new Project({ "path.dl": REACHABILITY, "path.d.ts": "export const mine: 1;" });
    await expect(generate(project.path("path.dl"), { output: project.path("path.js") })).rejects.toMatchObject({
      code: "IO_FAILED",
      message: expect.stringContaining("path.d.ts: tsouffle did not generate it"),
    });
    expect(project.read("path.d.ts")).toBe("export const mine: 1;");
    expect(project.list(".")).not.toContain("path.js");
  });

  test("reports every bad program, keeps its last module, and generates the rest", async () => {
    const project = new Project({ "a.dl": REACHABILITY, "b.dl": REACHABILITY });
    await generate(project.path("a.dl"));
    const before = project.read("a.ts");
    for (const name of ["a.dl", "c.dl"]) writeFileSync(project.path(name), BROKEN);

    const { code, diagnostics } = await generate(project.folder).catch((error) => error);
    expect(code).toBe("INVALID_PROGRAM");
    expect(diagnostics.filter(({ severity }) => severity === "error")).toMatchObject([
      { file: project.path("a.dl"), line: 2, column: 9 },
      { file: project.path("c.dl"), line: 2, column: 9 },
    ]);
    expect(project.read("a.ts")).toBe(before);
    expect(project.read("b.ts")).toContain("class Reachable");
  });

  test.each([
    [["a/x.dl", "b/x.dl"], "out", /would both be .*x\.ts/],
    [["a/x.dl", "b/x.dl"], "out.ts", /is one file, so it takes one \.dl/],
    [["a"], "out.ts", /is one file/],
    [["a/x.dl"], "out.cjs", /a module ends in/],
    [["a/x.dl"], "b/x.dl/out.ts", /cannot write/],
    [["a/y.dl"], "out", /y\.dl/],
    [["c"], "out", /there is no \.dl file/],
    [[], "out", /takes a path/],
  ])("refuses %j into %s", async (sources, output, message) => {
    const project = new Project({ "a/x.dl": "", "b/x.dl": "", "c/notes.txt": "" });
    const before = project.list(".");
    const paths = sources.map((source) => project.path(source));
    await expect(generate(paths, { output: project.path(output) })).rejects.toMatchObject({
      name: "SouffleError",
      message: expect.stringMatching(message),
    });
    expect(project.list(".")).toEqual(before);
  });

  test("refuses an option that it does not have", async () => {
    await expect(generate("path.dl", { out: "x" })).rejects.toThrow("generate has no option out");
  });
});

describe("tsouffle generate", () => {
  test("gives the same bytes wherever the files are and however they are named", async () => {
    const files = (library) => ({
      "rules/path.dl":
        '#include "graph.dl"\n#include "../shared/more.dl"\n.decl at(f: symbol) .output at\nat(__FILE__).',
      "shared/more.dl": "reachable(x, x) :- edge(x, _), A < B.",
      [`${library}/graph.dl`]: REACHABILITY,
    });
    const [one, other] = [Project.linked(files("lib")), Project.linked(files("far/away"))];
    await one.tsouffle("generate", "rules/path.dl", "-I", "lib", "-M", "A=1 B=2");
    await other.tsouffle("generate", other.path("rules"), "-I", other.path("far/away"), "-M", "B=2", "-M", "A=1");
    expect(other.read("rules/path.ts")).toBe(one.read("rules/path.ts"));
    expect(one.read("rules/path.ts")).toContain("graph.dl:7");
  });

  test("--check writes nothing, and exits 1 while a module is missing or stale", async () => {
    const project = Project.linked({ "path.dl": REACHABILITY });
    const check = () => project.tsouffle("generate", "--check", "path.dl", "-o", "src/path.ts");
    expect(await check()).toMatchObject({ exitCode: 1, stderr: expect.stringMatching(/path\.ts is out of date/) });
    expect(() => project.list("src")).toThrow("ENOENT");

    await generate(project.path("path.dl"), { output: project.path("src") });
    expect(await check()).toMatchObject({ exitCode: 0, stderr: "" });

    const before = project.read("src/path.ts");
    writeFileSync(project.path("path.dl"), `${REACHABILITY}.output edge`);
    expect(await check()).toMatchObject({ exitCode: 1 });
    expect(project.read("src/path.ts")).toBe(before);
  });

  test("shows an error at its position, with no stack trace", async () => {
    const { exitCode, stderr } = await Project.linked({ "bad.dl": BROKEN }).tsouffle("generate", "bad.dl");
    expect(exitCode).toBe(1);
    expect(stderr).toMatch(/^bad\.dl:2:9: error: .*\n.*a\(x\) :- b\(x\)\./m);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  test("--watch follows includes and new programs, and survives errors", async () => {
    const project = Project.linked({ "rules/main.dl": '#include "part.dl"', "lib/other.txt": "" });
    const watcher = project.tsouffle("generate", "--watch", "rules", "-I", "lib", "-o", "out");
    onTestFinished(async () => {
      watcher.kill();
      await watcher;
    });
    let errors = "";
    watcher.stderr.on("data", (chunk) => {
      errors += chunk;
    });
    const soon = (check) => vi.waitFor(check, { timeout: 60_000 });
    const relation = (name) => `.decl ${name}(x: number) .input ${name}`;

    await soon(() => expect(errors).toMatch(/main\.dl:1:\d+: error/));
    writeFileSync(project.path("lib/part.dl"), relation("first"));
    await soon(() => expect(project.read("out/main.ts")).toContain("class First"));

    writeFileSync(project.path("lib/part.dl"), BROKEN);
    await soon(() => expect(errors).toMatch(/part\.dl:2:9: error/));
    rmSync(project.path("lib/part.dl"));
    writeFileSync(project.path("lib/part.dl"), relation("second"));
    await soon(() => expect(project.read("out/main.ts")).toContain("class Second"));

    writeFileSync(project.path("rules/new.dl"), relation("third"));
    await soon(() => expect(project.read("out/new.ts")).toContain("class Third"));
  });
});
