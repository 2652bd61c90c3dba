// Bringing words into the cache before they are needed. A processor overlaps misses only as far as it can see ahead, a
// few hundred instructions. So places are worked out first, and then read in a loop that does nothing else.
import { BATCH } from "./vectors.js";

/** For each row of a batch: which of some arrays its word is in, and where. */
export const ARRAYS = new Int32Array(BATCH);
export const OFFSETS = new Int32Array(BATCH);

const SINK = new Int32Array(1);

/** Reads the `OFFSETS` from `from` to `to` in one array. */
export function touch(array: Int32Array, from: number, to: number): void {
  const offsets = OFFSETS;
  let sum = 0;
  for (let i = from; i < to; i++) sum ^= array[offsets[i]!]!;
  SINK[0] = sum;
}

/** Reads each of those offsets in the array that `ARRAYS` names. */
export function touchEach(arrays: readonly Int32Array[], from: number, to: number): void {
  const which = ARRAYS;
  const offsets = OFFSETS;
  let sum = 0;
  for (let i = from; i < to; i++) sum ^= arrays[which[i]!]![offsets[i]!]!;
  SINK[0] = sum;
}

/** As `touchEach`, for positions whose high bits name the array. */
export function touchPositions(
  arrays: readonly Int32Array[],
  bits: number,
  positions: Int32Array,
  from: number,
  to: number,
): void {
  const mask = (1 << bits) - 1;
  let sum = 0;
  for (let i = from; i < to && arrays.length > 0; i++) {
    const position = positions[i]!;
    sum ^= arrays[position >>> bits]![position & mask]!;
  }
  SINK[0] = sum;
}
