// Sorts triples by their first word and then their second, in steps between which the caller can pause.
// The triples are three arrays of one length, end to end.
import type { Memory } from "../storage/memory.js";
import { copyWords } from "../storage/vectors.js";

/** Up to this many are sorted by insertion, and more by radix. */
const FEW = 48;
const STEP = 1 << 14;

/** Equal triples keep their order. Yields the amount of work after each part of it. */
export function* sortTriples(memory: Memory, items: Int32Array, length: number): Generator<number, void> {
  if (length <= FEW) return sortByInsertion(items, length);
  const digitBits = length < 1 << 11 ? 6 : 11;
  const spareHandle = memory.allocate(3 * length + (1 << digitBits));
  try {
    const spare = memory.blocks[spareHandle]!;
    const starts = spare.subarray(3 * length, 3 * length + (1 << digitBits));
    let [from, to] = [items, spare];
    for (const key of [length, 0]) {
      let varying = 0;
      for (const [start, end] of steps(length)) {
        varying |= varyingBits(from, key, start, end);
        yield (end - start) >> 3;
      }
      for (let shift = 0; shift < 32; shift += digitBits) {
        if (((varying >>> shift) & (starts.length - 1)) === 0) continue;
        starts.fill(0);
        for (const [start, end] of steps(length)) {
          countDigits(from, key + start, key + end, shift, starts);
          yield (end - start) >> 3;
        }
        accumulate(starts);
        for (const [start, end] of steps(length)) {
          distribute(from, to, length, key, start, end, shift, starts);
          yield (end - start) >> 1;
        }
        [from, to] = [to, from];
      }
    }
    for (const [start, end] of from === items ? [] : steps(3 * length)) {
      copyWords(from, start, items, start, end - start);
      yield (end - start) >> 5;
    }
  } finally {
    memory.free(spareHandle);
  }
}

function* steps(length: number): Generator<[start: number, end: number]> {
  for (let start = 0; start < length; start += STEP) yield [start, Math.min(start + STEP, length)];
}

function sortByInsertion(items: Int32Array, length: number): void {
  for (let next = 1; next < length; next++) {
    const first = items[next]!;
    const second = items[length + next]!;
    const third = items[2 * length + next]!;
    let at = next;
    for (; at > 0 && (items[at - 1]! > first || (items[at - 1] === first && items[length + at - 1]! > second)); at--) {
      for (let to = at; to < 3 * length; to += length) items[to] = items[to - 1]!;
    }
    items[at] = first;
    items[length + at] = second;
    items[2 * length + at] = third;
  }
}

function varyingBits(items: Int32Array, key: number, start: number, end: number): number {
  let bits = 0;
  for (let at = key + start; at < key + end; at++) bits |= items[at]! ^ items[key]!;
  return bits;
}

/** The sign is flipped, so that negative words come first. */
function digitOf(word: number, shift: number, counts: Int32Array): number {
  return ((word ^ (1 << 31)) >>> shift) & (counts.length - 1);
}

function countDigits(items: Int32Array, start: number, end: number, shift: number, counts: Int32Array): void {
  for (let at = start; at < end; at++) counts[digitOf(items[at]!, shift, counts)]!++;
}

function accumulate(counts: Int32Array): void {
  for (let digit = 0, total = 0; digit < counts.length; digit++) {
    const count = counts[digit]!;
    counts[digit] = total;
    total += count;
  }
}

function distribute(
  from: Int32Array,
  to: Int32Array,
  length: number,
  key: number,
  start: number,
  end: number,
  shift: number,
  starts: Int32Array,
): void {
  for (let i = start; i < end; i++) {
    const at = starts[digitOf(from[key + i]!, shift, starts)]!++;
    to[at] = from[i]!;
    to[length + at] = from[length + i]!;
    to[2 * length + at] = from[2 * length + i]!;
  }
}
