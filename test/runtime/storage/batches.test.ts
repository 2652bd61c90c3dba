// The paths that only thousands of rows reach, each against a plain model.
import { describe, expect, test } from "vitest";
import { Table } from "../../../src/runtime/relations/table.js";
import { RowIndex } from "../../../src/runtime/storage/row-index.js";
import { SymbolTable } from "../../../src/runtime/values/symbols.js";

const scatter = (n) => Math.imul(n ^ (n >>> 7), 0x2c1b3c6d);
const draw = (i, salt, below) => (scatter(scatter(i + 1) + salt) >>> 3) % below;

function rowsOf({ rows, size, arity }) {
  return Array.from({ length: size }, (_, row) => rows.subarray(row * arity, (row + 1) * arity).join());
}

describe.each([
  ["dense pairs", (i) => [draw(i, 1, 300), draw(i, 2, 300)]],
  ["scattered pairs in runs", (i) => [scatter(i >> 6), scatter(draw(i, 2, 90))]],
  ["members that creep up and down", (i) => [i & 3, i & 1 ? i >> 3 : -(i >> 3)]],
  ["few scattered members", (i) => [draw(i, 1, 400), scatter(draw(i, 2, 500))]],
  ["scattered members that grow many", (i) => [draw(i, 1, 400), scatter(draw(i, 2, i < 90_000 ? 500 : 1e6))]],
  ["wide rows", (i) => [draw(i, 1, 9), scatter(draw(i, 2, 40)), -draw(i, 3, 50), draw(i, 4, 9)]],
  ["rows that never repeat", (i) => [scatter(i), i]],
  ["rows that repeat only late", (i) => [i % 40_000, 7]],
])("of %s", (_, rowAt) => {
  const derived = Array.from({ length: 300_000 }, (_, i) => rowAt(i));
  const expected = [...new Set(derived.map(String))].join(" ");

  test.each([false, true])("a table keeps the first of each, in order (may go unsifted: %s)", (unsifted) => {
    const table = new Table(derived[0].length);
    if (unsifted) table.allowUnsifted();
    for (const row of derived) table.derive(Int32Array.from(row));
    table.flush();
    table.advance();
    expect(rowsOf(table).join(" ") === expected).toBe(true);
  });

  test("a table knows which rows it has", () => {
    const table = new Table(derived[0].length);
    const given = derived.slice(0, 200_000);
    table.insertAll(Int32Array.from(given.flat()), 0, given.length);
    const known = new Set(given.map(String));
    const asked = derived.flatMap((row, i) => (i % 7 ? [] : [row, row.with(-1, row.at(-1) + 1)]));
    expect(asked.filter((row) => table.has(Int32Array.from(row)) !== known.has(String(row)))).toEqual([]);
  });
});

test("a search in large sorted groups finds the first item that is not less", () => {
  const table = new Table(2);
  const rows = Array.from({ length: 3000 }, (_, i) => [draw(i, 1, 3), draw(i, 2, 900) - 450]);
  for (const row of rows) table.append(Int32Array.from(row));
  table.advance();
  const index = new RowIndex(table, { key: [0], values: [1], sorted: "number" });
  index.update();
  for (let key = 0; key < 3; key++) {
    const group = index.find1(key);
    const bounds = Array.from({ length: 920 }, (_, i) => i - 460);
    const less = (low) => rows.filter(([k, value]) => k === key && value < low).length;
    expect(bounds.map((low) => index.seek(group, low) - index.start(group))).toEqual(bounds.map(less));
  }
});

test("symbols interned in batches get the ids that they would get one by one", () => {
  const texts = Array.from(
    { length: 5000 },
    (_, i) => "é".repeat(draw(i, 1, 5)) + draw(i, 2, 300).toString(36).slice(1),
  );
  const [batched, single] = [new SymbolTable(), new SymbolTable()];
  const ids = new Int32Array(texts.length);
  for (let first = 0; first < texts.length; first += 200) {
    const batch = texts.slice(first, first + 200);
    const bytes = new TextEncoder().encode(`${batch.join("")}pad`);
    let end = 0;
    const spans = batch.flatMap((text, i) => {
      const start = end;
      end += Buffer.byteLength(text);
      return [start, end, first + i];
    });
    batched.internBatch(new DataView(bytes.buffer), Int32Array.from(spans), batch.length, ids);
  }
  expect([...ids]).toEqual(texts.map((text) => single.intern(text)));
});
