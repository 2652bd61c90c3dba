// A `.pragma` sets a flag of the command from inside the program. A few of them affect checking.
import type * as ast from "../syntax/ast.js";
import type { Diagnostics } from "../syntax/diagnostics.js";
import type { Relation } from "./declarations/declarations.js";
import { place } from "./declarations/namespace.js";

/** The values of each key that is set. Only a key that may be repeated has more than one. */
export type Pragmas = ReadonlyMap<string, readonly string[]>;

export interface Settings {
  /** Lets a head take values from outside its columns' subsets. */
  readonly legacy: boolean;
  /** Whether no warning is wanted about the relation. */
  readonly isMuted: (relation: Relation) => boolean;
  /** Whether its `inline` is to be ignored. */
  readonly isNeverInline: (relation: Relation) => boolean;
  /** Whether it should derive only the rows that are asked for. */
  readonly isMagic: (relation: Relation) => boolean;
}

const REPEATABLE = new Set(["include-dir", "libraries", "library-dir", "pragma", "show", "warn", "wno"]);

export function readPragmas(
  written: readonly ast.Pragma[],
  overrides: Readonly<Record<string, string>>,
  diagnostics: Diagnostics,
): Pragmas {
  const pragmas = new Map<string, string[]>();
  const latest = new Map<string, ast.Location>();
  for (const { key, value, location } of written) {
    const earlier = latest.get(key);
    latest.set(key, location);
    if (earlier && REPEATABLE.has(key)) {
      pragmas.get(key)!.push(value);
      continue;
    }
    if (earlier) diagnostics.warning("pragma", location, `this overrides the pragma ${key} at ${place(earlier)}`);
    pragmas.set(key, [value]);
  }
  for (const [key, value] of Object.entries(overrides)) pragmas.set(key, [value]);
  return pragmas;
}

export function settingsOf(pragmas: Pragmas, legacy: boolean): Settings {
  const listedIn = (key: string, qualifier?: ast.Qualifier): ((relation: Relation) => boolean) => {
    const names = new Set(pragmas.get(key)?.flatMap((list) => list.split(",").map((name) => name.trim())));
    return ({ name, qualifiers }) => names.has(name) || names.has("*") || qualifiers.some((each) => each === qualifier);
  };
  const asksForMagic = listedIn("magic-transform", "magic");
  const refusesMagic = listedIn("magic-transform-exclude", "no_magic");
  return {
    legacy: legacy || pragmas.has("legacy"),
    isMuted: listedIn("suppress-warnings"),
    isNeverInline: listedIn("inline-exclude", "no_inline"),
    isMagic: (relation) => asksForMagic(relation) && !refusesMagic(relation),
  };
}
