import fc from "fast-check";
import { expect, test } from "vitest";
import { Table } from "../../../src/runtime/relations/table.js";
import { findDuplicates } from "../../../src/runtime/storage/duplicates.js";

const row = fc.tuple(fc.integer({ min: -2, max: 2 }), fc.integer({ min: -40, max: 40 }), fc.nat(1));
const ORDERS = {
  "no order": () => 0,
  "the order of the first column": (a, b) => a[0] - b[0],
  "the order of all columns": (a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2],
};

test.each(Object.entries(ORDERS))("a repeat is found anywhere among rows in %s", (_, order) => {
  const distinct = fc.uniqueArray(row, { minLength: 1, maxLength: 200, size: "max", selector: String });
  const property = fc.property(distinct, fc.nat(), fc.nat(), (given, from, to) => {
    const rows = given.toSpliced(to % given.length, 0, given[from % given.length]).sort(order);
    const table = new Table(3);
    table.appendAll(Int32Array.from(rows.flat()), rows.length);
    expect([...findDuplicates(table)]).toEqual([rows.lastIndexOf(given[from % given.length])]);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
