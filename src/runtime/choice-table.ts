// A relation with `choice-domain`: the first row to arrive with given values in a domain is the only one.
import { PrunedTable } from "./pruned-table.js";
import { RowSet } from "./row-set.js";

interface Domain {
  readonly columns: readonly number[];
  readonly key: Int32Array;
  readonly taken: RowSet;
}

/** It is a pruned table only because it may have subsumption too. */
export class ChoiceTable extends PrunedTable {
  readonly #domains: readonly Domain[];

  constructor(arity: number, domains: readonly (readonly number[])[]) {
    super(arity);
    this.#domains = domains.map((columns) => ({
      columns,
      key: new Int32Array(columns.length),
      taken: new RowSet(columns.length),
    }));
  }

  override insert(words: Int32Array, at = 0): void {
    for (const { columns, key, taken } of this.#domains) {
      for (let i = 0; i < key.length; i++) key[i] = words[at + columns[i]!]!;
      if (taken.has(key)) return;
    }
    for (const { key, taken } of this.#domains) taken.add(key);
    super.insert(words, at);
  }

  /** A row that is subsumed frees its choices for another. */
  override sweep(): void {
    const { lost } = this;
    super.sweep();
    if (this.lost === lost) return;
    for (const { columns, key, taken } of this.#domains) {
      taken.clear();
      for (let row = 0; row < this.size; row++) {
        for (let i = 0; i < key.length; i++) key[i] = this.rows[row * this.arity + columns[i]!]!;
        if (this.isLive(row)) taken.add(key);
      }
    }
  }

  override clear(): void {
    super.clear();
    for (const { taken } of this.#domains) taken.clear();
  }
}
