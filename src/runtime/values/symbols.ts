// Symbols, interned as UTF-8 bytes and numbered from 0 as they come. Hashing, comparing and copying go by whole words.
import { HashTable } from "../storage/hash-table.js";
import { type Memory, newRoot } from "../storage/memory.js";
import { touchPositions } from "../storage/prefetch.js";
import { Rows } from "../storage/rows.js";
import { GOLDEN, RUNS, type Runs } from "../storage/runs.js";
import { Draft, LITTLE_ENDIAN } from "./draft.js";
import { HEADER, ID, LENGTH, POSITION_BITS, POSITION_MASK, SymbolArena } from "./symbol-arena.js";
import { decodeText } from "./utf8.js";

// The root holds three others.
const TABLE = 0;
const PLACES = 1;
const ARENA = 2;

export class SymbolTable {
  readonly root: number;
  private readonly memory: Memory;
  /** From the hash of a symbol to its place. */
  private readonly table: HashTable;
  /** From its id to its place. */
  private readonly places: Rows;
  private readonly arena: SymbolArena;
  private readonly pending = new Draft();
  /** The symbols that JavaScript has seen, by id. */
  private readonly texts: (string | undefined)[] = [];

  constructor(memory: Memory, root = newRoot(memory)) {
    const header = memory.blocks[root]!;
    this.root = root;
    this.memory = memory;
    this.table = new HashTable(memory, header[TABLE] || undefined);
    this.places = new Rows(memory, 1, header[PLACES] || undefined);
    this.arena = new SymbolArena(memory, header[ARENA] || undefined);
    header.set([this.table.root, this.places.root, this.arena.handles.root]);
  }

  get size(): number {
    return this.places.size;
  }

  /** Catches up with what other threads have interned. */
  sync(): void {
    this.places.sync();
    this.arena.sync();
  }

  intern(text: string): number {
    const id = this.commit(this.draft().addText(text));
    // Bytes that were given one by one may spell a character, and must then read as that.
    if (id === this.texts.length) this.texts.push(/[\udc80-\udcff]/.test(text) ? undefined : text);
    return id;
  }

  /** The id of a symbol, or -1 if it was never interned. */
  find(text: string): number {
    const { view, length } = this.draft().addText(text);
    this.table.refresh();
    return this.resolve(hashBytes(view, 0, length), view, 0, length, false);
  }

  /** Starts a symbol, for `commit`. There is one draft at a time. */
  draft(): Draft {
    return this.pending.restart();
  }

  commit({ view, length }: Draft): number {
    return this.internBytes(view, 0, length);
  }

  addTo(draft: Draft, id: number): Draft {
    const place = this.places.get(id, 0);
    const chunk = this.arena.words[place >>> POSITION_BITS]!;
    const position = place & POSITION_MASK;
    return draft.addWords(chunk, position + HEADER, chunk[position + LENGTH]!);
  }

  /** Interns some of the bytes of a symbol. */
  internPart(id: number, offset: number, length: number): number {
    const start = this.start(id) + offset;
    return this.internBytes(this.arena.views[this.places.get(id, 0) >>> POSITION_BITS]!, start, start + length);
  }

  internBytes(view: DataView, start: number, end: number): number {
    const { table } = this;
    const hash = hashBytes(view, start, end);
    let id = 0;
    if (this.memory.locks) {
      RUNS.tags[0] = hash;
      table.update(1, () => {
        this.sync();
        id = this.resolve(hash, view, start, end, true);
      });
    } else {
      table.refresh();
      id = this.resolve(hash, view, start, end, true);
      table.partitionIfLarge();
    }
    return id;
  }

  /**
   * Interns up to a batch of symbols. Each is three words of `spans`: its start and end in `view`, and the place in `ids`
   * for its id. Unless it `adds`, a new symbol gets -1.
   */
  internBatch(view: DataView, spans: Int32Array, count: number, ids: Int32Array, adds = true): void {
    const { tags, starts } = RUNS;
    for (let i = 0; i < count; i++) {
      tags[i] = hashBytes(view, spans[3 * i]!, spans[3 * i + 1]!);
      starts[i] = i;
    }
    const { table } = this;
    const { locks } = this.memory;
    if (locks && adds) {
      // Partition by partition, new symbols would not be numbered in their order.
      locks.allPartitions(table, () => {
        this.internRuns(RUNS, 0, count, view, spans, ids, true);
        table.partitionIfLarge();
      });
    } else {
      table.update(count, (runs, from, to) => this.internRuns(runs, from, to, view, spans, ids, adds));
    }
  }

  text(id: number): string {
    const { texts } = this;
    while (texts.length <= id && texts.length < this.size) texts.push(undefined);
    texts[id] ??= decodeText(this.bytesOf(id), this.start(id), this.start(id) + this.length(id));
    return texts[id];
  }

  /** Brings up to a batch of symbols into the cache. It leaves `ids` changed. */
  prefetch(ids: Int32Array, count: number): void {
    const { places } = this;
    touchPositions(places.segments, places.shift, ids, 0, count);
    for (let i = 0; i < count; i++) ids[i] = places.get(ids[i]!, 0);
    touchPositions(this.arena.words, POSITION_BITS, ids, 0, count);
  }

  /** In bytes. */
  length(id: number): number {
    const place = this.places.get(id, 0);
    return this.arena.words[place >>> POSITION_BITS]![(place & POSITION_MASK) + LENGTH]!;
  }

