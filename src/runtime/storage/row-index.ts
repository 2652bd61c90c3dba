// An index: for each key, the other columns of its rows, side by side, so that a join reads them in
// one sweep and never visits the table. It catches up with its table between rounds.
import { type IndexLayout, ROW_NUMBER } from "../../model/schedule.js";
import type { Table } from "../relations/table.js";
import { rank } from "../values/words.js";
import { HashTable } from "./hash-table.js";
import { allocate, BATCH, CACHED_WORDS, copyWords, grow, prefetch, shared, smallArray } from "./memory.js";
import { sortRows } from "./sort.js";

// A group's entry. Positions count items, each of `stride` words, and start from 1. An index that
// stores no column has only END, which is then the number of rows.
const END = 0;
const START = 1;
/** How far the group can grow where it is. */
const LIMIT = 2;

/** A sorted index repeats every 16th rank in an array that is small enough to stay in the cache. */
const FENCE_BITS = 4;

/** For each row of the batch in hand. */
const GROUPS = new Int32Array(BATCH);
const PLACES = new Int32Array(BATCH);

export class RowIndex {
  /** Item `at` is the columns of `layout.values`, from `stride * at` on. A sorted column is stored as its rank. */
  values = smallArray();
  readonly groups: HashTable;
  private readonly table: Table;
  private readonly delta: boolean;
  private readonly sorted: IndexLayout["sorted"];
  private readonly stride: number;
  private readonly keyColumns: Int32Array;
  private readonly valueColumns: Int32Array;
  /** Only while no row has been added since a rebuild. */
  private fences: Int32Array | undefined = undefined;
  private used = 1;
  /** It holds the rows `[from, to)` of this generation of the table. */
  private from = 0;
  private to = 0;
  private generation = -1;

  constructor(table: Table, layout: IndexLayout) {
    this.table = table;
    this.delta = layout.delta === true;
    this.sorted = layout.sorted;
    this.stride = layout.values.length;
    this.keyColumns = Int32Array.from(layout.key);
    this.valueColumns = Int32Array.from(layout.values);
    this.groups = new HashTable(layout.key.length, this.stride > 0 ? 3 : 1);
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
    return this.stride > 0 ? this.groups.slots[group + START]! : 0;
  }

  end(group: number): number {
    return this.groups.slots[group + END]!;
  }

  count(group: number): number {
    return this.end(group) - this.start(group);
  }

  /** In a sorted group, how many ranks lie from `low` to `high`. */
  countBetween(group: number, low = -0x80000000, high = 0x7fffffff): number {
    return Math.max(this.seek(group, high + 1) - this.seek(group, low), 0);
  }

  /** In a sorted group, the first item whose rank is at least `low`. */
  seek(group: number, low: number): number {
    const { fences } = this;
    let start = this.start(group);
    let end = this.end(group);
    if (fences && end - start > 4 << FENCE_BITS) {
      const fence = search(fences, 1, (start >> FENCE_BITS) + 1, end >> FENCE_BITS, low);
      start = Math.max(start, (fence - 1) << FENCE_BITS);
      if (fence < end >> FENCE_BITS) end = fence << FENCE_BITS;
    }
    return search(this.values, this.stride, start, end, low);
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
    return search(values, stride, at, Math.min(at + leap - 1, end), high + 1);
  }

  /** Readies the groups for a batch of a table's rows, from `row` on, that have a key in these columns. */
  prefetch({ rows, arity, visible }: Table, row: number, columns: Int32Array): void {
    const count = Math.min(visible - row, BATCH);
    if (count < 12 || this.groups.slots.length + this.stride * this.used < CACHED_WORDS) return;
    this.findGroups(rows, row * arity, count, arity, columns, START);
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
    this.fences = undefined;
    this.generation = -1;
  }

  share(): object {
    this.values = shared(this.values, this.stride * this.used);
    if (this.fences) this.fences = shared(this.fences, this.fences.length);
    return { values: this.values, used: this.used, fences: this.fences, groups: this.groups.share() };
  }

  private firstRow(): number {
    return this.delta ? this.table.deltaStart : 0;
  }

  private isUsable(): boolean {
    return this.generation === this.table.generation && this.from === this.firstRow();
  }

  /** Puts the groups of up to a batch of rows in `GROUPS`, and brings one `side` of each into the cache. */
  private findGroups(rows: Int32Array, at: number, count: number, arity: number, key: Int32Array, side: number): void {
    const { groups, stride } = this;
    groups.findAll(rows, at, count, arity, key, GROUPS);
    if (stride === 0) return;
    const { slots } = groups;
    for (let i = 0; i < count; i++) PLACES[i] = GROUPS[i]! < 0 ? 0 : stride * slots[GROUPS[i]! + side]!;
    prefetch(this.values, PLACES, count);
  }

  /** Writes the items for up to a batch of rows, which start at `start`, to the places in `PLACES`. */
  private write(words: Int32Array, start: number, count: number, rowNumber: (i: number) => number): void {
    const { values, valueColumns, stride, sorted } = this;
    const { arity } = this.table;
    for (let slot = 0; slot < stride; slot++) {
      const column = valueColumns[slot]!;
      if (column === ROW_NUMBER) for (let i = 0; i < count; i++) values[stride * PLACES[i]! + slot] = rowNumber(i);
      else
        for (let i = 0, at = start + column; i < count; i++, at += arity)
          values[stride * PLACES[i]! + slot] = words[at]!;
    }
    if (!sorted || sorted === "number") return;
    for (let i = 0; i < count; i++) values[stride * PLACES[i]!] = rank(sorted, values[stride * PLACES[i]!]!);
  }

