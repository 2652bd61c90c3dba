// A relation with `choice-domain`: the first row to arrive with given values in a domain is the only one.
import type { ChoiceLayout } from "../../model/schedule.js";
import { BATCH } from "../storage/vectors.js";
import { KeyedEntries } from "./keyed.js";
import { PrunedRelation } from "./pruned.js";
import type { Steps } from "./relation.js";
import { Table } from "./table.js";

const ACCEPTED = new Int32Array(BATCH);
const PAYLOADS: Int32Array[] = [];

/** The payload of a domain's entry counts the rows that have its values. */
export class ChoiceRelation extends PrunedRelation {
  readonly #domains: readonly KeyedEntries[];
  /** For each domain, the payloads of the batch in hand. */
  readonly #payloads: readonly Int32Array[];
  /** With subsumption: all the rows that it ever held, so that a lost one is not chosen again. */
  readonly #history: Table | undefined;
  readonly #isLasting: boolean;

  constructor(table: Table, { domains, subsumed, lasting }: ChoiceLayout) {
    super(table);
    this.#domains = domains.map((columns) => new KeyedEntries(table, columns, 1));
    this.#payloads = domains.map((_, domain) => {
      PAYLOADS[domain] ??= new Int32Array(BATCH);
      return PAYLOADS[domain];
    });
    this.#history = subsumed && new Table(table.rows.memory, { arity: table.arity });
    this.#isLasting = lasting === true;
  }

  insert(words: Int32Array, columns: Int32Array, count: number): void {
    const history = this.#history;
    let accepted = 0;
    this.#locate(words, columns, count);
    for (let i = 0; i < count; i++) {
      if (!this.#isFree(i)) continue;
      const alone = history && columns.map((vector) => vector + i);
      if (alone && history.insert(words, alone, 1) === 0) continue;
      this.#count(i, 1);
      ACCEPTED[accepted++] = i;
    }
    this.table.append(words, columns, accepted, ACCEPTED);
  }

  /** Rows of input are all kept, as in Soufflé, and leave no choice for their values. */
  insertInput(words: Int32Array, columns: Int32Array, count: number): void {
    this.#locate(words, columns, count);
    for (let i = 0; i < count; i++) this.#count(i, 1);
    this.#history?.insert(words, columns, count);
    this.table.append(words, columns, count);
  }

  override *finish(): Steps {
    if (!this.#isLasting) yield* super.finish();
  }

  override forget(): void {
    super.forget();
    this.#history?.clear();
    for (const { dictionary } of this.#domains) dictionary.clear();
  }

  /** A row that is subsumed frees its choices for another. */
  protected override lose(row: number): void {
    const { words, columns } = this.table.read(row, 1);
    super.lose(row);
    this.#locate(words, columns, 1);
    this.#count(0, -1);
  }

  #locate(words: Int32Array, columns: Int32Array, count: number): void {
    for (const [at, domain] of this.#domains.entries()) domain.locate(words, columns, count, this.#payloads[at]!);
  }

  #isFree(i: number): boolean {
    const domains = this.#domains;
    for (let at = 0; at < domains.length; at++)
      if (domains[at]!.dictionary.entries.get(this.#payloads[at]![i]!) !== 0) return false;
    return true;
  }

  #count(i: number, change: number): void {
    const domains = this.#domains;
    for (let at = 0; at < domains.length; at++) {
      const { entries } = domains[at]!.dictionary;
      const payload = this.#payloads[at]![i]!;
      entries.set(payload, entries.get(payload) + change);
    }
  }
}
