// Soufflé's operators on symbols. Like C++, they see bytes and not characters.
import type { Numeric, Primitive } from "../../model/schema.js";
import { PatternCache } from "../patterns/cache.js";
import type { Meter } from "../patterns/matcher.js";
import type { Pattern } from "../patterns/pattern.js";
import type { SymbolTable } from "../values/symbols.js";
import { numberToWord, wordToFloat } from "../values/words.js";
import { Failure, type Warn } from "./failure.js";
import { formatFixed, parseLeadingNumber } from "./numerals.js";

/** What it costs to intern a short symbol, in steps of a join. */
const STEPS_PER_SYMBOL = 8;

export class TextOperators {
  readonly #symbols: SymbolTable;
  readonly #meter: Meter;
  readonly #warn: Warn;
  /** The symbol of each single byte, or -1. */
  readonly #singles = new Int32Array(256).fill(-1);
  readonly #patterns = new PatternCache();

  constructor(symbols: SymbolTable, meter: Meter, warn: Warn) {
    this.#symbols = symbols;
    this.#meter = meter;
    this.#warn = warn;
  }

  strlen(a: number): number {
    return this.#symbols.length(a);
  }

  substr(a: number, offset: number, length: number): number | Failure {
    const symbols = this.#symbols;
    const left = symbols.length(a) - offset;
    if (offset < 0 || left < 0) {
      const warning = `wrong index position provided by substr("${symbols.text(a)}",${offset},${length}) functor.`;
      return new Failure(warning, symbols.intern(""));
    }
    const taken = length < 0 || length > left ? left : length;
    if (taken !== 1) return this.#part(a, offset, taken);
    // Rules read a text by taking each byte in turn.
    const byte = symbols.byte(a, offset);
    if (this.#singles[byte]! < 0) this.#singles[byte] = this.#part(a, offset, 1);
    return this.#singles[byte]!;
  }

  /** A function that spells its arguments, which have these types, into one symbol. */
  concatenation(...types: Exclude<Primitive, "float">[]): (...words: number[]) => number {
    const symbols = this.#symbols;
    return (...words) => {
      const draft = symbols.draft();
      for (let i = 0; i < types.length; i++) {
        if (types[i] === "symbol") symbols.addTo(draft, words[i]!);
        else if (types[i] === "number") draft.addNumber(words[i]!);
        else draft.addUnsigned(words[i]!);
      }
      this.#meter.left -= STEPS_PER_SYMBOL + (draft.length >> 4);
      return symbols.commit(draft);
    };
  }

  /** By bytes: negative, zero or positive. */
  compare(a: number, b: number): number {
    return this.#symbols.compare(a, b);
  }

  contains(part: number, a: number): boolean {
    const symbols = this.#symbols;
    const bytes = symbols.bytesOf(a);
    const wanted = symbols.bytesOf(part);
    const from = symbols.start(part);
    const length = symbols.length(part);
    const last = symbols.start(a) + symbols.length(a) - length;
    let steps = 0;
    let matched = -1;
    for (let at = symbols.start(a); at <= last && matched < length; at++, steps += 1 + matched) {
      for (matched = 0; matched < length && bytes[at + matched] === wanted[from + matched]; ) matched++;
    }
    this.#meter.left -= Math.min(steps / 8, 1 << 20) | 0;
    return matched === length;
  }

  min(a: number, b: number): number {
    return this.#symbols.compare(b, a) < 0 ? b : a;
  }

  max(a: number, b: number): number {
    return this.#symbols.compare(a, b) < 0 ? b : a;
  }

  to_number(a: number): number | Failure {
    // Up to nine plain digits need no string.
    const length = this.#symbols.length(a);
    let value = length > 0 && length < 10 ? 0 : -1;
    for (let i = 0; i < length && value >= 0; i++) {
      const digit = this.#symbols.byte(a, i) - 48;
      value = digit >= 0 && digit <= 9 ? 10 * value + digit : -1;
    }
    return value >= 0 ? value : this.#parse("number", a);
  }

  to_unsigned(a: number): number | Failure {
    return this.#parse("unsigned", a);
  }

  to_float(a: number): number | Failure {
    return this.#parse("float", a);
  }

  fromFloat(word: number): number {
    return this.#symbols.intern(formatFixed(wordToFloat(word)));
  }

  /** Whether matching the whole of `a` gives `wanted`. A bad pattern gives neither answer. */
  match(pattern: number, a: number, wanted: boolean): boolean {
    let compiled = this.#patterns.get(pattern);
    if (compiled === undefined) compiled = this.#compile(pattern, a);
    const symbols = this.#symbols;
    const start = symbols.start(a);
    return compiled?.matches(symbols.bytesOf(a), start, start + symbols.length(a), this.#meter) === wanted;
  }

  #part(a: number, offset: number, length: number): number {
    const symbols = this.#symbols;
    this.#meter.left -= STEPS_PER_SYMBOL + (length >> 4);
    return symbols.internPart(a, offset, length);
  }

  #compile(pattern: number, a: number): Pattern | null {
    const symbols = this.#symbols;
    return this.#patterns.add(pattern, symbols.view(pattern), (reason) =>
      this.#warn(
        `wrong pattern provided for match("${symbols.text(pattern)}","${symbols.text(a)}"): ${reason}.`,
        `pattern ${pattern}`,
      ),
    );
  }

  #parse(type: Numeric, a: number): number | Failure {
    const text = this.#symbols.text(a);
    const value = parseLeadingNumber(type, text);
    if (value === undefined) return new Failure(`wrong string provided by to_${type}(${JSON.stringify(text)})`);
    return numberToWord(type, value);
  }
}
