// Drops the duplicates from rows that came in bulk, which seldom have many. A set of all the rows
// would cost a cache miss each. Two bitmaps of hashes fit in the cache, and clear nearly all of them.
import { mix } from "./directory.js";
import { RowSet } from "./row-set.js";
import type { Table } from "./table.js";

export function dropDuplicates(table: Table): void {
  const { rows, size, arity } = table;
  const shift = Math.max(Math.clz32(size) - 3, 2);
  /** For each 32 hashes, a word of those that were seen and a word of those that were seen again. */
  const marks = new Int32Array(2 + 2 ** (28 - shift));
  const hashOf = (row: number): number => {
    let hash = 0;
    for (let at = row * arity, end = at + arity; at < end; at++) hash = mix(hash, rows[at]!);
    return mix(hash, 0) >>> shift;
  };
  for (let row = 0; row < size; row++) {
    const hash = hashOf(row);
    const at = (hash >> 5) << 1;
    marks[at + 1]! |= marks[at]! & (1 << hash);
    marks[at]! |= 1 << hash;
  }
  const suspects = new RowSet(arity);
  table.retain((row) => {
    const hash = hashOf(row);
    return (marks[((hash >> 5) << 1) + 1]! & (1 << hash)) === 0 || suspects.add(rows, row * arity);
  });
}
