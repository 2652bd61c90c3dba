// `tsouffle/provenance`. A module from `generate --provenance` imports it, and so no other bundle holds this code.
import type { CheckedProgram } from "../semantics/checked.js";
import { moduleProvenance } from "./provenance.js";

/**
 * For generated modules only. The rules are not read until a run is to be explained, so a module of another format
 * still loads.
 *
 * @example
 * ```ts
 * const compiled = { format, name, text, macros, schema, schedule, strata, provenance: provenance(rules) };
 * ```
 */
export function provenance(rules: unknown): unknown {
  return moduleProvenance(rules as CheckedProgram);
}
