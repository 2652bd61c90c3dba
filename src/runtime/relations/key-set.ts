// An index that only tells which keys a table has. It is the set of a table of its own, which for dense keys is a bitmap.
import type { Window } from "../indexes/prerequisite.js";
import { BATCH, scratch } from "../storage/vectors.js";
import { type Index, Table } from "./table.js";

export class KeySet implements Index {
  credit = 0;
  readers = 0;
  readonly keys: Table;
  readonly window: Window;
  private readonly source: Table;
  private readonly columns: Int32Array;
  /** It has the keys of the rows `[from, to)`. */
  private from = 0;
  private to = 0;

  constructor(source: Table, window: Window, key: readonly number[], root?: number) {
    this.keys = new Table(source.rows.memory, { arity: key.length }, root);
    this.window = window;
    this.source = source;
    this.columns = new Int32Array(key);
  }

  get root(): number {
    return this.keys.root;
  }

  get backlog(): number {
    const { from, to } = this.window;
    return to - (from === this.from ? this.to : from);
  }

  advance(): number {
    const { window, keys, columns } = this;
    if (window.from !== this.from) this.clear();
    if (this.to === this.from) this.from = this.to = window.from;
    const count = Math.min(window.to - this.to, BATCH);
    keys.listAll();
    const { words, columns: vectors } = scratch(columns.length);
    this.source.rows.read(this.to, count, columns, words, vectors);
    keys.insert(words, vectors, count);
    this.to += count;
    this.credit = 0;
    // Most keys come again, and cost far less than a row of an index does.
    return (count + 1) >> 1;
  }

  clear(): void {
    this.keys.clear();
    this.from = this.to = 0;
  }
}
