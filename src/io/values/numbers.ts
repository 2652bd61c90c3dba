// Numbers in fact files. A field must be one whole numeral, and floats are written as C's `%g` does.
import type { Numeric, ValueType } from "../../model/schema.js";
import { parseLeadingNumber } from "../../runtime/operators/numerals.js";
import { decodeText } from "../../runtime/values/utf8.js";
import { floatToWord, wordToFloat } from "../../runtime/values/words.js";
import { MINUS, POINT, ZERO } from "../delimited/ascii.js";
import { BadValue, excerpt } from "../faults.js";

/** So many digits fit a double exactly, and so does the power of ten that scales them. */
const EXACT_DIGITS = 15;
const NAN_WORD = 0x7fc00000;
const SIGN_BIT = 1 << 31;

const DECIMAL = /^[+-]?(\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const UNUSUAL_FLOAT = /^[+-]?(?:inf|infinity|0x(?:[\da-f]+(?:\.[\da-f]*)?|\.[\da-f]+)(?:p[+-]?\d+)?)$/i;
const DESCRIPTIONS = { number: "a number", unsigned: "an unsigned number", float: "a float" } as const;
const RANGES = {
  number: "a number is from -2147483648 to 2147483647",
  unsigned: "an unsigned number is from 0 to 4294967295",
  float: "a float's size is 0, or from about 1e-45 to 3.4e38",
} as const;

export function isNumeric(type: ValueType): type is Numeric {
  return type === "number" || type === "unsigned" || type === "float";
}

/** The word for the numeral in `bytes[start..end)`. Plain digits are read without making a string. */
export function readNumber(type: Numeric, bytes: Uint8Array, start: number, end: number): number {
  const negative = bytes[start] === MINUS;
  const first = negative ? start + 1 : start;
  let value = 0;
  let scale = 0;
  let at = first;
  for (; at < end; at++) {
    const digit = bytes[at]! - ZERO;
    if (digit >= 0 && digit <= 9) {
      value = 10 * value + digit;
      scale *= 10;
    } else if (bytes[at] === POINT && scale === 0 && at > first && type === "float") scale = 1;
    else break;
  }
  if (at === end && end > first && end - first <= EXACT_DIGITS) {
    if (negative) value = -value;
    if (type === "float") return floatToWord(scale === 0 ? value : value / scale);
    if (fits(type, value)) return value | 0;
  }
  return parseNumber(type, decodeText(bytes, start, end));
}

export function parseNumber(type: Numeric, text: string): number {
  const numeral = text.trim();
  if (type === "float") return parseFloatWord(numeral);
  const wellFormed = /^[+-]?\d+$/.test(numeral) || (type === "unsigned" && /^0(?:x[\da-fA-F]+|b[01]+)$/.test(numeral));
  if (!wellFormed) throw malformed(type, numeral);
  if (!fits(type, Number(numeral))) throw outOfRange(type, numeral);
  return Number(numeral) | 0;
}

/** The word for a number from JSON or SQLite, where Soufflé writes a large unsigned number as a negative one. */
export function convertNumber(type: Numeric, value: number): number {
  return type !== "float" && value === (value | 0)
    ? value | 0
    : parseNumber(type, Object.is(value, -0) ? "-0" : `${value}`);
}

function fits(type: "number" | "unsigned", value: number): boolean {
  return value === (type === "number" ? value | 0 : value >>> 0);
}

function parseFloatWord(numeral: string): number {
  if (/^[+-]?nan$/i.test(numeral)) return numeral.startsWith("-") ? NAN_WORD | SIGN_BIT : NAN_WORD;
  const digits = DECIMAL.exec(numeral)?.[1];
  if (digits === undefined) {
    if (!UNUSUAL_FLOAT.test(numeral)) throw malformed("float", numeral);
    const value = parseLeadingNumber("float", numeral);
    if (value === undefined) throw outOfRange("float", numeral);
    return floatToWord(value);
  }
  const value = Math.fround(Number(numeral));
  if (!Number.isFinite(value) || (value === 0 && /[1-9]/.test(digits))) throw outOfRange("float", numeral);
  return floatToWord(value);
}

function outOfRange(type: Numeric, numeral: string): BadValue {
  const problem = type === "unsigned" && numeral.startsWith("-") ? "is negative" : "does not fit in 32 bits";
  return new BadValue(`${excerpt(numeral)} ${problem}`, `${RANGES[type]}; a symbol column holds any text`);
}

function malformed(type: Numeric, numeral: string): BadValue {
  if (numeral === "") return new BadValue(`${DESCRIPTIONS[type]} is missing`, "fill it in, or remove the row");
  return new BadValue(`${excerpt(numeral)} is not ${DESCRIPTIONS[type]}`, remedyFor(type, numeral));
}

function remedyFor(type: Numeric, numeral: string): string {
  if (/^".*"$/.test(numeral)) return "if the file quotes its fields, add rfc4180=true to the .input";
  if (type !== "float" && DECIMAL.test(numeral)) return "write a whole number in digits, or declare the column float";
  if (/^[+-]?[\d.]*,\d+$/.test(numeral)) return "write a point for a decimal comma, and no thousands separators";
  if (/^[+-]?\d[\d,.'\u2019_\s]*$/.test(numeral)) return "write the digits with no thousands separators";
  return "correct the value, or declare the column symbol";
}

/** As `%.{digits}g`. Nine digits tell any two floats apart, and are what Soufflé writes. */
export function formatFloat(word: number, digits = 9): string {
  const sign = word < 0 ? "-" : "";
  const size = Math.abs(wordToFloat(word));
  if (!Number.isFinite(size)) return sign + (Number.isNaN(size) ? "nan" : "inf");
  const scientific = roundToEven(size, digits);
  const [mantissa, power] = scientific.split("e") as [string, string];
  const exponent = Number(power);
  // A double holds these few digits exactly enough to print as them, with no trailing zeros.
  if (exponent >= -4 && exponent < digits) return sign + Number(scientific);
  return `${sign}${Number(mantissa)}e${power[0]}${power.slice(1).padStart(2, "0")}`;
}

/** `toExponential` rounds a tie up, and C to the even digit. */
function roundToEven(size: number, digits: number): string {
  const longer = size.toExponential(digits);
  const tie = /[02468]5e/.test(longer) && size.toExponential(100).replace(/0+e/, "e") === longer;
  return tie ? longer.replace("5e", "e") : size.toExponential(digits - 1);
}
