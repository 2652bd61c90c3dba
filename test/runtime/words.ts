// Sequences of words that take the storage through each of its forms, and from one to another.
import fc from "fast-check";

export const LEAST = -(2 ** 31);
export const GREATEST = 2 ** 31 - 1;

export const anyWord = fc.oneof(
  fc.constantFrom(0, -1, LEAST, GREATEST),
  fc.integer({ min: -40, max: 40 }),
  fc.integer(),
);

/** Runs that creep up or down, stride, repeat or scatter. A run may wrap round the end of the range. */
export function words(longestRun: number) {
  const step = fc.constantFrom(0, 1, 1, -1, -1, 3, -31, 64, 1000, 0x2f0b4c47);
  const run = fc
    .tuple(anyWord, step, fc.oneof(fc.nat(4), fc.nat(longestRun)))
    .map(([first, step, length]) => Array.from({ length }, (_, at) => (first + at * step) | 0));
  return fc.array(run, { maxLength: 6 }).map((runs) => runs.flat());
}

/** Each column cycles through a sequence of its own, so short ones make large groups. */
export function rowsOf(arity: number, longestRun: number) {
  const column = fc.oneof(words(3), words(longestRun));
  return fc.array(column, { minLength: arity, maxLength: arity }).map((columns) => {
    const length = Math.max(2, ...columns.map(({ length }) => length));
    return Array.from({ length }, (_, at) => Int32Array.from(columns, (words) => words[at % words.length] ?? 0));
  });
}

/** The rows, and for each the ones that differ from it by one in a column. */
export function withNeighbours(rows: Int32Array[]): Int32Array[] {
  return rows.flatMap((row, at) => {
    const column = at % row.length;
    return row.length === 0 ? [row] : [row, row.with(column, row[column] + 1), row.with(column, row[column] - 1)];
  });
}

export const holds = (...property) => fc.assert(fc.property(...property), { seed: 1, numRuns: 40 });

/** For each row, whether none before it is the same. */
export function firsts(rows) {
  const seen = new Set();
  return rows.map((row) => seen.size < seen.add(row.join()).size);
}
