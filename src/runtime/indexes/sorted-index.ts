// An index for range searches: the rows in the order of their key, and then of one more column. It is a
// few sorted runs, each at most half as long as the one before. New rows make a new run, and short runs are
// sorted again together, so a row is sorted a logarithmic number of times however the table grows.
import type { Numeric } from "../../model/schema.js";
import { Dictionary, Entries } from "../storage/dictionary.js";
import type { Memory } from "../storage/memory.js";
import { rank } from "../storage/order.js";
import type { Rows } from "../storage/rows.js";
import { BATCH, scratch } from "../storage/vectors.js";
import type { Prerequisite, SpanVectors, Window } from "./prerequisite.js";
import { sortTriples } from "./sort.js";

// A run is a block of three arrays of its length: ids of keys, ranks, and numbers of rows plus one.
// The root is [RUN_COUNT, KEYS, KEY_ENTRIES, LEAST, GREATEST, and for each run its handle and its length].
const RUN_COUNT = 0;
const KEYS = 1;
const KEY_ENTRIES = 2;
const LEAST = 3;
const GREATEST = 4;
const FIRST_RUN = 6;
// The payload of a key is where its items start and end in the first run.
const ROOT_WORDS = FIRST_RUN + 2 * 32;

export interface SortOrder {
  readonly column: number;
  readonly type: Numeric;
  /** It is kept as one run, so that its spans are in order from end to end. */
  readonly whole: boolean;
}

export class SortedIndex implements Prerequisite {
  credit = 0;
  readers = 0;
  readonly root: number;
  private readonly memory: Memory;
  private readonly rows: Rows;
  readonly window: Window;
  private readonly order: SortOrder;
  private readonly keys: Dictionary;
  /** The columns of the key, and then the sorted one. */
  private readonly columns: Int32Array;
  /** Its runs hold the rows `[from, to)`. */
  private from = 0;
  private to = 0;
  private building: Generator<number, void> | undefined;

  constructor(rows: Rows, window: Window, key: readonly number[], order: SortOrder, root?: number) {
    const { memory } = rows;
    this.memory = memory;
    this.root = root ?? memory.allocate(ROOT_WORDS, true);
    this.rows = rows;
    this.window = window;
    this.order = order;
    this.columns = new Int32Array([...key, order.column]);
    const { header } = this;
    this.keys = new Dictionary(
      new Entries(memory, header[KEY_ENTRIES] || undefined),
      key.length,
      2,
      header[KEYS] || undefined,
    );
    header[KEYS] = this.keys.root;
    header[KEY_ENTRIES] = this.keys.entries.rows.root;
  }

  private get header(): Int32Array {
    return this.memory.blocks[this.root]!;
  }

  get runCount(): number {
    return this.header[RUN_COUNT]!;
  }

  /** No rank in it is outside these two. */
  get least(): number {
    return this.header[LEAST]!;
  }

  get greatest(): number {
    return this.header[GREATEST]!;
  }

  get backlog(): number {
    const { from, to } = this.window;
    return to - (from === this.from ? this.to : from);
  }

  advance(): number {
    if (this.window.from !== this.from) this.clear();
    if (this.to === this.from) this.from = this.to = this.window.from;
    this.credit = 0;
    this.building ??= this.build(this.window.to);
    const { building } = this;
    this.building = undefined;
    const { done, value } = building.next();
    if (!done) this.building = building;
    return value ?? 1;
  }

  /** Puts in the vector `ids` the id of each key, or -1. */
  findKeys(words: Int32Array, key: Int32Array, count: number, ids: number): void {
    this.keys.find(words, key, count, words, ids);
  }

