import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ROW_NUMBER } from "../../../src/model/schedule.js";
import { RepeatFilter } from "../../../src/runtime/operators/repeat-filter.js";
import { Table } from "../../../src/runtime/relations/table.js";
import { HashTable } from "../../../src/runtime/storage/hash-table.js";
import { RowIndex } from "../../../src/runtime/storage/row-index.js";
import { RowSet } from "../../../src/runtime/storage/row-set.js";
import { sortRows } from "../../../src/runtime/storage/sort.js";
import { RecordTable } from "../../../src/runtime/values/records.js";
import { rank } from "../../../src/runtime/values/words.js";
import { anyWord, GREATEST, LEAST, rowsOf, withNeighbours } from "../words.js";

const holds = (...property) => fc.assert(fc.property(...property), { seed: 1, numRuns: 40 });

/** For each row, whether none before it is the same. */
function firsts(rows) {
  const seen = new Set();
  return rows.map((row) => seen.size < seen.add(row.join()).size);
}

describe("a HashTable", () => {
  test.each([0, 1, 2, 3])("keeps the payload of each key of %i words, as a Map does", (width) => {
    const directory = new HashTable(width, 2);
    holds(rowsOf(width, 300), (keys) => {
      directory.clear();
      const model = new Map();
      for (const [at, key] of keys.entries()) {
        const entry = directory.claim(key);
        directory.slots[entry]++;
        directory.slots[entry + 1] = at;
        model.set(key.join(), `${Number.parseInt(model.get(key.join()) ?? "0", 10) + 1} ${at}`);
      }
      const payload = (entry) =>
        directory.slots[entry] === 0 ? undefined : `${directory.slots[entry]} ${directory.slots[entry + 1]}`;
      const probes = withNeighbours(keys);
      expect(probes.map((key) => payload(directory.find(key)))).toEqual(probes.map((key) => model.get(key.join())));

      const listed = [];
      for (let entry = directory.next(-1); entry >= 0; entry = directory.next(entry)) listed.push(payload(entry));
      expect(listed.sort()).toEqual([...model.values()].sort());
      expect(directory.size).toBe(model.size);
    });
  });

  test("finds its keys after they scatter, and again after the gaps fill", () => {
    const directory = new HashTable(1, 1);
    const keys = [...Array(50).keys(), 40_000, ...Array.from({ length: 6000 }, (_, at) => 50 + at), LEAST, GREATEST];
    for (const [at, key] of keys.entries()) {
      const entry = directory.claim1(key);
      directory.slots[entry] = at + 1;
    }
    expect(keys.filter((key, at) => directory.slots[directory.find1(key)] !== at + 1)).toEqual([]);
  });
});

describe("a RowSet", () => {
  const shapes = [0, 1, 2, 3, 4].flatMap((arity) =>
    Array.from({ length: arity || 1 }, (_, at) => [arity, arity - 1 - at]),
  );

  test.each(shapes)("of %i columns, with its members in column %i, agrees with a Set", (arity, column) => {
    const set = new RowSet(arity, column);
    // Generated kernels pass short rows word by word.
    const call = (method) => (row, at) =>
      at % 2 === 0 && method + arity in set ? set[method + arity](...row) : set[method](row);
    holds(rowsOf(arity, 200), (rows) => {
      set.clear();
      expect(rows.map(call("add"))).toEqual(firsts(rows));
      const model = new Set(rows.map(String));
      const probes = withNeighbours(rows);
      expect(probes.map(call("has"))).toEqual(probes.map((row) => model.has(String(row))));
    });
  });

  test("keeps a large group as it turns from a bitmap into a hash table", () => {
    const set = new RowSet(1);
    const members = [
      ...Array(10_000).keys(),
      LEAST,
      GREATEST,
      ...Array.from({ length: 20_000 }, (_, at) => ~(at << 9)),
    ];
    expect(members.filter((member) => !set.add(Int32Array.of(member)))).toEqual([]);
    expect(members.filter((member) => set.add(Int32Array.of(member)) || !set.has1(member))).toEqual([]);
    expect([10_000, -2, LEAST + 1].filter((member) => set.has1(member))).toEqual([]);
  });
});

const READ = {
  number: (word) => word,
  unsigned: (word) => word >>> 0,
  float: (word) => new Float32Array(Int32Array.of(word).buffer)[0],
};

function tableOf(arity, rows) {
  const table = new Table(arity);
  for (const row of rows) table.append(row);
  return table;
}

test.each(Object.keys(READ))("sortRows is a stable sort by %s", (type) => {
  holds(rowsOf(2, 400), fc.nat(2), (all, from) => {
    const rows = all.filter((row) => !Number.isNaN(READ[type](row[1])) && !Object.is(READ[type](row[1]), -0));
    const values = rows.map((row) => READ[type](row[1]));
    const expected = [...rows.keys()].slice(from).sort((a, b) => +(values[a] > values[b]) - +(values[a] < values[b]));
    expect([...sortRows(tableOf(2, rows), Math.min(from, rows.length), rows.length, 1, type)]).toEqual(expected);
  });
});

