// The forms that a group of a `RowSet` takes. Its entry is [form, data]:
//   SINGLE   data is the only member.
//   > SINGLE data is a block [header, ...slots]: a hash table of `form` slots, in which 0 is free.
//            The header is twice the count, plus 1 if the member that would be stored as 0 is present.
//   < 0      data is a block [first, ...words]: a bitmap of `-form` words, from member `32 * first` on.
import { mix } from "./hash-table.js";

export const SINGLE = 1;
/** Members are stored with this bit flipped, so that the awkward one is the least integer and not 0. */
export const FLIP = 1 << 31;

/** How many members a hash table may hold. One within a cache line or so can be fuller. */
export function roomIn(size: number): number {
  return size <= 16 ? size - (size >> 2) : (size >> 1) + (size >> 3);
}

export function homeOf(member: number, size: number): number {
  return mix(0, member) >>> (Math.clz32(size) + 1);
}

/** The slot that holds `member`, or the free one where it belongs. */
export function slotOf(blocks: Int32Array, block: number, size: number, member: number): number {
  const stored = member ^ FLIP;
  let slot = homeOf(member, size);
  for (let found = blocks[block + 1 + slot]; found !== 0 && found !== stored; found = blocks[block + 1 + slot]) {
    slot = (slot + 1) & (size - 1);
  }
  return block + 1 + slot;
}

export function countOf(blocks: Int32Array, data: number, form: number): number {
  if (form === SINGLE) return 1;
  if (form > SINGLE) return (blocks[data]! >> 1) + (blocks[data]! & 1);
  let count = 0;
  for (let word = 1; word <= -form; word++) {
    let bits = blocks[data + word]!;
    bits = (bits - ((bits >>> 1) & 0x55555555)) | 0;
    bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
    count += Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return count;
}

export function listMembers(blocks: Int32Array, data: number, form: number, members: Int32Array): void {
  let count = 0;
  if (form === SINGLE) {
    members[0] = data;
  } else if (form > SINGLE) {
    // Branch-free, since free slots fall at random. The caller has left room for one more.
    for (let slot = 1; slot <= form; slot++) {
      const stored = blocks[data + slot]!;
      members[count] = stored ^ FLIP;
      count += (stored | -stored) >>> 31;
    }
    if (blocks[data]! & 1) members[count] = FLIP;
  } else {
    for (let word = 0; word < -form; word++) {
      for (let bits = blocks[data + 1 + word]!; bits !== 0; bits &= bits - 1) {
        members[count++] = ((blocks[data]! + word) << 5) | (31 - Math.clz32(bits & -bits));
      }
    }
  }
}
