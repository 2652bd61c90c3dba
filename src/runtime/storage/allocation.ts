// Running out of memory: how to tell, and how to say so.
import { messageOf, SouffleError } from "../../model/error.js";

/** Engines word it differently, but each throws a RangeError when it cannot make an array. */
export function isOutOfMemory(error: unknown): boolean {
  return (error as Error | undefined)?.name === "RangeError" && /alloc|length|memory/i.test(messageOf(error));
}

/** Positions are kept in words, so a structure ends where they would overflow. */
export function tooLarge(): RangeError {
  return new RangeError("Allocation failed: one structure would pass 2^31 entries");
}

/** Says what was being done, if the error is for lack of memory. Any other is returned as it is. */
export function explainShortage(error: unknown, doing: string): unknown {
  return isOutOfMemory(error)
    ? new SouffleError("OUT_OF_MEMORY", `Out of memory while ${doing}.`, { cause: error })
    : error;
}
