// The tokens as the parser sees them: preprocessed, with `.` and `decl` joined into one, and with
// `.include` and `.once` carried out. As in Soufflé, those two act after the preprocessor, so a file
// that `.include` reads is not preprocessed.

import type { Macros } from "../../model/macros.js";
import type { Diagnostics } from "../diagnostics.js";
import type { SourceFile, Sources } from "../sources.js";
import { cover } from "../spans.js";
import { DIRECTIVES, type Token, type TokenSource, unquote } from "../tokens.js";
import { Preprocessor } from "./preprocessor.js";
import { warnOfStrayAnnotations } from "./stray-annotations.js";

export class TokenStream implements TokenSource {
  readonly #sources: Sources;
  readonly #diagnostics: Diagnostics;
  /** One for the program, and one for each `.include` that is open. */
  readonly #inputs: Preprocessor[];
  /** Tokens that were read ahead, the next one last. */
  readonly #ahead: Token[] = [];

  constructor(main: SourceFile, macros: Macros | undefined, sources: Sources, diagnostics: Diagnostics) {
    this.#sources = sources;
    this.#diagnostics = diagnostics;
    this.#inputs = [new Preprocessor(sources.add(main), macros, sources, diagnostics)];
  }

  next(): Token {
    for (;;) {
      const read = this.#read();
      const token = read.text === "." ? this.#afterDot(read) : read;
      if (token.text === ".include") this.#include();
      else if (token.text === ".once") this.#input.once();
      else if (token.kind === "end" && this.#inputs.length > 1) {
        this.#inputs.pop();
        this.#sources.leave();
      } else return token;
      warnOfStrayAnnotations(token.docs, this.#diagnostics);
    }
  }

  get #input(): Preprocessor {
    return this.#inputs[this.#inputs.length - 1]!;
  }

  #read(): Token {
    return this.#ahead.pop() ?? this.#input.next();
  }

  /** A space must follow a directive, which tells `.type T` from `graph.type(x)` and from `.output graph.type`. */
  #afterDot(dot: Token): Token {
    const word = this.#read();
    if (word.gap === "none" && DIRECTIVES.has(word.text)) {
      const location = cover(dot.location, word.location);
      const directive: Token = { kind: "directive", text: `.${word.text}`, location, gap: dot.gap, docs: dot.docs };
      if (word.text === "once" && dot.gap !== "none") return directive;
      const following = this.#read();
      this.#ahead.push(following);
      if (word.text !== "once" && following.gap !== "none" && (following.gap === "space" || dot.gap !== "none")) {
        return directive;
      }
    }
    this.#ahead.push(word);
    return dot;
  }

  #include(): void {
    const path = this.#read();
    if (path.kind !== "string") {
      this.#diagnostics.error(path.location, '.include needs a file, as "path"');
      return;
    }
    const source = this.#sources.enter(unquote(path.text), this.#input.file, path.location);
    if (source) this.#inputs.push(new Preprocessor(source, undefined, this.#sources, this.#diagnostics));
  }
}
