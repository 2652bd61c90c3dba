// The entry point of this stage: it reads a file, and all that the file includes, into a syntax tree.

import type { Macros } from "../model/macros.js";
import type { Program } from "./ast.js";
import { Diagnostics } from "./diagnostics.js";
import { withinLimits } from "./limits.js";
import { Cursor } from "./parser/cursor.js";
import { parseItems } from "./parser/parser.js";
import { TokenStream } from "./preprocessor/token-stream.js";
import { transcribe } from "./preprocessor/transcript.js";
import { type Includer, type SourceFile, Sources } from "./sources.js";
import { spanIn } from "./spans.js";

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
  /** Without the items that had errors, which the diagnostics' `omissions` describe. */
  readonly program: Program;
  /** The id of each file that was read, the main one first. */
  readonly files: readonly string[];
  /** The program with its includes and macros resolved. It is made when first asked for, from the files as they were read. */
  readonly text: string;
}

export function readProgram(main: SourceFile, options: ReadOptions, diagnostics: Diagnostics): Reading {
  const { include, macros = {}, preprocess = true, legacy = false } = options;
  const sources = new Sources(include, diagnostics);
  const tokens = (from: Sources, collector: Diagnostics): TokenStream =>
    new TokenStream(main, preprocess ? macros : undefined, from, collector);

  const items = withinLimits(diagnostics, () => {
    const cursor = new Cursor(tokens(sources, diagnostics), legacy, diagnostics);
    const parsed = parseItems(cursor);
    // The other errors are the preprocessor's, and nothing tells what text those have lost.
    if (diagnostics.errorCount > cursor.errorCount) diagnostics.omissions.addUnknownText();
    return parsed;
  });
  const { name, text: written } = sources.add(main);
  let text: string | undefined;
  return {
    program: { kind: "program", items: items ?? [], location: spanIn(name, written, 0, written.length) },
    files: sources.ids,
    get text() {
      const repeated = new Diagnostics();
      text ??= withinLimits(repeated, () => transcribe(tokens(sources.replay(repeated), repeated), main.name)) ?? "";
      return text;
    },
  };
}