  /** Counts the rows of each key, and then lays the groups out with no gaps. */
  private rebuild(): void {
    const { table, sorted, stride } = this;
    const from = this.firstRow();
    const to = table.visible;
    this.clear();
    this.values = allocate((to - from + 1) * stride, smallArray());
    if (this.keyColumns.length === 1 && to - from > BATCH) this.surveyKeys(from, to);
    for (let row = from; row < to; row += BATCH) this.countRows(row, Math.min(to - row, BATCH));
    if (stride > 0) this.placeGroups();
    if (sorted) {
      this.fillInOrder(sortRows(table, from, to, this.valueColumns[0]!, sorted));
    } else if (stride > 0) {
      for (let row = from; row < to; row += BATCH)
        this.fill(table.rows, row * table.arity, Math.min(to - row, BATCH), (i) => row + i);
    }
    this.from = from;
    this.to = to;
    this.generation = table.generation;
  }

  /** Keys that turn out dense would otherwise be hashed until enough of them had come. */
  private surveyKeys(from: number, to: number): void {
    const { rows, arity } = this.table;
    let least = 0x7fffffff;
    let greatest = -0x80000000;
    for (let at = from * arity + this.keyColumns[0]!, end = to * arity; at < end; at += arity) {
      least = Math.min(least, rows[at]!);
      greatest = Math.max(greatest, rows[at]!);
    }
    if (greatest - least < Math.min(2 * (to - from), 2 ** 28)) this.groups.expect(least, greatest);
  }

  private countRows(row: number, count: number): void {
    const { groups, keyColumns } = this;
    const { rows, arity } = this.table;
    groups.findAll(rows, row * arity, count, arity, keyColumns, PLACES);
    const { slots } = groups;
    let absent = 0;
    for (let i = 0; i < count; i++) {
      const group = PLACES[i]!;
      if (group < 0) PLACES[absent++] = row + i;
      else slots[group + END]!++;
    }
    for (let i = 0; i < absent; i++) {
      const group = groups.claimAt(rows, PLACES[i]! * arity, keyColumns);
      groups.slots[group + END]!++;
    }
  }

  private placeGroups(): void {
    const { groups } = this;
    const { slots } = groups;
    for (let group = groups.next(-1); group >= 0; group = groups.next(group)) {
      const limit = this.used + slots[group + END]!;
      slots[group + START] = this.used;
      slots[group + END] = this.used;
      slots[group + LIMIT] = this.used = limit;
    }
  }

  private fill(words: Int32Array, start: number, count: number, rowNumber: (i: number) => number): void {
    const { slots } = this.groups;
    this.groups.findAll(words, start, count, this.table.arity, this.keyColumns, PLACES);
    for (let i = 0; i < count; i++) PLACES[i] = slots[PLACES[i]! + END]!++;
    this.write(words, start, count, rowNumber);
  }

  private fillInOrder(order: Int32Array): void {
    const { rows, arity } = this.table;
    const batch = new Int32Array(Math.min(order.length, BATCH) * arity);
    for (let first = 0; first < order.length; first += BATCH) {
      const count = Math.min(order.length - first, BATCH);
      for (let column = 0; column < arity; column++) {
        for (let i = 0; i < count; i++) batch[i * arity + column] = rows[order[first + i]! * arity + column]!;
      }
      this.fill(batch, 0, count, (i) => order[first + i]!);
    }
    const { values, stride } = this;
    this.fences = new Int32Array(1 + (order.length >> FENCE_BITS)).map((_, i) => values[(i << FENCE_BITS) * stride]!);
  }

  /** Adds rows to their groups. It gives up if keeping groups sorted costs more than a rebuild would. */
  private extend(to: number): boolean {
    this.fences = undefined;
    let budget = 64 * to;
    while (this.to < to && budget > 0) {
      const count = Math.min(to - this.to, BATCH);
      budget -= this.addRows(this.to, count);
      this.to += count;
    }
    return budget > 0;
  }

  /** Returns how many items had to move aside. */
  private addRows(first: number, count: number): number {
    const { groups, stride, keyColumns, valueColumns, sorted } = this;
    const { rows, arity } = this.table;
    const found = groups.slots;
    this.findGroups(rows, first * arity, count, arity, keyColumns, END);
    let moved = 0;
    for (let i = 0, row = first; i < count; i++, row++) {
      const isFound = GROUPS[i]! >= 0 && groups.slots === found;
      const group = isFound ? GROUPS[i]! : groups.claimAt(rows, row * arity, keyColumns);
      const { slots } = groups;
      if (stride > 0 && slots[group + END] === slots[group + LIMIT]) this.relocate(group);
      const { values } = this;
      const end = slots[group + END]!;
      const order = sorted ? rank(sorted, rows[row * arity + valueColumns[0]!]!) : 0;
      const at = sorted ? this.seek(group, order + 1) : end;
      if (at < end) values.copyWithin(stride * (at + 1), stride * at, stride * end);
      moved += end - at;
      for (let slot = 0; slot < stride; slot++) {
        const column = valueColumns[slot]!;
        values[stride * at + slot] = column === ROW_NUMBER ? row : rows[row * arity + column]!;
      }
      if (sorted) values[stride * at] = order;
      slots[group + END] = end + 1;
    }
    return moved;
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

/** The first of the items `[start, end)` that is at least `low`. It has no branch on the comparison, which no processor could predict. */
function search(values: Int32Array, stride: number, start: number, end: number, low: number): number {
  let at = start;
  let count = end - start;
  if (count <= 0) return at;
  while (count > 1) {
    const half = count >> 1;
    at += half & (0 - +(values[stride * (at + half - 1)]! < low));
    count -= half;
  }
  return at + +(values[stride * at]! < low);
}
