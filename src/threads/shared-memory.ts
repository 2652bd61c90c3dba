// Makes one `Memory` the same in every thread. Each thread cuts blocks from slabs of its own, and writes where they are
// in a shared directory. A block goes back to the thread that made it, so that no thread runs dry while another hoards.
import { type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { tooLarge } from "../runtime/storage/allocation.js";
import type { Memory, Supplier } from "../runtime/storage/memory.js";
import { acquire, release } from "./locks.js";

const MOST_HANDLES = 1 << 20;
/** The handles that were published last. A thread that is further behind reads the whole directory. */
const RING = 1 << 14;

// The words of the directory: two counts and a lock, the ring, for each thread a list of blocks given back, and then the entries.
const HANDLES = 0;
const RING_LOCK = 16;
const PUBLISHED = 32;
const RING_START = 48;
const LISTS = RING_START + RING;
const LIST_STRIDE = 16;

// An entry.
const ENTRY = 4;
const SLAB = 0;
const OFFSET = 1;
const LENGTH = 2;
const NEXT = 3;

export interface SlabMessage {
  readonly kind: "slab";
  readonly id: number;
  readonly slab: SharedArrayBuffer;
}

export function newDirectory(threads: number, handles: number): Int32Array {
  const directory = new Int32Array(new SharedArrayBuffer(4 * (LISTS + LIST_STRIDE * threads + ENTRY * MOST_HANDLES)));
  directory[HANDLES] = handles;
  return directory;
}

/** `Other` are the other messages that its ports carry. */
export class SharedMemory<Other extends { readonly kind: string }> implements Supplier {
  /** The other threads have gone, so all blocks are this one's. */
  private isAlone = false;
  private readonly memory: Memory;
  private readonly directory: Int32Array;
  private readonly thread: number;
  private readonly threads: number;
  private readonly entries: number;
  private readonly receive: (message: Other) => void;
  /** By thread. This thread has none to itself. */
  private ports: readonly (MessagePort | undefined)[] = [];
  /** The id of a slab leaves its thread as a remainder. */
  private readonly slabs = new Map<number, SharedArrayBuffer>();
  private readonly ids = new Map<ArrayBufferLike, number>();
  /** How many publications it has seen. */
  private seen = 0;

  constructor(
    memory: Memory,
    directory: Int32Array,
    thread: number,
    threads: number,
    receive: (message: Other) => void,
  ) {
    this.memory = memory;
    this.directory = directory;
    this.thread = thread;
    this.threads = threads;
    this.entries = LISTS + LIST_STRIDE * threads;
    this.receive = receive;
  }

  connect(ports: readonly (MessagePort | undefined)[]): void {
    this.ports = ports;
    for (const [id, slab] of this.slabs) this.post({ kind: "slab", id, slab });
  }

  disconnect(): void {
    for (const port of this.ports) port?.close();
    this.ports = [];
    this.isAlone = true;
  }

  /** To one thread, or to all the others. */
  post(message: Other | SlabMessage, thread?: number): void {
    for (const [at, port] of this.ports.entries()) if ((thread ?? at) === at) port?.postMessage(message);
  }

  /** Takes the messages that a thread has sent. */
  drain(thread: number): void {
    const port = this.ports[thread];
    for (let next = port && receiveMessageOnPort(port); next; next = receiveMessageOnPort(port!)) {
      const message = next.message as Other | SlabMessage;
      if ("slab" in message) this.slabs.set(message.id, message.slab);
      else this.receive(message);
    }
  }

  newSlab(bytes: number): SharedArrayBuffer {
    const slab = new SharedArrayBuffer(bytes);
    const id = this.ids.size * this.threads + this.thread;
    this.slabs.set(id, slab);
    this.ids.set(slab, id);
    this.post({ kind: "slab", id, slab });
    return slab;
  }

  newHandle(): number {
    if (this.directory[HANDLES]! >= MOST_HANDLES - this.threads) throw tooLarge();
    return Atomics.add(this.directory, HANDLES, 1);
  }

  publish(handle: number, { buffer, byteOffset, length }: Int32Array): void {
    if (this.isAlone) return;
    const { directory } = this;
    const entry = this.entries + ENTRY * handle;
    directory[entry + SLAB] = this.ids.get(buffer)!;
    directory[entry + OFFSET] = byteOffset / 4;
    directory[entry + LENGTH] = length;
    acquire(directory, RING_LOCK);
    const turn = directory[PUBLISHED]!;
    directory[RING_START + (turn & (RING - 1))] = handle;
    Atomics.store(directory, PUBLISHED, turn + 1);
    release(directory, RING_LOCK);
    if (this.seen === turn) this.seen = (turn + 1) | 0;
  }

  giveBack(handle: number): boolean {
    const { directory } = this;
    const entry = this.entries + ENTRY * handle;
    const owner = directory[entry + SLAB]! % this.threads;
    if (owner === this.thread || this.isAlone) return false;
    const list = LISTS + LIST_STRIDE * owner;
    do directory[entry + NEXT] = directory[list]!;
    while (Atomics.compareExchange(directory, list, directory[entry + NEXT]!, handle) !== directory[entry + NEXT]);
    return true;
  }

  collect(): void {
    const { directory } = this;
    const list = LISTS + LIST_STRIDE * this.thread;
    if (directory[list] === 0) return;
    for (let handle = Atomics.exchange(directory, list, 0); handle !== 0; ) {
      const next = directory[this.entries + ENTRY * handle + NEXT]!;
      this.memory.free(handle);
      handle = next;
    }
  }

  /** Learns of the blocks that other threads have made. It comes after each lock is taken, and before each job. */
  catchUp(): void {
    const { directory } = this;
    if (directory[PUBLISHED] === this.seen) return;
    const published = Atomics.load(directory, PUBLISHED);
    const isNear = (): boolean => ((directory[PUBLISHED]! - this.seen) | 0) < RING - 1;
    for (let turn = this.seen; turn !== published && isNear(); turn = (turn + 1) | 0)
      this.look(directory[RING_START + (turn & (RING - 1))]!);
    if (!isNear()) for (let handle = 1; handle < directory[HANDLES]!; handle++) this.look(handle);
    this.seen = published;
  }

  /** An entry that is being rewritten may be torn, and is then published again before anything refers to it. */
  private look(handle: number): void {
    const { directory, slabs } = this;
    const entry = this.entries + ENTRY * handle;
    const id = directory[entry + SLAB]!;
    const offset = directory[entry + OFFSET]!;
    const length = directory[entry + LENGTH]!;
    if (id % this.threads === this.thread || length === 0) return;
    if (!slabs.has(id)) this.drain(id % this.threads);
    const slab = slabs.get(id);
    if (slab && 4 * (offset + length) <= slab.byteLength)
      this.memory.place(handle, new Int32Array(slab, 4 * offset, length));
  }
}
