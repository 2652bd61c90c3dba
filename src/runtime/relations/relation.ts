// What the driver asks of a relation. Rules always read a table. A special kind of relation stands in
// front of its table, and decides which of the derived rows go in and which leave.
import type { Table } from "./table.js";

/** Work that may take long. It yields the amount that it has done after each part. */
export type Steps<Result = void> = Generator<number, Result>;

export interface Relation {
  readonly table: Table;
  /** The number of rows that the program sees. */
  readonly size: number;
  /** Takes a batch of derived rows. */
  insert(words: Int32Array, columns: Int32Array, count: number): void;
  /** Takes a batch of input rows, where that differs. */
  insertInput?(words: Int32Array, columns: Int32Array, count: number): void;
  /** Takes a row of the table that a subsumption has condemned. It stays until `sweep`. */
  discard?(row: number): void;
  sweep?(): void;
  /** What must be done between two rounds, before the table's delta moves on. Quick work is done at once. */
  endRound?(): Steps | undefined;
  /** What must be done after the last round. */
  finish?(): Steps;
  clear(): void;
}
