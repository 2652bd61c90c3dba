// `tsouffle generate`: the build step, once or at every change.
import { generatePass, type Pass } from "../../codegen/generate.js";
import type { Settings } from "../../codegen/settings.js";
import { watch } from "../../codegen/watch.js";
import { describeFlags, type FlagTable, parseCommandLine, usageError } from "./flags/flags.js";
import { HELP_FLAG, SOURCE_FLAGS } from "./flags/souffle-flags.js";
import { formatDiagnostics, includeDirsOf, macrosIn } from "./source.js";
import { formatError, print, printError } from "./terminal.js";

const FLAGS = {
  output: { short: "o", value: "PATH", help: "A folder, or for one program a .ts or .js file." },
  "include-dir": SOURCE_FLAGS["include-dir"],
  macro: SOURCE_FLAGS.macro,
  "no-warn": { ...SOURCE_FLAGS["no-warn"], help: "Report only errors." },
  provenance: { help: "Let the module explain its facts without the compiler, as in a browser." },
  watch: { help: "Generate again whenever a program or a file that it includes changes." },
  check: { help: "Write nothing, and exit with 1 if a module is missing or out of date." },
  ...HELP_FLAG,
} as const satisfies FlagTable;

const USAGE = `Usage: tsouffle generate [flags] (program.dl | folder)...

Writes a typed TypeScript module for each program: by default, program.ts beside it.
`;

export async function generateCommand(args: string[]): Promise<number> {
  const { flags, operands } = parseCommandLine(FLAGS, args);
  if (flags.has("help")) {
    await print(`${USAGE}\n${describeFlags(FLAGS)}`);
    return 0;
  }
  if (operands.length === 0) throw usageError("name a .dl file, or a folder of them");
  const settings: Settings = {
    includeDirs: includeDirsOf(flags.all("include-dir")),
    macros: macrosIn(flags.all("macro")),
    output: flags.get("output"),
    check: flags.has("check"),
    provenance: flags.has("provenance"),
  };
  const showsWarnings = !flags.has("no-warn");

  if (!flags.has("watch")) return report(await generatePass(operands, settings), showsWarnings);
  for await (const pass of watch(operands, settings)) {
    await report(pass, showsWarnings);
    await print("watching for changes\n");
  }
  return 0;
}

/** Gives the exit code. */
async function report({ files, warnings, errors }: Pass, showsWarnings: boolean): Promise<number> {
  const written = files.filter(({ status }) => status === "written");
  const stale = files.filter(({ status }) => status === "stale");
  const failures = [
    ...errors.map(formatError),
    ...stale.map(({ source, path }) => `error: ${path} is out of date with ${source}; run again without --check\n`),
  ];
  printError(formatDiagnostics(showsWarnings ? warnings : []) + failures.join(""));
  for (const { path } of written) await print(`wrote ${path}\n`);
  return failures.length === 0 ? 0 : 1;
}
