// Symbols, interned as UTF-8 bytes in one arena. A candidate is drafted at the end of the arena, and
// either matches a known symbol or is already in place. Hashing and comparing go by whole words.
import { mix } from "../storage/hash-table.js";
import { allocate, BATCH, grow, prefetch, smallArray } from "../storage/memory.js";
import { decodeText, encodeText } from "./utf8.js";

// A symbol in the arena is [id, length in bytes, ...bytes padded with zeros].
const ID = 0;
const LENGTH = 1;
const HEADER = 2;

/** For each symbol of the batch in hand. */
const HASHES = new Int32Array(BATCH);
const PLACES = new Int32Array(BATCH);

export class SymbolTable {
  size = 0;
  private arena: Int32Array = new Int32Array(64);
  private bytes: Uint8Array = new Uint8Array(this.arena.buffer);
  private used = 1;
  /** Where each symbol is in the arena. */
  private places = smallArray();
  /** Open addressing, on pairs [place, hash]. */
  private slots = smallArray();
  private shift = 29;
  /** How many bytes the draft has. */
  private drafted = 0;
  /** The symbols that JavaScript has seen, by id. */
  private readonly texts: (string | undefined)[] = [];

  intern(text: string): number {
    const id = this.draft().addText(text).commit();
    // Bytes that were given one by one may spell a character, and must then read as that.
    if (id === this.texts.length) this.texts.push(/[\udc80-\udcff]/.test(text) ? undefined : text);
    return id;
  }

  /** The id of a symbol, or -1 if it was never interned. */
  find(text: string): number {
    const slot = this.draft().addText(text).locate();
    return this.slots[slot] === 0 ? -1 : this.arena[this.slots[slot]! + ID]!;
  }

  internBytes(view: DataView, start: number, end: number): number {
    this.drafted = 0;
    this.reserve(end - start);
    const { arena } = this;
    let to = this.used + HEADER;
    let at = start;
    for (; at + 4 <= end; at += 4) arena[to++] = view.getInt32(at, LITTLE_ENDIAN);
    for (let byte = 4 * to; at < end; at++) this.bytes[byte++] = view.getUint8(at);
    this.drafted = end - start;
    return this.commit();
  }

  /**
   * Interns up to a batch of symbols. Each is three words of `spans`: its start and end in `view`,
   * which goes on for three bytes more, and the place in `ids` for its id.
   */
  internBatch(view: DataView, spans: Int32Array, count: number, ids: Int32Array): void {
    const { slots, arena, shift } = this;
    for (let i = 0; i < count; i++) {
      HASHES[i] = hashBytes(view, spans[3 * i]!, spans[3 * i + 1]!);
      PLACES[i] = 2 * (HASHES[i]! >>> shift);
    }
    prefetch(slots, PLACES, count);
    for (let i = 0; i < count; i++) {
      let slot = PLACES[i]!;
      while (slots[slot] !== 0 && slots[slot + 1] !== HASHES[i]) slot = (slot + 2) & (slots.length - 1);
      PLACES[i] = slots[slot]!;
    }
    prefetch(arena, PLACES, count);
    // A symbol may run on into the next line of the cache.
    prefetch(arena, PLACES, count, 12);
    for (let i = 0; i < count; i++) {
      const start = spans[3 * i]!;
      const end = spans[3 * i + 1]!;
      const place = PLACES[i]!;
      const known = place !== 0 && holdsBytes(arena, place, view, start, end);
      ids[spans[3 * i + 2]!] = known ? arena[place + ID]! : this.internBytes(view, start, end);
    }
  }

  text(id: number): string {
    const { texts } = this;
    while (texts.length <= id && texts.length < this.size) texts.push(undefined);
    texts[id] ??= decodeText(this.bytes, this.start(id), this.start(id) + this.length(id));
    return texts[id];
  }

  /** In bytes. */
  length(id: number): number {
    return this.arena[this.places[id]! + LENGTH]!;
  }

  byte(id: number, offset: number): number {
    return this.bytes[this.start(id) + offset]!;
  }

  /** The bytes of a symbol, which must not be changed. */
  view(id: number): Uint8Array {
    return this.bytes.subarray(this.start(id), this.start(id) + this.length(id));
  }

  /** Writes the bytes of a symbol at `at`, padded with zeros to whole words. Returns the end of the bytes. */
  copy(id: number, target: DataView, at: number): number {
    const { arena } = this;
    const place = this.places[id]!;
    const end = at + arena[place + LENGTH]!;
    for (let from = place + HEADER, to = at; to < end; to += 4) target.setInt32(to, arena[from++]!, LITTLE_ENDIAN);
    return end;
  }

  /** By bytes: negative, zero or positive. */
  compare(a: number, b: number): number {
    const { bytes } = this;
    const left = this.start(a);
    const right = this.start(b);
    const shared = a === b ? 0 : Math.min(this.length(a), this.length(b));
    for (let i = 0; i < shared; i++)
      if (bytes[left + i] !== bytes[right + i]) return bytes[left + i]! - bytes[right + i]!;
    return this.length(a) - this.length(b);
  }