  /** Lists the rows of a batch that have matches in one run, between two vectors of ranks. Returns how many do. */
  search(
    run: number,
    words: Int32Array,
    count: number,
    ids: number,
    lows: number,
    highs: number,
    { parents, blocks, starts, ends }: SpanVectors,
  ): number {
    const handle = this.header[FIRST_RUN + 2 * run]!;
    const length = this.header[FIRST_RUN + 2 * run + 1]!;
    const items = this.memory.blocks[handle]!;
    const { entries, width } = this.keys;
    let widest = 0;
    // Until the search is over, `ends` holds one more than the number of items that are left to it.
    for (let i = 0; i < count; i++) {
      const id = words[ids + i]!;
      const start = run > 0 || id < 0 ? 0 : entries.get(id + width);
      const left = 1 + (run > 0 ? length : id < 0 ? 0 : entries.get(id + width + 1) - start);
      words[starts + i] = start;
      words[ends + i] = left;
      widest |= left;
    }
    // All the searches take each step together, so that their misses in the cache overlap.
    for (let steps = 32 - Math.clz32(widest); steps > 0; steps--) {
      for (let i = 0; i < count; i++) {
        const start = words[(starts + i) | 0]!;
        const left = words[(ends + i) | 0]!;
        const half = left >> 1;
        const at = (start + half - +(half > 0)) | 0;
        let isBefore = +(items[(length + at) | 0]! < words[(lows + i) | 0]!);
        if (run > 0 && half > 0)
          isBefore = +(items[at]! < words[ids + i]!) | (+(items[at] === words[ids + i]) & isBefore);
        words[(starts + i) | 0] = start + (half & (0 - isBefore));
        words[(ends + i) | 0] = left - half;
      }
    }
    let found = 0;
    for (let i = 0; i < count; i++) {
      const start = words[starts + i]!;
      const end = gallop(items, length, start, words[ids + i]!, words[highs + i]!);
      words[parents + found] = i;
      words[blocks + found] = handle;
      words[starts + found] = 2 * length + start;
      words[ends + found] = 2 * length + end;
      found += +(end > start);
    }
    return found;
  }

  clear(): void {
    this.building?.return();
    this.building = undefined;
    while (this.runCount > 0) this.dropRun();
    this.keys.clear();
    this.from = this.to = 0;
  }

  private *delimitKeys(items: Int32Array, length: number): Generator<number, void> {
    const { entries, width } = this.keys;
    for (let start = 0, keys = 1; start < length; keys++) {
      const end = gallop(items, length, start, items[start]!, 2 ** 31 - 1);
      entries.set(items[start]! + width, start);
      entries.set(items[start]! + width + 1, end);
      start = end;
      if (keys % BATCH === 0) yield BATCH;
    }
  }

  private dropRun(): void {
    const { header } = this;
    const at = FIRST_RUN + 2 * --header[RUN_COUNT]!;
    this.memory.free(header[at]!);
    this.to -= header[at + 1]!;
  }

  /** Yields the amount of work after each part of it. */
  private *build(to: number): Generator<number, void> {
    const { memory, columns, keys, header } = this;
    const lastLength = (): number => this.header[FIRST_RUN + 2 * this.runCount - 1]!;
    while (this.runCount > 0 && (this.order.whole || lastLength() < 2 * (to - this.to))) this.dropRun();
    const first = this.to;
    const length = to - first;
    let handle = memory.allocate(3 * length);
    try {
      const items = memory.blocks[handle]!;
      for (let done = 0; done < length; done += BATCH) {
        const count = Math.min(length - done, BATCH);
        const { words, columns: vectors } = scratch(columns.length);
        this.rows.read(first + done, count, columns, words, vectors);
        keys.intern(words, scratch(keys.width).columns, count, items, done);
        for (let i = 0, from = vectors[keys.width]!; i < count; i++) {
          const position = rank(this.order.type, words[from + i]!);
          if (position < header[LEAST]! || first + done + i === this.from) header[LEAST] = position;
          if (position > header[GREATEST]! || first + done + i === this.from) header[GREATEST] = position;
          items[length + done + i] = position;
          items[2 * length + done + i] = first + done + i + 1;
        }
        if (count === BATCH) yield count;
      }
      yield* sortTriples(memory, items, length);
      if (this.runCount === 0) yield* this.delimitKeys(items, length);
      const at = FIRST_RUN + 2 * this.header[RUN_COUNT]!++;
      this.header[at] = handle;
      this.header[at + 1] = length;
      this.to = to;
      handle = 0;
    } finally {
      memory.free(handle);
    }
  }
}

/** The first item from `start` on that has another key or a rank above `high`. Ranges are mostly short. */
function gallop(items: Int32Array, length: number, start: number, id: number, high: number): number {
  let at = start;
  let leap = 1;
  for (; at + leap <= length && items[at + leap - 1] === id && items[length + at + leap - 1]! <= high; leap <<= 1)
    at += leap;
  for (leap >>= 1; leap > 0; leap >>= 1)
    if (at + leap <= length && items[at + leap - 1] === id && items[length + at + leap - 1]! <= high) at += leap;
  return at;
}
