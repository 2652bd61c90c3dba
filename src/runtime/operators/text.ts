// Soufflé's operators on symbols. Like C++, they see bytes and not characters.
import type { Numeric } from "../../model/schema.js";
import { PatternCache } from "../patterns/cache.js";
import type { Meter } from "../patterns/matcher.js";
import type { Pattern } from "../patterns/pattern.js";
import type { SymbolTable } from "../values/symbols.js";
import { numberToWord, wordToFloat } from "../values/words.js";
import { formatFixed, parseLeadingNumber } from "./numerals.js";

export class TextOperators {
  readonly #symbols: SymbolTable;
  readonly #meter: Meter;
  readonly #warn: (message: string) => void;
  /** The symbol of each single byte, or -1. */
  readonly #singles = new Int32Array(256).fill(-1);
  readonly #patterns = new PatternCache();

  constructor(symbols: SymbolTable, meter: Meter, warn: (message: string) => void) {
    this.#symbols = symbols;
    this.#meter = meter;
    this.#warn = warn;
  }

  strlen(a: number): number {
    return this.#symbols.length(a);
  }

  substr(a: number, offset: number, length: number): number {
    const symbols = this.#symbols;
    const left = symbols.length(a) - offset;
    if (offset >= 0 && left >= 0) {
      const taken = length < 0 || length > left ? left : length;
      if (taken !== 1) return symbols.draft().addPart(a, offset, taken).commit();
      // Rules read a text by taking each byte in turn.
      const byte = symbols.byte(a, offset);
      if (this.#singles[byte]! < 0) this.#singles[byte] = symbols.draft().addPart(a, offset, 1).commit();
      return this.#singles[byte]!;
    }
    this.#warn(`wrong index position provided by substr("${symbols.text(a)}",${offset},${length}) functor.`);
    return symbols.draft().commit();
  }

  min(a: number, b: number): number {
    return this.#symbols.compare(b, a) < 0 ? b : a;
  }

  max(a: number, b: number): number {
    return this.#symbols.compare(a, b) < 0 ? b : a;
  }

  to_number(a: number): number {
    // Up to nine plain digits need no string.
    const length = this.#symbols.length(a);
    let value = length > 0 && length < 10 ? 0 : -1;
    for (let i = 0; i < length && value >= 0; i++) {
      const digit = this.#symbols.byte(a, i) - 48;
      value = digit >= 0 && digit <= 9 ? 10 * value + digit : -1;
    }
    return value >= 0 ? value : this.#parse("number", a);
  }

  to_unsigned(a: number): number {
    return this.#parse("unsigned", a);
  }

  to_float(a: number): number {
    return this.#parse("float", a);
  }

  fromFloat(word: number): number {
    return this.#symbols.intern(formatFixed(wordToFloat(word)));
  }

  /** Whether matching the whole of `a` gives `wanted`. A bad pattern gives neither answer. */
  match(pattern: number, a: number, wanted: boolean): boolean {
    let compiled = this.#patterns.get(pattern);
    if (compiled === undefined) compiled = this.#compile(pattern, a);
    const bytes = this.#symbols.view(a);
    return compiled?.matches(bytes, 0, bytes.length, this.#meter) === wanted;
  }

  #compile(pattern: number, a: number): Pattern | null {
    const symbols = this.#symbols;
    return this.#patterns.add(pattern, symbols.view(pattern), (reason) =>
      this.#warn(`wrong pattern provided for match("${symbols.text(pattern)}","${symbols.text(a)}"): ${reason}.`),
    );
  }

  #parse(type: Numeric, a: number): number {
    const text = this.#symbols.text(a);
    const value = parseLeadingNumber(type, text);
    if (value === undefined) throw new Error(`wrong string provided by to_${type}(${JSON.stringify(text)})`);
    return numberToWord(type, value);
  }
}
