// Duplicate elimination. Rows are grouped by all columns but one, and each group keeps its values of that
// one, its members. A join derives many rows of one group in a row, so it works within a few cache lines.
// A group of one row is only the number of that row, so a wide row is stored once, in its table.
import { HashTable } from "./hash-table.js";
import { FORM, homeOf, LOW_BITS, Regrouping, roomIn, slotOf, stored } from "./members.js";
import { ARRAYS, OFFSETS, touchEach } from "./prefetch.js";
import type { Rows } from "./rows.js";
import { findRuns, RUNS, type Runs } from "./runs.js";
import { BATCH } from "./vectors.js";

// A group is [length, FORM, CHUNK, ...all but the last word of its key, ...members].
/** The high bits of the members. They count as part of the key, which bounds the time that a group takes to grow. */
const CHUNK = 2;
const KEY = 3;

/** Where threads share the rows, a new one has a number from here on until its place is known. */
const UNPLACED = 2 ** 31 - 2 * BATCH;

/** After `insert`: the positions of the rows that were new. */
export const FRESH = new Int32Array(BATCH + 1);

const REGROUPING = /* @__PURE__ */ new Regrouping();

export class RowSet {
  private readonly table: HashTable;
  private readonly rows: Rows;
  private readonly memberColumn: number;
  private readonly chunkBits: number;
  /** The key has several columns, so its tag may be another key's too. Otherwise a single row is its member plus one. */
  private readonly isWide: boolean;
  private readonly header: number;
  private readonly keyColumns: Int32Array;
  // The batch in hand.
  private words: Int32Array = FRESH;
  private readonly key: Int32Array;
  private members = 0;
  /** Rows from this number on are not in the table yet, but in the batch, at the positions in `FRESH`. */
  private firstFresh = 0;

  /** The rows have at least one column. */
  constructor(rows: Rows, memberColumn: number, root?: number) {
    const { width } = rows;
    this.table = new HashTable(rows.memory, root);
    this.rows = rows;
    this.memberColumn = memberColumn;
    // With no other key, small chunks let threads work side by side.
    this.chunkBits = width === 1 ? 12 : LOW_BITS;
    this.isWide = width > 2;
    this.header = KEY + Math.max(width - 2, 0);
    this.key = new Int32Array(width - 1);
    this.keyColumns = this.key.map((_, i) => (i < memberColumn ? i : i + 1));
  }

  get root(): number {
    return this.table.root;
  }

  /** Appends to the rows those of a batch that are new, and counts them. After an error, the set must be cleared. */
  insert(words: Int32Array, columns: Int32Array, count: number): number {
    const { rows, table } = this;
    const runs = this.hash(words, columns, count);
    if (rows.memory.locks) return this.insertShared(words, columns, runs);
    table.refresh();
    const added = this.addRuns(RUNS, 0, runs, rows.size);
    if (added > 0) rows.append(words, columns, added, FRESH);
    table.partitionIfLarge();
    return added;
  }

  /** Takes in rows that are in the table already, from the number `first` on. */
  list(words: Int32Array, columns: Int32Array, count: number, first: number): void {
    const runs = this.hash(words, columns, count);
    this.table.refresh();
    this.addRuns(RUNS, 0, runs, first);
    this.table.partitionIfLarge();
  }

  /** Sets `found` to 1 or 0 for each row. If other threads may be inserting, it `isChanging`. */
  test(words: Int32Array, columns: Int32Array, count: number, found: Int32Array, isChanging: boolean): void {
    const runs = this.hash(words, columns, count);
    const { locks } = this.rows.memory;
    this.firstFresh = UNPLACED;
    if (locks && isChanging) {
      locks.eachPartition(this.table, runs, (some, from, to) => {
        this.rows.sync();
        this.testRuns(some, from, to, found);
      });
    } else {
      this.table.refresh();
      this.testRuns(RUNS, 0, runs, found);
    }
  }

  clear(): void {
    this.table.clear();
  }

  dispose(): void {
    this.table.dispose();
  }

  private insertShared(words: Int32Array, columns: Int32Array, count: number): number {
    const { rows } = this;
    let total = 0;
    this.table.update(count, (runs, from, to) => {
      rows.sync();
      const added = this.addRuns(runs, from, to, UNPLACED);
      if (added === 0) return;
      const first = rows.append(words, columns, added, FRESH);
      if (this.isWide) this.renumber(runs, from, to, first);
      total += added;
    });
    return total;
  }

  private hash(words: Int32Array, columns: Int32Array, count: number): number {
    const { key, keyColumns, chunkBits } = this;
    const members = columns[this.memberColumn]!;
    for (let k = 0; k < key.length; k++) key[k] = columns[keyColumns[k]!]!;
    this.words = words;
    this.members = members;
    let all = 0;
    for (let at = members, end = members + count; at < end; at++) all |= words[at]!;
    // Chunk 0 adds nothing to a tag, and is the usual one.
    return findRuns(words, key, count, all >> chunkBits === 0 ? -1 : members, chunkBits);
  }

