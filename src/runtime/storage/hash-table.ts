// The one hash table: it finds a few words of payload by a key of one or more words. One-word keys
// that lie close together are not hashed but used as positions, for as long as they stay close.
import { allocate, CACHED_WORDS, copyWords, prefetch, shared, smallArray } from "./memory.js";

const GOLDEN = 0x9e3779b1 | 0;

/** How many keys a hash table may hold. A small one can afford to stay so empty that most probes end at once. */
function roomIn(bits: number): number {
  return bits <= 14 ? 1 << (bits - 2) : 5 << (bits - 3);
}

/** Folds a word into a hash whose top bits are the good ones. */
export function mix(hash: number, word: number): number {
  return Math.imul(((hash ^ (hash >>> 15)) + word) | 0, GOLDEN);
}

/**
 * An entry is a position in `slots`, good until the next claim. Its first word is 0 exactly while
 * the key is absent, so whoever claims an entry must set that word at once.
 */
export class HashTable {
  slots = smallArray();
  /** How many keys there are. */
  size = 0;
  readonly width: number;
  private readonly payload: number;
  /** Words per entry: the payload, then the key if it is hashed. */
  private stride = 0;
  /** Keys from `base` on, `span` of them, are positions. Entry 0 stands for all the others. */
  private base = 0;
  private span = 0;
  /** The table has `2 ** (32 - shift)` entries, or is not hashed if this is 0. */
  private shift = 0;
  /** One past the last entry. */
  private end = 0;
  /** How many keys the table may hold. */
  private room = 0;
  private least = 0;
  private greatest = 0;
  private readonly key: Int32Array;

  /** A key of no words is taken as the one word 0. */
  constructor(width: number, payload: number) {
    this.width = width;
    this.payload = payload;
    this.key = new Int32Array(width);
    this.clear();
  }

  clear(): void {
    if (this.size > 0 || this.span > 0) this.slots = smallArray();
    this.size = 0;
    this.least = 0x7fffffff;
    this.greatest = -0x80000000;
    if (this.width > 1) this.useHashing(2);
    else this.usePositions(0, 0);
    if (this.end > this.slots.length) this.slots = new Int32Array(this.end);
  }

  find1(a: number): number {
    const position = (a - this.base) >>> 0;
    if (position < this.span) return (position + 1) * this.payload;
    return this.shift === 0 ? 0 : this.probe1(a);
  }

  find2(a: number, b: number): number {
    const { slots, stride, payload } = this;
    let entry = (mix(mix(0, a), b) >>> this.shift) * stride;
    while (slots[entry] !== 0 && (slots[entry + payload] !== a || slots[entry + payload + 1] !== b)) {
      entry += stride;
      if (entry === this.end) entry = 0;
    }
    return entry;
  }

  /** The key is the first `width` words. */
  find(key: Int32Array): number {
    const { width } = this;
    if (width > 2) return this.probe(key);
    return width === 2 ? this.find2(key[0]!, key[1]!) : this.find1(width === 1 ? key[0]! : 0);
  }

  claim1(a: number): number {
    const entry = this.find1(a);
    return this.slots[entry] !== 0 ? entry : this.enter1(entry, a);
  }

  claim2(a: number, b: number): number {
    let entry = this.find2(a, b);
    if (this.slots[entry] !== 0) return entry;
    if (this.size === this.room) {
      this.reshape(0);
      entry = this.find2(a, b);
    }
    this.size++;
    this.slots[entry + this.payload] = a;
    this.slots[entry + this.payload + 1] = b;
    return entry;
  }

  claim(key: Int32Array): number {
    const { width } = this;
    if (width <= 2) return width === 2 ? this.claim2(key[0]!, key[1]!) : this.claim1(width === 1 ? key[0]! : 0);
    let entry = this.probe(key);
    if (this.slots[entry] !== 0) return entry;
    if (this.size === this.room) {
      this.reshape(0);
      entry = this.probe(key);
    }
    this.size++;
    copyWords(key, 0, this.slots, entry + this.payload, width);
    return entry;
  }

