import type { PluginOptions } from "../types.js";
import { plugin } from "./plugin.js";

export type { PluginOptions };

/**
 * Lets Rollup import a `.dl` as its generated module.
 *
 * @example
 * ```ts
 * export default { input: "main.js", plugins: [tsouffle()] };
 * ```
 */
export function tsouffle(options?: PluginOptions): { name: string } {
  return plugin.rollup(options);
}
