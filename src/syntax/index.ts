// `tsouffle/syntax`: Soufflé's syntax as data, for programs that generate or rewrite rules.
import type { Program } from "./ast.js";
import { Diagnostics } from "./diagnostics.js";
import { type ReadOptions, readProgram } from "./read.js";

export { type Diagnostic, type Fix, SouffleError } from "../model/error.js";
export type * from "./ast.js";
export { print } from "./print.js";
export type { Includer, SourceFile } from "./sources.js";
export { walk } from "./walk.js";

export interface ParseOptions extends Omit<ReadOptions, "legacy"> {
  /** What locations and messages call the text. By default, `program.dl`. */
  readonly file?: string | undefined;
}

/**
 * Preprocesses and parses a program. Names and types are not checked. If there are syntax errors it
 * throws a `SouffleError`, with all of them in its `diagnostics`.
 *
 * @example
 * ```ts
 * const { items } = parse(".decl edge(from: symbol, to: symbol)", { file: "graph.dl" });
 * const relations = items.filter((item) => item.kind === "relation");
 * ```
 */
export function parse(text: string, options: ParseOptions = {}): Program {
  const diagnostics = new Diagnostics();
  const { program } = readProgram({ name: options.file ?? "program.dl", text }, options, diagnostics);
  diagnostics.throwIfErrors();
  return program;
}
