// Records, interned. A record's id is the position of its first field in one array, and 0 is `nil`.
import { Dictionary, Entries } from "../storage/dictionary.js";
import { type Memory, newRoot } from "../storage/memory.js";
import { Rows } from "../storage/rows.js";
import { sequence } from "../storage/vectors.js";

// The root holds two others: that of the entries, and that of a list with the root of each arity's dictionary.
const ENTRIES = 0;
const ROOTS = 1;

const ID = new Int32Array(1);

export class RecordTable {
  readonly root: number;
  readonly entries: Entries;
  readonly #roots: Rows;
  readonly #dictionaries: Dictionary[] = [];
  /** By arity: one record as a batch of one row. */
  readonly #columns: Int32Array[] = [];

  constructor(memory: Memory, root = newRoot(memory)) {
    const header = memory.blocks[root]!;
    this.root = root;
    this.entries = new Entries(memory, header[ENTRIES] || undefined);
    this.#roots = new Rows(memory, 1, header[ROOTS] || undefined);
    header[ENTRIES] = this.entries.rows.root;
    header[ROOTS] = this.#roots.root;
  }

  /** The records of one arity. The main thread is always the first to ask for each. */
  ofArity(arity: number): Dictionary {
    const dictionaries = this.#dictionaries;
    const roots = this.#roots;
    while (dictionaries.length <= arity) {
      const width = dictionaries.length;
      roots.sync();
      const dictionary = new Dictionary(this.entries, width, 0, width < roots.size ? roots.get(width, 0) : undefined);
      if (width === roots.size) roots.set(roots.reserve(1), 0, dictionary.root);
      dictionaries.push(dictionary);
      this.#columns.push(sequence(width));
    }
    return dictionaries[arity]!;
  }

  field(id: number, index: number): number {
    return this.entries.get(id + index);
  }

  pack(fields: ArrayLike<number>): number {
    this.ofArity(fields.length).intern(new Int32Array(fields), this.#columns[fields.length]!, 1, ID, 0);
    return ID[0]!;
  }

  /** The id of a record, or 0 if it was never packed. */
  find(fields: ArrayLike<number>): number {
    this.ofArity(fields.length).find(new Int32Array(fields), this.#columns[fields.length]!, 1, ID, 0);
    return Math.max(ID[0]!, 0);
  }
}
