// Duplicate elimination. Rows are grouped by all columns but one, and each group keeps its values of
// that last column, its members, side by side. A join derives many rows of one group in a row, so it
// works within a few cache lines. Each group takes the form that suits its own members.
import { Codes } from "./codes.js";
import { countOf, FLIP, homeOf, listMembers, roomIn, SINGLE, slotOf } from "./group-forms.js";
import { HashTable } from "./hash-table.js";
import { allocate, BATCH, CACHED_WORDS, copyWords, prefetch, shared, smallArray } from "./memory.js";

/** How many bits of a bitmap one member is worth. */
const DENSE_ENOUGH = 128;

/** Where a group's members wait while it changes form. */
const SPARE = new Int32Array(4096);
/** For each row of the batch in hand. */
const GROUPS = new Int32Array(BATCH);
const MEMBERS = new Int32Array(BATCH);
const RUNS = new Int32Array(BATCH);
const PLACES = new Int32Array(BATCH);

export class RowSet {
  readonly groups: HashTable;
  private blocks = smallArray();
  private used = 0;
  /** How many of the used words belong to a block that has not been outgrown. */
  private live = 0;
  private readonly arity: number;
  /** The column whose values are the members. */
  readonly column: number;
  private readonly keyColumns: Int32Array;
  private readonly key: Int32Array;
  /** If it is coded, members are stored as their numbers here, which lie close enough together for bitmaps. */
  private readonly codes: Codes;
  private coded = false;

  constructor(arity: number, column = arity - 1) {
    this.arity = arity;
    this.column = column;
    this.key = new Int32Array(Math.max(arity - 1, 0));
    this.keyColumns = this.key.map((_, i) => (i < column ? i : i + 1));
    this.groups = new HashTable(this.key.length, 2);
    this.codes = new Codes(column);
  }

  clear(): void {
    this.groups.clear();
    this.codes.clear();
    this.coded = false;
    if (this.used > 0) this.blocks = smallArray();
    this.used = this.live = 0;
  }

  /** Says whether the row is new. */
  add(words: Int32Array, at = 0): boolean {
    const group = this.groups.claimAt(words, at, this.keyColumns);
    const value = this.arity === 0 ? 0 : words[at + this.column]!;
    return this.addMember(group, this.coded ? this.codes.claim(value) : value);
  }

  /** Puts in `count` rows from the start of `rows`. */
  addAll(rows: Int32Array, count: number): void {
    for (let row = 0; row < count; row += BATCH)
      this.addBatch(rows, row * this.arity, Math.min(count - row, BATCH), PLACES);
  }

  /** Given the `count` rows that it holds, it changes to codes if they would turn its hash tables into bitmaps, or back. */
  review(rows: Int32Array, count: number): void {
    const { arity, codes } = this;
    // With no more codes than this, a bitmap of them all is about as small as the hash table of an average group.
    const most = Math.min((DENSE_ENOUGH * count) / this.groups.size, count >> 2);
    const coded = this.coded ? codes.size <= 2 * most : this.live > count && codes.wouldSuit(rows, count, arity, most);
    if (coded === this.coded) return;
    this.clear();
    this.coded = coded;
    this.addAll(rows, count);
  }

  /** Adds up to a batch of rows, from word `start` on. Puts where each new one starts in `fresh`, and counts them. */
  addBatch(words: Int32Array, start: number, count: number, fresh: Int32Array): number {
    const { groups, arity, column, keyColumns } = this;
    if (arity === 0) return +this.add(words);
    groups.findAll(words, start, count, arity, keyColumns, GROUPS);
    if (this.coded) this.codes.claimAll(words, start, count, arity, MEMBERS);
    else for (let i = 0, at = start + column; i < count; i++, at += arity) MEMBERS[i] = words[at]!;
    if (this.live > 4 * CACHED_WORDS) this.prefetchBlocks(count);
    let added = 0;
    for (let i = 0, at = start; i < count; i++, at += arity) {
      const { slots } = groups;
      const { blocks } = this;
      // Bitmaps get a loop without calls, which the compiler makes much tighter.
      for (; i < count; i++, at += arity) {
        const group = GROUPS[i]!;
        if (group < 0) break;
        const form = slots[group]!;
        if (form >= 0) break;
        const data = slots[group + 1]!;
        const member = MEMBERS[i]!;
        const word = (member >> 5) - blocks[data]!;
        if (word < 0 || word + form >= 0) break;
        const bits = blocks[data + 1 + word]!;
        blocks[data + 1 + word] = bits | (1 << member);
        fresh[added] = at;
        added += ~(bits >> member) & 1;
      }
      if (i === count) break;
      const group = GROUPS[i]! < 0 ? groups.claimAt(words, at, keyColumns) : GROUPS[i]!;
      if (this.addMember(group, MEMBERS[i]!)) fresh[added++] = at;
      if (groups.slots !== slots) groups.findAll(words, start, count, arity, keyColumns, GROUPS);
    }
    return added;
  }

