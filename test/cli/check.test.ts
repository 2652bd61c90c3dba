import { expect, test } from "vitest";
import { project, REACHABILITY, SILENT } from "./project.js";

const FAULTY =
  ".decl edge(x: number, y: number) .input edge\n.decl r(x: number)\nr(x) :- egde(x, x).\nr(x) :- edge(x, y).\n";

test("check needs neither facts nor functors, and runs nothing", async () => {
  const { tsouffle, read } = project({
    "a.dl": ".functor f(n: number): number\n.decl r(n: number) .input r .output r\nr(@f(1)).",
  });
  expect(await tsouffle("check", "a.dl")).toMatchObject(SILENT);
  expect(read("r.csv")).toBeUndefined();
});

test("check reports every finding on stderr", async () => {
  expect(await project({ "a.dl": FAULTY }).tsouffle("check", "a.dl")).toMatchObject({
    exitCode: 1,
    stdout: "",
    stderr: expect.stringMatching(/^a\.dl:3:9: error: .*did you mean edge\?\na\.dl:4:17: warning: /s),
  });
});

test("check underlines the relation whose directive is wrong", async () => {
  const { exitCode, stderr } = await project({ "a.dl": ".decl edge() .input edge(IO=tape)" }).tsouffle("check", "a.dl");
  expect({ exitCode, stderr }).toEqual({
    exitCode: 1,
    stderr: expect.stringMatching(/"tape".*\n.*\n {4}\| {7}\^{4} use /),
  });
});

test("--format json lists the findings of all files, even of one that is missing", async () => {
  const { tsouffle } = project({ ...REACHABILITY, "a.dl": FAULTY });
  const { exitCode, stdout, stderr } = await tsouffle("check", "--format", "json", "b.dl", "a.dl", "path.dl");
  expect(JSON.parse(stdout)).toMatchObject([
    { severity: "error", file: "b.dl", message: expect.stringContaining("no such file") },
    {
      severity: "error",
      file: "a.dl",
      line: 3,
      column: 9,
      endLine: 3,
      endColumn: 13,
      fix: { column: 9, endColumn: 13, text: "edge" },
    },
    { severity: "warning", file: "a.dl", line: 4, column: 17, kind: "var-appears-once" },
  ]);
  expect({ exitCode, stderr }).toEqual({ exitCode: 1, stderr: "" });
  expect(await tsouffle("check", "--format=json", "path.dl")).toMatchObject({ exitCode: 0, stdout: "[]\n" });
});

const COMPONENT = "#define N 7\n.comp C { .decl r(x: number) .output r r(N). r(x - 1) :- r(x), x > 0. }\n.init c = C\n";

test.each([
  ["preprocessed", /r\(\s*7\s*\)/],
  ["initial-ast", ".init c = C"],
  ["transformed-ast", ".decl c.r(x: number)"],
  ["type-analysis", "// x: number"],
  ["precedence-graph", /^digraph \{.*"c\.r" -> "c\.r"/s],
  ["transformed-ram", "c.r"],
  ["code", "rule.from("],
])("--show=%s prints that stage, and runs nothing", async (stage, text) => {
  const { tsouffle, read } = project({ "a.dl": COMPONENT });
  expect((await tsouffle(`--show=${stage}`, "a.dl")).stdout).toMatch(text);
  expect(read("c.r.csv")).toBeUndefined();
});

test("--show=scc-graph has a node for each stratum", async () => {
  expect((await project(REACHABILITY).tsouffle("--show=scc-graph", "path.dl")).stdout).toBe(
    'digraph {\n  0 [label = "edge"];\n  1 [label = "path"];\n  0 -> 1;\n}\n',
  );
});

test("--show=parse-errors exits with their number", async () => {
  const { tsouffle } = project({ "a.dl": "r(1,).\nundeclared(2).\nr(,3).\n" });
  expect(await tsouffle("--show=parse-errors", "a.dl")).toMatchObject({
    exitCode: 2,
    stdout: expect.stringMatching(/^a\.dl:1:5: error.*\na\.dl:3:3: error/s),
  });
});

test("an unknown stage is refused", async () => {
  const { exitCode, stderr } = await project(REACHABILITY).tsouffle("--show=everything", "path.dl");
  expect({ exitCode, stderr }).toEqual({ exitCode: 1, stderr: expect.stringContaining("choose from preprocessed") });
});
