// Checks the options of `generate` and of the plugin, and fills in their defaults.
import { fileURLToPath } from "node:url";
import { SouffleError } from "../src/model/error.js";
import type { Macros } from "../src/model/macros.js";
import { checkMembers, type Expectation, macrosOf, SOURCE_OPTIONS } from "../src/model/options.js";
import type { CheckOptions } from "../src/semantics/check.js";
import type { GenerateOptions } from "./types.js";

export interface Settings {
  readonly includeDirs: readonly string[];
  readonly macros: Macros;
  /** Further options for reading the program, such as `--legacy`. Only `tsouffle -g` gives them. */
  readonly dialect?: CheckOptions;
  readonly output: string | undefined;
  readonly check: boolean;
  readonly provenance: boolean;
}

/** `owner` names the caller in errors. `others` are the options that it takes beside the `SourceOptions`. */
export function settingsOf(owner: string, options: GenerateOptions, others: Record<string, Expectation>): Settings {
  checkMembers(owner, options, { ...SOURCE_OPTIONS, ...others });
  return {
    includeDirs: options.includeDirs?.map(pathOf) ?? [],
    macros: macrosOf(options.macros ?? []),
    output: options.output === undefined ? undefined : pathOf(options.output),
    check: options.check ?? false,
    provenance: options.provenance ?? false,
  };
}

export function pathOf(path: string | URL): string {
  if (typeof path === "string") return path;
  if (path.protocol !== "file:") throw new SouffleError("INVALID_OPTION", `${path} is not a file URL.`);
  return fileURLToPath(path);
}
