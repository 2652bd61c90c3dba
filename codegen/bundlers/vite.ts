import type { PluginOptions } from "../types.js";
import { plugin } from "./plugin.js";

export type { PluginOptions };

/**
 * Lets Vite and Vitest import a `.dl` as its generated module.
 *
 * @example
 * ```ts
 * export default defineConfig({ plugins: [tsouffle()] });
 * ```
 */
export function tsouffle(options?: PluginOptions): { name: string } {
  return plugin.vite(options);
}
