// Finding the duplicates among rows that were appended without a set. Their number is known, so one flat table serves,
// which never grows and is mostly read once for each row. That is several times as fast as a `RowSet`, for rows that seldom repeat.
import { OFFSETS, touch } from "./prefetch.js";
import type { Rows } from "./rows.js";
import { findRuns, GOLDEN, RUNS } from "./runs.js";
import { BATCH, fillWords, type Vectors } from "./vectors.js";

const CLEARED_AT_ONCE = 1 << 18;
/** The positions of the rows that the batch in hand has kept. */
const KEPT = new Int32Array(BATCH);

/** It is shown the rows in order, and takes it that those which it keeps are moved up to close the gaps. */
export class DuplicateFinder {
  private readonly rows: Rows;
  private readonly handle: number;
  private readonly bits: number;
  /** An entry is one more than the number of a row in these bits, and some of its hash in the others. */
  private readonly numberMask: number;
  private kept = 0;

  constructor(rows: Rows) {
    this.rows = rows;
    this.bits = Math.min(32 - Math.clz32(rows.size + (rows.size >> 1) + 8), 30);
    this.numberMask = (-1 >>> Math.clz32(rows.size)) | 0;
    this.handle = rows.memory.allocate(2 ** this.bits);
  }

  /** Comes first. Yields the amount of work after each part of it. */
  *clear(): Generator<number, void> {
    for (let at = 0; at < 2 ** this.bits; at += CLEARED_AT_ONCE) {
      this.rows.memory.blocks[this.handle]!.fill(0, at, at + CLEARED_AT_ONCE);
      yield Math.min(CLEARED_AT_ONCE, 2 ** this.bits) >> 6;
    }
  }

  /** Sets `keeps` to 1 for each row of a batch that has not come before, and to 0 for the others. */
  choose({ words, columns }: Vectors, count: number, keeps: Int32Array): void {
    const { bits, numberMask } = this;
    const table = this.rows.memory.blocks[this.handle]!;
    const last = (1 << bits) - 1;
    const runs = findRuns(words, columns, count);
    const { tags, starts } = RUNS;
    const slots = OFFSETS;
    let kept = 0;
    fillWords(keeps, 0, count, 0);
    for (let run = 0; run < runs; run++) slots[run] = Math.imul(tags[run]!, GOLDEN) >>> (32 - bits);
    touch(table, 0, runs);
    for (let run = 0; run < runs; run++) {
      const i = starts[run]!;
      const mark = Math.imul(tags[run]!, 0x2c1b3c6d) & ~numberMask;
      let slot = slots[run]!;
      let entry = table[slot]!;
      while (
        entry !== 0 &&
        ((entry & ~numberMask) !== mark || !this.isSame((entry & numberMask) - 1, words, columns, i))
      ) {
        slot = (slot + 1) & last;
        entry = table[slot]!;
      }
      if (entry !== 0) continue;
      KEPT[kept++] = i;
      keeps[i] = 1;
      table[slot] = mark | (this.kept + kept);
    }
    this.kept += kept;
  }

  dispose(): void {
    this.rows.memory.free(this.handle);
  }

  private isSame(row: number, words: Int32Array, columns: Int32Array, i: number): boolean {
    for (let column = 0; column < columns.length; column++) {
      const vector = columns[column]!;
      const word = row < this.kept ? this.rows.get(row, column) : words[vector + KEPT[row - this.kept]!];
      if (word !== words[vector + i]) return false;
    }
    return true;
  }
}
