// Reading and checking a program, as the flags say.

import { isFolder } from "../io/files/input-file.js";
import { includeFrom, readSourceFile } from "../io/files/source-files.js";
import { checkDirectives } from "../io/parameters.js";
import type { Diagnostic } from "../model/error.js";
import type { Macros } from "../model/macros.js";
import { macrosOf } from "../model/options.js";
import { unmuted } from "../model/warnings.js";
import { type Checked, type CheckOptions, check } from "../semantics/check.js";
import { didYouMean, formatDiagnostic, WARNING_KINDS } from "../syntax/diagnostics.js";
import { type Flags, usageError } from "./flags/flags.js";
import type { SourceFlags } from "./flags/souffle-flags.js";

/** `-P key:value` means `--key=value`. If both are given, the flag wins. */
export function withPragmaFlags<Name extends string>(flags: Flags<Name | "pragma">): Flags<Name | "pragma"> {
  const pragmas = new Map<string, string[]>();
  for (const pragma of flags.all("pragma")) {
    const [key, value = ""] = pragma.split(/:(.*)/s) as [string, string?];
    pragmas.set(key, [...(pragmas.get(key) ?? []), value]);
  }
  return flags.over(pragmas);
}

/** Throws `INVALID_PROGRAM` if the program has an error. */
export function checkFile(path: string, flags: SourceFlags): Checked {
  const checked = check(readSourceFile(path), checkOptionsOf(flags));
  checkDirectives(checked.program.schema);
  return checked;
}

export function checkOptionsOf(flags: SourceFlags): CheckOptions {
  return {
    include: includeFrom(searchPathOf(flags)),
    macros: macrosIn(flags.all("macro")),
    preprocess: !flags.has("no-preprocessor"),
    legacy: flags.has("legacy"),
    pragmas: Object.fromEntries(Array.from(flags.entries, ([name, values]) => [name, values.at(-1)!])),
  };
}

/** The folders in which includes are looked for. As in Soufflé, the working directory is first. */
export function searchPathOf(flags: SourceFlags): string[] {
  return [".", ...includeDirsOf(flags.all("include-dir"))];
}

export function includeDirsOf(folders: readonly string[]): readonly string[] {
  const absent = folders.find((folder) => !isFolder(folder));
  if (absent !== undefined) throw usageError(`the include folder ${absent} does not exist`);
  return folders;
}

/** Each `-M` is a list, separated by spaces. */
export function macrosIn(lists: readonly string[]): Macros {
  return macrosOf(lists.flatMap((list) => list.match(/\S+/g) ?? []));
}

/** The errors, and the warnings that are not turned off. */
export function wanted(diagnostics: readonly Diagnostic[], flags: SourceFlags): Diagnostic[] {
  return unmuted(diagnostics, flags.entries);
}

export function checkWarningNames(flags: SourceFlags): void {
  const known: readonly string[] = ["all", "none", ...WARNING_KINDS];
  const unknown = [...flags.all("warn"), ...flags.all("wno")].find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw usageError(`there is no warning ${unknown}; ${didYouMean(unknown, known) ?? `there are ${known.join(", ")}`}`);
}

export function formatDiagnostics(diagnostics: readonly Diagnostic[]): string {
  return diagnostics.map((diagnostic) => `${formatDiagnostic(diagnostic)}\n`).join("");
}
