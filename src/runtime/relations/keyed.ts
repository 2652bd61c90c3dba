// Relations that keep one row for each value of some columns: the best one, or the least upper bound of all.
import type { BestLayout } from "../../model/schedule.js";
import { Dictionary } from "../storage/dictionary.js";
import { rank } from "../storage/order.js";
import { BATCH, sequence, type Vectors } from "../storage/vectors.js";
import { PrunedRelation, SubsumedRelation } from "./pruned.js";
import type { Steps } from "./relation.js";
import type { Table } from "./table.js";

/** The entries of the batch in hand. */
const ENTRIES = new Int32Array(BATCH);

/** The entry for each value of some of a table's columns. */
export class KeyedEntries {
  readonly dictionary: Dictionary;
  readonly #columns: Int32Array;
  readonly #vectors: Int32Array;

  constructor({ rows }: Table, columns: ArrayLike<number>, payload: number) {
    this.#columns = new Int32Array(columns);
    this.#vectors = new Int32Array(columns.length);
    this.dictionary = Dictionary.of(rows.memory, columns.length, payload);
  }

  /** Puts in `payloads` where the payload of each row of a batch starts. */
  locate(words: Int32Array, columns: Int32Array, count: number, payloads: Int32Array): void {
    const vectors = this.#vectors;
    for (let k = 0; k < vectors.length; k++) vectors[k] = columns[this.#columns[k]!]!;
    this.dictionary.intern(words, vectors, count, payloads, 0);
    for (let i = 0; i < count; i++) payloads[i]! += vectors.length;
  }
}

/** The first word of a key's payload is one more than the number of its row. */
abstract class KeyedRelation extends PrunedRelation {
  protected readonly current: KeyedEntries;

  constructor(table: Table, merged: readonly number[], payload: number) {
    super(table);
    const key = sequence(table.arity).filter((column) => !merged.includes(column));
    this.current = new KeyedEntries(table, key, payload);
  }

  override forget(): void {
    super.forget();
    this.current.dictionary.clear();
  }

  protected override compact(): Steps {
    return this.table.compact((vectors, count, first) => this.renumber(vectors, count, first));
  }

  protected renumber({ words, columns }: Vectors, count: number, first: number): void {
    this.current.locate(words, columns, count, ENTRIES);
    for (let i = 0; i < count; i++) this.current.dictionary.entries.set(ENTRIES[i]!, first + i + 1);
  }

  /** Makes row `i` of a batch the one that the word at `slot` points to. Returns the number of that row. */
  protected replace(slot: number, words: Int32Array, columns: Int32Array, i: number): number {
    const { table } = this;
    const { entries } = this.current.dictionary;
    let row = entries.get(slot) - 1;
    // A row that no rule has seen yet is simply overwritten.
    if (row < table.visible) {
      if (row >= 0) this.discard(row);
      table.suspendSet();
      row = table.rows.reserve(1);
      entries.set(slot, row + 1);
    }
    for (let column = 0; column < columns.length; column++) table.rows.set(row, column, words[columns[column]! + i]!);
    return row;
  }
}

// The payload of a key, after its row.
const COST = 1;
/** For floats: as the first word, for the row of -0 where that of 0 is there too. */
const TWIN = 2;
const NEGATIVE_ZERO = 1 << 31;

function isNaNWord(word: number): boolean {
  return (word & 0x7fffffff) > 0x7f800000;
}

/** Subsumption that only keeps the least or the greatest value of one column. */
export class BestRelation extends KeyedRelation {
  readonly #layout: BestLayout;
  /** NaN is neither better nor worse than anything, so its rows only need to be distinct. */
  readonly #unordered: SubsumedRelation | undefined;

  constructor(table: Table, layout: BestLayout) {
    super(table, [layout.column], layout.type === "float" ? 3 : 2);
    this.#layout = layout;
    this.#unordered = layout.type === "float" ? new SubsumedRelation(table) : undefined;
  }

