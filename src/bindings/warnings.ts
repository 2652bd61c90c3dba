// Telling the user of the warnings that `open` has found.
import { platform } from "../backends/platform/platform.js";
import { type Diagnostic, messageOf, SouffleError } from "../model/error.js";
import type { OpenOptions } from "./options.js";

/** Reports the warnings of one program. */
export class WarningReporter {
  readonly #reported = new Set<string>();

  /** `onWarning` gets all of them at each `open`. Without it, the platform gets each once. */
  async report(warnings: readonly Diagnostic[], onWarning: OpenOptions["onWarning"]): Promise<void> {
    if (onWarning) {
      try {
        for (const warning of warnings) await onWarning(warning);
        return;
      } catch (cause) {
        throw new SouffleError("ABORTED", `onWarning threw: ${messageOf(cause)}`, { cause });
      }
    }
    // The file is left out, since a module and its `.dl` have different names for it.
    const keyOf = ({ line, column, message }: Diagnostic): string => `${line}:${column} ${message}`;
    const fresh = warnings.filter((warning) => !this.#reported.has(keyOf(warning)));
    for (const warning of fresh) this.#reported.add(keyOf(warning));
    for (const warning of fresh) await platform.warn(warning);
  }
}