  /** The loop takes the commonest runs itself: those that fit the bitmap which their first slot leads to. */
  private addRuns(runs: Runs, from: number, to: number, firstFresh: number): number {
    const { table, words, members, header, isWide, chunkBits } = this;
    const { tags, starts, ends } = runs;
    const fresh = FRESH;
    let added = 0;
    this.firstFresh = firstFresh;
    if (to - from > 3 && table.isLarge) this.prefetch(runs, from, to);
    for (let run = from; run < to; run++) {
      const tag = tags[run]!;
      const end = ends[run]!;
      let i = starts[run]!;
      const partition = table.partitionOf(tag);
      const slots = table.slotsOf(partition);
      const slot = table.seek(slots, tag);
      const reference = slots[slot + 1]!;
      if (reference < 0) {
        const arena = table.arenaOf(partition);
        const form = arena[FORM - reference]!;
        const isItsGroup = isWide
          ? this.hasKey(partition, reference, i)
          : arena[CHUNK - reference] === words[members + i]! >> chunkBits;
        const data = (header - reference) | 0;
        for (const size = isItsGroup && form >= 0 ? (arena[-reference]! - header) | 0 : 0; i < end; i++) {
          const member = words[(members + i) | 0]!;
          const word = ((member >>> 5) - form) | 0;
          if (word >>> 0 >= size >>> 0) break;
          const bits = arena[(data + word) | 0]!;
          arena[(data + word) | 0] = bits | (1 << member);
          fresh[added] = i;
          added = (added + (~(bits >> member) & 1)) | 0;
        }
      }
      if (i < end) added = this.addRun(partition, slot, tag, i, end, added);
    }
    return added;
  }

  /** Adds the rows `[from, end)` of one run, whose search has got to `sought`. Returns the new length of `FRESH`. */
  private addRun(partition: number, sought: number, tag: number, from: number, end: number, listed: number): number {
    const { table, words, members, header } = this;
    const fresh = FRESH;
    let added = listed;
    let i = from;
    let slot = this.locate(partition, sought, tag, i);
    let reference = table.slotsOf(partition)[slot + 1]!;
    if (reference === 0) {
      const member = words[members + i]!;
      reference = (this.isWide ? this.firstFresh + added + 1 : member + 1) | 0;
      slot = table.add(partition, slot, tag, Math.max(reference, 1));
      if (reference <= 0) {
        REGROUPING.ofSingle(member, member, this.chunkBits);
        reference = this.regroup(partition, slot, i);
      }
      fresh[added++] = i++;
    }
    while (i < end) {
      if (reference > 0) {
        const single = this.memberOf(reference);
        while (i < end && words[members + i] === single) i++;
        if (i === end) break;
        REGROUPING.ofSingle(single, words[members + i]!, this.chunkBits);
      } else {
        const arena = table.arenaOf(partition);
        const data = (header - reference) | 0;
        const size = (arena[-reference]! - header) | 0;
        let form = arena[FORM - reference]!;
        if (form >= 0) {
          for (; i < end; i++) {
            const member = words[(members + i) | 0]!;
            const word = ((member >>> 5) - form) | 0;
            if (word >>> 0 >= size >>> 0) break;
            const bits = arena[(data + word) | 0]!;
            arena[(data + word) | 0] = bits | (1 << member);
            fresh[added] = i;
            added = (added + (~(bits >> member) & 1)) | 0;
          }
        } else {
          for (const full = ~roomIn(size); i < end; i++) {
            const member = words[(members + i) | 0]!;
            const at = slotOf(arena, data, size, member);
            if (arena[at] !== 0) continue;
            if (form === full) break;
            arena[at] = stored(member);
            form--;
            fresh[added++] = i;
          }
          arena[FORM - reference] = form;
        }
        if (i === end) break;
        REGROUPING.ofGroup(arena, data, size, form, words[members + i]!, this.chunkBits);
      }
      reference = this.regroup(partition, slot, i);
      fresh[added++] = i++;
    }
    return added;
  }

  private testRuns(runs: Runs, from: number, to: number, found: Int32Array): void {
    const { table, words, members, header } = this;
    const { tags, starts, ends } = runs;
    if (to - from > 3 && table.isLarge) this.prefetch(runs, from, to);
    for (let run = from; run < to; run++) {
      const tag = tags[run]!;
      const end = ends[run]!;
      let i = starts[run]!;
      const partition = table.partitionOf(tag);
      const slots = table.slotsOf(partition);
      const slot = table.seek(slots, tag);
      const reference = slots[slot + 1] === 0 ? 0 : slots[this.locate(partition, slot, tag, i) + 1]!;
      if (reference === 0) {
        for (; i < end; i++) found[i] = 0;
      } else if (reference > 0) {
        for (const single = this.memberOf(reference); i < end; i++) found[i] = +(words[members + i] === single);
      } else {
        const arena = table.arenaOf(partition);
        const data = (header - reference) | 0;
        const size = (arena[-reference]! - header) | 0;
        const form = arena[FORM - reference]!;
        for (; i < end; i++) {
          const member = words[(members + i) | 0]!;
          const word = ((member >>> 5) - form) | 0;
          if (form < 0) found[i] = +(arena[slotOf(arena, data, size, member)] !== 0);
          else found[i] = word >>> 0 < size >>> 0 ? (arena[data + word]! >> member) & 1 : 0;
        }
      }
    }
  }

