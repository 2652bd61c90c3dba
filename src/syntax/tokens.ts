// The tokens and keywords of the language. The preprocessor and the parser work on the same tokens, so a token
// keeps its place in the original file through every include and macro.
import type { BinaryOperator, DocComment, Span } from "./ast.js";

export type TokenKind =
  /** A name or a keyword. */
  | "word"
  | "number"
  | "string"
  /** An operator, a bracket, or any character that starts no other token. */
  | "mark"
  /** `.decl` and its like. The lexer leaves these in two parts, since a macro may supply either. */
  | "directive"
  | "end";

export interface Token {
  readonly kind: TokenKind;
  /** As written: a string has its quotes and escapes. */
  readonly text: string;
  readonly location: Span;
  /** What separates it from the token before. A comment counts as a space. */
  readonly gap: "none" | "space" | "line";
  /** The doc comments just before it. */
  readonly docs: readonly DocComment[] | undefined;
  /** It is a macro's name inside that macro's own expansion, and so is never expanded. */
  readonly unexpandable?: true;
}

export interface TokenSource {
  /** After the last token, it gives one of kind `end` each time. */
  next(): Token;
}

export const INTRINSICS = [
  "cat",
  "ord",
  "strlen",
  "substr",
  "range",
  "to_float",
  "to_number",
  "to_string",
  "to_unsigned",
] as const;
export const AGGREGATORS = ["count", "sum", "min", "max", "mean"] as const;
export const COMPARISONS = ["=", "!=", "<", "<=", ">", ">="] as const;
export const REPRESENTATIONS = ["brie", "btree", "btree_delete", "eqrel"] as const;
export const QUALIFIERS = ["overridable", "inline", "no_inline", "magic", "no_magic", ...REPRESENTATIONS] as const;
export const LEGACY_QUALIFIERS = ["input", "output", "printsize"] as const;

/** A higher operator binds tighter. All but `^` group to the left. */
export const PRECEDENCE: ReadonlyMap<string, number> = new Map<BinaryOperator, number>([
  ["lor", 1],
  ["lxor", 2],
  ["land", 3],
  ["bor", 4],
  ["bxor", 5],
  ["band", 6],
  ["bshl", 7],
  ["bshr", 7],
  ["bshru", 7],
  ["+", 8],
  ["-", 8],
  ["*", 9],
  ["/", 9],
  ["%", 9],
  ["^", 11],
]);
export const UNARY_PRECEDENCE = 10;

const KEYWORDS: ReadonlySet<string> = new Set([
  ...[...INTRINSICS, ...AGGREGATORS, ...QUALIFIERS, ...LEGACY_QUALIFIERS, ...PRECEDENCE.keys()],
  ...["_", "as", "autoinc", "bnot", "choice-domain", "contains", "debug_delta", "false", "lnot", "match", "nil"],
  ...["recursive_iteration_cnt", "stateful", "true"],
]);

export const DIRECTIVES: ReadonlySet<string> = new Set([
  ...["comp", "decl", "functor", "include", "init", "input", "lattice", "limitsize", "number_type", "once"],
  ...["output", "override", "plan", "pragma", "printsize", "symbol_type", "type"],
]);

export function isName({ kind, text }: Token): boolean {
  return kind === "word" && !KEYWORDS.has(text);
}

export function isOneOf<Word extends string>(words: readonly Word[], text: string): text is Word {
  return words.includes(text as Word);
}

/** 1 for an opening bracket, -1 for a closing one, and otherwise 0. */
export function nestingOf({ kind, text }: Token): number {
  if (kind !== "mark") return 0;
  return "([{".includes(text) ? 1 : ")]}".includes(text) ? -1 : 0;
}

/** The tokens as one line of text. */
export function spell(tokens: readonly Token[]): string {
  return tokens.map(({ text, gap }, at) => (at === 0 || gap === "none" ? text : ` ${text}`)).join("");
}

/** Each letter that may follow a backslash, and at the same position, what the pair stands for. */
const ESCAPES = `"\\abfnrtv'`;
const ESCAPED = `"\\\x07\b\f\n\r\t\v'`;

export function quote(value: string): string {
  return `"${value.replace(/["\\\p{Cc}]/gu, (char) => (ESCAPED.includes(char) ? `\\${ESCAPES[ESCAPED.indexOf(char)]}` : char))}"`;
}

/** The value of a string token. An unknown escape is kept, and passed to `refuse` with its offset in the token. */
export function unquote(text: string, refuse?: (sequence: string, offset: number) => void): string {
  const inside = text.slice(1, -1);
  if (!inside.includes("\\")) return inside;
  return inside.replace(/\\(.)/gsu, (sequence, letter: string, offset: number) => {
    const char = ESCAPED[ESCAPES.indexOf(letter)];
    if (char === undefined) refuse?.(sequence, offset + 1);
    return char ?? sequence;
  });
}

export function isUnclosedString({ kind, text }: Token): boolean {
  return kind === "mark" && text.startsWith('"');
}
