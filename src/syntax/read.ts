// The way into this stage: a file and all that it includes, to a tree.

import type { Macros } from "../model/macros.js";
import type { Program } from "./ast.js";
import { Diagnostics } from "./diagnostics.js";
import { withinLimits } from "./limits.js";
import { Cursor } from "./parser/cursor.js";
import { parseItems } from "./parser/parser.js";
import { TokenStream } from "./parser/token-stream.js";
import { transcribe } from "./preprocessor/transcript.js";
import { type Includer, type SourceFile, Sources } from "./sources.js";

export interface ReadOptions {
  /** Finds included files. Without it, every include is an error. */
  readonly include?: Includer | undefined;
  /** Each name with its body, as `-M` gives them: `{ DEPTH: "3", "TWICE(x)": "(2 * x)" }`. */
  readonly macros?: Macros | undefined;
  /** `false` is `--no-preprocessor`. */
  readonly preprocess?: boolean | undefined;
  /** The legacy forms pass without a warning. */
  readonly legacy?: boolean | undefined;
}

export interface Reading {
  /** Lacks the items that had errors. */
  readonly program: Program;
  /** The id of each file that was read, the main one first. */
  readonly files: readonly string[];
  /** The program with its includes and macros resolved. It is made when first asked for, from the files as they were read. */
  readonly text: string;
}

export function readProgram(main: SourceFile, options: ReadOptions, diagnostics: Diagnostics): Reading {
  const { include, macros = {}, preprocess = true, legacy = false } = options;
  const sources = new Sources(include, diagnostics);
  const tokens = (from: Sources, findings: Diagnostics): TokenStream =>
    new TokenStream(main, preprocess ? macros : undefined, from, findings);

  const items = withinLimits(diagnostics, () =>
    parseItems(new Cursor(tokens(sources, diagnostics), legacy, diagnostics)),
  );
  let text: string | undefined;
  return {
    program: { kind: "program", items: items ?? [], location: { file: main.name, line: 1, column: 1 } },
    files: sources.ids,
    get text() {
      const repeated = new Diagnostics();
      text ??= withinLimits(repeated, () => transcribe(tokens(sources.again(repeated), repeated), main.name)) ?? "";
      return text;
    },
  };
}
