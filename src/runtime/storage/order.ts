// The order of words, by their type.
import type { Numeric } from "../../model/schema.js";

/** A word whose signed order is the order of the value in its type. It is its own inverse. */
export function rank(type: Numeric, word: number): number {
  return type === "number" ? word : type === "unsigned" ? word ^ (1 << 31) : word ^ ((word >> 31) >>> 1);
}
