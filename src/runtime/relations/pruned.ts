// Relations that lose rows while their stratum runs. A lost row is only marked, so that row numbers, and with
// them deltas and indexes, hold until most rows are lost.
import { FRESH } from "../storage/row-set.js";
import { Rows } from "../storage/rows.js";
import type { Relation, Steps } from "./relation.js";
import { Table } from "./table.js";

/** Fewer lost rows than this are not worth the rebuilding of indexes. */
const FEW_LOST = 64;

export function isMostlyLost(table: Table): boolean {
  return table.lost > FEW_LOST + 0.75 * table.rows.size;
}

export abstract class PrunedRelation implements Relation {
  readonly table: Table;
  /** The rows that leave at the next `sweep`. Until then a kernel's result does not depend on its order. */
  readonly #condemned: Rows;

  constructor(table: Table) {
    this.table = table;
    this.#condemned = new Rows(table.rows.memory, 1);
  }

  get size(): number {
    return this.table.size;
  }

  abstract insert(words: Int32Array, columns: Int32Array, count: number): void;

  discard(row: number): void {
    this.#condemned.set(this.#condemned.reserve(1), 0, row);
  }

  sweep(): void {
    const condemned = this.#condemned;
    for (let i = 0; i < condemned.size; i++) {
      const row = condemned.get(i, 0);
      if (this.table.isLive(row)) this.lose(row);
    }
    condemned.truncate(0);
  }

  endRound(): Steps | undefined {
    this.sweep();
    return isMostlyLost(this.table) ? this.compact() : undefined;
  }

  *finish(): Steps {
    this.sweep();
    this.forget();
    yield* this.table.compact();
  }

  clear(): void {
    this.table.clear();
    this.forget();
  }

  protected lose(row: number): void {
    this.table.markLost(row);
  }

  protected compact(): Steps {
    return this.table.compact();
  }

  /** Frees what only the rounds need. */
  forget(): void {
    this.#condemned.clear();
  }
}

/** Subsumption in general, which kernels carry out. */
export class SubsumedRelation extends PrunedRelation {
  /** All the rows that it ever held, so that one which a subsumption took is not derived anew. */
  readonly #history: Table;

  constructor(table: Table) {
    super(table);
    this.#history = new Table(table.rows.memory, { arity: table.arity });
  }

  insert(words: Int32Array, columns: Int32Array, count: number): void {
    this.table.append(words, columns, this.#history.insert(words, columns, count), FRESH);
  }

  override forget(): void {
    super.forget();
    this.#history.clear();
  }
}
