// An index for equality: for each tag of a key, a list of items. An item is the number of a row. Where the
// key is one word and two more at most are left, it is those words instead, and lookups never visit the table.
// Keys of several words can share a tag, so whoever reads their rows checks the key.
import { HashTable } from "../storage/hash-table.js";
import type { Rows } from "../storage/rows.js";
import { findRuns, RUNS, type Runs } from "../storage/runs.js";
import { BATCH, copyWords, scratch } from "../storage/vectors.js";
import type { Prerequisite, SpanVectors, Window } from "./prerequisite.js";

// A group is [length, END, ...items]. A single item that is positive is the reference itself.
/** Where its items end, from the start of the group. */
const END = 1;
const ITEMS = 2;

/** After so many rows, their keys show how many the next ones will have. */
const SAMPLES = [1 << 11, 1 << 14, 1 << 17];

/** What another thread needs to add rows to an index. */
export interface HashIndexSnapshot {
  readonly root: number;
  readonly rows: number;
  readonly width: number;
  readonly key: readonly number[];
  readonly covered: readonly number[];
}

export class HashIndex implements Prerequisite {
  credit = 0;
  readers = 0;
  /** The columns that an item holds, or none if it holds the number of the row. */
  readonly covered: Int32Array;
  /** How many rows have each key, on average, as of the last time that it was complete. */
  fanOut = 1;
  private readonly table: HashTable;
  private readonly rows: Rows;
  readonly window: Window;
  /** The columns of the key, and then the covered ones. */
  private readonly columns: Int32Array;
  private readonly keyVectors: Int32Array;
  /** It holds the rows `[from, to)`. */
  private from = 0;
  private to = 0;
  private measuredAt = 0;

  constructor(rows: Rows, window: Window, key: readonly number[], covered: readonly number[], root?: number) {
    this.table = new HashTable(rows.memory, root);
    this.rows = rows;
    this.window = window;
    this.covered = new Int32Array(covered);
    this.columns = new Int32Array([...key, ...covered]);
    this.keyVectors = scratch(key.length).columns;
  }

  get root(): number {
    return this.table.root;
  }

  snapshot(): HashIndexSnapshot {
    const { root, rows, columns, keyVectors, covered } = this;
    return {
      root,
      rows: rows.root,
      width: rows.width,
      key: [...columns.subarray(0, keyVectors.length)],
      covered: [...covered],
    };
  }

  get backlog(): number {
    const { from, to } = this.window;
    return to - (from === this.from ? this.to : from);
  }

  advance(): number {
    const [from, to] = this.claimBacklog();
    this.to = Math.min(from + BATCH, to);
    try {
      this.addRows(from, this.to);
    } catch (error) {
      this.clear();
      throw error;
    }
    return this.to - from;
  }

  /** Gives the rows that it lacks, for `addRows`. They then count as added. */
  claimBacklog(): [from: number, to: number] {
    const { from, to } = this.window;
    if (from !== this.from) this.clear();
    if (this.to === this.from) {
      this.from = this.to = from;
      this.table.expect(Math.min(Math.ceil((to - from) / this.fanOut), 1 << 10));
    }
    const start = this.to;
    this.to = to;
    this.credit = 0;
    if (SAMPLES.includes(start - from))
      this.table.expect(Math.floor(this.table.keys * Math.min((to - from) / (start - from), 16)));
    return [start, to];
  }

  addRows(from: number, to: number): void {
    const { columns, keyVectors } = this;
    const { words, columns: vectors } = scratch(columns.length + 1);
    const first = vectors[keyVectors.length]!;
    const second = this.covered.length === 2 ? vectors[keyVectors.length + 1]! : -1;
    for (let row = from; row < to; row += BATCH) {
      const count = Math.min(to - row, BATCH);
      this.rows.read(row, count, columns, words, vectors);
      if (this.covered.length === 0) for (let i = 0; i < count; i++) words[first + i] = row + i;
      this.table.update(findRuns(words, keyVectors, count), (runs, start, end) =>
        this.addRuns(runs, start, end, words, first, second),
      );
    }
  }

