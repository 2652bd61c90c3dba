// `tsouffle/codegen`: the build step as a function.

import { SouffleError } from "../src/model/error.js";
import { FLAG, isPath, PATH } from "../src/model/options.js";
import { generatePass } from "./generate.js";
import { pathOf, settingsOf } from "./settings.js";
import type { GenerateOptions, GenerateResult } from "./types.js";

export type { GeneratedFile, GenerateOptions, GenerateResult } from "./types.js";

/**
 * Does what `tsouffle generate` does, for `.dl` files and folders of them. If some programs fail, the others are
 * still generated, and the error then has the diagnostics of all.
 *
 * @example
 * ```ts
 * import { generate } from "tsouffle/codegen";
 *
 * await generate("rules/path.dl", { output: "src/path.ts" });
 * ```
 */
export async function generate(
  sources: string | URL | readonly (string | URL)[],
  options: GenerateOptions = {},
): Promise<GenerateResult> {
  const paths = [sources].flat();
  if (paths.length === 0 || !paths.every(isPath)) {
    throw new SouffleError("INVALID_OPTION", "generate takes a path or a file URL, or an array of one or more.");
  }
  const settings = settingsOf("generate", options, { output: PATH, check: FLAG });
  const { files, warnings, errors } = await generatePass(paths.map(pathOf), settings);
  if (errors.length === 0) return { files, warnings };
  if (errors.length === 1) throw errors[0];
  const diagnostics = errors.flatMap((error) => error.diagnostics);
  throw new SouffleError(errors[0]!.code, errors.map(({ message }) => message).join("\n"), { diagnostics });
}
