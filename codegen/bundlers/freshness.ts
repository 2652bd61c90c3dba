// Whether a module in a bundler's cache is still the one that its `.dl` would give. A bundler compares only the
// files that it knows of, and never a plugin's options, so each module carries a record of all that shaped it.
import { resolve } from "node:path";
import { type Stamp, stampOf } from "../../src/io/files/program-files.js";
import type { Settings } from "../settings.js";

/** A hash of our own source, which the build supplies. */
declare const TSOUFFLE_BUILD: string;

/** Plain data, since a cache may be saved as JSON. A file that was looked for and not found has the stamp `null`. */
export interface BuildRecord {
  readonly key: string;
  readonly files: readonly (readonly [path: string, stamp: string | null])[];
}

/** Differs for each version of tsouffle, and for each choice of options. */
export function keyOf(settings: Settings, writesDeclarations: boolean): string {
  const includeDirs = settings.includeDirs.map((folder) => resolve(folder));
  return JSON.stringify([TSOUFFLE_BUILD, { ...settings, includeDirs }, writesDeclarations]);
}

export function recordOf(key: string, files: Iterable<readonly [path: string, stamp: Stamp]>): BuildRecord {
  return { key, files: Array.from(files, ([path, stamp]) => [path, stamp ?? null]) };
}

/** A module that an older version of tsouffle cached has no record. */
export function isFresh(record: BuildRecord | undefined, key: string): boolean {
  return record?.key === key && record.files.every(([path, stamp]) => (stampOf(path) ?? null) === stamp);
}
