// Recognises another language's syntax at the place where the parser failed, so that the error can
// name the Datalog form. It runs only after a failure, and so never changes what is accepted.
import type { Span } from "../ast.js";
import { replacement } from "../hints.js";
import { cover, endOf } from "../spans.js";
import { AGGREGATORS, COMPARISONS, DIRECTIVES, INTRINSICS, isName, isOneOf, nestingOf, type Token } from "../tokens.js";
import { type Cursor, SyntaxFault } from "./cursor.js";
import * as foreign from "./foreign-forms.js";
import { aggregateUsage } from "./terms.js";

/** The most tokens that one foreign operator is split into. */
const MAX_OPERATOR_TOKENS = 3;
/** How far ahead to look for a closing bracket or quote. */
const MAX_LOOKAHEAD = 200;

/** A better error for the item that began at `start`, if its mistake is a known habit. */
export function explainForeignSyntax(cursor: Cursor, start: number): SyntaxFault | undefined {
  return new Failure(cursor, start).explain();
}

/** The tokens around a failure. Offset 0 is the one that the parser could not take, and those before it are negative. */
class Failure {
  readonly #cursor: Cursor;
  /** Those of the previous item and of this one. */
  readonly #taken: readonly Token[];
  /** The offset of the item's first token. */
  readonly #first: number;
  /** The offsets of the brackets that are open, innermost first. */
  readonly #brackets: number[] = [];
  #isInBody = false;