  contains(id: number, part: number): boolean {
    const { bytes } = this;
    const wanted = this.start(part);
    const length = this.length(part);
    for (let at = this.start(id), last = at + this.length(id) - length; at <= last; at++) {
      let i = 0;
      while (i < length && bytes[at + i] === bytes[wanted + i]) i++;
      if (i === length) return true;
    }
    return false;
  }

  /** Starts a symbol, to be built up in parts. Nothing else may be interned before its `commit`. */
  draft(): this {
    this.drafted = 0;
    return this;
  }

  addSymbol(id: number): this {
    return this.addPart(id, 0, this.length(id));
  }

  addPart(id: number, offset: number, length: number): this {
    const at = this.reserve(length);
    const { bytes } = this;
    const start = this.start(id) + offset;
    if (length > 64) bytes.copyWithin(at, start, start + length);
    else for (let i = 0; i < length; i++) bytes[at + i] = bytes[start + i]!;
    this.drafted += length;
    return this;
  }

  addText(text: string): this {
    const at = this.reserve(3 * text.length);
    this.drafted += encodeText(text, this.bytes, at) - at;
    return this;
  }

  addNumber(word: number): this {
    if (word >= 0) return this.addUnsigned(word);
    return this.addText("-").addUnsigned(-word | 0);
  }

  addUnsigned(word: number): this {
    const start = this.reserve(10);
    let digits = 1;
    for (let rest = word >>> 0; rest >= 10; rest = (rest / 10) >>> 0) digits++;
    for (let rest = word >>> 0, at = start + digits; at > start; rest = (rest / 10) >>> 0)
      this.bytes[--at] = 48 + (rest % 10);
    this.drafted += digits;
    return this;
  }

  commit(): number {
    const slot = this.locate();
    const place = this.slots[slot]!;
    return place !== 0 ? this.arena[place + ID]! : this.enter(slot);
  }

  private start(id: number): number {
    return 4 * (this.places[id]! + HEADER);
  }

  /** Makes room for `length` more bytes of the draft, and returns where they go. */
  private reserve(length: number): number {
    const at = 4 * (this.used + HEADER) + this.drafted;
    if (at + length + 4 > this.bytes.length) {
      this.arena = grow(this.arena, this.arena.length, Math.ceil((at + length) / 4) + 1);
      this.bytes = new Uint8Array(this.arena.buffer);
    }
    return at;
  }

  /** The slot of the symbol that equals the draft, or the free one where it belongs, with its hash filled in. */
  private locate(): number {
    const end = this.reserve(0);
    const { arena, bytes, slots, drafted } = this;
    bytes[end] = bytes[end + 1] = bytes[end + 2] = 0;
    const draft = this.used + HEADER;
    const words = (drafted + 3) >> 2;
    let hash = drafted;
    for (let i = 0; i < words; i++) hash = mix(hash, arena[draft + i]!);
    hash = mix(hash, 0);
    for (let slot = 2 * (hash >>> this.shift); ; slot = (slot + 2) & (slots.length - 1)) {
      const place = slots[slot]!;
      if (place === 0) {
        slots[slot + 1] = hash;
        return slot;
      }
      if (slots[slot + 1] !== hash || arena[place + LENGTH] !== drafted) continue;
      let i = 0;
      while (i < words && arena[place + HEADER + i] === arena[draft + i]) i++;
      if (i === words) return slot;
    }
  }

  private enter(slot: number): number {
    const id = this.size;
    if (id === this.places.length) this.places = grow(this.places, id, id + 1);
    this.arena[this.used + ID] = id;
    this.arena[this.used + LENGTH] = this.drafted;
    this.places[id] = this.slots[slot] = this.used;
    this.used += HEADER + ((this.drafted + 3) >> 2);
    this.size++;
    if (this.size > (this.slots.length >> 4) * 5) this.rehash();
    return id;
  }

  private rehash(): void {
    const old = this.slots;
    const slots = allocate(2 * old.length, old);
    this.slots = slots;
    this.shift--;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from] === 0) continue;
      let slot = 2 * (old[from + 1]! >>> this.shift);
      while (slots[slot] !== 0) slot = (slot + 2) & (slots.length - 1);
      slots[slot] = old[from]!;
      slots[slot + 1] = old[from + 1]!;
    }
  }
}

const LITTLE_ENDIAN = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;

/** The word at `at`, with zeros for the bytes from `end` on, of which there are one to three. */
function lastWord(view: DataView, at: number, end: number): number {
  const unwanted = 8 * (at + 4 - end);
  return view.getInt32(at, LITTLE_ENDIAN) & (LITTLE_ENDIAN ? -1 >>> unwanted : -1 << unwanted);
}

/** The same as `locate` gives the draft. */
function hashBytes(view: DataView, start: number, end: number): number {
  let hash = end - start;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = mix(hash, view.getInt32(at, LITTLE_ENDIAN));
  return mix(at < end ? mix(hash, lastWord(view, at, end)) : hash, 0);
}

function holdsBytes(arena: Int32Array, place: number, view: DataView, start: number, end: number): boolean {
  if (arena[place + LENGTH] !== end - start) return false;
  let word = place + HEADER;
  let at = start;
  for (; at + 4 <= end; at += 4) if (arena[word++] !== view.getInt32(at, LITTLE_ENDIAN)) return false;
  return at === end || arena[word] === lastWord(view, at, end);
}
