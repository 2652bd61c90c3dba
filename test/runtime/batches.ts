// Between rows as arrays and the batches that the storage takes.
import { RUNS } from "../../src/runtime/storage/runs.js";
import { eachBatchOf } from "../../src/runtime/storage/vectors.js";

/** Calls `action` on each batch, with the position of its first row last. */
export function inBatches(rows, width, action) {
  const words = new Int32Array(rows.length * width);
  for (const [at, row] of rows.entries()) words.set(row, at * width);
  let first = 0;
  eachBatchOf(words, rows.length, width, (batch, columns, count) => {
    action(batch, columns, count, first);
    first += count;
  });
}

/** The words that `action` puts in its last argument, one for each row. */
export function answers(rows, width, action) {
  const all = new Int32Array(rows.length);
  inBatches(rows, width, (words, columns, count, first) => action(words, columns, count, all.subarray(first)));
  return [...all];
}

export function finish(steps) {
  while (steps && !steps.next().done);
}

/** The rows of a table that are not lost, in order. */
export function liveRows(table) {
  const numbers = Array.from({ length: table.rows.size }, (_, row) => row).filter((row) => table.isLive(row));
  return numbers.map((row) => Array.from({ length: table.arity }, (_, column) => table.rows.get(row, column)).join());
}

export const scatter = (n) => Math.imul(n ^ (n >>> 7), 0x2c1b3c6d);
export const draw = (i, salt, below) => (scatter(scatter(i + 1) + salt) >>> 3) % below;

/** Has a memory act as if threads competed for it, which splits its tables into partitions while they are small. */
export function contended(memory) {
  const eachPartition = (table, runs, action) => {
    table.refresh();
    action(RUNS, 0, runs);
  };
  return Object.assign(memory, {
    locks: {
      acquire() {},
      release() {},
      eachPartition,
      allPartitions: (table, action) => eachPartition(table, 0, action),
    },
  });
}
