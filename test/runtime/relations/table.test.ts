import fc from "fast-check";
import { expect, test } from "vitest";
import { Output } from "../../../src/runtime/relations/output.js";
import { Table } from "../../../src/runtime/relations/table.js";
import { Memory } from "../../../src/runtime/storage/memory.js";
import { finish, inBatches, liveRows } from "../batches.js";
import { holds, rowsOf, withNeighbours } from "../words.js";

const insert = (table, rows) => table.insertRows(Int32Array.from(rows.flatMap((row) => [...row])), rows.length);

function selected(table, columns, values) {
  const rows = [];
  for (const cursor = new Output(table).select(columns, values); cursor.next(); ) rows.push(String(cursor.row));
  return rows;
}

test.each([0, 1, 2, 4])("a table of %i columns has each row once, whether or not its set was kept up", (arity) => {
  const step = fc.tuple(fc.constantFrom("insert", "append", "drop the set", "take back"), fc.nat(700));
  holds(rowsOf(arity, 400), fc.array(step, { maxLength: 8 }), (rows, steps) => {
    const table = new Table(new Memory(), { arity });
    let model = new Set();
    for (const [kind, count] of steps) {
      const some = rows.slice(count >> 1, 2 * count);
      const unknown = [...new Map(some.filter((row) => !model.has(String(row))).map((row) => [String(row), row]))];
      if (kind === "insert") insert(table, some);
      if (kind === "append") {
        const fresh = unknown.map(([, row]) => row);
        inBatches(fresh, arity, (words, columns, length) => table.append(words, columns, length));
      }
      if (kind === "drop the set") table.dropSet();
      else if (kind === "take back") table.truncate(Math.min(count, model.size));
      else for (const [text] of unknown) model.add(text);
      if (kind === "take back") model = new Set([...model].slice(0, count));
    }
    expect(liveRows(table)).toEqual([...model]);
    expect(withNeighbours(rows).find((row) => table.has(row) !== model.has(String(row)))).toBeUndefined();
  });
});

test("a round sees the rows that were there when it began, and its delta is what the round before added", () => {
  const table = new Table(new Memory(), { arity: 1 });
  const windows = () => [table.all, table.delta].map(({ from, to }) => `${from}-${to}`).join(" ");
  insert(table, [[1], [2]]);
  expect([windows(), table.advance(), windows()]).toEqual(["0-0 0-0", true, "0-2 0-2"]);
  insert(table, [[2], [3]]);
  expect([windows(), table.advance(), windows()]).toEqual(["0-2 0-2", true, "0-3 2-3"]);
  insert(table, [[1]]);
  expect([table.advance(), windows()]).toEqual([false, "0-3 3-3"]);
});

test("taking out lost rows keeps the order of the others, the delta and the indexes", () => {
  const table = new Table(new Memory(), { arity: 2, losesRows: true });
  const rows = Array.from({ length: 3000 }, (_, at) => [at % 7, at]);
  for (const round of [rows.slice(0, 2000), rows.slice(2000)]) {
    insert(table, round);
    table.advance();
  }
  expect(selected(table, [0], [3])).toHaveLength(429);
  for (let row = 0; row < 3000; row++) if (row % 4 > 0) table.markLost(row);
  const kept = rows.filter(([, at]) => at % 4 === 0);
  expect([table.size, liveRows(table)]).toEqual([750, kept.map(String)]);
  finish(table.compact());
  expect([table.lost, table.deltaStart, table.visible, liveRows(table)]).toEqual([0, 500, 750, kept.map(String)]);
  expect(selected(table, [0], [3])).toEqual(kept.filter(([key]) => key === 3).map(String));
  expect([table.has(Int32Array.of(4, 4)), table.has(Int32Array.of(5, 5))]).toEqual([true, false]);
});

test.each([[[1]], [[0, 2]]])("an output finds the rows that have given values in columns %j", (columns) => {
  holds(rowsOf(3, 100), (rows) => {
    const table = new Table(new Memory(), { arity: 3 });
    insert(table, rows);
    table.publish(0);
    for (const probe of withNeighbours([rows[0], rows.at(-1)])) {
      const matches = rows.filter((row) => columns.every((column) => row[column] === probe[column]));
      const values = columns.map((column) => probe[column]);
      expect(selected(table, columns, values)).toEqual([...new Set(matches.map(String))]);
    }
  });
});
