// The parser's position in the tokens, and the steps that every part of the grammar takes.
import type { Name, Span } from "../ast.js";
import type { Diagnostics } from "../diagnostics.js";
import { type Hint, replacement } from "../hints.js";
import { enforce } from "../limits.js";
import { endOf, endsAfter, sliceOf, spanOf, startsBefore } from "../spans.js";
import { isName, isUnclosedString, type Token, type TokenSource, unquote } from "../tokens.js";

/** A syntax error that the parser cannot read past. It unwinds to the start of the item, which is dropped. */
export class SyntaxFault extends Error {
  readonly span: Span;
  readonly hint: Hint | undefined;

  constructor(span: Span, message: string, hint?: Hint) {
    super(message);
    this.span = span;
    this.hint = hint;
  }
}

export interface ParsedName extends Name {
  readonly location: Span;
}

export class Cursor {
  /** The next token to be taken. */
  token: Token;
  /** How many of the tokens that have been taken opened a brace that is still open. */
  braces = 0;
  /** How many errors the parser has reported, as opposed to the preprocessor. */
  errorCount = 0;
  readonly diagnostics: Diagnostics;
  /** Whether the legacy forms pass without a warning. */
  readonly legacy: boolean;

  readonly #source: TokenSource;
  /** The tokens after `token` that have been looked at. */
  readonly #ahead: Token[] = [];
  /** The tokens that have been taken, except for the first `#forgotten` of them. */
  #taken: Token[] = [];
  #forgotten = 0;
  #depth = 0;
  #faults = 0;

  constructor(source: TokenSource, legacy: boolean, diagnostics: Diagnostics) {
    this.#source = source;
    this.legacy = legacy;
    this.diagnostics = diagnostics;
    this.token = source.next();
  }

  /** How many tokens have been taken. */
  get position(): number {
    return this.#forgotten + this.#taken.length;
  }

  get previous(): Token | undefined {
    return this.#taken.at(-1);
  }

