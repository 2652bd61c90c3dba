// Locks on words of shared memory. They are held for microseconds, so a thread that wants one mostly spins.
import {
  type Locks,
  PARTITION_BITS,
  PARTITION_WORDS,
  type Partitioned,
  WHOLE_LOCK,
} from "../runtime/storage/memory.js";
import { RUNS, type Runs } from "../runtime/storage/runs.js";
import { BATCH } from "../runtime/storage/vectors.js";

const SPINS = 4000;
const NAP_MS = 0.05;
/** No lock is held for this many naps, unless its thread has died. */
const MOST_NAPS = 500_000;

function tryToAcquire(block: Int32Array, at: number): boolean {
  return Atomics.compareExchange(block, at, 0, 1) === 0;
}

export function acquire(block: Int32Array, at: number): void {
  for (let tries = 0; !tryToAcquire(block, at); tries++) {
    if (tries > SPINS + MOST_NAPS) throw new Error("a worker thread has ended while it held a lock");
    if (tries > SPINS) Atomics.wait(block, at, 1, NAP_MS);
  }
}

export function release(block: Int32Array, at: number): void {
  Atomics.store(block, at, 0);
}

type Action = (runs: Runs, from: number, to: number) => void;

/**
 * Neighbouring partitions share a lock, as a stripe. With twice as many stripes as threads, one is nearly always free,
 * and a batch takes few locks.
 */
export class StripedLocks implements Locks {
  private readonly blocks: readonly Int32Array[];
  private readonly catchUp: () => void;
  private readonly stripes: number;
  /** Turns where a partition's words start into its stripe. */
  private readonly shift: number;
  /** Each thread starts from another stripe. */
  private readonly first: number;
  /** The runs of the batch in hand, by stripe, and where each stripe's end. */
  private readonly sorted: Runs = {
    tags: new Int32Array(BATCH),
    starts: new Int32Array(BATCH),
    ends: new Int32Array(BATCH),
  };
  private readonly ends: Int32Array;
  private readonly stripeOf = new Int32Array(BATCH);
  private readonly waiting: Int32Array;

  /** `catchUp` learns of the blocks that the last holder of a lock has made. */
  constructor(blocks: readonly Int32Array[], thread: number, threads: number, catchUp: () => void) {
    const bits = Math.min(33 - Math.clz32(threads - 1), PARTITION_BITS);
    this.blocks = blocks;
    this.catchUp = catchUp;
    this.stripes = 1 << bits;
    this.shift = Math.log2(PARTITION_WORDS) + PARTITION_BITS - bits;
    this.first = Math.floor((thread * this.stripes) / threads);
    this.ends = new Int32Array(this.stripes + 1);
    this.waiting = new Int32Array(this.stripes);
  }

  acquire(block: Int32Array, at: number): void {
    acquire(block, at);
    this.catchUp();
  }

  release(block: Int32Array, at: number): void {
    release(block, at);
  }

  eachPartition(table: Partitioned, runs: number, action: Action): void {
    if (!table.isPartitioned && this.whole(table, runs, action)) return;
    this.catchUp();
    const locks = table.refresh();
    const { ends, waiting, stripes, shift } = this;
    let left = 0;
    this.sort(table, runs);
    for (let i = 0; i < stripes; i++) {
      const stripe = (this.first + i) & (stripes - 1);
      if (ends[stripe + 1]! > ends[stripe]!) waiting[left++] = stripe;
    }
    while (left > 0) {
      let at = 0;
      while (at < left && !tryToAcquire(locks, (waiting[at]! << shift) + WHOLE_LOCK)) at++;
      const stripe = waiting[at === left ? 0 : at]!;
      if (at === left) acquire(locks, (stripe << shift) + WHOLE_LOCK);
      waiting[at === left ? 0 : at] = waiting[--left]!;
      try {
        this.catchUp();
        action(this.sorted, ends[stripe]!, ends[stripe + 1]!);
      } finally {
        release(locks, (stripe << shift) + WHOLE_LOCK);
      }
    }
  }

  allPartitions(table: Partitioned, action: () => void): void {
    if (!table.isPartitioned && this.whole(table, 0, action)) return;
    this.catchUp();
    const locks = table.refresh();
    for (let stripe = 0; stripe < this.stripes; stripe++) this.acquire(locks, (stripe << this.shift) + WHOLE_LOCK);
    try {
      action();
    } finally {
      for (let stripe = 0; stripe < this.stripes; stripe++) release(locks, (stripe << this.shift) + WHOLE_LOCK);
    }
  }

  /** Says whether the table still had one part. */
  private whole(table: Partitioned, runs: number, action: Action): boolean {
    const root = this.blocks[table.root]!;
    this.acquire(root, WHOLE_LOCK);
    try {
      if (table.isPartitioned) return false;
      table.refresh();
      action(RUNS, 0, runs);
      return true;
    } finally {
      release(root, WHOLE_LOCK);
    }
  }

  /** Stripe `s` gets the places from `ends[s]` to `ends[s + 1]`. */
  private sort(table: Partitioned, runs: number): void {
    const { ends, stripeOf, stripes, shift, sorted } = this;
    const { tags, starts } = RUNS;
    for (let stripe = 0; stripe <= stripes; stripe++) ends[stripe] = 0;
    for (let run = 0; run < runs; run++) {
      const stripe = table.partitionOf(tags[run]!) >> shift;
      stripeOf[run] = stripe;
      ends[stripe]!++;
    }
    for (let stripe = 1; stripe <= stripes; stripe++) ends[stripe]! += ends[stripe - 1]!;
    for (let run = runs - 1; run >= 0; run--) {
      const at = --ends[stripeOf[run]!]!;
      sorted.tags[at] = tags[run]!;
      sorted.starts[at] = starts[run]!;
      sorted.ends[at] = starts[run + 1]!;
    }
  }
}
