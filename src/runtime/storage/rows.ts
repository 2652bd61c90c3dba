// An array of rows of one width, which grows by whole segments and so is never copied. Only the first
// segment starts small, to keep small tables small.
import { tooLarge } from "./allocation.js";
import { type BlockCache, type Memory, newRoot } from "./memory.js";
import { copyWords } from "./vectors.js";

// The words of the root.
const SIZE = 0;
const CAPACITY = 1;
const FIRST_SEGMENT = 2;
/** A block with the handles of the other segments. */
const DIRECTORY = 3;
/** Changes whenever the segments do. */
const VERSION = 4;
const LOCK = 5;

/** A segment has at most `2 ** SEGMENT_BITS` words, unless one row has more. */
export const SEGMENT_BITS = 15;

export class Rows implements BlockCache {
  readonly memory: Memory;
  readonly root: number;
  readonly width: number;
  /** Row `r` is in `segments[r >>> shift]`, from word `(r & mask) * width` on. */
  readonly segments: Int32Array[] = [];
  readonly shift: number;
  readonly mask: number;
  private version = 0;

  constructor(memory: Memory, width: number, root = newRoot(memory)) {
    this.memory = memory;
    this.root = root;
    this.width = width;
    this.shift = Math.max(SEGMENT_BITS - (32 - Math.clz32(Math.max(width, 1) - 1)), 0);
    this.mask = (1 << this.shift) - 1;
  }

  get size(): number {
    return this.header[SIZE]!;
  }

  private get header(): Int32Array {
    return this.memory.blocks[this.root]!;
  }

  get(row: number, column: number): number {
    return this.segments[row >>> this.shift]![Math.imul(row & this.mask, this.width) + column]!;
  }

  set(row: number, column: number, word: number): void {
    this.segments[row >>> this.shift]![Math.imul(row & this.mask, this.width) + column] = word;
  }

  /** Adds rows that are yet to be filled in, and returns the number of the first. */
  reserve(count: number): number {
    return this.memory.locks ? this.exclusively(() => this.extend(count)) : this.extend(count);
  }

  /** Adds a row of one word, which no other thread sees before it is filled in. */
  push(word: number): number {
    return this.exclusively(() => {
      const row = this.extend(1);
      this.set(row, 0, word);
      return row;
    });
  }

  /** Runs `action` while no other thread adds rows, and with all the segments that they have added. */
  exclusively<Result>(action: () => Result): Result {
    const { header } = this;
    const { locks } = this.memory;
    locks?.acquire(header, LOCK);
    try {
      if (header[VERSION] !== this.version) this.reload();
      return action();
    } finally {
      locks?.release(header, LOCK);
    }
  }

  /** Adds the first `count` rows of some vectors, or those that `positions` lists. Returns the number of the first. */
  append(words: Int32Array, columns: Int32Array, count: number, positions?: Int32Array): number {
    const start = this.reserve(count);
    this.write(start, words, columns, count, positions);
    return start;
  }

  write(start: number, words: Int32Array, columns: Int32Array, count: number, positions?: Int32Array): void {
    const { width, mask } = this;
    for (let from = 0; from < count; ) {
      const row = start + from;
      const to = Math.min(count, from + mask + 1 - (row & mask));
      const segment = this.segments[row >>> this.shift]!;
      for (let column = 0; column < width; column++) {
        const vector = columns[column]!;
        let at = Math.imul(row & mask, width) + column;
        if (positions) for (let i = from; i < to; i++, at += width) segment[at] = words[(vector + positions[i]!) | 0]!;
        else for (let i = from; i < to; i++, at += width) segment[at] = words[(vector + i) | 0]!;
      }
      from = to;
    }
  }

  /** Copies some `columns` of consecutive rows into `vectors`. */
  read(start: number, count: number, columns: Int32Array, words: Int32Array, vectors: Int32Array): void {
    const { width, mask } = this;
    for (let from = 0; from < count && columns.length > 0; ) {
      const row = start + from;
      const to = Math.min(count, from + mask + 1 - (row & mask));
      const segment = this.segments[row >>> this.shift]!;
      for (let k = 0; k < columns.length; k++) {
        const end = vectors[k]! + to;
        let at = Math.imul(row & mask, width) + columns[k]!;
        for (let i = vectors[k]! + from; i < end; i++, at = (at + width) | 0) words[i] = segment[at]!;
      }
      from = to;
    }
  }