describe("a RowIndex", () => {
  /** Adds the rows in rounds, and after each checks the groups of some keys. */
  function verifyRounds(layout, verifyGroup) {
    const cuts = fc.array(fc.oneof(fc.nat(8), fc.nat(200)), { maxLength: 5 });
    holds(rowsOf(4, 100), cuts, anyWord, anyWord, (rows, cuts, low, high) => {
      const table = new Table(4);
      const index = new RowIndex(table, layout);
      for (const cut of [...cuts.toSorted((a, b) => b - a), rows.length]) {
        const from = table.size;
        for (const row of rows.slice(from, from + cut)) table.append(row);
        table.advance();
        index.update();
        const numbers = [...rows.keys()].slice(layout.delta ? from : 0, table.size);
        for (const probe of withNeighbours([rows[0], rows[from % rows.length], rows.at(-1)])) {
          const group = index.find(Int32Array.from(layout.key, (column) => probe[column]));
          const matches = numbers.filter((at) => layout.key.every((column) => rows[at][column] === probe[column]));
          verifyGroup({ index, group, rows, matches, low, high });
        }
      }
    });
  }

  const itemsOf = ({ values }, start, end) =>
    Array.from({ length: end - start }, (_, at) => [...values.subarray(2 * (start + at), 2 * (start + at + 1))]);

  test.each([{ key: [] }, { key: [1] }, { key: [0, 2] }, { key: [0, 1, 2] }, { key: [1], delta: true }])(
    "lists the rows of each key, round after round: %j",
    (layout) => {
      verifyRounds({ ...layout, values: [3, ROW_NUMBER] }, ({ index, group, rows, matches }) => {
        const items = itemsOf(index, index.start(group), index.end(group));
        expect(items.sort((a, b) => a[1] - b[1])).toEqual(matches.map((at) => [rows[at][3], at]));
      });
    },
  );

  test("counts the rows of each key when it stores no column", () => {
    verifyRounds({ key: [0], values: [] }, ({ index, group, matches }) =>
      expect(index.count(group)).toBe(matches.length),
    );
  });

  test.each(["number", "unsigned"])("finds the rows within a range of %s values", (sorted) => {
    verifyRounds({ key: [0], values: [3, ROW_NUMBER], sorted }, ({ index, group, rows, matches, low, high }) => {
      const read = READ[sorted];
      const start = index.seek(group, rank(sorted, low));
      const found = itemsOf(index, start, index.seekPast(group, start, rank(sorted, high))).map(([, at]) => at);
      const inRange = matches.filter((at) => read(low) <= read(rows[at][3]) && read(rows[at][3]) <= read(high));
      expect(found.sort((a, b) => a - b)).toEqual(inRange);
    });
  });

  test("starts over when its table loses rows", () => {
    const table = tableOf(2, [Int32Array.of(1, 10), Int32Array.of(1, 11), Int32Array.of(2, 12)]);
    const index = new RowIndex(table, { key: [0], values: [1] });
    table.finish(0);
    index.update();
    table.retain((row) => row !== 0);
    table.append(Int32Array.of(2, 13));
    table.finish(0);
    index.update();
    const valuesOf = (key) => [...index.values.subarray(index.start(index.find1(key)), index.end(index.find1(key)))];
    expect([1, 2].map(valuesOf)).toEqual([[11], [12, 13]]);
  });
});

test("a RecordTable gives equal records one id, other records others, and their fields back", () => {
  holds(fc.tuple(...[0, 1, 2, 3].map((arity) => rowsOf(arity, 60))), (lists) => {
    const records = new RecordTable();
    const rows = lists.flat();
    const ids = rows.map((row, at) => (row.length === 2 && at % 2 === 0 ? records.pack2(...row) : records.pack(row)));
    expect(firsts(ids.map((id) => [id]))).toEqual(firsts(rows));
    expect(ids).not.toContain(0);
    expect(ids.map((id, at) => String(rows[at].map((_, field) => records.field(id, field))))).toEqual(rows.map(String));
    const model = new Map(rows.map((row, at) => [String(row), ids[at]]));
    const probes = withNeighbours(rows);
    expect(probes.map((row) => records.find(row))).toEqual(probes.map((row) => model.get(String(row)) ?? 0));
  });
});

test("a RepeatFilter passes every new key, and stops repeats again once there are many", () => {
  const meter = { left: 2 ** 30 };
  const filter = new RepeatFilter(2, meter);
  const passes = (key) => {
    const passed = filter.passes(key);
    if (passed) meter.left -= 10;
    return passed;
  };
  const passed = (count, keyOf) => Array.from({ length: count }, (_, at) => passes(keyOf(at))).filter(Boolean);
  expect(passed(50_000, (at) => Int32Array.of(at, 0))).toHaveLength(50_000);
  const cycle = (at) => Int32Array.of(at % 1000, 1);
  expect(passed(1000, cycle)).toHaveLength(1000);
  passed(50_000, cycle);
  expect(passed(1000, cycle)).toHaveLength(0);
});