  has1(a: number): boolean {
    return this.hasMember(this.groups.find1(0), a);
  }

  has2(a: number, b: number): boolean {
    const last = this.column === 1;
    return this.hasMember(this.groups.find1(last ? a : b), last ? b : a);
  }

  has3(a: number, b: number, c: number): boolean {
    const { column } = this;
    const group = this.groups.find2(column === 0 ? b : a, column === 2 ? b : c);
    return this.hasMember(group, column === 2 ? c : column === 1 ? b : a);
  }

  has(words: Int32Array, at = 0): boolean {
    const { arity } = this;
    if (arity === 2) return this.has2(words[at]!, words[at + 1]!);
    return this.hasMember(this.groups.find(this.keyOf(words, at)), arity === 0 ? 0 : words[at + this.column]!);
  }

  share(): object {
    this.blocks = shared(this.blocks, this.used);
    const { blocks, column, coded } = this;
    return { blocks, column, coded, groups: this.groups.share(), codes: this.codes.share() };
  }

  private keyOf(words: Int32Array, at: number): Int32Array {
    const { key, keyColumns } = this;
    for (let i = 0; i < key.length; i++) key[i] = words[at + keyColumns[i]!]!;
    return key;
  }

  /** For the first row of each run in one group: the head of its block, and then the word where its member belongs. */
  private prefetchBlocks(count: number): void {
    const { blocks } = this;
    const { slots } = this.groups;
    let runs = 0;
    for (let i = 0, last = -1; i < count; i++) {
      const group = GROUPS[i]!;
      RUNS[runs] = i;
      runs += +(group !== last) & ~(group >> 31);
      last = group;
    }
    for (let run = 0; run < runs; run++) {
      const group = GROUPS[RUNS[run]!]!;
      PLACES[run] = slots[group + 1]! & (0 - +(slots[group] !== SINGLE));
    }
    prefetch(blocks, PLACES, runs);
    for (let run = 0; run < runs; run++) {
      const form = slots[GROUPS[RUNS[run]!]!]!;
      const member = MEMBERS[RUNS[run]!]!;
      const offset = form < 0 ? (member >> 5) - blocks[PLACES[run]!]! : homeOf(member, form);
      if (offset >= 0 && offset < Math.abs(form)) PLACES[run]! += 1 + offset;
    }
    prefetch(blocks, PLACES, runs);
  }

  private hasMember(group: number, value: number): boolean {
    const { blocks } = this;
    const member = this.coded ? this.codes.find(value) : value;
    const form = this.groups.slots[group]!;
    const data = this.groups.slots[group + 1]!;
    if (form < 0) {
      const word = (member >> 5) - blocks[data]!;
      return word >>> 0 < -form && (blocks[data + 1 + word]! & (1 << member)) !== 0;
    }
    if (form <= SINGLE) return form === SINGLE && data === member;
    return member === FLIP ? (blocks[data]! & 1) !== 0 : blocks[slotOf(blocks, data, form, member)] !== 0;
  }

