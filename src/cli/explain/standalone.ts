// What a script from `-t explain -o` does. It is a bundle of its own, so that other scripts stay small.
import { trace } from "../../provenance/trace.js";
import type { Executable } from "../../runtime/evaluation/database.js";
import type { CheckedProgram } from "../../semantics/checked.js";
import type { FlagEntries } from "../flags/flags.js";
import { main as runScript } from "../standalone.js";
import { promptFor } from "./prompt.js";

/** `executable` was compiled from `trace(source)`. */
export function main(executable: Executable, defaults: FlagEntries, source: CheckedProgram): Promise<void> {
  return runScript(executable, defaults, promptFor(trace(source)));
}
