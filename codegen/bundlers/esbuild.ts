import type { PluginOptions } from "../types.js";
import { plugin } from "./plugin.js";

export type { PluginOptions };

/**
 * Lets esbuild import a `.dl` as its generated module.
 *
 * @example
 * ```ts
 * await build({ entryPoints: ["main.ts"], bundle: true, plugins: [tsouffle()] });
 * ```
 */
export function tsouffle(options?: PluginOptions): { name: string; setup(build: object): void | Promise<void> } {
  return plugin.esbuild(options);
}
