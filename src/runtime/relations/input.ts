// The facts that a user has given a relation. Removals wait for the next run, so that any number of
// them cost one pass over the rows.
import { Dictionary } from "../storage/dictionary.js";
import type { Memory } from "../storage/memory.js";
import { BATCH, eachBatchOf, sequence } from "../storage/vectors.js";
import { Output, type RowCursor } from "./output.js";
import { Table, type TableLayout } from "./table.js";

const ENTRIES = new Int32Array(BATCH);

export class Input {
  readonly table: Table;
  /** The payload of a row is 1 while its removal stands. */
  #removals: Dictionary | undefined;
  /** How many rows the last run saw, or -1 if some of them have left since. */
  #seen = 0;

  constructor(memory: Memory, layout: TableLayout) {
    this.table = new Table(memory, layout);
  }

  /** If memory runs out, no input gains a row. */
  static addTogether(batches: readonly { input: Input; words: Int32Array; count: number }[]): void {
    const sizes = batches.map(({ input }) => input.table.size);
    try {
      for (const { input, words, count } of batches) input.table.insertRows(words, count);
    } catch (error) {
      for (let at = batches.length - 1; at >= 0; at--) batches[at]!.input.table.truncate(sizes[at]!);
      throw error;
    }
    for (const { input, words, count } of batches) input.#restore(words, count);
  }

  addAll(words: Int32Array, count: number): void {
    Input.addTogether([{ input: this, words, count }]);
  }

  /** If memory runs out, no input loses a row. */
  static removeTogether(rows: readonly { input: Input; row: Int32Array }[]): void {
    const payloads = rows.map(({ input, row }) => input.#removalOf(row));
    for (const [at, { input }] of rows.entries()) if (payloads[at]! > 0) input.#removals!.entries.set(payloads[at]!, 1);
  }

  remove(row: Int32Array): void {
    Input.removeTogether([{ input: this, row }]);
  }

  clear(): void {
    if (this.#seen > 0) this.#seen = -1;
    this.table.clear();
    this.#removals?.dispose();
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
    const seen = this.#seen;
    this.#seen = this.table.size;
    return seen;
  }

  /** Where the payload of a row is, or 0 if the table lacks the row. */
  #removalOf(row: Int32Array): number {
    const { table } = this;
    if (!table.has(row)) return 0;
    this.#removals ??= Dictionary.of(table.rows.memory, table.arity, 1);
    this.#removals.intern(row, sequence(table.arity), 1, ENTRIES, 0);
    return ENTRIES[0]! + table.arity;
  }

  /** Calls off the removal of rows that have been added again. */
  #restore(rows: Int32Array, count: number): void {
    const removals = this.#removals;
    if (!removals) return;
    eachBatchOf(rows, count, removals.width, (words, columns, length) => {
      removals.find(words, columns, length, ENTRIES, 0);
      for (let i = 0; i < length; i++) if (ENTRIES[i]! >= 0) removals.entries.set(ENTRIES[i]! + removals.width, 0);
    });
  }

  #settle(): void {
    if (this.table.mayRepeat) for (const _ of this.table.deduplicate());
    const removals = this.#removals;
    if (!removals) return;
    const seen = this.#seen;
    const steps = this.table.retain(({ words, columns }, first, count, keeps) => {
      removals.find(words, columns, count, keeps, 0);
      for (let i = 0; i < count; i++) {
        keeps[i] = +(keeps[i]! < 0 || removals.entries.get(keeps[i]! + removals.width) === 0);
        if (keeps[i] === 0 && first + i < seen) this.#seen = -1;
      }
    });
    while (!steps.next().done);
    removals.dispose();
    this.#removals = undefined;
  }
}
