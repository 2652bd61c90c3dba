import { describe, expect, test } from "vitest";
import { Memory } from "../../../src/runtime/storage/memory.js";
import { FRESH, RowSet } from "../../../src/runtime/storage/row-set.js";
import { Rows } from "../../../src/runtime/storage/rows.js";
import { answers, contended, draw, inBatches, scatter } from "../batches.js";
import { firsts, GREATEST, holds, LEAST, rowsOf, withNeighbours } from "../words.js";

const has = (set, rows) => answers(rows, rows[0].length, (...batch) => set.test(...batch, false));

/** Inserts the rows into a new set, and gives the first of each kind of disagreement with a `Set`. */
function mistakes(rows, memberColumn, probes, memory = new Memory()) {
  const width = rows[0].length;
  const stored = new Rows(memory, width);
  const set = new RowSet(stored, memberColumn);
  const wereNew = answers(rows, width, (words, columns, count, flags) => {
    for (const at of FRESH.subarray(0, set.insert(words, columns, count))) flags[at] = 1;
  });
  const areNew = firsts(rows);
  const model = new Set(rows.map(String));
  const found = has(set, probes);
  return {
    isNew: rows.find((_, at) => wereNew[at] !== +areNew[at]),
    stored: rows.filter((_, at) => areNew[at]).find((row, at) => row.some((word, k) => stored.get(at, k) !== word)),
    has: probes.find((row, at) => found[at] !== +model.has(String(row))),
  };
}

describe("a RowSet agrees with a Set", () => {
  const shapes = [1, 2, 3, 4].flatMap((width) => Array.from({ length: width }, (_, column) => [width, column]));

  test.each(shapes)("on rows of %i columns, with its members in column %i", (width, column) => {
    holds(rowsOf(width, 400), (rows) => void expect(mistakes(rows, column, withNeighbours(rows))).toEqual({}));
  });

  test.each([
    ["dense pairs", (i) => [draw(i, 1, 300), draw(i, 2, 300)]],
    ["scattered pairs in runs", (i) => [scatter(i >> 6), scatter(draw(i, 2, 90))]],
    ["members that creep up and down", (i) => [i & 3, i & 1 ? i >> 3 : -(i >> 3)]],
    ["dense members that then scatter", (i) => [i & 7, i < 15_000 ? i >> 3 : draw(i, 2, 1 << 24)]],
    ["wide rows", (i) => [draw(i, 1, 99), scatter(draw(i, 2, 40)), -draw(i, 3, 50), draw(i, 4, 9)]],
    ["rows that never repeat", (i) => [scatter(i), i]],
    ["single words", (i) => [[i, LEAST + i, GREATEST - i, scatter(i)][i & 3]]],
  ])("in partitions, on 30,000 %s", (_, rowAt) => {
    const rows = Array.from({ length: 30_000 }, (_, i) => Int32Array.from(rowAt(i)));
    expect(
      mistakes(rows, rows[0].length - 1, withNeighbours(rows.filter((_, at) => at % 7 === 0)), contended(new Memory())),
    ).toEqual({});
  });
});

test.each([2, 3])("a RowSet takes in rows of %i columns that were stored without it", (width) => {
  holds(rowsOf(width, 400), (given) => {
    const areNew = firsts(given);
    const rows = given.filter((_, at) => areNew[at]);
    const stored = new Rows(new Memory(), width);
    const set = new RowSet(stored, 0);
    inBatches(rows, width, (words, columns, count) => stored.append(words, columns, count));
    inBatches(rows, width, (...batch) => set.list(...batch));
    const model = new Set(rows.map(String));
    const probes = withNeighbours(rows);
    expect(has(set, probes)).toEqual(probes.map((row) => +model.has(String(row))));
  });
});
