import type { PluginOptions } from "../types.js";
import { plugin } from "./plugin.js";

export type { PluginOptions };

/**
 * Lets webpack import a `.dl` as its generated module.
 *
 * @example
 * ```ts
 * module.exports = { entry: "./main.js", plugins: [tsouffle()] };
 * ```
 */
export function tsouffle(options?: PluginOptions): { apply(compiler: object): void } {
  return plugin.webpack(options);
}
