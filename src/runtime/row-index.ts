// An index: for each key, the other columns of its rows, side by side, so that a join reads them in
// one sweep and never visits the table. It catches up with its table between rounds.
import { type IndexLayout, ROW_NUMBER } from "../model/schedule.js";
import { Directory } from "./directory.js";
import { allocate, copyWords, grow, shared, smallArray } from "./memory.js";
import { sortRows } from "./sort.js";
import type { Table } from "./table.js";
import { rank } from "./words.js";

// A group's entry. Positions count items, each of `stride` words, and start from 1.
const END = 0;
const START = 1;
/** How far the group can grow where it is. */
const LIMIT = 2;

export class RowIndex {
  /** Item `at` is the columns of `layout.values`, from `stride * at` on. A sorted column is stored as its rank. */
  values = smallArray();
  readonly groups: Directory;
  private readonly table: Table;
  private readonly layout: IndexLayout;
  private readonly stride: number;
  private readonly keyColumns: Int32Array;
  private readonly valueColumns: Int32Array;
  private readonly key: Int32Array;
  private used = 1;
  /** It holds the rows `[from, to)` of this generation of the table. */
  private from = 0;
  private to = 0;
  private generation = -1;

  constructor(table: Table, layout: IndexLayout) {
    this.table = table;
    this.layout = layout;
    this.stride = layout.values.length;
    this.keyColumns = Int32Array.from(layout.key);
    this.valueColumns = Int32Array.from(layout.values);
    this.key = new Int32Array(layout.key.length);
    this.groups = new Directory(layout.key.length, 3);
  }

  /** Each `find` gives a group, which is empty if no row has the key. */
  find0(): number {
    return this.groups.find1(0);
  }

  find1(a: number): number {
    return this.groups.find1(a);
  }

  find2(a: number, b: number): number {
    return this.groups.find2(a, b);
  }

  find(key: Int32Array): number {
    return this.groups.find(key);
  }

  start(group: number): number {
    return this.groups.slots[group + START]!;
  }

  end(group: number): number {
    return this.groups.slots[group + END]!;
  }

  count(group: number): number {
    return this.end(group) - this.start(group);
  }

  /** In a sorted group, the first item whose rank is at least `low`. */
  seek(group: number, low: number): number {
    return this.search(this.start(group), this.end(group), low);
  }

  /** The first item from `start` on whose rank is above `high`. It gallops, as ranges are mostly short. */
  seekPast(group: number, start: number, high: number): number {
    const { values, stride } = this;
    const end = this.end(group);
    let at = start;
    let leap = 1;
    while (at + leap <= end && values[stride * (at + leap - 1)]! <= high) {
      at += leap;
      leap <<= 1;
    }
    return this.search(at, Math.min(at + leap - 1, end), high + 1);
  }

  /** How many rows `update` would have to add. */
  backlog(): number {
    return this.table.visible - (this.isUsable() ? this.to : this.firstRow());
  }

  /** Returns how many rows it added. */
  update(): number {
    const usable = this.isUsable();
    const { visible } = this.table;
    if (usable && this.to === visible) return 0;
    const added = this.backlog();
    if (!usable || added > this.to - this.from || !this.extend(visible)) this.rebuild();
    return added;
  }

  clear(): void {
    this.groups.clear();
    if (this.used > 1) this.values = smallArray();
    this.used = 1;
    this.generation = -1;
  }

  share(): object {
    this.values = shared(this.values, this.stride * this.used);
    return { values: this.values, groups: this.groups.share() };
  }

  private firstRow(): number {
    return this.layout.delta ? this.table.deltaStart : 0;
  }

  private isUsable(): boolean {
    return this.generation === this.table.generation && this.from === this.firstRow();
  }

