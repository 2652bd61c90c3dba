// Radix sort of row numbers by a column.
import type { Numeric } from "../../model/schema.js";
import type { Table } from "../relations/table.js";
import { rank } from "../values/words.js";

/** The numbers of the rows `[from, to)`, in the order of one column, and otherwise in their own. */
export function sortRows(table: Table, from: number, to: number, column: number, type: Numeric): Int32Array {
  const count = to - from;
  let keys = new Int32Array(count);
  let order = new Int32Array(count);
  let least = 0x7fffffff;
  let greatest = -0x80000000;
  for (let i = 0; i < count; i++) {
    const key = rank(type, table.rows[(from + i) * table.arity + column]!);
    if (key < least) least = key;
    if (key > greatest) greatest = key;
    keys[i] = key;
    order[i] = from + i;
  }
  if (count < 2) return order;

  const digitBits = count < 256 ? 4 : 11;
  const bits = 32 - Math.clz32(greatest - least);
  let spareKeys = new Int32Array(count);
  let spareOrder = new Int32Array(count);
  const starts = new Int32Array(1 << digitBits);
  for (let shift = 0; shift < bits; shift += digitBits) {
    distribute(keys, order, spareKeys, spareOrder, starts.fill(0), least, shift);
    [keys, spareKeys, order, spareOrder] = [spareKeys, keys, spareOrder, order];
  }
  return order;
}

function distribute(
  keys: Int32Array,
  order: Int32Array,
  toKeys: Int32Array,
  toOrder: Int32Array,
  starts: Int32Array,
  least: number,
  shift: number,
): void {
  const mask = starts.length - 1;
  for (let i = 0; i < keys.length; i++) starts[((keys[i]! - least) >>> shift) & mask]!++;
  for (let digit = 0, total = 0; digit <= mask; digit++) {
    const count = starts[digit]!;
    starts[digit] = total;
    total += count;
  }
  for (let i = 0; i < keys.length; i++) {
    const at = starts[((keys[i]! - least) >>> shift) & mask]!++;
    toKeys[at] = keys[i]!;
    toOrder[at] = order[i]!;
  }
}
