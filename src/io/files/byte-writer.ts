// A buffer that rows are written into, and that is handed on a chunk at a time. It is written a word
// at a time where it can be, so the bytes past `length` mean nothing.
import type { SymbolTable } from "../../runtime/values/symbols.js";
import { encodeText } from "../../runtime/values/utf8.js";
import { wordToFloat } from "../../runtime/values/words.js";
import { MINUS, POINT, ZERO } from "../delimited/ascii.js";
import { formatFloat } from "../values/numbers.js";

const FOUR_ZEROS = 0x30303030;

export class ByteWriter {
  bytes = new Uint8Array(1 << 10);
  view = new DataView(this.bytes.buffer);
  length = 0;

  byte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  text(text: string): void {
    this.reserve(3 * text.length);
    this.length = encodeText(text, this.bytes, this.length);
  }

  /** Zeros follow it, up to a whole number of words. */
  symbol(symbols: SymbolTable, id: number): void {
    this.reserve(symbols.length(id) + 3);
    this.length = symbols.copy(id, this.view, this.length);
  }

  signed(word: number): void {
    if (word < 0) this.byte(MINUS);
    this.unsigned(word < 0 ? -word | 0 : word);
  }

  unsigned(word: number): void {
    this.reserve(12);
    this.length = putDigits(this.view, this.length, word >>> 0);
  }

  /** Writes what `formatFloat` gives, but makes a string only for a float that needs an exponent. */
  float(word: number): void {
    const size = Math.abs(wordToFloat(word));
    if (size !== 0 && !(size >= 1e-4 && size < 1e9)) {
      this.text(formatFloat(word));
      return;
    }
    // A float times a power of ten up to 1e12 is exact in a double, so this is the only rounding.
    let scale = 1;
    while (size * scale < 1e8 && (size * scale) % 1 !== 0) scale *= 10;
    const rounded = Math.round(size * scale);
    const digits = rounded - size * scale === 0.5 ? rounded - (rounded % 2) : rounded;
    const whole = Math.floor(digits / scale);
    if (word < 0) this.byte(MINUS);
    this.unsigned(whole);
    let rest = digits - whole * scale;
    if (rest > 0) this.byte(POINT);
    while (rest > 0) {
      scale /= 10;
      const digit = Math.floor(rest / scale);
      this.byte(ZERO + digit);
      rest -= digit * scale;
    }
  }

  /** What was written. It lasts until the next write. */
  take(): Uint8Array {
    const written = this.bytes.subarray(0, this.length);
    this.length = 0;
    return written;
  }

  private reserve(count: number): void {
    if (this.length + count > this.bytes.length) this.grow(count);
  }

  private grow(count: number): void {
    const larger = new Uint8Array(Math.max(this.length + count, 2 * this.bytes.length));
    larger.set(this.bytes);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }
}

/** Returns the end. */
function putDigits(view: DataView, start: number, value: number): number {
  const high = (value / 1e4) >>> 0;
  const top = (high / 1e4) >>> 0;
  const leading = fourDigits(top > 0 ? top : high > 0 ? high : value & 0xffff);
  // The lowest bit that is set tells how many zeros lead. The last digit always stays.
  const marked = leading | (1 << 24);
  const skippedBits = (31 - Math.clz32(marked & -marked)) & 24;
  view.setInt32(start, (leading | FOUR_ZEROS) >> skippedBits, true);
  let at = start + 4 - (skippedBits >> 3);
  if (top > 0) {
    view.setInt32(at, fourDigits(high - 1e4 * top) | FOUR_ZEROS, true);
    at += 4;
  }
  if (high > 0) {
    view.setInt32(at, fourDigits((value - Math.imul(high, 1e4)) | 0) | FOUR_ZEROS, true);
    at += 4;
  }
  return at;
}

/** The digits of a number below 10,000, one to a byte, with the first lowest. Both pairs are split at once. */
function fourDigits(value: number): number {
  const hundreds = Math.imul(value, 5243) >> 19;
  const pairs = hundreds | ((value - Math.imul(hundreds, 100)) << 16);
  const tens = (Math.imul(pairs, 103) >> 10) & 0x000f000f;
  return tens | ((pairs - Math.imul(tens, 10)) << 8);
}
