// Soufflé's operators on symbols. Like C++, they see bytes and not characters.
import type { Numeric } from "../model/schema.js";
import { formatFixed, parseLeadingNumber } from "./numerals.js";
import type { SymbolTable } from "./symbols.js";
import { numberToWord, wordToFloat } from "./words.js";

const POSIX_CLASSES = new Map(
  Object.entries({
    alnum: "\\dA-Za-z",
    alpha: "A-Za-z",
    blank: " \\t",
    cntrl: "\\0-\\x1f\\x7f",
    digit: "\\d",
    graph: "!-~",
    lower: "a-z",
    print: " -~",
    punct: "!-/:-@[-`{-~",
    space: " \\t-\\r",
    upper: "A-Z",
    xdigit: "\\dA-Fa-f",
    d: "\\d",
    s: " \\t-\\r",
    w: "\\w",
  }),
);

/** A byte past ASCII stands as a private character, which no class such as `\s` holds. */
function byteString(bytes: Uint8Array): string {
  let text = "";
  for (const byte of bytes) text += String.fromCharCode(byte < 0x80 ? byte : 0xe000 + byte);
  return text;
}

function compile(pattern: string): RegExp | null {
  const source = pattern
    .replace(/\[:(\w+):\]/g, (whole, name: string) => POSIX_CLASSES.get(name) ?? whole)
    .replace(/\\x([89a-f][\da-f])|\\[\s\S]/gi, (whole, hex?: string) => (hex ? `\\ue0${hex}` : whole));
  try {
    // On its own first, or "a)(b" would pass.
    return new RegExp(`^(?:${new RegExp(source).source})$`);
  } catch {
    return null;
  }
}

export class TextOperators {
  private readonly symbols: SymbolTable;
  private readonly warn: (message: string) => void;
  private readonly patterns = new Map<number, RegExp | null>();

  constructor(symbols: SymbolTable, warn: (message: string) => void) {
    this.symbols = symbols;
    this.warn = warn;
  }

  strlen(a: number): number {
    return this.symbols.length(a);
  }

  substr(a: number, offset: number, length: number): number {
    const { symbols } = this;
    const left = symbols.length(a) - offset;
    if (offset >= 0 && left >= 0) {
      const taken = length < 0 || length > left ? left : length;
      return symbols.draft().addPart(a, offset, taken).commit();
    }
    this.warn(`wrong index position provided by substr("${symbols.text(a)}",${offset},${length}) functor.`);
    return symbols.draft().commit();
  }

  min(a: number, b: number): number {
    return this.symbols.compare(b, a) < 0 ? b : a;
  }

  max(a: number, b: number): number {
    return this.symbols.compare(a, b) < 0 ? b : a;
  }

  to_number(a: number): number {
    return this.parse("number", a);
  }

  to_unsigned(a: number): number {
    return this.parse("unsigned", a);
  }

  to_float(a: number): number {
    return this.parse("float", a);
  }

  fromFloat(word: number): number {
    return this.symbols.intern(formatFixed(wordToFloat(word)));
  }

  /** Whether matching the whole of `a` gives `wanted`. A bad pattern gives neither answer. */
  match(pattern: number, a: number, wanted: boolean): boolean {
    const { symbols, patterns } = this;
    let regex = patterns.get(pattern);
    if (regex === undefined) {
      if (patterns.size > 10_000) patterns.clear();
      regex = compile(byteString(symbols.view(pattern)));
      patterns.set(pattern, regex);
      if (!regex) this.warn(`wrong pattern provided for match("${symbols.text(pattern)}","${symbols.text(a)}").`);
    }
    const text = symbols.text(a);
    return regex?.test(/[\x80-\uffff]/.test(text) ? byteString(symbols.view(a)) : text) === wanted;
  }

  private parse(type: Numeric, a: number): number {
    const text = this.symbols.text(a);
    const value = parseLeadingNumber(type, text);
    if (value === undefined) throw new Error(`wrong string provided by to_${type}(${JSON.stringify(text)})`);
    return numberToWord(type, value);
  }
}
