// Every value is one signed 32-bit word. These read a word as the other numeric types.
import type { Numeric } from "../../model/schema.js";

const asFloat = new Float32Array(1);
const asWord = new Int32Array(asFloat.buffer);

/** Rounds to 32 bits. */
export function floatToWord(value: number): number {
  asFloat[0] = value;
  return asWord[0]!;
}

export function wordToFloat(word: number): number {
  asWord[0] = word;
  return asFloat[0]!;
}

export function numberToWord(type: Numeric, value: number): number {
  return type === "float" ? floatToWord(value) : value | 0;
}

export function wordToNumber(type: Numeric, word: number): number {
  return type === "number" ? word : type === "unsigned" ? word >>> 0 : wordToFloat(word);
}
