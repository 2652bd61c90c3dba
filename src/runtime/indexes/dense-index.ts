// An index on one column of a finished table. Where the keys lie close together, as symbols and most identifiers do, it is
// a counting sort of the rows, and a key is a position. Otherwise, and for the rows that a later run adds, it is a hash index.

import { type Memory, newRoot } from "../storage/memory.js";
import { OFFSETS, touch } from "../storage/prefetch.js";
import type { Rows } from "../storage/rows.js";
import { BATCH, scratch } from "../storage/vectors.js";
import { HashIndex } from "./hash-index.js";
import type { Prerequisite, SpanVectors, Window } from "./prerequisite.js";

// The words of the root.
/** The least key, and how many there are from it to the greatest. */
const BASE = 0;
const RANGE = 1;
/** Handles. The items of key `k` lie between words `k - BASE` and `k - BASE + 1` of the first. */
const STARTS = 2;
const ITEMS = 3;
/** How many rows are sorted, and whether the hash index has any. */
const SORTED = 4;
const HAS_REST = 5;
const REST = 6;

/** Keys are dense while their range is at most this many times the number of rows. */
const SPREAD = 8;
const CACHED_RANGE = 1 << 18;
const STEP = 1 << 16;

export class DenseIndex implements Prerequisite {
  credit = 0;
  readers = 0;
  readonly root: number;
  readonly window: Window;
  /** For the rows that are not sorted. */
  readonly rest: HashIndex;
  private readonly memory: Memory;
  private readonly rows: Rows;
  /** The key, and then the columns that an item holds. */
  private readonly columns: Int32Array;
  private sorting: Generator<number, void> | undefined = undefined;
  private hasTried = false;

  constructor(rows: Rows, window: Window, column: number, covered: readonly number[], root = newRoot(rows.memory)) {
    this.memory = rows.memory;
    this.root = root;
    this.window = window;
    this.rows = rows;
    this.columns = new Int32Array([column, ...covered]);
    this.rest = new HashIndex(rows, new RestWindow(this), [column], covered, this.header[REST] || undefined);
    this.header[REST] = this.rest.root;
  }

  private get header(): Int32Array {
    return this.memory.blocks[this.root]!;
  }

  get sorted(): number {
    return this.header[SORTED]!;
  }

  get hasRest(): boolean {
    return this.header[HAS_REST] === 1;
  }

  get backlog(): number {
    return this.hasTried ? this.rest.backlog : this.window.to;
  }

  /** The hash index, if bringing that up to date is all that is left to do. */
  openRest(): HashIndex | undefined {
    if (this.hasTried) this.header[HAS_REST] = 1;
    this.credit = 0;
    return this.hasTried ? this.rest : undefined;
  }

  advance(): number {
    const rest = this.openRest();
    if (rest) return rest.advance();
    const sorting = this.sorting ?? this.sort(this.window.to);
    this.sorting = undefined;
    const { done, value } = sorting.next();
    if (done) this.hasTried = true;
    else this.sorting = sorting;
    return value ?? 1;
  }

  /** As `HashIndex.find`, among the sorted rows. */
  find(words: Int32Array, keys: number, count: number, { parents, blocks, starts, ends }: SpanVectors): number {
    const { header } = this;
    const base = header[BASE]!;
    const range = header[RANGE]!;
    const items = header[ITEMS]!;
    const bounds = this.memory.blocks[header[STARTS]!]!;
    let found = 0;
    if (range > CACHED_RANGE && count > 3) this.touchKeys(words, keys, count, bounds);
    for (let i = 0; i < count; i++) {
      const key = (words[(keys + i) | 0]! - base) | 0;
      if (key >>> 0 >= range >>> 0) continue;
      const start = bounds[key]!;
      const end = bounds[(key + 1) | 0]!;
      words[(parents + found) | 0] = i;
      words[(blocks + found) | 0] = items;
      words[(starts + found) | 0] = start;
      words[(ends + found) | 0] = end;
      found = (found + +(end > start)) | 0;
    }
    if (this.sorted > CACHED_RANGE && found > 3) {
      for (let i = 0; i < found; i++) OFFSETS[i] = words[starts + i]!;
      touch(this.memory.blocks[items]!, 0, found);
    }
    return found;
  }

  clear(): void {
    const { memory, header } = this;
    this.sorting?.return();
    this.sorting = undefined;
    this.hasTried = false;
    this.rest.clear();
    memory.free(header[STARTS]!);
    memory.free(header[ITEMS]!);
    header.fill(0, BASE, REST);
  }