  /** The token this many places after the next one. */
  peek(distance: number): Token {
    if (distance === 0) return this.token;
    while (this.#ahead.length < distance) this.#ahead.push(this.#source.next());
    return this.#ahead[distance - 1]!;
  }

  take(): Token {
    const { token } = this;
    this.token = this.#ahead.length > 0 ? this.#ahead.shift()! : this.#source.next();
    this.#taken.push(token);
    if (token.text === "{") this.braces++;
    if (token.text === "}") this.braces--;
    return token;
  }

  takenSince(position: number): Token[] {
    return this.#taken.slice(Math.max(0, position - this.#forgotten));
  }

  /** Frees the tokens that no span and no error will need. */
  forgetBefore(position: number): void {
    if (position <= this.#forgotten) return;
    this.#taken = this.takenSince(position);
    this.#forgotten = position;
  }

  /**
   * The span of all the tokens since a position. A macro can put its arguments in any order and an
   * include can interrupt a node, so the first and the last token do not settle it.
   */
  spanFrom(position: number, name?: ParsedName): Span {
    const taken = this.#taken;
    let first = taken[position - this.#forgotten]!.location;
    let last = first;
    let { generated } = first;
    for (let at = position - this.#forgotten + 1; at < taken.length; at++) {
      const span = taken[at]!.location;
      if (span.file !== first.file) continue;
      if (startsBefore(span, first)) first = span;
      if (endsAfter(span, last)) last = span;
      generated ??= span.generated;
    }
    if (!name) return spanOf(first, last, generated);
    const { file, line, column } = first;
    const { endLine, endColumn } = last;
    return generated
      ? { file, line, column, endLine, endColumn, generated, name: name.location }
      : { file, line, column, endLine, endColumn, name: name.location };
  }

  at(text: string): boolean {
    return this.token.text === text;
  }

  accept(text: string): boolean {
    if (this.token.text !== text) return false;
    this.take();
    return true;
  }

  expect(text: string): Token {
    return this.at(text) ? this.take() : this.unexpected(`"${text}"`);
  }

  /** `what` is for the message if it is not there: `a relation's name`. */
  name(what: string): ParsedName {
    if (!isName(this.token)) this.unexpected(what, this.token.kind === "word" ? "this word is reserved" : undefined);
    const { text, location } = this.take();
    return { kind: "name", name: text, location };
  }

  qualifiedName(what: string): ParsedName {
    const start = this.position;
    const first = this.name(what);
    if (!this.#atQualifier()) return first;
    const parts = [first];
    while (this.#atQualifier()) {
      this.take();
      parts.push(this.name(what));
    }
    const location = { ...this.spanFrom(start), parts: parts.map((part) => part.location) };
    return { kind: "name", name: parts.map((part) => part.name).join("."), location };
  }

  #atQualifier(): boolean {
    return this.at(".") && this.peek(1).kind === "word";
  }

  string(what: string): string {
    if (this.token.kind !== "string") this.unexpected(what);
    const { text, location } = this.take();
    return unquote(text, (sequence, offset) => {
      const span = sliceOf(location, offset, offset + sequence.length);
      const hint = { ...replacement(span, `\\${sequence}`, "a backslash is written \\\\"), replaces: sequence };
      this.error(span, `unknown escape ${sequence} in a string`, hint);
    });
  }

  /** One or more elements. */
  separated<Element>(separator: string, element: (cursor: Cursor) => Element): Element[] {
    const elements = [element(this)];
    while (this.accept(separator)) elements.push(element(this));
    return elements;
  }

  /** Any number of elements, between brackets and separated by commas. */
  list<Element>(open: string, element: (cursor: Cursor) => Element, close: string): Element[] {
    this.expect(open);
    return this.listUntil(element, close);
  }

  listUntil<Element>(element: (cursor: Cursor) => Element, close: string): Element[] {
    const elements = this.at(close) ? [] : this.separated(",", element);
    return this.accept(close) ? elements : this.unexpected(`"," or "${close}"`);
  }

  /** Every cycle in the grammar passes through here, so no text can overflow the stack. */
  nested<Result>(parse: (cursor: Cursor) => Result): Result {
    enforce("nesting", ++this.#depth, this.token.location);
    try {
      return parse(this);
    } finally {
      this.#depth--;
    }
  }

  unexpected(wanted: string, hint?: Hint): never {
    if (isUnclosedString(this.token)) this.fail("this string is never closed", 'a " is missing');
    this.fail(`expected ${wanted}, found ${describe(this.token)}`, hint);
  }

  /** Gives up the item, with an error at the next token. At the end of the file, it is just after the last one. */
  fail(message: string, hint?: Hint): never {
    const { token, previous } = this;
    throw new SyntaxFault(token.kind === "end" && previous ? endOf(previous.location) : token.location, message, hint);
  }

  report({ span, message, hint }: SyntaxFault): void {
    enforce("syntaxErrors", ++this.#faults, span);
    this.error(span, message, hint);
  }

  /** Reports an error that leaves the item readable. */
  error(span: Span, message: string, hint?: Hint): void {
    const before = this.diagnostics.errorCount;
    this.diagnostics.error(span, message, hint);
    this.errorCount += this.diagnostics.errorCount - before;
  }
}

function describe({ kind, text }: Token): string {
  if (kind === "end") return "the end of the file";
  if (kind === "string") return "a string";
  if (/^[!-~]/.test(text)) return `"${text.length > 40 ? `${text.slice(0, 40)}…` : text}"`;
  // The character may be invisible, or look like an ordinary space or quote.
  const point = text.codePointAt(0)!;
  if (point >= 0xdc80 && point <= 0xdcff) return "a byte that is not UTF-8";
  return `the character U+${point.toString(16).toUpperCase().padStart(4, "0")}`;
}
