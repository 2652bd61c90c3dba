import fc from "fast-check";
import { expect, test } from "vitest";
import { Memory } from "../../../src/runtime/storage/memory.js";
import { RecordTable } from "../../../src/runtime/values/records.js";
import { firsts, holds, rowsOf, withNeighbours } from "../words.js";

test("a RecordTable gives equal records one id, other records others, and their fields back", () => {
  holds(fc.tuple(...[0, 1, 2, 3].map((arity) => rowsOf(arity, 60))), (lists) => {
    const records = new RecordTable(new Memory());
    const rows = lists.flat();
    const ids = rows.map((row) => records.pack(row));
    expect(firsts(ids.map((id) => [id]))).toEqual(firsts(rows));
    expect(ids).not.toContain(0);
    expect(ids.map((id, at) => String(rows[at].map((_, field) => records.field(id, field))))).toEqual(rows.map(String));
    const model = new Map(rows.map((row, at) => [String(row), ids[at]]));
    const probes = withNeighbours(rows);
    expect(probes.map((row) => records.find(row))).toEqual(probes.map((row) => model.get(String(row)) ?? 0));
  });
});
