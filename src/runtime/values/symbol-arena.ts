// The bytes of symbols, in chunks that never move. A symbol is [id, length in bytes, ...bytes padded with
// zeros], and its place is the number of its chunk followed by the bits of its position there.
import { tooLarge } from "../storage/allocation.js";
import type { BlockCache, Memory } from "../storage/memory.js";
import { Rows } from "../storage/rows.js";

export const ID = 0;
export const LENGTH = 1;
export const HEADER = 2;

export const POSITION_BITS = 15;
export const POSITION_MASK = (1 << POSITION_BITS) - 1;

export class SymbolArena implements BlockCache {
  /** Each chunk, as words, as bytes, and for words at any byte. */
  readonly words: Int32Array[] = [];
  readonly bytes: Uint8Array[] = [];
  readonly views: DataView[] = [];
  /** The handles of the chunks. */
  readonly handles: Rows;
  private readonly memory: Memory;
  /** The free places of the chunk that this thread is filling. */
  private next = 0;
  private end = 0;
  private chunkWords = 64;

  constructor(memory: Memory, root?: number) {
    this.memory = memory;
    this.handles = new Rows(memory, 1, root);
    memory.caches.add(this);
  }

  /** A place, never 0, with room for `count` words. */
  take(count: number): number {
    if (this.next + count > this.end) {
      // A long symbol has a chunk of its own, which may be larger than positions can count.
      if (count > POSITION_MASK >> 2) return this.newChunk(count + 1) + 1;
      while (this.chunkWords <= count) this.chunkWords *= 2;
      const start = this.newChunk(this.chunkWords);
      this.next = start + 1;
      this.end = start + this.chunkWords;
      this.chunkWords = Math.min(4 * this.chunkWords, POSITION_MASK + 1);
    }
    this.next += count;
    return this.next - count;
  }

  /** Catches up with the chunks that other threads have added. */
  sync(): void {
    const { handles, memory, words, bytes } = this;
    if (words.length === handles.size) return;
    handles.exclusively(() => {
      for (let chunk = words.length; chunk < handles.size; chunk++) {
        const block = memory.blocks[handles.get(chunk, 0)]!;
        bytes.push(new Uint8Array(block.buffer, block.byteOffset, block.byteLength));
        this.views.push(new DataView(block.buffer, block.byteOffset, block.byteLength));
        words.push(block);
      }
    });
  }

  reload(): void {
    this.words.length = this.bytes.length = this.views.length = 0;
    this.handles.reload();
    this.sync();
  }

  /** Returns its first place. */
  private newChunk(count: number): number {
    const { handles, memory } = this;
    if (handles.size >= (1 << (31 - POSITION_BITS)) - 256) throw tooLarge();
    const handle = memory.allocate(count);
    const chunk = handles.push(handle);
    this.sync();
    return chunk << POSITION_BITS;
  }
}
