// The expected text of each exchange is what Soufflé 2.5 prints for it, unless a test says otherwise.
import { expect, test } from "vitest";
import { CLI, PATHS, project, REACHABILITY } from "../cli/project.js";

const script = (...lines) => lines.map((line) => `${line}\n`).join("");

async function converse(files, flags, ...commands) {
  const { start, read } = project(files);
  const [program] = Object.keys(files);
  const result = await start(process.execPath, [CLI, ...flags, program], { input: script(...commands) });
  expect(result).toMatchObject({ exitCode: 0, stderr: "" });
  return { stdout: result.stdout, read };
}

const PROOF = script(
  'edge("a", "b")                 ',
  "-----------(R1)                ",
  'path("a", "b")  edge("b", "c") ',
  "---------------------------(R2)",
  '        path("a", "c")         ',
);

test.each([[[]], [["-c"]]])("explain draws a proof, after the outputs are written, with %j", async (flags) => {
  const { stdout, read } = await converse(REACHABILITY, ["-t", "explain", ...flags], 'explain path("a", "c")');
  expect([stdout, read("path.csv")]).toEqual([PROOF, PATHS]);
});

test("a script from -o has the prompt, and one made without -t has none of its code", async () => {
  const { tsouffle, start, read } = project(REACHABILITY);
  await Promise.all([tsouffle("-t", "explain", "-o", "why.js", "path.dl"), tsouffle("-o", "plain.js", "path.dl")]);
  expect((await start(process.execPath, ["why.js"], { input: 'explain path("a", "c")' })).stdout).toBe(PROOF);
  expect(["why.js", "plain.js"].map((name) => read(name).includes("subproof"))).toEqual([true, false]);
});

test("setdepth cuts a proof off, and subproof carries on", async () => {
  const commands = [
    "setdepth 2",
    'explain path("a", "c")',
    "subproof path(0)",
    "subproof path(7)",
    'explain path("c", "a")',
  ];
  const { stdout } = await converse(REACHABILITY, ["-t", "explain"], ...commands, "explain nope(1)", "exit", "query x");
  expect(stdout).toBe(
    script(
      'subproof path(0) edge("b", "c") ',
      "----------------------------(R2)",
      '         path("a", "c")         ',
      'edge("a", "b") ',
      "-----------(R1)",
      'path("a", "b") ',
      "Subproof not found",
      "Tuple not found",
      "Relation not found",
    ),
  );
});

test("explainnegation marks each literal, and query lists solutions", async () => {
  const negation = ['explainnegation path("c", "b")', "2", '"a"'];
  const queries = [
    'query path("a", y), edge(x, y)',
    ";",
    "query path(x, y)",
    ".",
    'query edge("a", "b")',
    "query edge(x, x)",
  ];
  const { stdout } = await converse(REACHABILITY, ["-t", "explain"], ...negation, ...queries);
  expect(stdout).toBe(
    script(
      'path("c", "a") x edge("a", "b") ✓ ',
      "--------------------------------(R2)",
      '           path("c","b")            ',
      "x = a, y = b",
      "x = b, y = c.",
      "x = a, y = b",
      "true.",
      "false.",
    ),
  );
});

test("output and format json write a whole proof to a file", async () => {
  const files = {
    "n.dl": '.pragma "provenance" "explain"\n.decl n(x: number) .output n\nn(0). n(x + 1) :- n(x), x < 300.',
  };
  const { stdout, read } = await converse(
    files,
    [],
    "output why.json",
    "format json",
    "setdepth 2000",
    "explain n(300)",
  );
  const { proof, rules } = JSON.parse(read("why.json"));
  let step = proof;
  for (let n = 300; n > 0; n--, step = step.children[0]) {
    expect([step.premises, step["rule-number"], step.children[1]]).toEqual([
      `n(${n})`,
      "(R2)",
      { axiom: `${n - 1} < 300` },
    ]);
  }
  expect([stdout, step, rules.length]).toEqual(["", { axiom: "n(0)" }, 1]);
});

// Soufflé cannot read these values, and ends on some of these mistakes.
test("the prompt reads any value, and carries on after a mistake", async () => {
  const files = {
    "r.dl": '.type P = [x: number, y: float]\n.decl r(p: P, s: symbol) .output r\nr([-1, 0.5], "a, (b").',
  };
  const mistakes = ["explain r(1)", 'explain r([x], "")', "explain r", "setdepth deep", "output no/such/file"];
  const { stdout } = await converse(files, ["-t", "explain"], ...mistakes, 'explain r([-1, 0.5], "a, (b")');
  expect(stdout.split("\n")).toEqual([
    "<r> has arity of 2",
    "[x] does not match type defined in relation",
    "Usage: explain <relation>(<value>, ...)",
    "<deep> is not a valid depth",
    expect.stringContaining("Cannot write to no/such/file"),
    'r([-1, 0.500000], "a, (b")',
    "",
  ]);
});

test("-t refuses an unknown mode", async () => {
  const { exitCode, stderr } = await project(REACHABILITY).tsouffle("-t", "why", "path.dl");
  expect([exitCode, stderr]).toEqual([1, expect.stringContaining('-t takes none, explain or explore, not "why"')]);
});
