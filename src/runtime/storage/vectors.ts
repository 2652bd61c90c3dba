// Rows travel in batches, a column at a time. A vector is the values of one column, side by side in an
// array of words, and is named by its offset there. A list of such offsets stands for the whole batch.

/** How many rows a batch holds at most. Its vectors should fit the nearest cache together. */
export const BATCH = 512;

/** Vectors a power of two apart would compete for the same few lines of the cache. */
export const VECTOR_STRIDE = BATCH + 16;

/** Some vectors, in an array of their own. */
export interface Vectors {
  readonly words: Int32Array;
  readonly columns: Int32Array;
}

let scratchWords = new Int32Array(0);
const scratchColumns: Int32Array[] = [];

/** Vectors for moving rows between structures. They are overwritten by whoever asks next. */
export function scratch(width: number): Vectors {
  if (scratchWords.length < width * VECTOR_STRIDE) scratchWords = new Int32Array(width * VECTOR_STRIDE);
  scratchColumns[width] ??= sequence(width).map((column) => column * VECTOR_STRIDE);
  return { words: scratchWords, columns: scratchColumns[width] };
}

export type BatchAction = (words: Int32Array, columns: Int32Array, count: number) => unknown;

/** Hands over `count` rows that lie end to end, a batch of scratch vectors at a time. */
export function eachBatchOf(rows: Int32Array, count: number, width: number, action: BatchAction): void {
  for (let first = 0; first < count; first += BATCH) {
    const length = Math.min(count - first, BATCH);
    const { words, columns } = scratch(width);
    for (let column = 0; column < width; column++) {
      const to = columns[column]!;
      for (let i = 0, at = first * width + column; i < length; i++, at += width) words[to + i] = rows[at]!;
    }
    action(words, columns, length);
  }
}

/** 0, 1, … up to `length`. */
export function sequence(length: number): Int32Array {
  const numbers = new Int32Array(length);
  for (let i = 0; i < length; i++) numbers[i] = i;
  return numbers;
}

/** For a few words, a loop beats the call to `set`. */
export function copyWords(from: Int32Array, start: number, to: Int32Array, at: number, count: number): void {
  if (count > 96) to.set(from.subarray(start, start + count), at);
  else for (let i = 0; i < count; i++) to[at + i] = from[start + i]!;
}

/** For a few words, a loop beats the call to `fill`. */
export function fillWords(words: Int32Array, start: number, count: number, value: number): void {
  if (count > 32) words.fill(value, start, start + count);
  else for (let i = 0; i < count; i++) words[start + i] = value;
}

/** Copies the rows that `positions` lists from some vectors to others, or to the front of the same. */
export function gather(
  words: Int32Array,
  from: Int32Array,
  to: Int32Array,
  positions: Int32Array,
  count: number,
): void {
  for (let column = 0; column < from.length; column++) {
    const source = from[column]!;
    const target = to[column]!;
    for (let i = 0; i < count; i++) words[(target + i) | 0] = words[(source + positions[i]!) | 0]!;
  }
}
