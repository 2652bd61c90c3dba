// Interning of tuples: each distinct key gets an entry, which holds the key and then some words for the
// user. Entries never move, so the position of one serves as the key's id.
import { HashTable } from "./hash-table.js";
import type { Memory } from "./memory.js";
import { touchPositions } from "./prefetch.js";
import { Rows, SEGMENT_BITS } from "./rows.js";
import { findRuns, RUNS, type Runs } from "./runs.js";

const SEGMENT_MASK = (1 << SEGMENT_BITS) - 1;

/** The words of entries. No entry starts at 0, or lies across two segments. */
export class Entries {
  readonly rows: Rows;
  /** The words that this thread has taken and not used yet. */
  private next = 0;
  private end = 0;

  constructor(memory: Memory, root?: number) {
    this.rows = new Rows(memory, 1, root);
  }

  get(at: number): number {
    return this.rows.segments[at >>> SEGMENT_BITS]![at & SEGMENT_MASK]!;
  }

  set(at: number, word: number): void {
    this.rows.segments[at >>> SEGMENT_BITS]![at & SEGMENT_MASK] = word;
  }

  take(words: number): number {
    while (this.next + words > this.end) {
      const count = Math.max(words + 1, Math.min(this.end, 1024), 8);
      const start = this.rows.reserve(count);
      // What follows straight on is one stretch with what was left, so one thread numbers without gaps.
      const from = start === this.end ? this.next : start;
      this.end = start + count;
      this.next = Math.max(from, 1);
    }
    if ((this.next & SEGMENT_MASK) + words > SEGMENT_MASK + 1) {
      this.next = (this.next | SEGMENT_MASK) + 1;
      return this.take(words);
    }
    this.next += words;
    return this.next - words;
  }

  clear(): void {
    this.rows.clear();
    this.next = this.end = 0;
  }
}

export class Dictionary {
  readonly entries: Entries;
  readonly width: number;
  private readonly payload: number;
  private readonly table: HashTable;

  /** Entries have `width` words of key, and `payload` words that start as 0. Dictionaries may share their entries. */
  constructor(entries: Entries, width: number, payload: number, root?: number) {
    this.entries = entries;
    this.width = width;
    this.payload = payload;
    this.table = new HashTable(entries.rows.memory, root);
  }

  static of(memory: Memory, width: number, payload: number): Dictionary {
    return new Dictionary(new Entries(memory), width, payload);
  }

  get root(): number {
    return this.table.root;
  }

  get size(): number {
    return this.table.keys;
  }

  /** Puts in `ids`, from `at` on, the entry of each key of a batch. It makes those that are missing. */
  intern(words: Int32Array, columns: Int32Array, count: number, ids: Int32Array, at: number): void {
    this.table.update(findRuns(words, columns, count), (runs, from, to) =>
      this.resolve(runs, from, to, words, columns, ids, at, true),
    );
  }

  /** As `intern`, but a missing key gets -1. If other threads may be interning, it `isChanging`. */
  find(words: Int32Array, columns: Int32Array, count: number, ids: Int32Array, at: number, isChanging = false): void {
    const runs = findRuns(words, columns, count);
    const { locks } = this.entries.rows.memory;
    if (locks && isChanging) {
      locks.eachPartition(this.table, runs, (some, from, to) =>
        this.resolve(some, from, to, words, columns, ids, at, false),
      );
    } else {
      this.table.refresh();
      this.resolve(RUNS, 0, runs, words, columns, ids, at, false);
    }
  }

  /** Also empties its entries, so it is not for a dictionary that shares them. */
  clear(): void {
    this.table.clear();
    this.entries.clear();
  }

  dispose(): void {
    this.table.dispose();
    this.entries.rows.dispose();
  }

  private resolve(
    runs: Runs,
    from: number,
    to: number,
    words: Int32Array,
    columns: Int32Array,
    ids: Int32Array,
    at: number,
    adds: boolean,
  ): void {
    const { table, entries } = this;
    const { tags, starts, ends } = runs;
    entries.rows.sync();
    if (to - from > 3 && table.isLarge) this.prefetch(runs, from, to);
    for (let run = from; run < to; run++) {
      const tag = tags[run]!;
      const start = starts[run]!;
      const partition = table.partitionOf(tag);
      const slots = table.slotsOf(partition);
      let slot = table.seek(slots, tag);
      while (slots[slot + 1] !== 0 && !this.hasKey(slots[slot + 1]!, words, columns, start))
        slot = table.seekAgain(slots, slot, tag);
      let id = slots[slot + 1]!;
      if (id === 0) {
        id = adds ? this.newEntry(words, columns, start) : -1;
        if (adds) table.add(partition, slot, tag, id);
      }
      for (let i = at + start, end = at + ends[run]!; i < end; i++) ids[i] = id;
    }
  }

  /** The tag and all but the last word of a key decide the last. */
  private hasKey(id: number, words: Int32Array, columns: Int32Array, i: number): boolean {
    const { width } = this;
    if (width <= 1) return true;
    const segment = this.entries.rows.segments[id >>> SEGMENT_BITS]!;
    let difference = 0;
    for (let k = 0; k < width - 1; k++) difference |= segment[(id & SEGMENT_MASK) + k]! ^ words[columns[k]! + i]!;
    return difference === 0;
  }

  private newEntry(words: Int32Array, columns: Int32Array, i: number): number {
    const { width, payload, entries } = this;
    const id = entries.take(Math.max(width + payload, 1));
    const segment = entries.rows.segments[id >>> SEGMENT_BITS]!;
    const at = id & SEGMENT_MASK;
    for (let k = 0; k < width; k++) segment[at + k] = words[columns[k]! + i]!;
    for (let k = 0; k < payload; k++) segment[at + width + k] = 0;
    return id;
  }

  private prefetch(runs: Runs, from: number, to: number): void {
    const ids = this.table.prefetch(runs, from, to);
    if (this.width + this.payload > 1) touchPositions(this.entries.rows.segments, SEGMENT_BITS, ids, from, to);
  }
}
