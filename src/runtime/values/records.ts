// Records, interned. A record's id is the position of its first field in one array, and 0 is `nil`.
import { HashTable } from "../storage/hash-table.js";
import { copyWords, grow, shared, smallArray } from "../storage/memory.js";

export class RecordTable {
  private words = smallArray();
  private used = 1;
  /** The ids of the records of each arity. */
  private readonly ids: HashTable[] = [];
  /** The commonest arity has a field of its own. */
  private readonly pairs = this.idsOf(2);

  field(id: number, index: number): number {
    return this.words[id + index]!;
  }

  pack2(a: number, b: number): number {
    const { pairs } = this;
    const entry = pairs.claim2(a, b);
    if (pairs.slots[entry] === 0) {
      const id = this.reserve(2);
      this.words[id] = a;
      this.words[id + 1] = b;
      pairs.slots[entry] = id;
    }
    return pairs.slots[entry]!;
  }

  /** The fields are the first `arity` words. */
  packWords(fields: Int32Array, arity: number): number {
    const ids = this.idsOf(arity);
    const entry = ids.claim(fields);
    if (ids.slots[entry] === 0) {
      const id = this.reserve(arity);
      copyWords(fields, 0, this.words, id, arity);
      ids.slots[entry] = id;
    }
    return ids.slots[entry]!;
  }

  /** The id of a record, or -1, which no column holds, if it was never packed. */
  findWords(fields: Int32Array, arity: number): number {
    const ids = this.idsOf(arity);
    return ids.slots[ids.find(fields)]! || -1;
  }

  pack(fields: ArrayLike<number>): number {
    return this.packWords(new Int32Array(fields), fields.length);
  }

  /** The id of a record, or 0 if it was never packed. */
  find(fields: ArrayLike<number>): number {
    return Math.max(this.findWords(new Int32Array(fields), fields.length), 0);
  }

  /** Enough to read fields, but not to find a record. */
  share(): object {
    this.words = shared(this.words, this.used);
    return { words: this.words };
  }

  private idsOf(arity: number): HashTable {
    while (this.ids.length <= arity) this.ids.push(new HashTable(this.ids.length, 1));
    return this.ids[arity]!;
  }

  private reserve(arity: number): number {
    const id = this.used;
    const end = id + Math.max(arity, 1);
    if (end > this.words.length) this.words = grow(this.words, id, end);
    this.used = end;
    return id;
  }
}
