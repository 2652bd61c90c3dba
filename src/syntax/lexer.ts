// Splits text into tokens. It reports no errors, and leaves them to the parser: text that looks wrong
// here may be in a branch of `#if` that is not taken, or be turned into a string by a macro.
import type { DocComment, Span } from "./ast.js";
import { cover, spanOf } from "./spans.js";
import type { Token, TokenKind } from "./tokens.js";

const WORD = /choice-domain\b|[A-Za-z_?][\w?]*/y;
const NUMBER = /\d+\.\d+(?:\.\d+\.\d+)?|(?:0b[01]+|0x[\dA-Fa-f]+|\d+)u?/y;
const MARK = /:[-:]|<[:=]|[>!]=|->|@!|##|./suy;
const DOC = /\/\/(?:!|\/(?!\/))/y;

type LexedDoc = DocComment & { readonly location: Span };

export class Lexer {
  /** The `/*` of a comment that is still open at the end of the text. */
  unclosedComment: Span | undefined;

  readonly #text: string;
  readonly #likeC: boolean;
  /** Where each line of the original starts in `#text`, from which line continuations have been removed. */
  readonly #lineStarts: number[] = [0];
  #file: string;
  /** What `#line` has added to the line numbers. */
  #lineShift = 0;
  #isRenumbered = false;
  #line = 1;
  #at = 0;
  #gap: Token["gap"] = "line";
  #docs: LexedDoc[] | undefined;
  #lastDocLine = 0;

  /** `likeC`: a backslash at the end of a line continues it, and a string cannot otherwise span lines. */
  constructor(text: string, file: string, likeC: boolean) {
    let dropped = 0;
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) {
      if (likeC && text[at - 1] === "\\") dropped += 2;
      this.#lineStarts.push(at + 1 - dropped);
    }
    this.#text = dropped === 0 ? text : text.replaceAll("\\\n", "");
    this.#file = file;
    this.#likeC = likeC;
  }

  next(): Token {
    this.#skipGap(true);
    return this.#token();
  }

  restOfLine(): Token[] {
    const tokens: Token[] = [];
    for (this.#skipGap(false); (this.#text[this.#at] ?? "\n") !== "\n"; this.#skipGap(false)) {
      tokens.push(this.#token());
    }
    this.#docs = undefined;
    return tokens;
  }

  /** Gives the next line this number, and this file. */
  renumber(line: number, file = this.#file): void {
    this.#lineShift += line - 1 - this.#spanFrom(this.#at).line;
    this.#isRenumbered = true;
    this.#file = file;
  }

  #token(): Token {
    const start = this.#at;
    const kind = this.#scan();
    const location = this.#spanFrom(start);
    const written = this.#text.slice(start, this.#at);
    const text = kind === "string" && !this.#likeC ? written.replaceAll("\n", "\\n") : written;
    const token = { kind, text, location, gap: this.#gap, docs: this.#docs };
    this.#gap = "none";
    this.#docs = undefined;
    return token;
  }

  #scan(): TokenKind {
    const char = this.#text[this.#at];
    if (char === undefined) return "end";
    if (char === "(" || char === ")" || char === "," || char === ".") {
      // These are half of all tokens, and start no longer one.
      this.#at++;
      return "mark";
    }
    if (char === '"') return this.#scanString();
    if (char >= "0" && char <= "9" && this.#skip(NUMBER)) return "number";
    if (char >= "?" && this.#skip(WORD)) return "word";
    this.#skip(MARK);
    return "mark";
  }

  /** A string that is never closed is one mark. */
  #scanString(): TokenKind {
    const text = this.#text;
    for (this.#at++; this.#at < text.length; this.#at++) {
      const char = text[this.#at];
      if (char === "\n" && this.#likeC) break;
      if (char === "\\" && (text[this.#at + 1] ?? "\n") !== "\n") this.#at++;
      if (char !== '"') continue;
      this.#at++;
      return "string";
    }
    return "mark";
  }

  #skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.#at;
    if (!pattern.test(this.#text)) return false;
    this.#at = pattern.lastIndex;
    return true;
  }

  #skipGap(acrossLines: boolean): void {
    const text = this.#text;
    for (;;) {
      const char = text[this.#at];
      if (char === "\n") {
        if (!acrossLines) return;
        this.#gap = "line";
        this.#at++;
      } else if (char === " " || char === "\t" || char === "\r" || char === "\v" || char === "\f") this.#at++;
      else if (char === "/" && text[this.#at + 1] === "/") this.#skipLineComment();
      else if (char === "/" && text[this.#at + 1] === "*") this.#skipBlockComment();
      else return;
      if (this.#gap === "none") this.#gap = "space";
    }
  }

  #skipLineComment(): void {
    const start = this.#at;
    const isDoc = this.#skip(DOC);
    const lineEnd = this.#text.indexOf("\n", start);
    this.#at = lineEnd < 0 ? this.#text.length : lineEnd;
    if (!isDoc) return;
    const text = this.#text
      .slice(start + 3, this.#at)
      .replace(/^ /, "")
      .trimEnd();
    this.#addDoc({ kind: "doc", inner: this.#text[start + 2] === "!", text, location: this.#spanFrom(start) });
  }

  #addDoc(doc: LexedDoc): void {
    this.#docs ??= [];
    const continues = this.#docs.at(-1)?.inner === doc.inner && this.#lastDocLine === doc.location.line - 1;
    const above = continues ? this.#docs.pop() : undefined;
    this.#docs.push(
      above ? { ...above, text: `${above.text}\n${doc.text}`, location: cover(above.location, doc.location) } : doc,
    );
    this.#lastDocLine = doc.location.line;
  }

  #skipBlockComment(): void {
    this.#at += 2;
    const close = this.#text.indexOf("*/", this.#at);
    if (close < 0) this.unclosedComment = this.#spanFrom(this.#at - 2);
    this.#at = close < 0 ? this.#text.length : close + 2;
  }

  /** Up to the current position. Each call must start no earlier than the one before. */
  #spanFrom(start: number): Span {
    const starts = this.#lineStarts;
    while (this.#line < starts.length && starts[this.#line]! <= start) this.#line++;
    let last = this.#line;
    while (last < starts.length && starts[last]! < this.#at) last++;
    const span = {
      file: this.#file,
      line: this.#line + this.#lineShift,
      column: start - starts[this.#line - 1]! + 1,
      endLine: last + this.#lineShift,
      endColumn: this.#at - starts[last - 1]! + 1,
    };
    return this.#isRenumbered ? spanOf(span, span, true) : span;
  }
}

/** The tokens of text that is in no file, such as a macro from `-M`. All of them get the one location. */
export function tokensOf(text: string, location: Span): Token[] {
  const lexer = new Lexer(text, location.file, true);
  const tokens: Token[] = [];
  for (let token = lexer.next(); token.kind !== "end"; token = lexer.next()) {
    tokens.push({ ...token, location, gap: token.gap === "none" || tokens.length === 0 ? "none" : "space" });
  }
  return tokens;
}