  /** Without a branch on the comparison, which no processor could predict. */
  private search(start: number, end: number, low: number): number {
    const { values, stride } = this;
    let at = start;
    let count = end - start;
    if (count <= 0) return at;
    while (count > 1) {
      const half = count >> 1;
      at += half & -+(values[stride * (at + half - 1)]! < low);
      count -= half;
    }
    return at + +(values[stride * at]! < low);
  }

  private keyOf(row: number): Int32Array {
    const { key, keyColumns } = this;
    const { rows, arity } = this.table;
    for (let i = 0; i < key.length; i++) key[i] = rows[row * arity + keyColumns[i]!]!;
    return key;
  }

  private write(row: number, at: number): void {
    const { values, valueColumns, stride } = this;
    const { rows, arity } = this.table;
    for (let i = 0; i < stride; i++) {
      const column = valueColumns[i]!;
      values[stride * at + i] = column === ROW_NUMBER ? row : rows[row * arity + column]!;
    }
    const { sorted } = this.layout;
    if (sorted !== undefined) values[stride * at] = rank(sorted, values[stride * at]!);
  }

  /** Counts the rows of each key, and then lays the groups out with no gaps. */
  private rebuild(): void {
    const { table, layout } = this;
    const from = this.firstRow();
    const to = table.visible;
    this.clear();
    this.values = allocate((to - from + 1) * this.stride, smallArray());
    this.countRows(from, to);
    this.placeGroups();
    if (this.stride > 0)
      this.fill(from, to, layout.sorted && sortRows(table, from, to, layout.values[0]!, layout.sorted));
    this.from = from;
    this.to = to;
    this.generation = table.generation;
  }

  private countRows(from: number, to: number): void {
    const { groups } = this;
    for (let row = from; row < to; row++) {
      const group = groups.claim(this.keyOf(row));
      groups.slots[group + END]!++;
    }
  }

  private placeGroups(): void {
    const { groups } = this;
    const { slots } = groups;
    for (let group = groups.next(-1); group >= 0; group = groups.next(group)) {
      const limit = this.used + slots[group + END]!;
      slots[group + START] = this.used;
      slots[group + END] = this.stride > 0 ? this.used : limit;
      slots[group + LIMIT] = this.used = limit;
    }
  }

  private fill(from: number, to: number, order: Int32Array | undefined): void {
    const { groups } = this;
    for (let i = from; i < to; i++) {
      const row = order ? order[i - from]! : i;
      this.write(row, groups.slots[groups.find(this.keyOf(row)) + END]!++);
    }
  }

  /** Adds rows one by one. It gives up if keeping groups sorted costs more than a rebuild would. */
  private extend(to: number): boolean {
    const { groups, stride } = this;
    const { sorted } = this.layout;
    let budget = 64 * to;
    for (; this.to < to && budget > 0; this.to++) {
      const group = groups.claim(this.keyOf(this.to));
      const { slots } = groups;
      if (slots[group + END] === slots[group + LIMIT]) this.relocate(group);
      const end = slots[group + END]!;
      let at = end;
      if (sorted !== undefined) {
        const word = this.table.rows[this.to * this.table.arity + this.valueColumns[0]!]!;
        at = this.seek(group, rank(sorted, word) + 1);
        this.values.copyWithin(stride * (at + 1), stride * at, stride * end);
        budget -= end - at;
      }
      this.write(this.to, at);
      slots[group + END] = end + 1;
    }
    return this.to === to;
  }

  /** Moves a full group to the end, with twice the room. */
  private relocate(group: number): void {
    const { stride, used } = this;
    const { slots } = this.groups;
    const count = slots[group + END]! - slots[group + START]!;
    const limit = used + Math.max(2 * count, 2);
    if (stride * limit > this.values.length) this.values = grow(this.values, stride * used, stride * limit);
    copyWords(this.values, stride * slots[group + START]!, this.values, stride * used, stride * count);
    slots[group + START] = used;
    slots[group + END] = used + count;
    slots[group + LIMIT] = this.used = limit;
  }
}
