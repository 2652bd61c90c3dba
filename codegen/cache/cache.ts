// Compiling on demand. A script is kept under a hash of all that shapes it, so that a hit
// plans and prints nothing.
import { createHash } from "node:crypto";
import { runInThisContext } from "node:vm";
import type { Executable } from "../../src/runtime/evaluation/database.js";
import { intrinsics } from "../../src/runtime/evaluation/intrinsics.js";
import type { CheckedProgram } from "../../src/semantics/checked.js";
import { readEntry, writeEntry } from "./store.js";

/** A hash of our own source, which the build supplies. Unbuilt source has none, and keeps nothing on disk. */
declare const TSOUFFLE_BUILD: string | undefined;
const build = typeof TSOUFFLE_BUILD === "string" ? TSOUFFLE_BUILD : undefined;

/** The last few programs, oldest first. */
const recent = new Map<string, Executable>();
const RECENT_LIMIT = 16;

/** Compiles a checked program, or finds it compiled. */
export async function compile(program: CheckedProgram): Promise<Executable> {
  const key = keyOf(program);
  const executable = recent.get(key) ?? evaluate(key, await scriptOf(key, program));
  recent.delete(key);
  recent.set(key, executable);
  if (recent.size > RECENT_LIMIT) recent.delete(recent.keys().next().value!);
  return executable;
}

/** Unlike an imported module, an evaluated script can be collected. */
function evaluate(key: string, script: string): Executable {
  return { ...runInThisContext(script, { filename: `${key.slice(0, 8)}.js` }), intrinsics };
}

/** One JavaScript expression, which imports nothing. Its value is what `compile` gives, less the intrinsics. */
export function compileToScript(program: CheckedProgram): Promise<string> {
  return scriptOf(keyOf(program), program);
}

async function scriptOf(key: string, program: CheckedProgram): Promise<string> {
  const cached = build === undefined ? undefined : readEntry(key);
  if (cached !== undefined) return cached;
  const { printExecutable } = await import("./script.js");
  const script = printExecutable(program);
  if (build !== undefined) writeEntry(key, script);
  return script;
}

function keyOf({ strata, ...declarations }: CheckedProgram): string {
  const hash = createHash("sha256").update(JSON.stringify([build, declarations], exactNumbers));
  for (const stratum of strata) hash.update(JSON.stringify(stratum, exactNumbers));
  return hash.digest("hex");
}

/** JSON alone would not tell infinity from NaN, or -0 from 0. */
function exactNumbers(_key: string, value: unknown): unknown {
  if (Object.is(value, -0)) return "-0";
  return typeof value === "number" && !Number.isFinite(value) ? String(value) : value;
}
