// `tsouffle check`: every error and warning of some programs, for people or for editors. Nothing runs.
import { readSourceFile } from "../io/files/source-files.js";
import { checkDirectives } from "../io/parameters.js";
import { type Diagnostic, SouffleError } from "../model/error.js";
import type { RelationSchema } from "../model/schema.js";
import { diagnose } from "../semantics/check.js";
import { describeFlags, type FlagTable, parseCommandLine, usageError } from "./flags/flags.js";
import { HELP_FLAG, SOURCE_FLAGS, type SourceFlags } from "./flags/souffle-flags.js";
import { checkOptionsOf, checkWarningNames, formatDiagnostics, wanted, withPragmaFlags } from "./source.js";
import { print, printError } from "./terminal.js";

const FLAGS = {
  format: { value: "FORMAT", help: "text, on stderr, or json, on stdout." },
  ...SOURCE_FLAGS,
  "no-warn": { ...SOURCE_FLAGS["no-warn"], help: "Report only errors." },
  ...HELP_FLAG,
} as const satisfies FlagTable;

const USAGE = `Usage: tsouffle check [flags] program.dl...

Reports errors and warnings without running anything. Exits with 1 if there is an error.
`;

export async function checkCommand(args: string[]): Promise<number> {
  const { flags: given, operands } = parseCommandLine(FLAGS, args);
  const flags = withPragmaFlags(given);
  if (flags.has("help")) {
    await print(`${USAGE}\n${describeFlags(FLAGS)}`);
    return 0;
  }
  const format = flags.get("format") ?? "text";
  if (format !== "text" && format !== "json") throw usageError(`--format takes text or json, not ${format}`);
  if (operands.length === 0) throw usageError("name a .dl file to check");
  checkWarningNames(flags);

  const diagnostics = operands.flatMap((path) => diagnosticsOf(path, flags));
  if (format === "json") await print(`${JSON.stringify(diagnostics, null, 2)}\n`);
  else printError(formatDiagnostics(diagnostics));
  return diagnostics.some(({ severity }) => severity === "error") ? 1 : 0;
}

function diagnosticsOf(file: string, flags: SourceFlags): Diagnostic[] {
  try {
    const { diagnostics, pragmas } = diagnose(readSourceFile(file), checkOptionsOf(flags), directiveErrors);
    return wanted(diagnostics, flags.over(pragmas));
  } catch (error) {
    if (!(error instanceof SouffleError) || error.code === "INVALID_OPTION") throw error;
    // A file that cannot be read is one more diagnostic, so that the others are still checked.
    const message = error.message.replace(`${file}: `, "");
    return [{ severity: "error", file, line: 1, column: 1, endLine: 1, endColumn: 1, message }];
  }
}

function directiveErrors(relations: readonly RelationSchema[]): readonly Diagnostic[] {
  try {
    checkDirectives({ relations, types: [], functors: [] });
    return [];
  } catch (error) {
    if (error instanceof SouffleError) return error.diagnostics;
    throw error;
  }
}