  /** Brings `fanOut` up to date, if the index has changed much. */
  measure(): number {
    const size = this.to - this.from;
    if (size > 1.25 * this.measuredAt) {
      this.fanOut = size / Math.max(this.table.keys, 1);
      this.measuredAt = size;
    }
    return this.fanOut;
  }

  /** Lists the rows of a batch whose key is here, with the span of its items. Returns how many there are. */
  find(words: Int32Array, key: Int32Array, count: number, { parents, blocks, starts, ends }: SpanVectors): number {
    const { table } = this;
    const runs = findRuns(words, key, count);
    const { tags, starts: firsts } = RUNS;
    let found = 0;
    table.refresh();
    if (runs > 3 && table.isLarge) table.prefetch(RUNS, 0, runs);
    const { isPartitioned } = table;
    let partition = 0;
    let slots = table.slotsOf(0);
    let arena = table.arenaOf(0);
    for (let run = 0; run < runs; run++) {
      const tag = tags[run]!;
      if (isPartitioned) {
        partition = table.partitionOf(tag);
        slots = table.slotsOf(partition);
        arena = table.arenaOf(partition);
      }
      const slot = table.seek(slots, tag);
      const reference = slots[slot + 1]!;
      if (reference === 0) continue;
      const block = table.handleOf(partition, reference);
      const start = reference > 0 ? slot + 1 : ITEMS - reference;
      const end = reference > 0 ? slot + 2 : arena[END - reference]! - reference;
      for (let i = firsts[run]!, last = firsts[run + 1]!; i < last; i++, found++) {
        words[(parents + found) | 0] = i;
        words[(blocks + found) | 0] = block;
        words[(starts + found) | 0] = start;
        words[(ends + found) | 0] = end;
      }
    }
    return found;
  }

  clear(): void {
    if (this.to > this.from) this.measure();
    this.table.clear();
    this.from = this.to = this.measuredAt = 0;
  }

  private addRuns(runs: Runs, from: number, to: number, words: Int32Array, first: number, second: number): void {
    const { table } = this;
    const { tags, starts, ends } = runs;
    const width = second < 0 ? 1 : 2;
    if (to - from > 3 && table.isLarge) table.prefetch(runs, from, to);
    for (let run = from; run < to; run++) {
      const tag = tags[run]!;
      const start = starts[run]!;
      const end = ends[run]!;
      const extra = (end - start) * width;
      const partition = table.partitionOf(tag);
      const slots = table.slotsOf(partition);
      let slot = table.seek(slots, tag);
      const reference = slots[slot + 1]!;
      let group = 0 - reference;
      if (reference === 0) {
        const item = (words[first + start]! + 1) | 0;
        slot = table.add(partition, slot, tag, Math.max(item, 1));
        if (extra === 1 && item > 0) continue;
        group = this.enlarge(partition, slot, 0, extra);
      } else if (reference > 0) {
        group = this.enlarge(partition, slot, 1, extra);
      } else {
        const arena = table.arenaOf(partition);
        const used = arena[group + END]!;
        if (used + extra > arena[group]!) group = this.enlarge(partition, slot, used - ITEMS, extra);
      }
      const arena = table.arenaOf(partition);
      let at = group + arena[group + END]!;
      for (let i = start; i < end; i++) {
        arena[at++] = words[first + i]! + 1;
        if (second >= 0) arena[at++] = words[second + i]! + 1;
      }
      arena[group + END] = at - group;
    }
  }

  /** Moves the `held` words of a key's items to a group with room for `extra` more. */
  private enlarge(partition: number, slot: number, held: number, extra: number): number {
    const { table } = this;
    // The first run is often all that a key gets, so it has no room to spare.
    const group = table.newGroup(partition, ITEMS + (held === 0 ? extra : Math.max(2 * held + extra, 6)));
    const arena = table.arenaOf(partition);
    const old = table.slotsOf(partition)[slot + 1]!;
    if (old < 0) copyWords(arena, ITEMS - old, arena, group + ITEMS, held);
    else if (held > 0) arena[group + ITEMS] = old;
    arena[group + END] = ITEMS + held;
    table.replace(partition, slot, group);
    return group;
  }
}
