// A random program's first run, by a native Soufflé.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { namesIn, type Program, type Relation, showRow } from "./program.js";
import type { Trial } from "./trial.js";

/** See "Rows that may differ" in `docs/compatibility.md`. */
function meetsKnownFault(program: Program): boolean {
  const { relations, rules } = program;
  const testsOuterVariable = (literal, at, body) => {
    if (literal.kind !== "aggregate") return false;
    const outer = namesIn(body.slice(0, at));
    return namesIn(literal.body.filter(({ kind }) => kind !== "atom")).some((name) => outer.includes(name));
  };
  return (
    rules.some(({ body }) => body.some(testsOuterVariable)) ||
    (relations.some(({ eqrel }) => eqrel) && JSON.stringify(program).includes("2147483648"))
  );
}

/** Throws if Soufflé gives other rows. If it gives none, because it crashes or refuses the program, says why. */
export function verifyNative(trial: Trial, souffle: string): string | undefined {
  if (meetsKnownFault(trial.program)) return "not asked";
  const folder = mkdtempSync(join(tmpdir(), "tsouffle-fuzz-"));
  try {
    writeFileSync(join(folder, "random.dl"), trial.text);
    for (const relation of trial.program.relations.filter(({ input }) => input)) {
      const lines = trial.inputs[0].get(relation.name).map((row) => `${showRow(relation, row)}\n`);
      writeFileSync(join(folder, `${relation.name}.facts`), lines.join(""));
    }
    const options = { cwd: folder, encoding: "utf8", timeout: 10_000 };
    const { status, signal, stderr, error } = spawnSync(souffle, ["-w", "--no-preprocessor", "random.dl"], options);
    if (error && !signal) throw error;
    if (status !== 0) return stderr.match(/(Error|Assertion)[^\d\n]*/)?.[0] ?? signal ?? stderr;
    trial.verify("Soufflé", 0, (relation) => readRows(relation, join(folder, `${relation.name}.csv`)));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function readRows({ columns }: Relation, path: string): string[] {
  const lines = readFileSync(path, "utf8").split("\n").slice(0, -1);
  const exact = (field: string, at: number) => (columns[at] === "float" ? Math.fround(Number(field)) : field);
  return lines.map((line) => line.split("\t").map(exact).join("\t"));
}