  insert(words: Int32Array, columns: Int32Array, count: number): void {
    const { column, type, keep } = this.#layout;
    const { entries } = this.current.dictionary;
    const values = columns[column]!;
    const flip = keep === "max" ? -1 : 0;
    const payloads = ENTRIES;
    this.current.locate(words, columns, count, payloads);
    for (let i = 0; i < count; i++) {
      const payload = payloads[i]!;
      const cost = rank(type, words[values + i]!) ^ flip;
      if (type === "float") {
        this.#insertFloat(payload, words, columns, i, flip);
      } else if (cost < entries.get(payload + COST) || entries.get(payload) === 0) {
        entries.set(payload + COST, cost);
        this.replace(payload, words, columns, i);
      }
    }
  }

  override forget(): void {
    super.forget();
    this.#unordered?.forget();
  }

  protected override renumber(vectors: Vectors, count: number, first: number): void {
    if (this.#layout.type !== "float") return void super.renumber(vectors, count, first);
    const { words, columns } = vectors;
    const { entries } = this.current.dictionary;
    this.current.locate(words, columns, count, ENTRIES);
    for (let i = 0; i < count; i++) {
      const value = words[columns[this.#layout.column]! + i]!;
      const isTwin = value === NEGATIVE_ZERO && entries.get(ENTRIES[i]! + TWIN) !== 0;
      if (!isNaNWord(value)) entries.set(ENTRIES[i]! + (isTwin ? TWIN : 0), first + i + 1);
    }
  }

  #insertFloat(payload: number, words: Int32Array, columns: Int32Array, i: number, flip: number): void {
    const { column, strict } = this.#layout;
    const { entries } = this.current.dictionary;
    const value = words[columns[column]! + i]!;
    const [row, twin] = [entries.get(payload), entries.get(payload + TWIN)];
    const cost = rank("float", value === NEGATIVE_ZERO ? 0 : value) ^ flip;
    const ties = cost === entries.get(payload + COST);
    if (isNaNWord(value)) {
      const alone = columns.map((vector) => vector + i);
      this.#unordered!.insert(words, alone, 1);
    } else if (row === 0 || cost < entries.get(payload + COST)) {
      if (twin !== 0) this.discard(twin - 1);
      entries.set(payload + TWIN, 0);
      entries.set(payload + COST, cost);
      this.replace(payload, words, columns, i);
    } else if (strict && twin === 0 && ties && value !== this.table.rows.get(row - 1, column)) {
      if (value === 0) {
        entries.set(payload + TWIN, row);
        entries.set(payload, 0);
      }
      this.replace(value === 0 ? payload : payload + TWIN, words, columns, i);
    }
  }
}

export interface LatticeColumn {
  readonly column: number;
  readonly lub: (a: number, b: number) => number;
}

export class LatticeRelation extends KeyedRelation {
  readonly #lattices: readonly LatticeColumn[];
  /** Its own, since a functor may use another database meanwhile. */
  readonly #payloads = new Int32Array(BATCH);
  readonly #merged: Int32Array;
  readonly #columns: Int32Array;

  constructor(table: Table, lattices: readonly LatticeColumn[]) {
    const merged = lattices.map(({ column }) => column);
    super(table, merged, 1);
    this.#lattices = lattices;
    this.#merged = new Int32Array(table.arity);
    this.#columns = sequence(table.arity);
  }

  insert(words: Int32Array, columns: Int32Array, count: number): void {
    const merged = this.#merged;
    const payloads = this.#payloads;
    this.current.locate(words, columns, count, payloads);
    for (let i = 0; i < count; i++) {
      const old = this.current.dictionary.entries.get(payloads[i]!) - 1;
      let rose = old < 0;
      for (let column = 0; column < merged.length; column++) merged[column] = words[columns[column]! + i]!;
      for (const { column, lub } of old < 0 ? [] : this.#lattices) {
        const before = this.table.rows.get(old, column);
        merged[column] = lub(before, merged[column]!);
        rose ||= merged[column] !== before;
      }
      if (rose) this.replace(payloads[i]!, merged, this.#columns, 0);
    }
  }

  /** If a subsumption has taken the row of some key, that row must stay for later ones to be merged with. */
  override endRound(): Steps | undefined {
    const steps = super.endRound();
    return steps && this.current.dictionary.size > this.table.size ? undefined : steps;
  }
}
