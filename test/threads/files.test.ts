// Large files, which all the threads read and write, with the thresholds that users get.
import { describe, expect, test } from "vitest";
import { project, SILENT } from "../cli/project.js";
import { times } from "../runtime/running.js";

const RULES = `
  .decl given(name: symbol, group: symbol, n: number) .input given
  .decl copy(name: symbol, group: symbol, n: number) .output copy
  .decl first(name: symbol, order: number) .output first
  copy(name, group, n) :- given(name, group, n).
  first(name, ord(name)) :- given(name, _, n), n % 5000 = 0.
`;
const LINES = times(90_000, (n) => `a name that fills the line, ${n}\tgroup ${n % 977}\t${n}`);
const sorted = (text) => text.trimEnd().split("\n").sort();

async function run(jobs, facts, rules = RULES) {
  const { tsouffle, read } = project({ "a.dl": rules, "given.facts": facts });
  return { ...(await tsouffle(`-j${jobs}`, "a.dl")), read };
}

describe("three threads", () => {
  test("read and write each row once, and number symbols as one thread does", async () => {
    const facts = [...LINES, ...LINES.slice(0, 100)].join("\r\n");
    const [alone, shared] = await Promise.all([run(1, facts), run(3, facts)]);
    expect(shared).toMatchObject(SILENT);
    expect(sorted(shared.read("copy.csv"))).toEqual(LINES.toSorted());
    expect(sorted(shared.read("first.csv"))).toHaveLength(18);
    expect(shared.read("first.csv")).toBe(alone.read("first.csv"));
  });

  test("read a line that is longer than a slice", async () => {
    const lines = LINES.with(40_000, `${"long ".repeat(200_000)}\tgroup\t1`);
    const { read } = await run(3, `${lines.join("\n")}\n`);
    expect(sorted(read("copy.csv"))).toEqual(lines.toSorted());
  });

  test("say which line is bad", async () => {
    const { exitCode, stderr } = await run(3, LINES.with(70_000, "name\tgroup\tmany").join("\n"));
    expect(exitCode).toBe(1);
    expect(stderr).toContain("given.facts:70001:3");
  });

  test("warn once of symbols that will not read back", async () => {
    const rules = `${RULES} copy(cat("tab\\t", name), group, n) :- given(name, group, n), n % 9000 = 0.`;
    const { exitCode, stderr } = await run(3, LINES.join("\n"), rules);
    expect(exitCode).toBe(0);
    expect(stderr.match(/will not read back/g)).toHaveLength(1);
  });
});
