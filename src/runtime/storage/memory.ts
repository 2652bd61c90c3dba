// The memory of one database. Every structure is made of blocks, and refers to them by their handles,
// so it is the same structure in each thread that can see the blocks. A block that is freed is used
// again at once, which the garbage collector would not allow.
import { tooLarge } from "./allocation.js";
import { type Extent, FreeExtents } from "./extents.js";
import type { Runs } from "./runs.js";

/** A structure in parts that threads can change independently. */
export interface Partitioned {
  /** The handle of a block whose word `WHOLE_LOCK` guards all of it, for as long as it has one part. */
  readonly root: number;
  readonly isPartitioned: boolean;
  /** Readies it for use, and gives a block with `PARTITION_WORDS` words for each part. Word `WHOLE_LOCK` is its lock. */
  refresh(): Int32Array;
  /** Where the words of a tag's part start. */
  partitionOf(tag: number): number;
}

export const WHOLE_LOCK = 5;
export const PARTITION_WORDS = 8;
export const PARTITION_BITS = 6;

/** How threads keep out of each other's way while several are writing. */
export interface Locks {
  acquire(block: Int32Array, at: number): void;
  release(block: Int32Array, at: number): void;
  /** Calls `action` on all the runs, a few at a time, while no other thread uses their partitions. */
  eachPartition(table: Partitioned, runs: number, action: (runs: Runs, from: number, to: number) => void): void;
  /** Calls `action` while no other thread uses any of the table. */
  allPartitions(table: Partitioned, action: () => void): void;
}

/** Where slabs and handles come from. Threads supply their own, which tell each other of both. */
export interface Supplier {
  newSlab(bytes: number): ArrayBufferLike;
  newHandle(): number;
  publish?(handle: number, block: Int32Array): void;
  /** Says whether a block is another thread's, to which it has now gone back. */
  giveBack?(handle: number): boolean;
  /** Frees the blocks that other threads have given back. */
  collect?(): void;
}

/** Keeps blocks at hand, and must fetch them again when they move. */
export interface BlockCache {
  reload(): void;
}

/** Blocks up to this many words come in powers of two, and keep their size when freed. */
const SMALL = 4096;
const LARGEST_SLAB = 1 << 23;

/** Handle 0. It is never written, so a structure whose words are all 0 is an empty one. */
const NOTHING = new Int32Array(16);

export class Memory {
  /** By handle. */
  readonly blocks: Int32Array[] = [NOTHING];
  /** Set only while several threads are writing. */
  locks: Locks | undefined = undefined;
  readonly caches = new Set<BlockCache>();
  #supplier: Supplier = { newSlab: (bytes) => new ArrayBuffer(bytes), newHandle: () => this.blocks.length };
  /** Handles of free small blocks, by the logarithm of their size. */
  readonly #small: number[][] = Array.from({ length: Math.log2(SMALL) + 1 }, () => []);
  readonly #spareHandles: number[] = [];
  #free = new FreeExtents();
  /** The part of the newest slab that has never been used, and so is still zero. */
  #fresh: Extent | undefined;
  #slabWords = 1 << 10;
  #retired: number[] = [];

  /** A block of at least `words` words, which hold anything. Its length is exact for a power of two from 16. */
  allocate(words: number, zeroed = false): number {
    if (words > 2 ** 31 - SMALL) throw tooLarge();
    this.#supplier.collect?.();
    const size = words <= SMALL ? 32 - Math.clz32(Math.max(words, 16) - 1) : 0;
    const known = size > 0 ? this.#small[size]!.pop() : undefined;
    if (known !== undefined) {
      if (zeroed) this.blocks[known]!.fill(0);
      return known;
    }
    const length = size > 0 ? 1 << size : (words + 15) & ~15;
    // A small block stays for good, and parts the extents on either side of it, so it only takes one to save a slab.
    const used = size > 0 && length <= (this.#fresh?.length ?? 0) ? undefined : this.#free.take(length);
    const { slab, start } = used ?? this.#takeFresh(length);
    const block = new Int32Array(slab, 4 * start, length);
    const handle = this.#spareHandles.pop() ?? this.#supplier.newHandle();
    if (used && zeroed) block.fill(0);
    this.place(handle, block);
    this.#supplier.publish?.(handle, block);
    return handle;
  }

  free(handle: number): void {
    if (handle === 0 || this.#supplier.giveBack?.(handle)) return;
    const { buffer, byteOffset, length } = this.blocks[handle]!;
    if (length <= SMALL) {
      this.#small[31 - Math.clz32(length)]!.push(handle);
      return;
    }
    this.#free.add({ slab: buffer, start: byteOffset / 4, length });
    this.#spareHandles.push(handle);
  }

  /** Frees a block that another thread may still be reading, as soon as none can be. */
  retire(handle: number): void {
    if (this.locks) this.#retired.push(handle);
    else this.free(handle);
  }

  freeRetired(): void {
    for (const handle of this.#retired.splice(0)) this.free(handle);
  }

  place(handle: number, block: Int32Array): void {
    const { blocks } = this;
    while (blocks.length < handle) blocks.push(NOTHING);
    blocks[handle] = block;
  }

  /** Copies every block into slabs of a new supplier, which serves from then on. */
  moveTo(supplier: Supplier): void {
    const { blocks } = this;
    const copies = new Map<ArrayBufferLike, ArrayBufferLike>();
    for (const slab of new Set(blocks.slice(1).map(({ buffer }) => buffer))) {
      copies.set(slab, supplier.newSlab(slab.byteLength));
      new Int32Array(copies.get(slab)!).set(new Int32Array(slab));
    }
    for (let handle = 1; handle < blocks.length; handle++) {
      const { buffer, byteOffset, length } = blocks[handle]!;
      blocks[handle] = new Int32Array(copies.get(buffer)!, byteOffset, length);
      supplier.publish?.(handle, blocks[handle]!);
    }
    this.#supplier = supplier;
    this.#free = new FreeExtents();
    this.#fresh = undefined;
    for (const cache of this.caches) cache.reload();
  }

  #takeFresh(length: number): Extent {
    let fresh = this.#fresh;
    if (!fresh || fresh.length < length) {
      const words = Math.max(this.#slabWords, length);
      const slab = this.#supplier.newSlab(4 * words);
      if (fresh && fresh.length > 0) this.#free.add(fresh);
      fresh = { slab, start: 0, length: words };
      this.#slabWords = Math.min(4 * this.#slabWords, LARGEST_SLAB);
    }
    this.#fresh = { slab: fresh.slab, start: fresh.start + length, length: fresh.length - length };
    return fresh;
  }
}

/** The block that a structure starts from, all zeros. */
export function newRoot(memory: Memory): number {
  return memory.allocate(16, true);
}