  constructor(cursor: Cursor, start: number) {
    this.#cursor = cursor;
    this.#taken = cursor.takenSince(0);
    this.#first = start - cursor.position;
    for (let at = this.#first; at < 0; at++) {
      const nesting = nestingOf(this.#token(at)!);
      if (nesting > 0) this.#brackets.unshift(at);
      if (nesting < 0) this.#brackets.shift();
      this.#isInBody ||= this.#text(at) === ":-";
    }
  }

  explain(): SyntaxFault | undefined {
    if (this.#token(this.#first)?.kind === "directive") return undefined;
    if (this.#first === 0) return this.#operator(foreign.ITEM_STARTS) ?? this.#terminator();
    if (this.#first === -1) return this.#statement();
    const [innermost] = this.#brackets;
    const isInArguments = innermost !== undefined && (this.#text(innermost) === "[" || this.#isCall(innermost));
    if (!this.#isInBody && innermost === undefined) return this.#operator(foreign.AFTER_HEADS);
    return (
      this.#enclosingCall() ??
      this.#null() ??
      this.#prefix() ??
      this.#operator(isInArguments ? foreign.IN_ARGUMENTS : foreign.IN_CONDITIONS, foreign.OPERATORS) ??
      this.#value() ??
      this.#property(-1) ??
      this.#property(-3) ??
      (isInArguments ? this.#argument() : this.#condition())
    );
  }

  // Items

  /** A `;` or a `.` after a declaration. */
  #terminator(): SyntaxFault | undefined {
    const { text, gap, location } = this.#cursor.token;
    const isLast = this.#token(1)?.gap !== "none" || this.#token(1)?.kind === "end";
    if ((text !== ";" && text !== ".") || gap === "line" || !isLast || this.#text(-1) === ".") return undefined;
    return new SyntaxFault(
      location,
      `a declaration does not end with "${text}"`,
      replacement(location, "", "remove it"),
    );
  }

  /** The item starts with a word, and no `(` follows. */
  #statement(): SyntaxFault | undefined {
    const { text, location } = this.#token(-1)!;
    if (text === "?" && this.#text(0) === "-") return this.#translate(foreign.ITEM_STARTS, -1, 0);
    if (this.#text(0) === ":-") {
      return new SyntaxFault(location, "an atom always has parentheses", replacement(location, `${text}()`));
    }
    if (DIRECTIVES.has(text) && text !== "include" && this.#cursor.token.kind === "word") {
      return new SyntaxFault(location, "a directive starts with a dot", replacement(location, `.${text}`));
    }
    return this.#property(-3) ?? this.#translate(foreign.ITEM_STARTS, -1, -1);
  }

  // Operators and keywords

  /** The longest foreign operator at the failure. The parser may have taken its first part, as it does of `==`. */
  #operator(...tables: foreign.Forms[]): SyntaxFault | undefined {
    const forms = new Map(tables.flatMap((table) => [...table]));
    for (const from of this.#first < 0 ? [-1, 0] : [0]) {
      for (let to = from + MAX_OPERATOR_TOKENS - 1; to >= 0; to--) {
        const fault = this.#translate(forms, from, to);
        if (fault) return fault;
      }
    }
    return undefined;
  }

  /** `not e(x)`, which the parser took for a variable and then an atom. */
  #prefix(): SyntaxFault | undefined {
    return this.#cursor.token.kind === "word" ? this.#translate(foreign.PREFIXES, -1, -1) : undefined;
  }

  /** The error for the tokens at these offsets, if they are adjacent and spell one of the forms. */
  #translate(forms: foreign.Forms, from: number, to: number): SyntaxFault | undefined {
    let written = this.#text(from);
    for (let at = from + 1; at <= to; at++) {
      if (this.#token(at)!.gap !== "none" || this.#text(at) === "") return undefined;
      written += this.#text(at);
    }
    const equivalent = forms.get(written.toLowerCase());
    if (!equivalent) return undefined;
    const span = this.#span(from, to);
    if ("advice" in equivalent) return new SyntaxFault(span, `Datalog has no "${written}"`, equivalent.advice);

    const { spelling } = equivalent;
    const padding = (at: number): string => (/\w/.test(spelling) && this.#token(at)!.gap === "none" ? " " : "");
    const replaced = withoutSpace(span, spelling, this.#token(from - 1), this.#token(to + 1)!);
    const hint = replacement(replaced, padding(from) + spelling + padding(to + 1), `write ${spelling}`);
    return new SyntaxFault(span, `"${written}" is written "${spelling}" in Datalog`, hint);
  }

  // Calls

  /** `not(e(x))`, `count(e(x, _))`, `length(s)` and their like. */
  #enclosingCall(): SyntaxFault | undefined {
    const isAtCall = this.#text(0) === "(" && this.#isCall(0);
    const known = isAtCall ? this.#function(-1) : undefined;
    if (known) return known;
    const call = this.#brackets.find((at) => this.#isCall(at));
    if (call === undefined) return undefined;
    const holdsCondition = isAtCall || isOneOf(COMPARISONS, this.#text(0));
    const name = this.#text(call - 1).toLowerCase();
    if (name === "not") return holdsCondition ? this.#translate(foreign.PREFIXES, call - 1, call - 1) : undefined;
    const isAggregate = isOneOf(AGGREGATORS, name) && (holdsCondition || this.#text(0) === "*");
    if (isAggregate) return this.#aggregate(call - 1);
    return isAtCall && ["findall", "bagof", "setof", "aggregate_all", "exists", "forall"].includes(name)
      ? this.#translate(foreign.FUNCTIONS, call - 1, call - 1)
      : undefined;
  }

  /** The name at this offset is called for its value. */
  #function(at: number): SyntaxFault | undefined {
    const { text, location } = this.#token(at)!;
    const name = text.toLowerCase();
    if (name === "not") return this.#translate(foreign.PREFIXES, at, at);
    if (isOneOf(AGGREGATORS, name)) return this.#aggregate(at);
    const equivalent = isOneOf(INTRINSICS, name) ? { spelling: name } : foreign.FUNCTIONS.get(name);
    if (!equivalent || !isName(this.#token(at)!)) return undefined;
    const otherwise = `; a declared functor is called as @${text}`;
    const hint =
      "advice" in equivalent
        ? equivalent.advice + otherwise
        : replacement(location, equivalent.spelling, `write ${equivalent.spelling}${otherwise}`);
    return new SyntaxFault(location, `${text} is not a built-in functor`, hint);
  }

  /** The aggregator at this offset is called like a function. */
  #aggregate(at: number): SyntaxFault | undefined {
    const aggregator = this.#text(at).toLowerCase();
    const { close, commas } = this.#argumentsAt(at + 1);
    if (!isOneOf(AGGREGATORS, aggregator) || close === undefined || this.#text(close + 1) === ":") return undefined;
    // With several arguments, these two are functors.
    if ((aggregator === "min" || aggregator === "max") && commas > 0) return undefined;

    const span = this.#span(at, close);
    const message = `the aggregate ${aggregator} is written ${aggregator}${aggregator === "count" ? "" : " x"} : { … }`;
    const isOfAtom = aggregator === "count" && this.#isCall(at + 3) && this.#text(at + 3) === "(";
    const body = isOfAtom ? this.#cursor.diagnostics.textAt(this.#span(at + 2, close - 1)) : undefined;
    const hint = body === undefined ? aggregateUsage(aggregator) : replacement(span, `count : { ${body} }`);
    return new SyntaxFault(span, message, hint);
  }

  #argumentsAt(open: number): { close: number | undefined; commas: number } {
    let depth = 0;
    let commas = 0;
    for (let at = open; at < MAX_LOOKAHEAD && this.#token(at)!.kind !== "end"; at++) {
      depth += nestingOf(this.#token(at)!);
      if (depth === 0) return { close: at, commas };
      if (depth === 1 && this.#text(at) === ",") commas++;
    }
    return { close: undefined, commas };
  }

  // Values

  #value(): SyntaxFault | undefined {
    const { text, location } = this.#cursor.token;
    const isCompared = isOneOf(COMPARISONS, text);
    const truth = this.#token(isCompared ? -1 : 0)!;
    const followsValue = !isCompared && (this.#token(-1)!.kind !== "mark" || /[)\]}]/.test(this.#text(-1)));
    if ((truth.text === "true" || truth.text === "false") && !followsValue) {
      const number = truth.text === "true" ? "1" : "0";
      const hint = replacement(truth.location, number, `write ${number} for a number, or "${truth.text}" for a symbol`);
      return new SyntaxFault(truth.location, `Datalog has no booleans: use ${number} or "${truth.text}"`, hint);
    }
    if (text === "'" || text === "`") return this.#quoted(text);
    if (text !== "{" || followsValue !== isOneOf(AGGREGATORS, this.#text(-1))) return undefined;
    return this.#text(-1) === "count"
      ? new SyntaxFault(location, 'a ":" comes before the body of an aggregate', replacement(location, ": {"))
      : new SyntaxFault(location, "Datalog has no objects", "a record lists its fields by position: [a, b]");
  }

  #quoted(quote: string): SyntaxFault {
    const message = "a symbol goes in double quotes";
    for (let at = 1; at < MAX_LOOKAHEAD && this.#token(at)!.gap !== "line"; at++) {
      if (this.#text(at) !== quote) continue;
      const span = this.#span(0, at);
      const inside = this.#cursor.diagnostics.textAt(span)?.slice(1, -1);
      if (inside === undefined || /["\\]/.test(inside)) break;
      if (quote === "`" && inside.includes("${"))
        return new SyntaxFault(span, message, 'join symbols with cat("a", x)');
      return new SyntaxFault(span, message, replacement(span, `"${inside}"`, `write "${inside}", in double quotes`));
    }
    return new SyntaxFault(this.#span(0, 0), message, 'write "text", in double quotes');
  }

  /** `x IS NULL` and `x IS NOT NULL` */
  #null(): SyntaxFault | undefined {
    const last = this.#text(1).toLowerCase() === "not" ? 2 : 1;
    if (this.#text(0).toLowerCase() !== "is" || this.#text(last).toLowerCase() !== "null") return undefined;
    const hint = "test for a missing row with !relation(x, _), and for an empty record with x = nil";
    return new SyntaxFault(this.#span(0, last), "Datalog has no null", hint);
  }

  /** `value.property`, starting at this offset. */
  #property(at: number): SyntaxFault | undefined {
    const [value, dot, property] = [this.#token(at), this.#token(at + 1), this.#token(at + 2)];
    if (!value || !isName(value) || dot?.text !== "." || dot.gap !== "none") return undefined;
    if (property?.kind !== "word" || property.gap !== "none") return undefined;
    const span = this.#span(at, at + 2);
    const hint =
      property.text === "length"
        ? replacement(span, `strlen(${value.text})`)
        : `take a record apart by position, as [a, b] = ${value.text}, or match a column in an atom`;
    return new SyntaxFault(span, "a value has no properties or methods in Datalog", hint);
  }

  // Arguments and conditions

  #argument(): SyntaxFault | undefined {
    const { text, location } = this.#cursor.token;
    if (text === ":" && isName(this.#token(-1)!) && /^[(,[]$/.test(this.#text(-2))) {
      const hint = "give them in the declared order, with _ for any value; a declaration starts with .decl";
      return new SyntaxFault(this.#span(-1, 0), "arguments have no names", hint);
    }
    if (!isOneOf(COMPARISONS, text)) return undefined;
    const hint = "put a variable here, and compare it in the body: relation(x), x > 1";
    return new SyntaxFault(location, "a comparison cannot be an argument", hint);
  }

  #condition(): SyntaxFault | undefined {
    const { kind, text, location } = this.#cursor.token;
    const start = this.#conditionStart();
    if (text === ":-" || kind === "directive" || kind === "end") {
      const before = text === ":-" ? start - 1 : -1;
      if (this.#text(before) !== ";") return undefined;
      const span = this.#span(before, before);
      return new SyntaxFault(span, 'a rule ends with ".", and ";" means "or"', replacement(span, "."));
    }
    if (this.#text(-1) === "!" && (text === "," || text === ".")) {
      return new SyntaxFault(this.#span(-1, -1), "Datalog has no cut", "for one row per key, declare a choice-domain");
    }
    if (text === "%" && start === 0) return this.#translate(foreign.ITEM_STARTS, 0, 0);
    if (!isOneOf(COMPARISONS, text) || start === 0) return undefined;

    for (let at = start; at < -1; at++) {
      if (!isOneOf(COMPARISONS, this.#text(at))) continue;
      return new SyntaxFault(location, "comparisons cannot be chained", "write two of them: a < b, b < c");
    }
    if (this.#text(start + 1) !== "(" || !isName(this.#token(start)!)) return undefined;
    const name = this.#text(start);
    const hint = `give the result a column, as ${name}(x, result), or call a declared functor as @${name}`;
    return this.#function(start) ?? new SyntaxFault(this.#span(start, -1), "an atom has no value to compare", hint);
  }

  /** The offset at which the condition that holds the failure starts. */
  #conditionStart(): number {
    let depth = 0;
    let at = -1;
    for (; at > this.#first; at--) {
      depth += nestingOf(this.#token(at)!);
      if (depth > 0 || (depth === 0 && [",", ";", ":-"].includes(this.#text(at)))) break;
    }
    return at + 1;
  }

  // Tokens

  #token(offset: number): Token | undefined {
    return offset < 0 ? this.#taken.at(offset) : this.#cursor.peek(offset);
  }

  #text(offset: number): string {
    return this.#token(offset)?.text ?? "";
  }

  #span(from: number, to: number): Span {
    return cover(this.#token(from)!.location, this.#token(to)!.location);
  }

  /** Whether the bracket at this offset opens the arguments of an atom, a functor or an aggregator. */
  #isCall(offset: number): boolean {
    return this.#text(offset) === "(" && this.#token(offset - 1)?.kind === "word";
  }
}

/** Widens a replacement over the one space that its new text should not have: before a separator, or after `!`. */
function withoutSpace(span: Span, spelling: string, before: Token | undefined, after: Token): Span {
  const isOneSpace = (left: Span, right: Span): boolean =>
    left.endLine === right.line && left.endColumn + 1 === right.column;
  if (spelling === "!" && isOneSpace(span, after.location)) return { ...span, endColumn: span.endColumn + 1 };
  const isSeparator = spelling === "," || spelling === ";";
  return isSeparator && before && isOneSpace(before.location, span) ? cover(endOf(before.location), span) : span;
}
