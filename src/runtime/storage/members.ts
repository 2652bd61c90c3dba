// The members of one group of a `RowSet`: the values of one column, all with the same high bits. After
// the group's header they are either a bitmap or a small hash table, whichever suits their density.
import { GOLDEN } from "./runs.js";
import { copyWords, fillWords } from "./vectors.js";

/** In a group's header. For a bitmap, its first member over 32. For a hash table, the complement of its count. */
export const FORM = 1;

/** A hash table stores these bits of a member, plus one. The others are the same throughout the group. */
export const LOW_BITS = 24;
const LOW_MASK = (1 << LOW_BITS) - 1;

/** How many members a hash table may hold. One within a cache line or so can be fuller. */
export function roomIn(size: number): number {
  return size <= 16 ? size - (size >> 2) : (size >> 1) + (size >> 3);
}

export function stored(member: number): number {
  return (member & LOW_MASK) + 1;
}

export function homeOf(size: number, member: number): number {
  return Math.imul(member, GOLDEN) >>> (Math.clz32(size) + 1);
}

/** In a hash table of `size` words from `data` on: the one that holds `member`, or the free one where it belongs. */
export function slotOf(arena: Int32Array, data: number, size: number, member: number): number {
  const wanted = stored(member);
  let slot = homeOf(size, member);
  for (let found = arena[data + slot]; found !== 0 && found !== wanted; found = arena[data + slot]) {
    slot = (slot + 1) & (size - 1);
  }
  return data + slot;
}

function countBits(arena: Int32Array, data: number, size: number): number {
  let count = 0;
  for (let at = data; at < data + size; at++) {
    let bits = arena[at]!;
    bits = (bits - ((bits >>> 1) & 0x55555555)) | 0;
    bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
    count += Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return count;
}

/** Works out the form that a group should take with one more member, and then writes it in that form. */
export class Regrouping {
  /** How many words the new form takes, and its `FORM`. */
  size = 0;
  form = 0;
  /** The members. If the group is a bitmap that is only widened, its words instead, and the newcomer last. */
  private pending = new Int32Array(256);
  private count = 0;
  /** The `FORM` of that bitmap, or -1. */
  private widened = -1;

  /** `chunkBits` is how many low bits the members of a group may differ in. */
  ofSingle(member: number, newcomer: number, chunkBits: number): void {
    this.pending[0] = member;
    this.count = +(member !== newcomer);
    this.choose(newcomer, chunkBits);
  }

  ofGroup(arena: Int32Array, data: number, size: number, form: number, newcomer: number, chunkBits: number): void {
    const count = form < 0 ? ~form : countBits(arena, data, size);
    const word = newcomer >>> 5;
    const span = Math.max(word - form + 1, form + size - word);
    const widens = form >= 0 && span <= 6 * count;
    const needed = (widens ? size : count) + 2;
    if (this.pending.length < needed) this.pending = new Int32Array(2 * needed);
    const { pending } = this;
    if (widens) {
      copyWords(arena, data, pending, 0, size);
      pending[size] = newcomer;
      this.count = size;
      this.widened = form;
      const slack = (size >> 1) + 1;
      if (word < form) this.useBitmap(word - slack, form + size, newcomer, chunkBits);
      else this.useBitmap(form, word + 1 + slack, newcomer, chunkBits);
      return;
    }
    let listed = 0;
    if (form < 0) {
      // No branch, since free slots fall at random.
      for (let at = data; at < data + size; at++) {
        pending[listed] = (newcomer & ~LOW_MASK) | (arena[at]! - 1);
        listed += +(arena[at] !== 0);
      }
    } else {
      for (let i = 0; i < size; i++) {
        for (let bits = arena[data + i]!; bits !== 0; bits &= bits - 1)
          pending[listed++] = ((form + i) << 5) | (31 - Math.clz32(bits & -bits));
      }
    }
    this.count = listed;
    this.choose(newcomer, chunkBits);
  }

  write(arena: Int32Array, data: number): void {
    const { pending, count, size, form } = this;
    fillWords(arena, data, size, 0);
    if (form < 0) {
      for (let i = 0; i < count; i++) arena[slotOf(arena, data, size, pending[i]!)] = stored(pending[i]!);
    } else if (this.widened >= 0) {
      copyWords(pending, 0, arena, data + this.widened - form, count);
      arena[data + (pending[count]! >>> 5) - form]! |= 1 << pending[count]!;
    } else {
      for (let i = 0; i < count; i++) arena[data + (pending[i]! >>> 5) - form]! |= 1 << pending[i]!;
    }
  }

  private choose(newcomer: number, chunkBits: number): void {
    const { pending } = this;
    pending[this.count++] = newcomer;
    const { count } = this;
    let least = newcomer >>> 5;
    let greatest = least;
    for (let i = 0; i < count; i++) {
      const word = pending[i]! >>> 5;
      if (word < least) least = word;
      if (word > greatest) greatest = word;
    }
    let size = 4;
    while (roomIn(size) <= count) size <<= size < 64 ? 2 : 1;
    const range = greatest - least + 1;
    this.widened = -1;
    this.size = size;
    this.form = ~count;
    if (range <= 2 * size) this.useBitmap(least - (range >> 3), greatest + 1 + (range >> 3), newcomer, chunkBits);
  }

  /** A bitmap stays within its chunk, so that a member in its range is known to belong to the group. */
  private useBitmap(from: number, to: number, member: number, chunkBits: number): void {
    const first = (member >>> chunkBits) << (chunkBits - 5);
    this.form = Math.max(from, first);
    this.size = Math.min(to, first + (1 << (chunkBits - 5))) - this.form;
  }
}