  /** The key is in some `columns` of the row that starts at `at`. */
  claimAt(words: Int32Array, at: number, columns: Int32Array): number {
    const { width, key } = this;
    if (width === 1) return this.claim1(words[at + columns[0]!]!);
    for (let i = 0; i < width; i++) key[i] = words[at + columns[i]!]!;
    return this.claim(key);
  }

  /** Gives the entry for each of `count` rows of `arity` words from `start` on, or -1 if its key is absent. */
  findAll(
    words: Int32Array,
    start: number,
    count: number,
    arity: number,
    columns: Int32Array,
    entries: Int32Array,
  ): void {
    if (this.width === 0) entries.fill(this.size === 0 ? -1 : this.find1(0), 0, count);
    else if (this.shift === 0) this.findPositions(words, start + columns[0]!, count, arity, entries);
    else if (this.width === 1 && this.end < CACHED_WORDS)
      this.findRuns(words, start + columns[0]!, count, arity, entries);
    else this.findHashed(words, start, count, arity, columns, entries);
  }

  /** Before any key is claimed: takes the one-word keys from `least` to `greatest` as positions. */
  expect(least: number, greatest: number): void {
    this.slots = allocate((greatest - least + 2) * this.payload, this.slots);
    this.usePositions(least, greatest - least + 1);
  }

  /** The first entry in use after `entry`, or -1. Start from -1. */
  next(entry: number): number {
    const { slots, stride, end } = this;
    for (let at = entry < 0 ? 0 : entry + stride; at < end; at += stride) if (slots[at] !== 0) return at;
    return -1;
  }

  /** Each `share` gives the fields with which another thread can read the same memory. */
  share(): object {
    this.slots = shared(this.slots, this.end);
    return { ...this };
  }

  private findPositions(words: Int32Array, start: number, count: number, arity: number, entries: Int32Array): void {
    const { slots, base, span, payload } = this;
    for (let i = 0, at = start; i < count; i++, at += arity) {
      const position = (words[at]! - base) >>> 0;
      const entry = position < span ? Math.imul(position + 1, payload) : 0;
      const first = slots[entry]!;
      // No branch waits for the load, so the loads overlap.
      entries[i] = entry | ~((first | -first) >> 31);
    }
  }

  private findHashed(
    words: Int32Array,
    start: number,
    count: number,
    arity: number,
    columns: Int32Array,
    entries: Int32Array,
  ): void {
    const { slots, shift, stride, payload, width, end } = this;
    entries.fill(0, 0, count);
    for (let k = 0; k < width; k++) {
      for (let i = 0, at = start + columns[k]!; i < count; i++, at += arity) entries[i] = mix(entries[i]!, words[at]!);
    }
    for (let i = 0; i < count; i++) entries[i] = Math.imul(entries[i]! >>> shift, stride);
    prefetch(slots, entries, count);
    for (let i = 0, at = start; i < count; i++, at += arity) {
      let entry = entries[i]!;
      for (; slots[entry] !== 0; entry = entry + stride === end ? 0 : entry + stride) {
        let difference = 0;
        for (let k = 0; k < width; k++) difference |= slots[entry + payload + k]! ^ words[at + columns[k]!]!;
        if (difference === 0) break;
      }
      entries[i] = slots[entry] === 0 ? -1 : entry;
    }
  }

  /** For one-word keys in a table that needs no prefetching. They mostly come in runs. */
  private findRuns(words: Int32Array, start: number, count: number, arity: number, entries: Int32Array): void {
    for (let i = 0, at = start; i < count; ) {
      const key = words[at]!;
      const found = this.probe1(key);
      const entry = this.slots[found] === 0 ? -1 : found;
      for (; i < count && words[at] === key; i++, at += arity) entries[i] = entry;
    }
  }

  private probe1(a: number): number {
    const { slots, stride, payload } = this;
    let entry = (mix(0, a) >>> this.shift) * stride;
    while (slots[entry] !== 0 && slots[entry + payload] !== a) {
      entry += stride;
      if (entry === this.end) entry = 0;
    }
    return entry;
  }

