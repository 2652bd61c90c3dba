// Numbers as Soufflé's functors read and write them, which is as C does.
import type { Numeric } from "../../model/schema.js";

const FLOAT = /^[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?|nan)/i;
const HEX_FLOAT = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)\.?([\da-f]*)(?:p([+-]?\d+))?/i;
const LEAST_NORMAL_FLOAT = 2 ** -126;

/** The number that `text` starts with, after any space, or `undefined` if there is none that fits the type. */
export function parseLeadingNumber(type: Numeric, text: string): number | undefined {
  const trimmed = text.replace(/^[ \t-\r]+/, "");
  if (type === "float") return parseLeadingFloat(trimmed);
  const prefix = /^-?0[bx]/.exec(text)?.[0];
  const value = prefix?.endsWith("b")
    ? Number.parseInt(text.replace("0b", ""), 2)
    : prefix
      ? Number.parseInt(text, 16) || 0
      : /^[+-]?\d/.test(trimmed)
        ? Number.parseInt(trimmed, 10)
        : Number.NaN;
  const fits = type === "number" ? value === (value | 0) : value === value >>> 0 && !text.startsWith("-");
  return fits ? value + 0 : undefined;
}

function parseLeadingFloat(text: string): number | undefined {
  const hex = HEX_FLOAT.exec(text);
  const numeral = (hex ?? FLOAT.exec(text))?.[0];
  if (numeral === undefined) return undefined;
  const sign = numeral.startsWith("-") ? -1 : 1;
  if (!hex && /n/i.test(numeral)) return /nan/i.test(numeral) ? Number.NaN : sign * Number.POSITIVE_INFINITY;
  const exact = hex
    ? sign * Number.parseInt(hex[2]! + hex[3]!, 16) * 2 ** (Number(hex[4] ?? 0) - 4 * hex[3]!.length)
    : Number(numeral);
  const value = Math.fround(exact);
  return Number.isFinite(value) && (exact === 0 || Math.abs(value) >= LEAST_NORMAL_FLOAT) ? value : undefined;
}

/** As `%f`: six decimals, with a tie going to the even digit. */
export function formatFixed(value: number): string {
  if (Number.isNaN(value)) return "nan";
  const sign = value < 0 || Object.is(value, -0) ? "-" : "";
  const size = Math.abs(value);
  if (size === Number.POSITIVE_INFINITY) return `${sign}inf`;
  if (size >= 1e21) return `${sign}${BigInt(size)}.000000`;
  // A tie is an odd multiple of 2 ** -7, which seven decimals show exactly.
  const tieToEven = (size * 128) % 2 === 1 && /[02468]5$/.test(size.toFixed(7));
  return sign + (tieToEven ? size.toFixed(7).slice(0, -1) : size.toFixed(6));
}