  /** The array that holds the bytes of a symbol, from `start(id)` on. They must not be changed. */
  bytesOf(id: number): Uint8Array {
    return this.arena.bytes[this.places.get(id, 0) >>> POSITION_BITS]!;
  }

  start(id: number): number {
    return ((this.places.get(id, 0) & POSITION_MASK) + HEADER) << 2;
  }

  byte(id: number, offset: number): number {
    const place = this.places.get(id, 0);
    return this.arena.bytes[place >>> POSITION_BITS]![(((place & POSITION_MASK) + HEADER) << 2) + offset]!;
  }

  /** The bytes of a symbol, which must not be changed. */
  view(id: number): Uint8Array {
    return this.bytesOf(id).subarray(this.start(id), this.start(id) + this.length(id));
  }

  /** Writes the bytes of a symbol at `at`, padded with zeros to whole words. Returns the end of the bytes. */
  copy(id: number, target: DataView, at: number): number {
    const place = this.places.get(id, 0);
    const chunk = this.arena.words[place >>> POSITION_BITS]!;
    const end = at + chunk[(place & POSITION_MASK) + LENGTH]!;
    for (let from = (place & POSITION_MASK) + HEADER, to = at; to < end; to += 4)
      target.setInt32(to, chunk[from++]!, LITTLE_ENDIAN);
    return end;
  }

  /** By bytes: negative, zero or positive. */
  compare(a: number, b: number): number {
    const left = this.bytesOf(a);
    const right = this.bytesOf(b);
    const shared = a === b ? 0 : Math.min(this.length(a), this.length(b));
    for (let i = this.start(a), j = this.start(b), end = i + shared; i < end; i++, j++)
      if (left[i] !== right[j]) return left[i]! - right[j]!;
    return this.length(a) - this.length(b);
  }

  private internRuns(
    runs: Runs,
    from: number,
    to: number,
    view: DataView,
    spans: Int32Array,
    ids: Int32Array,
    adds: boolean,
  ): void {
    const { tags, starts } = runs;
    this.sync();
    if (this.table.isLarge)
      touchPositions(this.arena.words, POSITION_BITS, this.table.prefetch(runs, from, to), from, to);
    for (let run = from; run < to; run++) {
      const at = 3 * starts[run]!;
      ids[spans[at + 2]!] = this.resolve(tags[run]!, view, spans[at]!, spans[at + 1]!, adds);
    }
  }

  private resolve(hash: number, view: DataView, start: number, end: number, adds: boolean): number {
    const { table } = this;
    const partition = table.partitionOf(hash);
    const slots = table.slotsOf(partition);
    let slot = table.seek(slots, hash);
    for (; slots[slot + 1] !== 0; slot = table.seekAgain(slots, slot, hash)) {
      const place = slots[slot + 1]!;
      const chunk = this.arena.words[place >>> POSITION_BITS]!;
      if (holdsBytes(chunk, place & POSITION_MASK, view, start, end)) return chunk[(place & POSITION_MASK) + ID]!;
    }
    return adds ? this.add(partition, slot, hash, view, start, end) : -1;
  }

  /** The table learns of the symbol last, so that a failed allocation leaves only an id that nothing holds. */
  private add(partition: number, slot: number, hash: number, view: DataView, start: number, end: number): number {
    const place = this.arena.take(HEADER + ((end - start + 3) >>> 2));
    const id = this.places.reserve(1);
    const chunk = this.arena.words[place >>> POSITION_BITS]!;
    let to = (place & POSITION_MASK) + HEADER;
    chunk[to - HEADER + ID] = id;
    chunk[to - HEADER + LENGTH] = end - start;
    let at = start;
    for (; at + 4 <= end; at += 4) chunk[to++] = view.getInt32(at, LITTLE_ENDIAN);
    if (at < end) chunk[to] = lastWord(view, at, end);
    this.places.set(id, 0, place);
    this.table.add(partition, slot, hash, place);
    return id;
  }
}

/** The word at `at`, with zeros for the bytes from `end` on, of which there are one to three. */
function lastWord(view: DataView, at: number, end: number): number {
  const word = view.getUint8(at) | (view.getUint8(end - 1) << (8 * (end - 1 - at)));
  const whole = end - at === 3 ? word | (view.getUint8(at + 1) << 8) : word;
  return LITTLE_ENDIAN ? whole : (whole << 24) | ((whole & 0xff00) << 8) | ((whole >> 8) & 0xff00);
}

function mix(hash: number, word: number): number {
  return Math.imul(((hash ^ (hash >>> 15)) + word) | 0, GOLDEN);
}

/** Two words at a time, so that one multiplication need not wait for the other. */
function hashBytes(view: DataView, start: number, end: number): number {
  let even = end - start;
  let odd = 0;
  let at = start;
  for (; at + 8 <= end; at += 8) {
    even = mix(even, view.getInt32(at, true));
    odd = mix(odd, view.getInt32(at + 4, true));
  }
  if (at + 4 <= end) {
    even = mix(even, view.getInt32(at, true));
    at += 4;
  }
  const hash = mix(mix(even, 0), mix(mix(odd, at < end ? lastWord(view, at, end) : 0), 1));
  return hash ^ (hash >>> 15);
}

function holdsBytes(chunk: Int32Array, position: number, view: DataView, start: number, end: number): boolean {
  if (chunk[position + LENGTH] !== end - start) return false;
  let word = position + HEADER;
  let at = start;
  for (; at + 4 <= end; at += 4) if (chunk[word++] !== view.getInt32(at, LITTLE_ENDIAN)) return false;
  return at === end || chunk[word] === lastWord(view, at, end);
}
