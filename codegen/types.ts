// The public types of the build step: the options of `generate` and of the plugin, and the result.

import type { Diagnostic } from "../src/model/error.js";
import type { SourceOptions } from "../src/model/options.js";

/**
 * What `generate` takes.
 *
 * @example
 * ```ts
 * const options: GenerateOptions = { output: "src/generated", macros: { DEPTH: 3 } };
 * ```
 */
export interface GenerateOptions extends SourceOptions {
  /** A folder, or for one `.dl` a file, whose extension picks the language. By default, `<name>.ts` beside each. */
  readonly output?: string | URL | undefined;
  /** Writes nothing, and reports each file that would change as `"stale"`. */
  readonly check?: boolean | undefined;
}

/**
 * One generated file, and whether it was written.
 *
 * @example
 * ```ts
 * const file: GeneratedFile = { source: "rules/path.dl", path: "src/path.ts", status: "written" };
 * ```
 */
export interface GeneratedFile {
  readonly source: string;
  readonly path: string;
  readonly status: "written" | "unchanged" | "stale";
}

/**
 * What `generate` gives.
 *
 * @example
 * ```ts
 * const { files, warnings }: GenerateResult = await generate("rules");
 * ```
 */
export interface GenerateResult {
  readonly files: readonly GeneratedFile[];
  readonly warnings: readonly Diagnostic[];
}

/**
 * What the plugin takes, in any bundler.
 *
 * @example
 * ```ts
 * tsouffle({ includeDirs: ["rules/lib"], macros: { DEPTH: 3 } });
 * ```
 */
export interface PluginOptions extends SourceOptions {
  /** Whether to keep `<name>.d.dl.ts` beside each `.dl` that is imported. The default is `true`. */
  readonly declarations?: boolean | undefined;
}
