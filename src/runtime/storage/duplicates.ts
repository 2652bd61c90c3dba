// Finds the duplicates among rows that came in bulk, which seldom have many. A set of all the rows
// would miss the cache at each one, so they are first dealt by hash into parts that fit it.

import { mix } from "./hash-table.js";

/** The first `size` rows of `rows`, each of `arity` words. */
interface Rows {
  readonly rows: Int32Array;
  readonly size: number;
  readonly arity: number;
}

/** A part has about `2 ** PART_BITS` rows, unless there would then be too many parts to write to at once. */
const PART_BITS = 14;
const MAX_PARTS_BITS = 10;
/** Up to this many rows can be compared each with each. */
const LONGEST_RUN = 32;

/** The numbers of the rows that repeat an earlier one, in order. */
export function findDuplicates(table: Rows): Int32Array {
  if (isPlainlyDistinct(table)) return new Int32Array();
  const bits = Math.min(Math.max(32 - Math.clz32(table.size) - PART_BITS, 1), MAX_PARTS_BITS);
  const ends = new Int32Array(1 << bits);
  const hashes = hashRows(table, ends, 32 - bits);
  let largest = 0;
  for (let part = 0, start = 0; part < ends.length; part++) {
    const count = ends[part]!;
    largest = Math.max(largest, count);
    ends[part] = start;
    start += count;
  }
  const dealt = deal(hashes, ends, 32 - bits);
  const slots = new Int32Array(2 ** (33 - Math.clz32(largest)));
  // The hashes are done with, and their array takes the result.
  let found = 0;
  for (let part = 0; part < ends.length; part++) {
    found = searchPart(table, dealt, part === 0 ? 0 : ends[part - 1]!, ends[part]!, slots, hashes, found);
  }
  return hashes.subarray(0, found).sort();
}

/** Rows often come sorted, or by a rising first column with a few rows for each value. Their neighbours then tell. */
function isPlainlyDistinct({ rows, size, arity }: Rows): boolean {
  // The rows from `run` on have the same first column, and those from `rising` on are in order.
  for (let row = 1, run = 0, rising = 0; row < size; row++) {
    const at = row * arity;
    let column = 0;
    while (column < arity && rows[at + column] === rows[at - arity + column]) column++;
    if (column === arity) return false;
    if (rows[at + column]! < rows[at - arity + column]!) rising = row;
    if (column === 0 && rising === row) return false;
    if (column === 0) run = row;
    if (rising <= run) continue;
    if (row - run > LONGEST_RUN) return false;
    for (let other = run; other < row - 1; other++) if (areEqual(rows, other * arity, at, arity)) return false;
  }
  return true;
}

function areEqual(rows: Int32Array, a: number, b: number, arity: number): boolean {
  let i = 0;
  while (i < arity && rows[a + i] === rows[b + i]) i++;
  return i === arity;
}

function hashRows({ rows, size, arity }: Rows, counts: Int32Array, shift: number): Int32Array {
  const hashes = new Int32Array(size);
  for (let row = 0, at = 0; row < size; row++) {
    let hash = 0;
    for (let i = 0; i < arity; i++) hash = mix(hash, rows[at++]!);
    hashes[row] = hash;
    counts[hash >>> shift]!++;
  }
  return hashes;
}

/** Gives pairs of a hash and its row, by part. Each of `starts` moves to the end of its part. */
function deal(hashes: Int32Array, starts: Int32Array, shift: number): Int32Array {
  const dealt = new Int32Array(2 * hashes.length);
  for (let row = 0; row < hashes.length; row++) {
    const at = 2 * starts[hashes[row]! >>> shift]!++;
    dealt[at] = hashes[row]!;
    dealt[at + 1] = row;
  }
  return dealt;
}

/** A slot holds one more than the place of a pair, so those of earlier parts count as free. */
function searchPart(
  { rows, arity }: Rows,
  dealt: Int32Array,
  start: number,
  end: number,
  slots: Int32Array,
  duplicates: Int32Array,
  count: number,
): number {
  const shift = Math.clz32(slots.length) + 1;
  let found = count;
  pairs: for (let pair = start; pair < end; pair++) {
    const hash = dealt[2 * pair]!;
    let slot = mix(hash, 0) >>> shift;
    for (; slots[slot]! > start; slot = (slot + 1) & (slots.length - 1)) {
      const other = slots[slot]! - 1;
      if (dealt[2 * other] !== hash) continue;
      const row = dealt[2 * pair + 1]!;
      if (!areEqual(rows, row * arity, dealt[2 * other + 1]! * arity, arity)) continue;
      duplicates[found++] = row;
      continue pairs;
    }
    slots[slot] = pair + 1;
  }
  return found;
}
