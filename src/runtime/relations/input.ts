// The facts that a user has given a relation. Removals wait for the next run, so that any number of
// them cost one pass over the rows.
import { HashTable } from "../storage/hash-table.js";
import { Output, type RowCursor } from "./output.js";
import { Table } from "./table.js";

const REMOVED = 1;
const RESTORED = 2;
/** From this many rows in a batch, it is cheaper to look for duplicates later. */
const BULK = 256;

export class Input {
  readonly table: Table;
  #removals: HashTable | undefined;
  /** What the last run saw: this many rows of this generation of the table. */
  #seenSize = 0;
  #seenGeneration = 0;

  constructor(arity: number, member = arity - 1) {
    this.table = new Table(arity, member);
  }

  /** If memory runs out, no input gains a row. */
  static addTogether(batches: readonly { input: Input; words: Int32Array; count: number }[]): void {
    const sizes = batches.map(({ input }) => input.table.size);
    try {
      for (const { input, words, count } of batches) input.#take(words, count);
    } catch (error) {
      batches.forEach(({ input }, at) => {
        input.table.size = sizes[at]!;
        input.table.dropSet();
      });
      throw error;
    }
    for (const { input, words, count } of batches) input.#restore(words, count);
  }

  addAll(words: Int32Array, count: number): void {
    Input.addTogether([{ input: this, words, count }]);
  }

  remove(row: Int32Array): void {
    this.table.ensureSet();
    if (!this.table.has(row)) return;
    this.#removals ??= new HashTable(this.table.arity, 1);
    const entry = this.#removals.claim(row);
    this.#removals.slots[entry] = REMOVED;
  }

  clear(): void {
    if (this.table.size > 0) this.table.clear();
    this.#removals = undefined;
  }

  get size(): number {
    this.#settle();
    return this.table.size;
  }

  select(): RowCursor {
    this.#settle();
    return new Output(this.table).select();
  }

  /** The first row that is new since the last call, or -1 if rows have left since. */
  takeChanges(): number {
    this.#settle();
    const { size, generation } = this.table;
    const first = generation === this.#seenGeneration || this.#seenSize === 0 ? this.#seenSize : -1;
    this.#seenSize = size;
    this.#seenGeneration = generation;
    return first;
  }

  /** Calls off the removal of rows that have been added again. */
  #restore(words: Int32Array, count: number): void {
    const { table } = this;
    const removals = this.#removals;
    for (let row = 0; removals && row < count; row++) {
      const entry = removals.find(words.subarray(row * table.arity));
      if (removals.slots[entry] === REMOVED) removals.slots[entry] = RESTORED;
    }
  }

  #take(words: Int32Array, count: number): void {
    const { table } = this;
    if (table.isUnsifted || (count >= BULK && this.#seenSize === 0 && !this.#removals)) {
      table.appendUnsifted(words, count);
    } else {
      table.ensureSet();
      table.insertAll(words, 0, count);
    }
  }

  #settle(): void {
    this.table.sift();
    const { table } = this;
    const removals = this.#removals;
    if (!removals) return;
    const key = new Int32Array(table.arity);
    table.retain((row) => {
      for (let i = 0; i < key.length; i++) key[i] = table.rows[row * key.length + i]!;
      return removals.slots[removals.find(key)] !== REMOVED;
    });
    this.#removals = undefined;
  }
}
