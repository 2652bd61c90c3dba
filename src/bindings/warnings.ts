// The warnings of `open`: finding classes whose columns seem swapped, and telling the user of those and all others.
import { platform } from "../backends/platform/platform.js";
import { type Diagnostic, messageOf, SouffleError } from "../model/error.js";
import type { Schema } from "../model/schema.js";
import type { Layout } from "./layout.js";
import type { OpenOptions } from "./options.js";

/** `?user_id` and `userId` are one name. */
const plain = (name: string): string => name.toLowerCase().replace(/[\W_]/g, "");

/** Columns go by position. One field with another column's name may be chance, and two are taken for a swap. */
export function columnOrderWarnings(layouts: readonly Layout[], schema: Schema): Diagnostic[] {
  // A class that is both an input and an output has two layouts.
  const byClass = new Map(layouts.map((layout) => [layout.Class, layout]));
  return [...byClass.values()].flatMap(({ Class, relation, fields = [] }): Diagnostic[] => {
    const { name, columns, location } = schema.relations[relation]!;
    const declared = columns.map((column) => column.name);
    const names = declared.map(plain);
    const misplaced = fields.map(plain).filter((field, at) => field !== names[at] && names.includes(field));
    if (misplaced.length < 2) return [];
    const message = `${Class.name} takes (${fields.join(", ")}), but the columns of ${name} are (${declared.join(", ")})`;
    const hint = "columns go by position, so put the constructor's parameters in this order";
    return [{ ...location, severity: "warning", kind: "column-order", message, hint }];
  });
}

/** Reports the warnings of one program. */
export class WarningReporter {
  readonly #reported = new Set<string>();

  /** `onWarning` gets all of them at each `open`. Without it, the platform gets each once. */
  async report(warnings: readonly Diagnostic[], onWarning: OpenOptions["onWarning"]): Promise<void> {
    if (onWarning) {
      try {
        for (const warning of warnings) onWarning(warning);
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
