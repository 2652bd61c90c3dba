// Reading a program for a module. The compiler knows its files by names that are the same on any
// machine, since they end up in the module; only diagnostics get the paths back.
import { statSync } from "node:fs";
import { basename, dirname, relative, resolve, sep } from "node:path";
import { includeFrom, readSourceFile } from "../src/io/files/source-files.js";
import { checkDirectives } from "../src/io/parameters.js";
import { type Diagnostic, SouffleError } from "../src/model/error.js";
import { plan } from "../src/plan/plan.js";
import { trace } from "../src/provenance/trace.js";
import { type Checked, check } from "../src/semantics/check.js";
import { invalidProgram } from "../src/syntax/diagnostics.js";
import type { SourceFile } from "../src/syntax/sources.js";
import type { ModuleRules } from "./module/module.js";
import type { Settings } from "./settings.js";

export interface Reading {
  /** The absolute path of each file that was read or looked for, with its stamp from just before. */
  readonly files: ReadonlyMap<string, Stamp>;
  readonly outcome: Checked | SouffleError;
}

/** It changes whenever the file does. A missing file has none. */
export type Stamp = string | undefined;

export function stampOf(path: string): Stamp {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    return [ino, size, mtimeMs, ctimeMs].join();
  } catch {
    return undefined;
  }
}

export function readSource(source: string, { includeDirs, macros, dialect }: Settings): Reading {
  const files = new Map<string, Stamp>();
  const look = (path: string): void => {
    if (!files.has(resolve(path))) files.set(resolve(path), stampOf(path));
  };
  const names = new PortableNames([dirname(source), ...includeDirs]);
  const find = includeFrom(includeDirs, look);
  const include = (path: string, from: SourceFile): SourceFile | undefined => {
    const found = find(path, { ...from, name: names.pathOf(from.name) });
    return found && names.rename(found);
  };
  const locate = (diagnostic: Diagnostic): Diagnostic => ({ ...diagnostic, file: names.pathOf(diagnostic.file) });

  try {
    look(source);
    const checked = check(names.rename(readSourceFile(source)), { ...dialect, include, macros });
    checkDirectives(checked.program.schema);
    return { files, outcome: { ...checked, warnings: checked.warnings.map(locate) } };
  } catch (error) {
    if (!(error instanceof SouffleError)) throw error;
    return { files, outcome: error.diagnostics.length === 0 ? error : invalidProgram(error.diagnostics.map(locate)) };
  }
}

export function moduleRules(
  source: string,
  { program, text }: Checked,
  { macros, dialect, provenance }: Settings,
): ModuleRules {
  return {
    file: basename(source),
    plan: plan(provenance ? trace(program).program : program, { incremental: true }),
    ...(provenance && { checked: program }),
    // The text must pass the checker by itself, when a later release compiles it.
    text: dialect?.legacy ? `${text}.pragma "legacy" ""\n` : text,
    macros: Object.fromEntries(Object.entries(macros).sort(([a], [b]) => (a < b ? -1 : 1))),
  };
}

/** Names each file by its path from one of the roots: the first that needs fewest `..`. */
class PortableNames {
  readonly #roots: readonly string[];
  readonly #paths = new Map<string, string>();

  constructor(roots: readonly string[]) {
    this.#roots = roots;
  }

  rename(file: SourceFile): SourceFile {
    const climb = (steps: readonly string[]): number => steps.lastIndexOf("..");
    const routes = this.#roots.map((root) => relative(root, file.name).split(sep));
    const route = routes.sort((a, b) => climb(a) - climb(b))[0]!.join("/");
    const isTaken = (name: string): boolean => resolve(this.#paths.get(name) ?? file.name) !== resolve(file.name);
    let name = route;
    for (let use = 2; isTaken(name); use++) name = `${route} (${use})`;
    this.#paths.set(name, file.name);
    return { ...file, name };
  }

  /** A name that `#line` made up stays as it is. */
  pathOf(name: string): string {
    return this.#paths.get(name) ?? name;
  }
}
