// Reading a program for a module.
import { basename } from "node:path";
import { ProgramFiles, type Stamp } from "../src/io/files/program-files.js";
import { checkDirectives } from "../src/io/parameters.js";
import { type Diagnostic, SouffleError } from "../src/model/error.js";
import { unmuted } from "../src/model/warnings.js";
import { plan } from "../src/plan/plan.js";
import { trace } from "../src/provenance/trace.js";
import { type Checked, check } from "../src/semantics/check.js";
import { invalidProgram } from "../src/syntax/diagnostics.js";
import type { ModuleRules } from "./module/module.js";
import type { Settings } from "./settings.js";

export interface Reading {
  /** The absolute path of each file that was read or looked for, with its stamp from just before. */
  readonly files: ReadonlyMap<string, Stamp>;
  readonly outcome: CheckedSource | SouffleError;
}

/** A checked program whose `warnings` name files by their paths, for whoever runs the build. */
export interface CheckedSource extends Checked {
  /** The same warnings, with the names that the module has for its files. */
  readonly moduleWarnings: readonly Diagnostic[];
}

export function readSource(source: string, { includeDirs, macros, dialect }: Settings): Reading {
  const sources = new ProgramFiles(source, includeDirs);
  const files = sources.stamps;
  const locate = (diagnostic: Diagnostic): Diagnostic => ({ ...diagnostic, file: sources.pathOf(diagnostic.file) });
  try {
    const checked = check(sources.readMain(), { ...dialect, include: sources.include, macros });
    checkDirectives(checked.program.schema);
    const warnings = unmuted(checked.warnings, checked.pragmas);
    return { files, outcome: { ...checked, warnings: warnings.map(locate), moduleWarnings: warnings } };
  } catch (error) {
    if (!(error instanceof SouffleError)) throw error;
    return { files, outcome: error.diagnostics.length === 0 ? error : invalidProgram(error.diagnostics.map(locate)) };
  }
}

export function moduleRules(
  source: string,
  { program, text, moduleWarnings }: CheckedSource,
  { macros, dialect, provenance }: Settings,
): ModuleRules {
  return {
    file: basename(source),
    plan: plan(provenance ? trace(program).program : program),
    ...(provenance && { checked: program }),
    // The text must pass the checker by itself, when a later release compiles it.
    text: dialect?.legacy ? `${text}.pragma "legacy" ""\n` : text,
    macros: Object.fromEntries(Object.entries(macros).sort(([a], [b]) => (a < b ? -1 : 1))),
    warnings: moduleWarnings,
  };
}
