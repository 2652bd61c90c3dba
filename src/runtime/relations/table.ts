// A relation as an append-only array of rows, with the set and the indexes that refer to them. A round reads
// the rows that were there when it began, and its delta is the range that the round before added.
import { DenseIndex } from "../indexes/dense-index.js";
import { HashIndex } from "../indexes/hash-index.js";
import type { Prerequisite, Window } from "../indexes/prerequisite.js";
import { DuplicateFinder } from "../storage/duplicates.js";
import { type Memory, newRoot } from "../storage/memory.js";
import { FRESH, RowSet } from "../storage/row-set.js";
import { Rows } from "../storage/rows.js";
import { BATCH, eachBatchOf, scratch, sequence, type Vectors } from "../storage/vectors.js";

// The words of the root. Other threads read them, and only the main thread writes them.
const VISIBLE = 0;
const DELTA_START = 1;
const LOST = 2;
/** The first row that the set lacks, or `ALL_LISTED` while it takes in each new one. */
const UNLISTED_FROM = 3;
// The roots of its parts.
const ROWS = 4;
const SET = 5;
const DEAD = 6;
const GENERATION = 7;
/** One more than the first row that may repeat an earlier one, or 0. */
const UNCHECKED_FROM = 8;

const ALL_LISTED = -1;
const MANY_ROWS = 1 << 10;
const POSITIONS = new Int32Array(BATCH);

export interface TableLayout {
  readonly arity: number;
  /** The column that varies fastest as rows arrive. */
  readonly member?: number | undefined;
  /** Rows may be marked as lost, so indexes must know their numbers. */
  readonly losesRows?: boolean | undefined;
}

/** An index of any kind. */
export interface Index extends Prerequisite {
  readonly root: number;
  clear(): void;
}

/** The roots with which another thread can open a table and its indexes. */
export interface TableSnapshot {
  readonly root: number;
  readonly indexes: ReadonlyMap<string, number>;
}

export class Table {
  readonly arity: number;
  readonly root: number;
  readonly rows: Rows;
  /** The rows that a round reads, and its delta. */
  readonly all: Window;
  readonly delta: Window;
  /** The set, as something that `insert` and `test` need to be up to date. */
  readonly membership: Prerequisite;
  /** By a name that spells their layout. */
  readonly indexes = new Map<string, Index>();
  /** In a worker: the roots of the indexes that the main thread has made. */
  sharedIndexes: ReadonlyMap<string, number> | undefined;
  readonly #memory: Memory;
  readonly #set: RowSet | undefined;
  /** A bit for each row, if it can lose any. */
  readonly #dead: Rows | undefined;
  readonly #columns: Int32Array;

