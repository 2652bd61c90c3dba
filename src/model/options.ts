// Checking the options that users give, and those that `open` and the build step have in common.
import { describe } from "./describe.js";
import { SouffleError } from "./error.js";
import type { Macros } from "./macros.js";

/** How a program's rules are read. */
export interface SourceOptions {
  /** Lets a handle `explain` and `explainMissing`. */
  readonly provenance?: boolean | undefined;
  /** As `-I`. */
  readonly includeDirs?: readonly (string | URL)[] | undefined;
  /** As `-M`: `{ DEPTH: 3, FAST: true }`, or `["DEPTH=3", "FAST"]`. */
  readonly macros?: Readonly<Record<string, string | number | true>> | readonly string[] | undefined;
}

/** What a member must be, in words and as a test. `undefined` always passes. */
export type Expectation = readonly [description: string, accepts: (value: unknown) => boolean];

export const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;
export const isText = (value: unknown): value is string =>
  typeof value === "string" && value !== "" && !value.includes("\0");
export const isPath = (value: unknown): boolean => isText(value) || value instanceof URL;
const isMacroValue = (value: unknown): boolean => typeof value === "string" || Number.isFinite(value) || value === true;

export const PATH: Expectation = ["a path or a file URL", isPath];
export const FLAG: Expectation = ["true or false", (value) => typeof value === "boolean"];

export const SOURCE_OPTIONS: Readonly<Record<keyof SourceOptions, Expectation>> = {
  provenance: FLAG,
  includeDirs: ["an array of paths", (value) => Array.isArray(value) && value.every(isPath)],
  macros: [
    '{ NAME: value } or ["NAME=value"]',
    (value) =>
      Array.isArray(value) ? value.every(isText) : isObject(value) && Object.values(value).every(isMacroValue),
  ],
};

export function checkValue(name: string, value: unknown, [description, accepts]: Expectation): void {
  if (!accepts(value))
    throw new SouffleError("INVALID_OPTION", `${name} must be ${description}, not ${describe(value)}.`);
}

/** An unknown member is an error too: a misspelt `factDir` would otherwise give wrong rows in silence. */
export function checkMembers(owner: string, given: unknown, expected: Readonly<Record<string, Expectation>>): void {
  checkValue(`The argument of ${owner}`, given, ["an object", isObject]);
  for (const [name, value] of Object.entries(given as object)) {
    if (!Object.hasOwn(expected, name)) {
      const known = Object.keys(expected).join(", ");
      throw new SouffleError("INVALID_OPTION", `${owner} has no option ${name}. It has ${known}.`);
    }
    if (value !== undefined) checkValue(name, value, expected[name]!);
  }
}

export function macrosOf(macros: NonNullable<SourceOptions["macros"]>): Macros {
  const definitions: [string, unknown][] = Array.isArray(macros)
    ? macros.map((definition: string) => definition.split(/=(.*)/s, 2) as [string, string | undefined])
    : Object.entries(macros);
  return Object.fromEntries(definitions.map(([name, value = true]) => [name, value === true ? "1" : String(value)]));
}
