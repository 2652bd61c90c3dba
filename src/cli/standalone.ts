// The entry point of a script from `-o`. The build bundles this file with all that it needs, and each script holds a
// copy, so a script keeps working if the package is upgraded or removed.
import { basename } from "node:path";
import { isFolder } from "../io/files/input-file.js";
import type { Executable } from "../runtime/evaluation/database.js";
import { intrinsics } from "../runtime/evaluation/intrinsics.js";
import { describeFlags, type FlagEntries, parseCommandLine, usageError } from "./flags/flags.js";
import { HELP_FLAG, RUN_FLAGS } from "./flags/souffle-flags.js";
import { type AfterRun, run } from "./run.js";
import { print, runCommand } from "./terminal.js";

const FLAGS = { ...RUN_FLAGS, ...HELP_FLAG };

/** `defaults` are the flags that the script was made with. */
export function main(
  executable: Omit<Executable, "intrinsics">,
  defaults: FlagEntries,
  afterRun?: AfterRun,
): Promise<void> {
  return runCommand(async () => {
    const { flags, operands } = parseCommandLine(FLAGS, process.argv.slice(2));
    if (flags.has("help")) {
      await print(`Usage: ${basename(process.argv[1]!)} [flags]\n\n${describeFlags(FLAGS)}`);
      return 0;
    }
    if (operands.length > 0) throw usageError(`unexpected argument ${operands[0]}; --help lists the flags`);
    const factDir = flags.get("fact-dir");
    if (factDir !== undefined && !isFolder(factDir)) throw usageError(`the fact folder ${factDir} does not exist`);
    await run({ ...executable, intrinsics }, flags.over(defaults), afterRun);
    return 0;
  });
}