  private addMember(group: number, member: number): boolean {
    const { blocks } = this;
    const { slots } = this.groups;
    const form = slots[group]!;
    const data = slots[group + 1]!;
    if (form < 0) {
      const word = (member >> 5) - blocks[data]!;
      if (word >>> 0 < -form) {
        const bits = blocks[data + 1 + word]!;
        blocks[data + 1 + word] = bits | (1 << member);
        return (bits & (1 << member)) === 0;
      }
    } else if (form > SINGLE) {
      const header = blocks[data]!;
      if (member === FLIP) {
        blocks[data] = header | 1;
        return (header & 1) === 0;
      }
      const slot = slotOf(blocks, data, form, member);
      if (blocks[slot] !== 0) return false;
      if (header >> 1 < roomIn(form)) {
        blocks[slot] = member ^ FLIP;
        blocks[data] = header + 2;
        return true;
      }
    } else if (form === SINGLE) {
      if (data === member) return false;
    } else {
      slots[group] = SINGLE;
      slots[group + 1] = member;
      return true;
    }
    this.reshape(group, member);
    return true;
  }

  /** Moves a group that has no room for `newcomer` to a new block. */
  private reshape(group: number, newcomer: number): void {
    const { slots } = this.groups;
    const old = slots[group]!;
    const count = countOf(this.blocks, slots[group + 1]!, old) + 1;
    if (old < 0 && this.widen(group, newcomer, count)) return;
    const members = count <= SPARE.length ? SPARE : new Int32Array(count);
    listMembers(this.blocks, slots[group + 1]!, old, members);
    members[count - 1] = newcomer;

    let least = newcomer >> 5;
    let greatest = least;
    for (let i = 0; i < count; i++) {
      const word = members[i]! >> 5;
      if (word < least) least = word;
      if (word > greatest) greatest = word;
    }
    let size = 4;
    while (roomIn(size) <= count) size <<= size < 64 ? 2 : 1;
    const range = greatest - least + 1;
    const dense = range <= 2 * size;
    const slack = range >> 3;
    if (dense) size = range + 2 * slack;

    const block = this.reserve(size + 1);
    const { blocks } = this;
    if (dense) {
      const first = least - slack;
      blocks[block] = first;
      for (let i = 0; i < count; i++) blocks[block + 1 + (members[i]! >> 5) - first]! |= 1 << members[i]!;
    } else {
      blocks[block] = 2 * count;
      for (let i = 0; i < count; i++) {
        if (members[i] === FLIP) blocks[block]!--;
        else blocks[slotOf(blocks, block, size, members[i]!)] = members[i]! ^ FLIP;
      }
    }
    if (old !== SINGLE) this.live -= Math.abs(old) + 1;
    slots[group] = dense ? -size : size;
    slots[group + 1] = block;
  }

  /** Doubles a bitmap towards `newcomer`, if it stays dense enough. */
  private widen(group: number, newcomer: number, count: number): boolean {
    const { slots } = this.groups;
    const old = -slots[group]!;
    const first = this.blocks[slots[group + 1]!]!;
    const word = newcomer >> 5;
    const size = Math.max(word - first + 1, first + old - word) + old;
    if (size > 8 * count) return false;
    const block = this.reserve(size + 1);
    const { blocks } = this;
    const from = word < first ? first + old - size : first;
    blocks[block] = from;
    copyWords(blocks, slots[group + 1]! + 1, blocks, block + 1 + first - from, old);
    blocks[block + 1 + word - from]! |= 1 << newcomer;
    this.live -= old + 1;
    slots[group] = -size;
    slots[group + 1] = block;
    return true;
  }

  private reserve(words: number): number {
    if (this.used + words > this.blocks.length) this.compact(words);
    const block = this.used;
    this.used += words;
    this.live += words;
    return block;
  }

  /** Moves the blocks in use to a larger array, which leaves the outgrown ones behind. */
  private compact(extra: number): void {
    const { groups, blocks } = this;
    const { slots } = groups;
    const needed = this.live + extra;
    const roomy = Math.min(needed * (needed < 1 << 26 ? 6 : 2) + slots.length, 2 ** 31 - 1);
    const fresh = allocate(Math.max(needed, roomy), blocks);
    let used = 0;
    for (let group = groups.next(-1); group >= 0; group = groups.next(group)) {
      if (slots[group] === SINGLE) continue;
      const words = Math.abs(slots[group]!) + 1;
      copyWords(blocks, slots[group + 1]!, fresh, used, words);
      slots[group + 1] = used;
      used += words;
    }
    this.blocks = fresh;
    this.used = used;
  }
}
