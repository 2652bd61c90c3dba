// `-g`: writes the module that `tsouffle generate` would write, where Soufflé writes C++.
import { generatePass } from "../../codegen/generate.js";
import { printModule } from "../../codegen/module/module.js";
import { moduleRules, readSource } from "../../codegen/source.js";
import { SouffleError } from "../model/error.js";
import type { SourceFlags } from "./flags/souffle-flags.js";
import { checkOptionsOf, macrosIn, searchPathOf } from "./source.js";
import { print } from "./terminal.js";

/** The program is read again, since a module calls its files by names that hold on any machine. */
export async function writeModule(
  target: string,
  source: string,
  flags: SourceFlags,
  provenance: boolean,
): Promise<void> {
  const settings = {
    includeDirs: searchPathOf(flags),
    macros: macrosIn(flags.all("macro")),
    dialect: checkOptionsOf(flags),
    output: /\.[cm]?[jt]sx?$/.test(target) ? target : `${target.replace(/\.cpp$/, "")}.ts`,
    check: false,
    provenance,
  };
  if (target === "-") {
    const { outcome } = readSource(source, settings);
    if (outcome instanceof SouffleError) throw outcome;
    return print(printModule(moduleRules(source, outcome, settings), "typescript"));
  }
  const { errors } = await generatePass([source], settings);
  if (errors.length > 0) throw errors[0];
}