  /** With a `root`, it is another thread's view of that table. */
  constructor(memory: Memory, { arity, member = arity - 1, losesRows }: TableLayout, root?: number) {
    this.arity = arity;
    this.root = root ?? newRoot(memory);
    this.#memory = memory;
    this.#columns = sequence(arity);
    const header = this.#header;
    this.rows = new Rows(memory, arity, header[ROWS] || undefined);
    this.#set = arity > 0 ? new RowSet(this.rows, member, header[SET] || undefined) : undefined;
    this.#dead = (root === undefined ? losesRows : header[DEAD])
      ? new Rows(memory, 1, header[DEAD] || undefined)
      : undefined;
    if (root === undefined) header.set([0, 0, 0, 0, this.rows.root, this.#set?.root ?? 0, this.#dead?.root ?? 0]);
    this.all = new TableWindow(this, false);
    this.delta = new TableWindow(this, true);
    this.membership = new Membership(this);
  }

  get #header(): Int32Array {
    return this.#memory.blocks[this.root]!;
  }

  /** A plain relation is its own table. */
  get table(): this {
    return this;
  }

  /** Less the lost rows. */
  get size(): number {
    return this.rows.size - this.lost;
  }

  get visible(): number {
    return this.#header[VISIBLE]!;
  }

  get deltaStart(): number {
    return this.#header[DELTA_START]!;
  }

  /** How many rows are marked as lost. They keep their numbers until `compact`. */
  get lost(): number {
    return this.#header[LOST]!;
  }

  /** How many times its rows have been numbered anew. */
  get generation(): number {
    return this.#header[GENERATION]!;
  }

  /** How many rows the set lacks. */
  get unlisted(): number {
    const from = this.#header[UNLISTED_FROM]!;
    return from === ALL_LISTED ? 0 : this.rows.size - from;
  }

  /** Some rows may repeat earlier ones. Until `deduplicate`, nothing but `append` may use the table. */
  get mayRepeat(): boolean {
    return this.#header[UNCHECKED_FROM] !== 0;
  }

  /** How many rows may do so. */
  get unchecked(): number {
    const from = this.#header[UNCHECKED_FROM]!;
    return from === 0 ? 0 : this.rows.size - from + 1;
  }

  /** Comes before rows are appended that are not known to be new. */
  allowRepeats(): void {
    this.#header[UNCHECKED_FROM] ||= this.rows.size + 1;
  }

  *deduplicate(): Generator<number, void> {
    if (this.unchecked > 0) {
      this.dropSet();
      const finder = new DuplicateFinder(this.rows);
      try {
        yield* finder.clear();
        yield* this.retain((vectors, _, count, keeps) => finder.choose(vectors, count, keeps));
      } finally {
        finder.dispose();
      }
    }
    this.#header[UNCHECKED_FROM] = 0;
  }

  /** Adds the rows of a batch that are new, and counts them. `FRESH` then has their positions. The set must be up to date. */
  insert(words: Int32Array, columns: Int32Array, count: number): number {
    const set = this.#set;
    if (!set) return this.#insertNothing(count);
    if (this.#header[UNLISTED_FROM] !== ALL_LISTED) this.listAll();
    try {
      return set.insert(words, columns, count);
    } catch (error) {
      // Other threads are still using the set, and the run's failure will clear it.
      if (!this.#memory.locks) this.dropSet();
      throw error;
    }
  }

  /** For rows that are known to be new. It leaves the set to catch up if it is ever needed. */
  append(words: Int32Array, columns: Int32Array, count: number, positions?: Int32Array): number {
    this.suspendSet();
    return this.rows.append(words, columns, count, positions);
  }

  /** For rows that lie end to end. Many rows for an empty table `mayRepeat`, and so may all that follow those. */
  insertRows(rows: Int32Array, count: number): void {
    const isBulk = this.mayRepeat || (this.rows.size === 0 && count >= MANY_ROWS && this.arity > 0);
    if (isBulk) this.allowRepeats();
    else this.listAll();
    eachBatchOf(rows, count, this.arity, isBulk ? this.append.bind(this) : this.insert.bind(this));
  }

  /** Sets `found` to 1 or 0 for each row of a batch. The set must be up to date, and no row lost. */
  test(words: Int32Array, columns: Int32Array, count: number, found: Int32Array, isChanging = false): void {
    if (this.#set) this.#set.test(words, columns, count, found, isChanging);
    else found.fill(this.rows.size, 0, count);
  }

  has(row: Int32Array): boolean {
    this.listAll();
    this.test(row, this.#columns, 1, POSITIONS);
    return POSITIONS[0] === 1;
  }

  /** Up to a batch of consecutive rows, lost ones included, as scratch vectors. */
  read(first: number, count: number): Vectors {
    const vectors = scratch(this.arity);
    this.rows.read(first, count, this.#columns, vectors.words, vectors.columns);
    return vectors;
  }

  /** Adds up to a batch of the rows that the set lacks, and says how many. It leaves the scratch vectors changed. */
  listSome(): number {
    const header = this.#header;
    const count = Math.min(this.unlisted, BATCH);
    if (count > 0 && this.#set) {
      const first = header[UNLISTED_FROM]!;
      const { words, columns } = this.read(first, count);
      try {
        this.#set.list(words, columns, count, first);
      } catch (error) {
        this.dropSet();
        throw error;
      }
    }
    header[UNLISTED_FROM] = count === this.unlisted ? ALL_LISTED : header[UNLISTED_FROM]! + count;
    return count;
  }

  listAll(): void {
    if (this.mayRepeat) for (const _ of this.deduplicate());
    while (this.#header[UNLISTED_FROM] !== ALL_LISTED) this.listSome();
  }

  /** Comes before rows are added behind the set's back. */
  suspendSet(): void {
    const header = this.#header;
    if (header[UNLISTED_FROM] === ALL_LISTED) header[UNLISTED_FROM] = this.rows.size;
  }

  /** Gives up the set, to save its memory. */
  dropSet(): void {
    this.#set?.clear();
    this.#header[UNLISTED_FROM] = 0;
  }

  hashIndex(key: readonly number[], delta: boolean): HashIndex {
    return this.index(
      `${key}`,
      delta,
      (window, root) => new HashIndex(this.rows, window, key, this.#covered(key), root),
    );
  }

  /** The index for a join. The table `isFinished` unless the join's own stratum adds to it. */
  joinIndex(key: readonly number[], delta: boolean, isFinished: boolean): HashIndex | DenseIndex {
    if (key.length > 1 || delta || !isFinished) return this.hashIndex(key, delta);
    return this.unlessHashed(
      "dense",
      key,
      false,
      (window, root) => new DenseIndex(this.rows, window, key[0]!, this.#covered(key), root),
    );
  }

  /** An index of another kind, unless the hash index on the same key is up to date when it is first asked for. */
  unlessHashed<Kind extends Index>(
    kind: string,
    key: readonly number[],
    delta: boolean,
    create: (window: Window, root?: number) => Kind,
  ): Kind | HashIndex {
    const name = `${+delta}:${key}`;
    return this.index<Kind | HashIndex>(`${kind} ${key}`, delta, (window, root) => {
      const isBuilt =
        root === undefined ? this.indexes.get(name)?.backlog === 0 : root === this.sharedIndexes!.get(name);
      return isBuilt ? this.hashIndex(key, delta) : create(window, root);
    });
  }

  /** The index with a given layout, which all rules share. It is empty until a kernel needs it. */
  index<Kind extends Index>(layout: string, delta: boolean, create: (window: Window, root?: number) => Kind): Kind {
    const name = `${+delta}:${layout}`;
    if (!this.indexes.has(name))
      this.indexes.set(name, create(delta ? this.delta : this.all, this.sharedIndexes?.get(name)));
    return this.indexes.get(name) as Kind;
  }

  /** Frees the memory of the indexes. Each is built again if it is needed. */
  clearIndexes(only?: "delta"): void {
    for (const index of this.indexes.values()) if (!only || index.window.isDelta) index.clear();
  }

  isLive(row: number): boolean {
    const dead = this.#dead;
    return !dead || row >> 5 >= dead.size || (dead.get(row >> 5, 0) & (1 << row)) === 0;
  }

  markLost(row: number): void {
    const dead = this.#dead!;
    if (!this.isLive(row)) return;
    while (dead.size <= row >> 5) dead.set(dead.reserve(1), 0, 0);
    dead.set(row >> 5, 0, dead.get(row >> 5, 0) | (1 << row));
    this.#header[LOST]!++;
  }

  /** Takes out the lost rows, and keeps the order of the others. Each batch that moves is shown to `moved`. */
  *compact(moved?: (vectors: Vectors, count: number, first: number) => void): Generator<number, void> {
    if (this.lost === 0) return;
    yield* this.retain((_, first, count, keeps) => {
      for (let i = 0; i < count; i++) keeps[i] = +this.isLive(first + i);
    }, moved);
    this.#dead!.clear();
    this.#header[LOST] = 0;
  }

  /** Keeps the rows for which `choose` sets a 1, in their order. It allocates nothing. */
  *retain(
    choose: (vectors: Vectors, first: number, count: number, keeps: Int32Array) => void,
    moved?: (vectors: Vectors, count: number, first: number) => void,
  ): Generator<number, void> {
    const { rows, visible, deltaStart } = this;
    const keeps = POSITIONS;
    let [size, keptVisible, keptOld] = [0, 0, 0];
    this.dropSet();
    this.clearIndexes();
    for (let first = 0; first < rows.size; first += BATCH) {
      const count = Math.min(rows.size - first, BATCH);
      const vectors = this.read(first, count);
      let kept = 0;
      choose(vectors, first, count, keeps);
      for (let i = 0; i < count; i++) {
        if (keeps[i] === 0) continue;
        keeps[kept++] = i;
        keptVisible += +(first + i < visible);
        keptOld += +(first + i < deltaStart);
      }
      if (size < first || kept < count) rows.write(size, vectors.words, vectors.columns, kept, keeps);
      if (kept > 0) moved?.(this.read(size, kept), kept, size);
      size += kept;
      yield count;
    }
    rows.truncate(size);
    this.#header.set([keptVisible, keptOld], VISIBLE);
    this.#header[GENERATION]!++;
  }

  /** Takes back the rows from `size` on, which no round has seen. */
  truncate(size: number): void {
    if (size === this.rows.size) return;
    this.rows.truncate(size);
    this.dropSet();
    if (this.unchecked <= 0) this.#header[UNCHECKED_FROM] = 0;
  }

  /** Ends a round: what it added becomes the delta. Says whether there is any. */
  advance(): boolean {
    const header = this.#header;
    header[DELTA_START] = header[VISIBLE]!;
    header[VISIBLE] = this.rows.size;
    return header[DELTA_START]! < header[VISIBLE]!;
  }

  /** Shows all the rows to later strata. To them, those from `deltaStart` on are the delta. */
  publish(deltaStart: number): void {
    const header = this.#header;
    this.clearIndexes("delta");
    header[DELTA_START] = deltaStart;
    header[VISIBLE] = this.rows.size;
  }

  snapshot(): TableSnapshot {
    return { root: this.root, indexes: new Map(Array.from(this.indexes, ([name, { root }]) => [name, root])) };
  }

  /** Catches up with the rows that other threads have added. */
  sync(): void {
    this.rows.sync();
    this.#dead?.sync();
  }

  clear(): void {
    this.clearIndexes();
    this.#set?.clear();
    this.#dead?.clear();
    this.rows.clear();
    this.#header.fill(0, VISIBLE, ROWS);
    this.#header[UNCHECKED_FROM] = 0;
  }

  /** For a table that only this thread knows, and that has no index. The object must not be used afterwards. */
  dispose(): void {
    this.#set?.dispose();
    this.rows.dispose();
    this.#memory.free(this.root);
  }

  /** The columns that the items of an index hold, if they are few enough to stand for the row. */
  #covered(key: readonly number[]): number[] {
    const isCovering = key.length === 1 && this.arity <= 3 && !this.#dead;
    return isCovering ? [...this.#columns].filter((column) => column !== key[0]) : [];
  }

  /** A table with no columns has one row at most. */
  #insertNothing(count: number): number {
    if (count === 0 || this.rows.size > 0) return 0;
    this.rows.truncate(1);
    FRESH[0] = 0;
    return 1;
  }
}

class TableWindow implements Window {
  readonly #table: Table;
  readonly isDelta: boolean;

  constructor(table: Table, isDelta: boolean) {
    this.#table = table;
    this.isDelta = isDelta;
  }

  get from(): number {
    return this.isDelta ? this.#table.deltaStart : 0;
  }

  get to(): number {
    return this.#table.visible;
  }
}

class Membership implements Prerequisite {
  credit = 0;
  readers = 0;
  readonly window: Window;
  readonly #table: Table;

  constructor(table: Table) {
    this.window = table.all;
    this.#table = table;
  }

  get backlog(): number {
    return this.#table.unlisted;
  }

  advance(): number {
    this.credit = 0;
    return this.#table.listSome();
  }
}
