import { copyFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { PATHS, project, REACHABILITY, SILENT } from "./project.js";

test("-o writes a script that runs from any folder, with neither the program nor the package", async () => {
  const built = project(REACHABILITY);
  expect(await built.tsouffle("-o", "reach", "path.dl")).toMatchObject(SILENT);
  expect(built.read("path.csv")).toBeUndefined();
  rmSync(built.path("path.dl"));
  writeFileSync(built.path("reach"), built.read("reach").replace(/(?<=installation = )".*"/, '"/nowhere/cli.js"'));

  const { start, read } = project({ "in/edge.facts": REACHABILITY["edge.facts"], "out/": "" });
  expect(await start(built.path("reach"), ["-F", "in", "--output=out", "-j1"])).toMatchObject(SILENT);
  expect(read("out/path.csv")).toBe(PATHS);
  expect(await start(built.path("reach"), ["-Fabsent"])).toMatchObject({
    exitCode: 1,
    stderr: "error: the fact folder absent does not exist\n",
  });
});

test("a script runs as CommonJS and as an ES module, with the flags that it was made with as defaults", async () => {
  const { tsouffle, start, path } = project(REACHABILITY);
  await tsouffle("-w", "-Fabsent", "-D-", "-o", "reach.cjs", "path.dl");
  copyFileSync(path("reach.cjs"), path("reach.mjs"));
  expect((await start(process.execPath, ["reach.cjs"])).stdout).toMatch(/=\n=+\n$/);
  expect((await start(process.execPath, ["reach.mjs", "-F."])).stdout).toContain(PATHS);
});

test("a script runs under any extension, and through a link, in a package of ES modules", async () => {
  const { tsouffle, start, path } = project({
    "package.json": '{ "type": "module" }',
    "a.dl": `.functor twice(n: number): number
      .decl r(n: number) .output r(IO=json)
      r(@twice(4)).`,
    "functors.js": "export const twice = (n) => 2 * n;",
  });
  await tsouffle("-o", "a.exe", "a.dl");
  copyFileSync(path("a.exe"), path("a.json"));
  copyFileSync(path("a.exe"), path("a"));
  symlinkSync(path("a.exe"), path("link"));
  for (const name of ["a.exe", "a.json", "a", "link"]) {
    expect(await start(path(name), ["-j1"])).toMatchObject({ ...SILENT, stdout: "[[8]]\n" });
  }
});

test("a script finds its functors, and reads and writes every kind of file", async () => {
  const built = project({
    "a.dl": `.functor twice(n: number): number
      .decl given(n: number) .input given(rfc4180=true)
      .decl r(n: number) .output r(IO=sqlite) .output r(IO=json) .output r(compress=true)
      r(@twice(n)) :- given(n).`,
    "lib/sums.mjs": "export const twice = (n) => 2 * n;",
  });
  await built.tsouffle("-Llib", "-lsums", "-o", "a", "a.dl");
  const { start, read } = project({ "given.facts": '"4"\n' });
  expect(await start(built.path("a"))).toMatchObject({ ...SILENT, stdout: "[[8]]\n" });
  expect(read("r.sqlite")).toMatch(/^SQLite format 3/);
  expect(read("r.csv.gz")).toBeDefined();
});

test.each(["input", "output"])(
  "a script whose installation is gone says why it has no SQLite for an %s",
  async (io) => {
    const { tsouffle, start, path, read } = project({
      "a.dl": `.decl r(n: number) .${io} r(IO=sqlite) .printsize r`,
      "r.sqlite": "",
    });
    await tsouffle("-w", "-o", "a", "a.dl");
    writeFileSync(path("a"), read("a").replace(/(?<=installation = )".*"/, '"/nowhere/cli.js"'));
    const { exitCode, stderr } = await start(path("a"), [], { env: { NODE_PATH: "" } });
    expect(exitCode).toBe(1);
    expect(stderr).toMatch(/cannot load SQLite: .*libsql.*\n.*needs the installed package/);
  },
);

test("a script asks for huge pages, but leaves the user's own settings to functors", async () => {
  const { tsouffle, start, path } = project({
    "a.dl": `.functor env(name: symbol): symbol
      .decl r(a: symbol, b: symbol) .output r(IO=json)
      r(@env("GLIBC_TUNABLES"), @env("NODE_EXTRA_CA_CERTS")).`,
    "functors.mjs": "export const env = (name) => process.env[name];",
  });
  await tsouffle("-o", "a", "a.dl");
  const seen = async (GLIBC_TUNABLES) => {
    const { stdout } = await start(path("a"), [], { env: { GLIBC_TUNABLES, NODE_EXTRA_CA_CERTS: "/dev/null" } });
    return JSON.parse(stdout);
  };
  expect(await seen(undefined)).toEqual([["glibc.malloc.hugetlb=1", "/dev/null"]]);
  expect(await seen("")).toEqual([["", "/dev/null"]]);
});

test("a script with no functors leaves NODE_EXTRA_CA_CERTS as it is too", async () => {
  const { tsouffle, start } = project({
    ...REACHABILITY,
    "spy.cjs": "console.log(process.env.NODE_EXTRA_CA_CERTS);",
  });
  await tsouffle("-o", "a", "path.dl");
  const env = { NODE_OPTIONS: "--require ./spy.cjs", NODE_EXTRA_CA_CERTS: "/dev/null" };
  expect((await start("./a", [], { env })).stdout).toBe("/dev/null\n");
});

test("-o does not overwrite the program", async () => {
  const { tsouffle, read } = project(REACHABILITY);
  expect(await tsouffle("-o", "./path.dl", "path.dl")).toMatchObject({ exitCode: 1 });
  expect(read("path.dl")).toBe(REACHABILITY["path.dl"]);
});

test("-o with a TypeScript file is taken for a forgotten generate, and leaves the file", async () => {
  const { tsouffle, read } = project({ ...REACHABILITY, "path.ts": "mine" });
  const result = await tsouffle("path.dl", "-o", "path.ts");
  expect(result).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("tsouffle generate") });
  expect(read("path.ts")).toBe("mine");
});

test("-g writes or prints the module that generate writes", async () => {
  const { tsouffle, read, path } = project(REACHABILITY);
  const [, , printed] = await Promise.all([
    tsouffle("generate", "path.dl"),
    tsouffle("-g", "other.cpp", path("path.dl")),
    tsouffle("-g-", "path.dl"),
  ]);
  expect(read("path.ts")).toContain("export class Edge");
  expect(read("other.ts")).toBe(read("path.ts"));
  expect(printed.stdout).toBe(read("path.ts"));
  expect(read("path.csv")).toBeUndefined();
});
