import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { folderWith, root, runScript } from "./example.js";

const lines = (file) => readFileSync(file, "utf8").trim().split(/\r?\n/);

test.each([
  ["ancestors", "ancestor"],
  ["aliases", "alias"],
])("the rules printed for %s derive the expected rows when run alone", async (name, relation) => {
  const problem = join(root, "examples/synthesis/problems", name);
  const { stdout, stderr } = await runScript("synthesize", problem);
  expect(stderr).toBe("");
  const rules = stdout.split("\n");
  const numbers = rules.pop().split(" ");

  const source = lines(join(problem, "rules.small.dl"));
  const numbered = numbers.map((number) => source.find((line) => line.endsWith(`Rule(${number}).`)));
  expect(rules).toEqual(numbered.map((line) => line.replace(/, Rule\(\d+\)/, "")));

  const folder = folderWith({
    "solution.dl": [...source.filter((line) => !line.includes("Rule")), ...rules].join("\n"),
  });
  await execa(process.execPath, [join(root, "dist/cli.js"), "-F", problem, "solution.dl"], { cwd: folder });
  expect(lines(join(folder, `${relation}.csv`)).sort()).toEqual(lines(join(problem, `${relation}.expected`)).sort());
});

const tiny = (rules, expected) =>
  folderWith({
    "rules.small.dl": `.decl Rule, low, high, out(n: number)\n.input low, high\n${rules}`,
    "ruleNames.small.txt": "1\n2\n",
    "low.facts": "1\n2\n",
    "high.facts": "2\n3\n",
    "out.expected": expected,
  });

test("it says so when every rule that derives a wanted row also derives an unwanted one", async () => {
  const { stdout, exitCode } = await runScript(
    "synthesize",
    tiny("out(x) :- low(x), Rule(1). out(x) :- high(x), Rule(2).", "2\n"),
  );
  expect(stdout).toBe("No set of the candidate rules gives the expected rows.");
  expect(exitCode).toBe(1);
});

test("a relation that has no expected rows is invented, by rules that are of no use alone", async () => {
  const folder = folderWith({
    "rules.small.dl": `.type Node
      .decl Rule(n: number)
      .decl edge, reach, cyclic(a: Node, b: Node)
      .input edge, Rule
      reach(x, y) :- edge(x, y), Rule(0).
      reach(x, y) :- edge(x, _), edge(_, y), Rule(1).
      reach(x, y) :- reach(x, z), edge(z, y), Rule(2).
      reach(x, y) :- reach(y, x), Rule(3).
      cyclic(x, y) :- reach(x, y), Rule(4).
      cyclic(x, y) :- reach(x, y), reach(y, x), Rule(5).
      cyclic(x, y) :- edge(x, y), edge(y, x), Rule(6).`,
    "ruleNames.small.txt": "0\n1\n2\n3\n4\n5\n6\n",
    "Rule.facts": "1\n",
    "edge.facts": "a\tb\nb\tc\nc\ta\nc\td\nd\te\n",
    "cyclic.expected": [..."abc"].flatMap((x) => [..."abc"].map((y) => `${x}\t${y}\n`)).join(""),
  });
  const { stdout } = await runScript("synthesize", folder);
  expect(stdout.split("\n").at(-1)).toBe("0 2 5");
});

test.each([
  ["negated", "out(x) :- high(x), !low(x), Rule(2)."],
  ["used in a subsumption", "low(x) <= low(y) :- x < y."],
])("what the candidates derive cannot be %s", async (use, clause) => {
  const { stderr, exitCode } = await runScript("synthesize", tiny(`low(3) :- Rule(1).\n${clause}`, ""));
  expect(stderr).toContain(`rules.small.dl:4: low depends on the candidates, so it cannot be ${use}`);
  expect(exitCode).toBe(2);
});