  /** From the first slot with its tag on: that of the group of row `i` of the batch, or the free one where it belongs. */
  private locate(partition: number, sought: number, tag: number, i: number): number {
    const { table } = this;
    const slots = table.slotsOf(partition);
    let slot = sought;
    while (slots[slot + 1] !== 0 && !this.hasKey(partition, slots[slot + 1]!, i))
      slot = table.seekAgain(slots, slot, tag);
    return slot;
  }

  /** Whether a group with the right tag is that of row `i`. The tag and the other words of a key decide its last. */
  private hasKey(partition: number, reference: number, i: number): boolean {
    const { words, key, chunkBits } = this;
    const chunk = words[this.members + i]! >> chunkBits;
    if (reference > 0) return this.isWide ? this.rowHasKey(reference - 1, i) : (reference - 1) >> chunkBits === chunk;
    const arena = this.table.arenaOf(partition);
    let difference = arena[CHUNK - reference]! ^ chunk;
    for (let k = 0; k < key.length - 1; k++) difference |= arena[KEY - reference + k]! ^ words[key[k]! + i]!;
    return difference === 0;
  }

  private rowHasKey(row: number, i: number): boolean {
    const { words, key, keyColumns, members, rows } = this;
    let difference = 0;
    if (row >= this.firstFresh) {
      const other = FRESH[row - this.firstFresh]!;
      for (let k = 0; k < key.length - 1; k++) difference |= words[key[k]! + other]! ^ words[key[k]! + i]!;
      return (difference | ((words[members + other]! ^ words[members + i]!) >> this.chunkBits)) === 0;
    }
    const segment = rows.segments[row >>> rows.shift]!;
    const at = Math.imul(row & rows.mask, rows.width);
    for (let k = 0; k < key.length - 1; k++) difference |= segment[at + keyColumns[k]!]! ^ words[key[k]! + i]!;
    return (difference | ((segment[at + this.memberColumn]! ^ words[members + i]!) >> this.chunkBits)) === 0;
  }

  private memberOf(reference: number): number {
    const row = reference - 1;
    if (!this.isWide) return row;
    if (row < this.firstFresh) return this.rows.get(row, this.memberColumn);
    return this.words[this.members + FRESH[row - this.firstFresh]!]!;
  }

  /** Puts the group of row `i` in the form that `REGROUPING` has chosen, and returns its reference. */
  private regroup(partition: number, slot: number, i: number): number {
    const { table, words, key, header } = this;
    const group = table.newGroup(partition, header + REGROUPING.size);
    const arena = table.arenaOf(partition);
    arena[group + FORM] = REGROUPING.form;
    arena[group + CHUNK] = words[this.members + i]! >> this.chunkBits;
    for (let k = 0; k < header - KEY; k++) arena[group + KEY + k] = words[key[k]! + i]!;
    REGROUPING.write(arena, group + header);
    table.replace(partition, slot, group);
    return -group;
  }

  /** Gives the single rows that were unplaced the numbers that they got, from `first` on. */
  private renumber({ tags }: Runs, from: number, to: number, first: number): void {
    const { table } = this;
    for (let run = from; run < to; run++) {
      const tag = tags[run]!;
      const slots = table.slotsOf(table.partitionOf(tag));
      for (let slot = table.seek(slots, tag); slots[slot + 1] !== 0; slot = table.seekAgain(slots, slot, tag)) {
        if (slots[slot + 1]! > UNPLACED) slots[slot + 1]! += first - UNPLACED;
      }
    }
  }

  /** For the first row of each run: its slot and group, and then the word that decides about it. */
  private prefetch(runs: Runs, from: number, to: number): void {
    const { table, rows, words, members, header } = this;
    const references = table.prefetch(runs, from, to);
    const offsets = OFFSETS;
    let deep = 0;
    let singles = 0;
    for (let run = from; run < to; run++) {
      const reference = references[run]!;
      singles += +(reference > 0);
      if (reference >= 0) continue;
      const arena = table.arenaOf(table.partitionOf(runs.tags[run]!));
      const size = arena[-reference]! - header;
      // The start of the group is in the cache already.
      if (size <= 8) continue;
      const form = arena[FORM - reference]!;
      const member = words[members + runs.starts[run]!]!;
      const offset = form < 0 ? homeOf(size, member) : (member >>> 5) - form;
      if (offset >>> 0 < size >>> 0) offsets[run] = header - reference + offset;
      deep++;
    }
    if (deep > 1) table.touchArenas(from, to);
    if (singles <= 1 || !this.isWide) return;
    for (let run = from; run < to; run++) {
      const row = Math.max(references[run]! - 1, 0);
      ARRAYS[run] = row >>> rows.shift;
      offsets[run] = Math.imul(row & rows.mask, rows.width);
    }
    touchEach(rows.segments, from, to);
  }
}