  private probe(words: Int32Array): number {
    const { slots, stride, payload, width } = this;
    let hash = 0;
    for (let i = 0; i < width; i++) hash = mix(hash, words[i]!);
    let entry = (hash >>> this.shift) * stride;
    while (slots[entry] !== 0) {
      let i = 0;
      while (i < width && slots[entry + payload + i] === words[i]) i++;
      if (i === width) break;
      entry += stride;
      if (entry === this.end) entry = 0;
    }
    return entry;
  }

  private enter1(free: number, a: number): number {
    let entry = free;
    if (a < this.least) this.least = a;
    if (a > this.greatest) this.greatest = a;
    if (this.shift === 0 ? entry === 0 : this.size === this.room) {
      this.reshape(a);
      entry = this.find1(a);
    }
    this.size++;
    if (this.shift !== 0) this.slots[entry + this.payload] = a;
    return entry;
  }

  /** Makes room for one more key, in whichever form suits the keys so far. */
  private reshape(newcomer: number): void {
    const { slots, stride, end, base, payload, least, greatest } = this;
    const wasHashed = this.shift !== 0;
    const range = greatest - least + 1;
    if (this.width <= 1 && range <= Math.min(64 + 16 * this.size, 2 ** 16 + 6 * this.size, 2 ** 30 / (2 * payload))) {
      // Keys that have crept past one end are likely to go on that way.
      const slack = Math.max(range, 4);
      const from = Math.max(least - (newcomer === least ? slack : Math.min(slack >> 3, Math.abs(least))), -(2 ** 31));
      const to = Math.min(greatest + 1 + (newcomer === least ? slack >> 3 : slack), 2 ** 31);
      this.slots = allocate((to - from + 1) * payload, slots);
      this.usePositions(from | 0, (to - from) | 0);
    } else {
      let bits = 4;
      while (roomIn(bits) < 1.5 * this.size) bits++;
      this.slots = allocate(2 ** bits * (payload + Math.max(this.width, 1)), slots);
      this.useHashing(bits);
    }
    if (wasHashed && this.shift !== 0) {
      this.rehash(slots, end);
    } else if (wasHashed || this.shift !== 0) {
      for (let old = 0, key = base - 1; old < end; old += stride, key++) {
        if (slots[old] !== 0) this.move1(slots, old, wasHashed ? slots[old + payload]! : key);
      }
    } else if (this.size > 0) {
      const first = Math.max(least, base);
      const words = slots.subarray((first - base + 1) * payload, Math.min((greatest - base + 2) * payload, end));
      this.slots.set(words, this.find1(first));
    }
  }

  private rehash(from: Int32Array, length: number): void {
    const { slots, stride, payload, shift, end } = this;
    for (let old = 0; old < length; old += stride) {
      if (from[old] === 0) continue;
      let hash = 0;
      for (let i = payload; i < stride; i++) hash = mix(hash, from[old + i]!);
      let entry = Math.imul(hash >>> shift, stride);
      while (slots[entry] !== 0) entry = entry + stride === end ? 0 : entry + stride;
      for (let i = 0; i < stride; i++) slots[entry + i] = from[old + i]!;
    }
  }

  private move1(from: Int32Array, old: number, key: number): void {
    const entry = this.find1(key);
    copyWords(from, old, this.slots, entry, this.payload);
    if (this.shift !== 0) this.slots[entry + this.payload] = key;
  }

  private usePositions(base: number, span: number): void {
    this.base = base;
    this.span = span;
    this.shift = 0;
    this.stride = this.payload;
    this.end = (span + 1) * this.stride;
  }

  private useHashing(bits: number): void {
    this.span = 0;
    this.shift = 32 - bits;
    this.stride = this.payload + Math.max(this.width, 1);
    this.end = (1 << bits) * this.stride;
    this.room = roomIn(bits);
  }
}