  /** As `read`, for the rows whose numbers are in the vector `numbers`. */
  fetch(numbers: number, count: number, columns: Int32Array, words: Int32Array, vectors: Int32Array): void {
    const { segments, width, shift, mask } = this;
    for (let k = 0; k < columns.length; k++) {
      const column = columns[k]!;
      const vector = vectors[k]!;
      if (segments.length === 1) {
        const segment = segments[0]!;
        for (let i = 0; i < count; i++)
          words[(vector + i) | 0] = segment[(Math.imul(words[(numbers + i) | 0]!, width) + column) | 0]!;
      } else {
        for (let i = 0; i < count; i++) {
          const row = words[(numbers + i) | 0]!;
          words[(vector + i) | 0] = segments[row >>> shift]![(Math.imul(row & mask, width) + column) | 0]!;
        }
      }
    }
  }

  /** Forgets the rows from `size` on, and keeps their memory. Rows with no columns take none, and can be added so. */
  truncate(size: number): void {
    this.header[SIZE] = size;
  }

  clear(): void {
    const { memory, header } = this;
    header[SIZE] = 0;
    if (header[CAPACITY] === 0) return;
    const directory = memory.blocks[header[DIRECTORY]!]!;
    for (let i = 1; i < this.segmentCount(); i++) memory.free(directory[i]!);
    memory.free(header[FIRST_SEGMENT]!);
    memory.free(header[DIRECTORY]!);
    header[CAPACITY] = header[FIRST_SEGMENT] = header[DIRECTORY] = 0;
    this.version = ++header[VERSION]!;
    this.segments.length = 0;
    memory.caches.delete(this);
  }

  /** Also frees the root, after which the object must not be used. */
  dispose(): void {
    this.clear();
    this.memory.free(this.root);
  }

  /** Catches up with the segments that other threads have added. */
  sync(): void {
    if (this.header[VERSION] !== this.version) this.exclusively(() => {});
  }

  reload(): void {
    const { header, segments } = this;
    const { blocks, caches } = this.memory;
    const directory = blocks[header[DIRECTORY]!]!;
    const count = this.segmentCount();
    segments.length = Math.min(segments.length, count);
    for (let i = 0; i < count; i++) segments[i] = blocks[i === 0 ? header[FIRST_SEGMENT]! : directory[i]!]!;
    this.version = header[VERSION]!;
    caches.add(this);
  }

  private extend(count: number): number {
    const { header } = this;
    const start = header[SIZE]!;
    // Other threads fill their rows without the lock, so the first segment must move no more.
    const needed = this.memory.locks ? Math.max(start + count, this.mask + 1) : start + count;
    while (header[CAPACITY]! < needed) this.grow(needed);
    header[SIZE] = start + count;
    return start;
  }

  private segmentCount(): number {
    return Math.ceil(this.header[CAPACITY]! / (this.mask + 1));
  }

  private grow(needed: number): void {
    const { memory, header, segments, width } = this;
    const full = this.mask + 1;
    const capacity = header[CAPACITY]!;
    if (capacity < full) {
      const rows = Math.min(Math.max(4 * capacity, 8, 1 << (32 - Math.clz32(Math.min(needed, full) - 1))), full);
      const handle = memory.allocate(rows * width);
      if (capacity > 0) copyWords(segments[0]!, 0, memory.blocks[handle]!, 0, header[SIZE]! * width);
      memory.retire(header[FIRST_SEGMENT]!);
      memory.caches.add(this);
      header[FIRST_SEGMENT] = handle;
      header[CAPACITY] = rows;
      segments[0] = memory.blocks[handle]!;
    } else {
      if (capacity + full >= 2 ** 31 - 2 ** 16) throw tooLarge();
      const old = header[DIRECTORY]!;
      if (old === 0 || memory.blocks[old]!.length === segments.length) {
        header[DIRECTORY] = memory.allocate(2 * memory.blocks[old]!.length);
        memory.blocks[header[DIRECTORY]]!.set(memory.blocks[old]!);
        memory.free(old);
      }
      const handle = memory.allocate(full * width);
      memory.blocks[header[DIRECTORY]!]![segments.length] = handle;
      header[CAPACITY] = capacity + full;
      segments.push(memory.blocks[handle]!);
    }
    this.version = ++header[VERSION]!;
  }
}
