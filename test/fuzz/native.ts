// A random program's first run, by a native Soufflé.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { FUNCTORS_IN_CPP } from "./functors.js";
import { keyOf, namesIn, type Program, type Relation, repeatsHead, showRow, showValue } from "./program.js";
import type { Trial } from "./trial.js";

/** Which of Soufflé's faults the program may meet. See "Rows that may differ" in `docs/compatibility.md`. */
function knownFault(program: Program): string | undefined {
  const { relations, rules } = program;
  const levelOf = ({ relation }) => relations.find(({ name }) => name === relation)?.level;
  const isRecursive = ({ head, body }) => body.some((literal) => levelOf(literal) === levelOf(head));
  const testsOuterVariable = (literal, at, body) => {
    if (literal.kind !== "aggregate") return false;
    const outer = namesIn(body.slice(0, at));
    return namesIn(literal.body.filter(({ kind }) => kind !== "atom")).some((name) => outer.includes(name));
  };
  if (rules.some((rule) => isRecursive(rule) && rule.body.some(testsOuterVariable)))
    return "an outer variable in a recursion";

  const hasMagic = program.magic || relations.some(({ qualifier }) => qualifier === "magic");
  if (hasMagic && relations.some(({ columns }) => columns.includes("mask"))) return "magic on a lattice";

  const values = keyOf(program);
  const [hasMinusZero, hasNaN] = [/-0[,\]]/.test(values), values.includes("NaN")];
  if (relations.some(({ eqrel }) => eqrel) && (values.includes("2147483648") || hasMinusZero))
    return "the least word in an eqrel";
  if (hasNaN && JSON.stringify(rules).includes('"target":{"kind":"operation"')) return "a computed target of NaN";
  if (hasMinusZero && rules.some(repeatsHead)) return "a head that is also in the body";
}

let library: Buffer | undefined;

/** Puts the functors where Soufflé looks for them. They are compiled once. */
function writeFunctors(folder: string): void {
  const path = join(folder, "libfunctors.so");
  if (library) writeFileSync(path, library);
  else execFileSync("c++", ["-shared", "-fPIC", "-x", "c++", "-o", path, "-"], { input: FUNCTORS_IN_CPP });
  library ??= readFileSync(path);
}

/** Throws if Soufflé gives other rows. If it gives none, because it crashes or refuses the program, says why. */
export function verifyNative(trial: Trial, souffle: string): string | undefined {
  const fault = knownFault(trial.program);
  if (fault) return `not asked, for ${fault}`;
  const folder = mkdtempSync(join(tmpdir(), "tsouffle-fuzz-"));
  try {
    writeFileSync(join(folder, "random.dl"), trial.text);
    if (trial.text.includes(".functor")) writeFunctors(folder);
    for (const relation of trial.program.relations.filter(({ input }) => input)) {
      const lines = trial.inputs[0].get(relation.name).map((row) => `${showRow(relation, row)}\n`);
      writeFileSync(join(folder, `${relation.name}.facts`), lines.join(""));
    }
    const options = { cwd: folder, encoding: "utf8", timeout: 10_000 };
    const { status, signal, stderr, error } = spawnSync(souffle, ["-w", "--no-preprocessor", "random.dl"], options);
    if (error && !signal) throw error;
    if (trial.fails(0)) return status === 0 ? "does not reach a failure" : "fails too";
    if (status !== 0)
      return stderr.match(/(Error|Assertion|Floating-point)[^\d\n]*/)?.[0] ?? signal ?? `exit ${status}`;
    trial.verify("Soufflé", 0, (relation) => readRows(relation, join(folder, `${relation.name}.csv`)));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function readRows({ columns }: Relation, path: string): string[] {
  const lines = readFileSync(path, "utf8").split("\n").slice(0, -1);
  const float = (text: string) => showValue("float", Math.fround(Number(text.replace("inf", "Infinity"))));
  const exact = (field: string, at: number) =>
    columns[at] === "float" ? float(field) : columns[at] === "Point" ? field.replace(/(?<=^\[)[^,]+/, float) : field;
  return lines.map((line) => line.split("\t").map(exact).join("\t"));
}
