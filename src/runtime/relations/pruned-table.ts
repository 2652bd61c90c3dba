// Relations that lose rows while their stratum runs, through subsumption or a lattice. A lost row is
// only marked, so that row numbers, and with them deltas and indexes, hold until most rows are lost.
import { HashTable } from "../storage/hash-table.js";
import { BATCH, copyWords, grow, smallArray } from "../storage/memory.js";
import { Table } from "./table.js";

/** Fewer lost rows than this are not worth the rebuilding of indexes. */
const FEW_LOST = 64;

export class PrunedTable extends Table {
  /** A bit for each row. */
  private dead = smallArray();
  private doomed = smallArray();
  private doomedCount = 0;
  /** The set holds rows that have left the table, so that they are not derived anew. */
  private remembersLost = false;

  /** One by one, since each subclass has its own `insert`. */
  override insertAll(words: Int32Array, from: number, to: number): void {
    for (let row = from; row < to; row++) this.insert(words, row * this.arity);
  }

  isLive(row: number): boolean {
    return row >> 5 >= this.dead.length || (this.dead[row >> 5]! & (1 << row)) === 0;
  }

  /** The row stays live until `sweep`, so that a kernel's result does not depend on its order. */
  discard(row: number): void {
    const count = this.doomedCount;
    if (count === this.doomed.length) this.doomed = grow(this.doomed, count, count + 1);
    this.doomed[this.doomedCount++] = row;
  }

  override sweep(): void {
    const words = (this.size >> 5) + 1;
    if (words > this.dead.length) this.dead = grow(this.dead, this.dead.length, words);
    for (let i = 0; i < this.doomedCount; i++) {
      const row = this.doomed[i]!;
      if (this.isLive(row)) this.lost++;
      this.dead[row >> 5]! |= 1 << row;
    }
    this.doomedCount = 0;
  }

  override advance(): boolean {
    this.sweep();
    if (this.lost > FEW_LOST + 0.75 * this.size) this.compact();
    return super.advance();
  }

  override finish(deltaStart: number): void {
    this.retain((row) => this.isLive(row));
    if (this.remembersLost) this.dropSet();
    this.remembersLost = false;
    this.forgetMarks();
    super.finish(deltaStart);
  }

  override clear(): void {
    super.clear();
    this.forgetMarks();
  }

  protected compact(): void {
    const { rows, arity, size, visible } = this;
    this.size = this.visible = 0;
    for (let row = 0; row < size; row++) {
      if (!this.isLive(row)) continue;
      copyWords(rows, row * arity, rows, this.size++ * arity, arity);
      if (row < visible) this.visible++;
    }
    this.generation++;
    this.remembersLost = true;
    this.forgetMarks();
  }

  private forgetMarks(): void {
    this.dead = smallArray();
    this.doomedCount = this.lost = 0;
  }
}

/** Keeps one row for each value of all the columns but `merged`. */
abstract class KeyedTable extends PrunedTable {
  /** For each key, one more than the number of its row, and a word for the subclass. */
  protected readonly current: HashTable;
  protected readonly keyColumns: Int32Array;

  constructor(arity: number, merged: readonly number[]) {
    super(arity);
    this.keyColumns = Int32Array.from({ length: arity }, (_, i) => i).filter((column) => !merged.includes(column));
    this.current = new HashTable(this.keyColumns.length, 2);
  }

  override finish(deltaStart: number): void {
    super.finish(deltaStart);
    this.current.clear();
    this.dropSet();
  }

  override clear(): void {
    super.clear();
    this.current.clear();
  }

  protected override compact(): void {
    // If subsumption has taken the last row of some key, that row must stay for `current` to point at.
    if (this.current.size > this.size - this.lost) return;
    super.compact();
    const { current, rows, arity, keyColumns } = this;
    for (let row = 0; row < this.size; row++) current.slots[current.claimAt(rows, row * arity, keyColumns)] = row + 1;
  }

  protected replace(entry: number, words: Int32Array, at: number): void {
    const old = this.current.slots[entry]! - 1;
    if (old >= this.visible) {
      // No rule has seen it yet.
      copyWords(words, at, this.rows, old * this.arity, this.arity);
      return;
    }
    if (old >= 0) this.discard(old);
    this.append(words, at);
    this.current.slots[entry] = this.size;
  }
}

const ENTRIES = new Int32Array(BATCH);

/** Subsumption that only keeps the least or the greatest value of one column. */
export class BestTable extends KeyedTable {
  private readonly column: number;
  /** Turns a value into a word that is less when the value is better. */
  private readonly mask: number;

  constructor(arity: number, column: number, keep: "min" | "max", unsigned: boolean) {
    super(arity, [column]);
    this.column = column;
    this.mask = (unsigned ? 1 << 31 : 0) ^ (keep === "max" ? -1 : 0);
  }

  override insert(words: Int32Array, at = 0): void {
    const entry = this.current.claimAt(words, at, this.keyColumns);
    const { slots } = this.current;
    const cost = words[at + this.column]! ^ this.mask;
    if (slots[entry] !== 0 && slots[entry + 1]! <= cost) return;
    slots[entry + 1] = cost;
    this.replace(entry, words, at);
  }

  override insertAll(words: Int32Array, from: number, to: number): void {
    const { arity, column, mask, current } = this;
    for (let row = from; row < to; row += BATCH) {
      const count = Math.min(to - row, BATCH);
      current.findAll(words, row * arity, count, arity, this.keyColumns, ENTRIES);
      // If the directory moves meanwhile these costs are out of date, but never too low.
      const { slots } = current;
      for (let i = 0, at = row * arity; i < count; i++, at += arity) {
        if (ENTRIES[i]! < 0 || (words[at + column]! ^ mask) < slots[ENTRIES[i]! + 1]!) this.insert(words, at);
      }
    }
  }
}

export interface LatticeColumn {
  readonly column: number;
  readonly lub: (a: number, b: number) => number;
}

export class LatticeTable extends KeyedTable {
  private readonly lattices: readonly LatticeColumn[];
  private readonly merged: Int32Array;

  constructor(arity: number, lattices: readonly LatticeColumn[]) {
    super(
      arity,
      lattices.map(({ column }) => column),
    );
    this.lattices = lattices;
    this.merged = new Int32Array(arity);
  }

  override insert(words: Int32Array, at = 0): void {
    const { merged, arity } = this;
    const entry = this.current.claimAt(words, at, this.keyColumns);
    const old = this.current.slots[entry]! - 1;
    copyWords(words, at, merged, 0, arity);
    if (old >= 0) {
      let rose = false;
      for (const { column, lub } of this.lattices) {
        const before = this.rows[old * arity + column]!;
        merged[column] = lub(before, merged[column]!);
        rose ||= merged[column] !== before;
      }
      if (!rose) return;
    }
    this.replace(entry, merged, 0);
  }
}