  private touchKeys(words: Int32Array, keys: number, count: number, bounds: Int32Array): void {
    const base = this.header[BASE]!;
    const range = this.header[RANGE]!;
    for (let i = 0; i < count; i++) OFFSETS[i] = Math.min((words[keys + i]! - base) >>> 0, range);
    touch(bounds, 0, count);
  }

  /** Yields the amount of work after each part of it, in the rows that a hash index would take meanwhile. */
  private *sort(size: number): Generator<number, void> {
    const { memory } = this;
    const extremes = Int32Array.of(2 ** 31 - 1, -(2 ** 31));
    for (let row = 0; row < size; row += BATCH) yield this.widen(extremes, row, Math.min(size - row, BATCH)) >> 4;
    const base = extremes[0]!;
    const range = extremes[1]! - base + 1;
    const width = Math.max(this.columns.length - 1, 1);
    if (range > SPREAD * size + BATCH || Math.max(range, width * size) >= 2 ** 30) return;
    const handles = [0, 0];
    try {
      handles[0] = memory.allocate(range + 2);
      handles[1] = memory.allocate(width * size);
      // Each count starts two words on, and each cursor one, so that the cursors end as the starts.
      const bounds = memory.blocks[handles[0]]!;
      for (let at = 0; at < range + 2; at += STEP) {
        bounds.fill(0, at, at + STEP);
        yield Math.min(range, STEP) >> 8;
      }
      for (let row = 0; row < size; row += BATCH) yield this.count(bounds, base, row, Math.min(size - row, BATCH)) >> 3;
      for (let at = 0; at < range; at += STEP)
        yield accumulate(bounds, at + 2, Math.min(at + STEP, range) + 2, width) >> 6;
      const items = memory.blocks[handles[1]]!;
      for (let row = 0; row < size; row += BATCH)
        yield this.place(bounds, items, base, row, Math.min(size - row, BATCH)) >> 2;
      this.header.set([base, range, ...handles.splice(0), size]);
    } finally {
      for (const handle of handles) memory.free(handle);
    }
  }

  /** Each of the three takes a batch of rows, and returns `count`. */
  private widen(extremes: Int32Array, row: number, count: number): number {
    const words = this.read(row, count, this.columns.subarray(0, 1));
    let least = extremes[0]!;
    let greatest = extremes[1]!;
    for (let i = 0; i < count; i++) {
      const key = words[i]!;
      if (key < least) least = key;
      if (key > greatest) greatest = key;
    }
    extremes[0] = least;
    extremes[1] = greatest;
    return count;
  }

  private count(bounds: Int32Array, base: number, row: number, count: number): number {
    const words = this.read(row, count, this.columns.subarray(0, 1));
    for (let i = 0; i < count; i++) bounds[(words[i]! - base + 2) | 0]!++;
    return count;
  }

  private place(bounds: Int32Array, items: Int32Array, base: number, row: number, count: number): number {
    const { length } = this.columns;
    const words = this.read(row, count, this.columns);
    const vectors = scratch(length).columns;
    const first = vectors[Math.min(1, length - 1)]!;
    const second = vectors[length - 1]!;
    const width = length === 3 ? 2 : 1;
    const places = OFFSETS;
    for (let i = 0; i < count; i++) {
      const key = (words[i]! - base + 1) | 0;
      const at = bounds[key]!;
      bounds[key] = at + width;
      places[i] = at;
    }
    for (let i = 0; i < count; i++) items[places[i]!] = (length === 1 ? row + i : words[first + i]!) + 1;
    if (width === 2) for (let i = 0; i < count; i++) items[places[i]! + 1] = words[second + i]! + 1;
    return count;
  }

  /** The keys are at the start of the result. */
  private read(row: number, count: number, columns: Int32Array): Int32Array {
    const { words, columns: vectors } = scratch(columns.length);
    this.rows.read(row, count, columns, words, vectors);
    return words;
  }
}

/** Turns counts of rows into running totals of words. Returns how many it has done. */
function accumulate(bounds: Int32Array, from: number, to: number, width: number): number {
  for (let at = from; at < to; at++) bounds[at] = bounds[at - 1]! + width * bounds[at]!;
  return to - from;
}

class RestWindow implements Window {
  readonly isDelta = false;
  private readonly index: DenseIndex;

  constructor(index: DenseIndex) {
    this.index = index;
  }

  get from(): number {
    return this.index.sorted;
  }

  get to(): number {
    return this.index.window.to;
  }
}
