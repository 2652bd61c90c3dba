// A relation with `choice-domain`: the first row to arrive with given values in a domain is the only one.

import { RowSet } from "../storage/row-set.js";
import { PrunedTable } from "./pruned-table.js";

interface Domain {
  readonly columns: readonly number[];
  readonly key: Int32Array;
  readonly taken: RowSet;
}

function keyOf({ columns, key }: Domain, words: Int32Array, at: number): Int32Array {
  for (let i = 0; i < key.length; i++) key[i] = words[at + columns[i]!]!;
  return key;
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
    for (const domain of this.#domains) if (domain.taken.has(keyOf(domain, words, at))) return;
    this.#occupy(words, at);
    super.insert(words, at);
  }

  /** Rows of input are all kept, as in Soufflé, and leave no choice for their values. */
  override insertAll(words: Int32Array, from: number, to: number): void {
    for (let row = from; row < to; row++) {
      this.#occupy(words, row * this.arity);
      super.insert(words, row * this.arity);
    }
  }

  override take(words: Int32Array, count: number): void {
    super.insertAll(words, 0, count);
  }

  /** A row that is subsumed frees its choices for another. */
  override sweep(): void {
    const { lost } = this;
    super.sweep();
    if (this.lost === lost) return;
    for (const { taken } of this.#domains) taken.clear();
    for (let row = 0; row < this.size; row++) if (this.isLive(row)) this.#occupy(this.rows, row * this.arity);
  }

  override clear(): void {
    super.clear();
    for (const { taken } of this.#domains) taken.clear();
  }

  #occupy(words: Int32Array, at: number): void {
    for (const domain of this.#domains) domain.taken.add(keyOf(domain, words, at));
  }
}
