// Growing the typed arrays that hold everything. An array that threads share stays shared as it grows.
import { messageOf, SouffleError } from "../../model/error.js";

/** Positions in an array are kept in words, so they must fit one. */
const MAX_WORDS = 2 ** 31 - 1;

/** Small enough that V8 keeps it on its own heap, which makes an unused relation nearly free. */
export function smallArray(): Int32Array {
  return new Int32Array(16);
}

/** `instanceof` would be wrong in Jest's sandbox, whose `ArrayBuffer` is another realm's. */
function isShared({ buffer }: Int32Array): boolean {
  return buffer[Symbol.toStringTag] !== "ArrayBuffer";
}

/** A zeroed array, in the same kind of memory as `like`. Throws a RangeError if there is no room. */
export function allocate(length: number, like: Int32Array): Int32Array {
  if (length > MAX_WORDS) throw new RangeError("Array buffer allocation failed: more than 8 GB in one piece");
  const shared = like.length > 16 && isShared(like);
  return shared ? new Int32Array(new SharedArrayBuffer(4 * Math.max(length, 17))) : new Int32Array(length);
}

/**
 * A copy of the first `used` words with room for `needed`. It grows fourfold, since pages that are
 * never written cost nothing, whereas each outgrown copy lingers until the next collection.
 */
export function grow(array: Int32Array, used: number, needed: number): Int32Array {
  const roomy = Math.min(array.length * (array.length < 1 << 26 ? 4 : 2), MAX_WORDS);
  const larger = allocate(Math.max(needed, roomy), array);
  larger.set(array.subarray(0, used));
  return larger;
}

/** The array in memory that threads share. A small one is left to be copied with each message. */
export function shared(array: Int32Array, used: number): Int32Array {
  if (array.length <= 16 || isShared(array)) return array;
  const copy = new Int32Array(new SharedArrayBuffer(4 * array.length));
  copy.set(array.subarray(0, used));
  return copy;
}

/** How many rows go through a batch. What it touches should still be in the nearest caches at its end. */
export const BATCH = 256;

/** Fewer words than this are likely to be in a cache as it is. */
export const CACHED_WORDS = 1 << 17;

const SINK = new Int32Array(1);

/**
 * Reads `count` words only to bring them into the cache. A processor overlaps the misses of a loop as
 * short as this one, and would take them one by one in the code that needs the words.
 */
export function prefetch(array: Int32Array, positions: Int32Array, count: number, offset = 0): void {
  const last = array.length - 1;
  let sum = 0;
  for (let i = 0; i < count; i++) sum ^= array[Math.min(positions[i]! + offset, last)]!;
  SINK[0] = sum;
}

/** For the few words of a row, a loop beats the call to `set` or `copyWithin`. */
export function copyWords(from: Int32Array, start: number, to: Int32Array, at: number, count: number): void {
  if (count > 64) to.set(from.subarray(start, start + count), at);
  else for (let i = 0; i < count; i++) to[at + i] = from[start + i]!;
}

/** Engines word it differently, but each throws a RangeError when it cannot make an array. */
export function isOutOfMemory(error: unknown): boolean {
  return (error as Error | undefined)?.name === "RangeError" && /alloc|length|memory/i.test(messageOf(error));
}

/** Says what was being done, if the error is for lack of memory. Any other is returned as it is. */
export function explainShortage(error: unknown, doing: string): unknown {
  return isOutOfMemory(error)
    ? new SouffleError("OUT_OF_MEMORY", `Out of memory while ${doing}.`, { cause: error })
    : error;
}
