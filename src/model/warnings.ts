// Turning warnings off, which flags and pragmas do by the same names.
import type { Diagnostic } from "./error.js";

/** The errors, and the warnings that `no-warn` and `wno` leave on. */
export function unmuted(
  diagnostics: readonly Diagnostic[],
  flags: ReadonlyMap<string, readonly string[]>,
): Diagnostic[] {
  const muted = flags.has("no-warn") ? ["all"] : (flags.get("wno") ?? []);
  return diagnostics.filter(
    ({ severity, kind }) => severity === "error" || !muted.some((name) => name === "all" || name === kind),
  );
}
