// The parser's place in the tokens, and the steps that every part of the grammar takes.
import type { Location, Name } from "../ast.js";
import type { Diagnostics } from "../diagnostics.js";
import { enforce } from "../limits.js";
import { isName, type Token, unquote } from "../tokens.js";
import type { TokenStream } from "./token-stream.js";

/** Unwinds to the start of the item, once its error has been reported. */
export class Abandoned extends Error {}

export class Cursor {
  /** The next token to be taken. */
  token: Token;
  /** How many have been taken. */
  taken = 0;
  /** How many of those opened a brace that is still open. */
  braces = 0;
  readonly diagnostics: Diagnostics;
  /** Whether the legacy forms pass without a warning. */
  readonly legacy: boolean;

  readonly #stream: TokenStream;
  #following: Token | undefined;
  #previous: Token | undefined;
  #depth = 0;
  #failures = 0;

  constructor(stream: TokenStream, legacy: boolean, diagnostics: Diagnostics) {
    this.#stream = stream;
    this.legacy = legacy;
    this.diagnostics = diagnostics;
    this.token = stream.next();
  }

  /** The token after the next. */
  get following(): Token {
    this.#following ??= this.#stream.next();
    return this.#following;
  }

  take(): Token {
    const { token } = this;
    this.token = this.#following ?? this.#stream.next();
    this.#following = undefined;
    this.#previous = token;
    this.taken++;
    if (token.text === "{") this.braces++;
    if (token.text === "}") this.braces--;
    return token;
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
  name(what: string): Name {
    if (!isName(this.token)) this.unexpected(what, this.token.kind === "word" ? "this word is reserved" : undefined);
    const { text, location } = this.take();
    return { kind: "name", name: text, location };
  }

  qualifiedName(what: string): Name {
    const first = this.name(what);
    let { name } = first;
    while (this.at(".") && this.following.kind === "word") {
      this.take();
      name += `.${this.name(what).name}`;
    }
    return name === first.name ? first : { ...first, name };
  }

  string(what: string): string {
    if (this.token.kind !== "string") this.unexpected(what);
    const { text, location } = this.take();
    return unquote(text, (sequence) => {
      this.diagnostics.error(location, `unknown escape ${sequence} in a string`, "a backslash is written \\\\");
    });
  }

  /** One or more. */
  separated<Element>(separator: string, element: (cursor: Cursor) => Element): Element[] {
    const elements = [element(this)];
    while (this.accept(separator)) elements.push(element(this));
    return elements;
  }

  /** Any number, between brackets and parted by commas. */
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

  unexpected(wanted: string, hint?: string): never {
    const { kind, text } = this.token;
    if (kind === "mark" && text.startsWith('"')) this.fail("this string is never closed", 'a " is missing');
    this.fail(`expected ${wanted}, found ${describe(this.token)}`, hint);
  }

  /** Reports an error at the next token, or if there is none, just after the last, and gives up the item. */
  fail(message: string, hint?: string): never {
    const location = this.token.kind === "end" && this.#previous ? endOf(this.#previous) : this.token.location;
    enforce("syntaxErrors", ++this.#failures, location);
    this.diagnostics.error(location, message, hint);
    throw new Abandoned();
  }
}

function endOf({ location, text }: Token): Location {
  return { ...location, column: location.column + text.length };
}

function describe({ kind, text }: Token): string {
  if (kind === "end") return "the end of the file";
  if (kind === "string") return "a string";
  if (/^[!-~]/.test(text)) return `"${text.length > 40 ? `${text.slice(0, 40)}…` : text}"`;
  // It may be invisible, or pass for an ordinary space or quote.
  const point = text.codePointAt(0)!;
  if (point >= 0xdc80 && point <= 0xdcff) return "a byte that is not UTF-8";
  return `the character U+${point.toString(16).toUpperCase().padStart(4, "0")}`;
}
