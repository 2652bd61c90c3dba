// Finds the duplicates among rows that came in bulk, which seldom have many. A set of all the rows
// would be large and slow. Two bitmaps of hashes are small, and clear nearly all of them.
import { mix } from "./directory.js";
import { RowSet } from "./row-set.js";
import type { Table } from "./table.js";

/** The numbers of the rows that repeat an earlier one. */
export function findDuplicates(table: Table): Int32Array {
  const { rows, size, arity } = table;
  const shift = Math.max(Math.clz32(size) - 3, 2);
  const hashes = hashRows(table, shift);
  const suspects = hashes.subarray(0, keepSuspects(hashes, markHashes(hashes, shift)));
  const seen = new RowSet(arity);
  return suspects.filter((row) => !seen.add(rows, row * arity));
}

function hashRows({ rows, size, arity }: Table, shift: number): Int32Array {
  const hashes = new Int32Array(size);
  for (let row = 0, at = 0; row < size; row++) {
    let hash = 0;
    for (let i = 0; i < arity; i++) hash = mix(hash, rows[at++]!);
    hashes[row] = mix(hash, 0) >>> shift;
  }
  return hashes;
}

/** For each 32 hashes, a word of those that occur and a word of those that occur again. */
function markHashes(hashes: Int32Array, shift: number): Int32Array {
  const marks = new Int32Array(2 + 2 ** (28 - shift));
  for (let row = 0; row < hashes.length; row++) {
    const hash = hashes[row]!;
    const at = (hash >> 5) << 1;
    marks[at + 1]! |= marks[at]! & (1 << hash);
    marks[at]! |= 1 << hash;
  }
  return marks;
}

/** Overwrites the hashes with the numbers of the rows that share theirs, and counts them. */
function keepSuspects(hashes: Int32Array, marks: Int32Array): number {
  let count = 0;
  for (let row = 0; row < hashes.length; row++) {
    const hash = hashes[row]!;
    hashes[count] = row;
    count += (marks[((hash >> 5) << 1) + 1]! >>> hash) & 1;
  }
  return count;
}
