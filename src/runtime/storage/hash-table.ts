// The one hash table, under every set, index and dictionary. An entry is two words: the tag of a key,
// and a reference that is 0 in a free slot. What a positive reference means is up to the user. A
// negative one is the position of a group, a run of words in an arena, whose first word is its length.
//
// A large table is 64 partitions, each with its own slots and arena. They grow one at a time, so no
// growth takes long or doubles the memory, and each can belong to a different thread.
import { type Memory, newRoot, PARTITION_WORDS as PARTITION, PARTITION_BITS, type Partitioned } from "./memory.js";
import { ARRAYS, OFFSETS, touch, touchEach } from "./prefetch.js";
import { GOLDEN, RUNS, type Runs } from "./runs.js";
import { BATCH, copyWords } from "./vectors.js";

// The words of a partition, at the start of the root or in the block of all partitions.
const SLOTS = 0;
const KEYS = 1;
const ARENA = 2;
/** The words of the arena that have been handed out, and those of them that are still in a group. */
const USED = 3;
const LIVE = 4;
// Word 5 is its lock.

// The root's other words.
const PARTITIONS = 8;
/** About how many words its blocks have. */
const WORDS = 9;

/** A table is partitioned at this many words, or much sooner while threads compete for it. */
const PARTITION_AT = 1 << 21;
const PARTITION_CONTENDED_AT = 1 << 11;
/** Fewer words than this are likely to be in a cache as it is. */
const CACHED_WORDS = 1 << 18;

/** Four consecutive tags get consecutive slots, so that dense keys share lines of the cache. */
const NEIGHBOUR_BITS = 2;

/** For each run: the reference in its first slot. */
const FOUND = new Int32Array(BATCH);

/** How many keys a block of slots may hold. A small one can afford to stay so empty that most probes end at once. */
function roomIn(words: number): number {
  return words <= 1 << 12 ? (3 * words) >> 4 : 5 * (words >> 4);
}

export class HashTable implements Partitioned {
  readonly root: number;
  private readonly memory: Memory;
  private readonly blocks: Int32Array[];
  /** These three are as of the last `refresh`, which comes before any other use. */
  private partitions: Int32Array;
  private partitionBits = 0;
  private partitionMask = 0;

  constructor(memory: Memory, root = newRoot(memory)) {
    this.memory = memory;
    this.blocks = memory.blocks;
    this.root = root;
    this.partitions = memory.blocks[root]!;
  }

  get isPartitioned(): boolean {
    return this.blocks[this.root]![PARTITIONS] !== 0;
  }

  refresh(): Int32Array {
    const root = this.blocks[this.root]!;
    const handle = root[PARTITIONS]!;
    this.use(handle === 0 ? root : this.blocks[handle]!, handle !== 0);
    return this.partitions;
  }

  get keys(): number {
    this.refresh();
    let keys = 0;
    for (let partition = 0; partition <= this.partitionMask; partition += PARTITION)
      keys += this.partitions[partition + KEYS]!;
    return keys;
  }

  /** Calls `action` on the runs in `RUNS`, with the right to change the table. */
  update(runs: number, action: (runs: Runs, from: number, to: number) => void): void {
    const { locks } = this.memory;
    if (locks) {
      locks.eachPartition(this, runs, (some, from, to) => {
        action(some, from, to);
        this.partitionIfLarge();
      });
    } else {
      this.refresh();
      action(RUNS, 0, runs);
      this.partitionIfLarge();
    }
  }

  partitionOf(tag: number): number {
    return (Math.imul(tag >>> NEIGHBOUR_BITS, GOLDEN) >>> (32 - PARTITION_BITS - 3)) & this.partitionMask;
  }

  slotsOf(partition: number): Int32Array {
    return this.blocks[this.partitions[partition + SLOTS]!]!;
  }

  arenaOf(partition: number): Int32Array {
    return this.blocks[this.partitions[partition + ARENA]!]!;
  }

  /** The handle of the block that a reference leads into: the arena for a group, and otherwise the slots. */
  handleOf(partition: number, reference: number): number {
    return this.partitions[partition + ((reference >> 31) & ARENA)]!;
  }

  /** The first slot that has the tag, or the free one where it belongs. The reference is at `slot + 1`. */
  seek(slots: Int32Array, tag: number): number {
    let slot = this.home(slots, tag);
    while (slots[slot + 1] !== 0 && slots[slot] !== tag) slot = successor(slots, slot);
    return slot;
  }

  /** Goes on from a slot whose key had the same tag but turned out to be another. */
  seekAgain(slots: Int32Array, from: number, tag: number): number {
    let slot = successor(slots, from);
    while (slots[slot + 1] !== 0 && slots[slot] !== tag) slot = successor(slots, slot);
    return slot;
  }

  /** Takes the free slot that `seek` gave. If the slots had to grow, it returns another. */
  add(partition: number, free: number, tag: number, reference: number): number {
    const { partitions } = this;
    let slots = this.slotsOf(partition);
    let slot = free;
    const keys = partitions[partition + KEYS]!;
    if (keys === 0 || keys >= roomIn(slots.length)) {
      slots = this.makeRoom(partition, keys + 1);
      slot = this.freeSlot(slots, tag);
    }
    slots[slot] = tag;
    slots[slot + 1] = reference;
    partitions[partition + KEYS] = keys + 1;
    return slot;
  }

  /** Saves the growth on the way to this many. */
  expect(keys: number): void {
    this.refresh();
    if (this.isPartitioned) return;
    if (keys <= roomIn(PARTITION_AT >> 1)) this.makeRoom(0, keys);
    else this.partition(keys);
  }

  /** Makes a group of `words` words, for `replace` to put in a slot. Other groups may move meanwhile. */
  newGroup(partition: number, words: number): number {
    const { partitions } = this;
    if (partitions[partition + USED] === 0 || partitions[partition + USED]! + words > this.arenaOf(partition).length)
      this.compact(partition, words);
    const group = partitions[partition + USED]!;
    partitions[partition + USED] = group + words;
    partitions[partition + LIVE]! += words;
    this.arenaOf(partition)[group] = words;
    return group;
  }

  replace(partition: number, slot: number, group: number): void {
    const slots = this.slotsOf(partition);
    const old = slots[slot + 1]!;
    if (old < 0) this.partitions[partition + LIVE]! -= this.arenaOf(partition)[-old]!;
    slots[slot + 1] = -group;
  }

  /** Whether a probe is likely to miss the cache. */
  get isLarge(): boolean {
    return this.blocks[this.root]![WORDS]! > CACHED_WORDS;
  }

  /** Brings the first slot of each run into the cache, and then its group. Returns the reference that each run probably has, or 0. */
  prefetch({ tags }: Runs, from: number, to: number): Int32Array {
    return this.partitionBits === 0 ? this.prefetchWhole(tags, from, to) : this.prefetchParts(tags, from, to);
  }

  /** Brings into the cache the word at each of `OFFSETS`, in the arena of that run. It comes after `prefetch`. */
  touchArenas(from: number, to: number): void {
    if (this.partitionBits === 0) touch(this.arenaOf(0), from, to);
    else touchEach(this.blocks, from, to);
  }

  clear(): void {
    const root = this.blocks[this.root]!;
    if (root[WORDS] === 0) return;
    this.refresh();
    this.freePartitions();
    this.memory.free(root[PARTITIONS]!);
    root.fill(0);
    this.refresh();
  }

  /** Also frees the root, after which the object must not be used. */
  dispose(): void {
    this.clear();
    this.memory.free(this.root);
  }

  /** Only the owner of the one partition may call it. */
  partitionIfLarge(): void {
    const { memory } = this;
    const root = this.blocks[this.root]!;
    if (this.partitionBits !== 0 || root[WORDS]! < (memory.locks ? PARTITION_CONTENDED_AT : PARTITION_AT)) return;
    this.partition(root[KEYS]!);
  }

  private partition(keys: number): void {
    const { memory } = this;
    const root = this.blocks[this.root]!;
    const handle = memory.allocate(PARTITION << PARTITION_BITS, true);
    const slots = this.slotsOf(0);
    const arena = this.arenaOf(0);
    this.use(this.blocks[handle]!, true);
    try {
      for (let partition = 0; partition <= this.partitionMask; partition += PARTITION)
        this.makeRoom(partition, (keys >> PARTITION_BITS) + 1);
      for (let slot = 0; slot < slots.length; slot += 2)
        if (slots[slot + 1] !== 0) this.adopt(slots[slot]!, slots[slot + 1]!, arena);
    } catch (error) {
      this.freePartitions();
      memory.free(handle);
      throw error;
    } finally {
      this.use(root, false);
    }
    this.freePartitions();
    root[PARTITIONS] = handle;
  }

  private prefetchWhole(tags: Int32Array, from: number, to: number): Int32Array {
    const found = FOUND;
    const offsets = OFFSETS;
    const slots = this.slotsOf(0);
    const words = slots.length | 0;
    let any = 0;
    for (let run = from; run < to; run++) offsets[run] = homeOf(tags[run]!, words, 0);
    touch(slots, from, to);
    for (let run = from; run < to; run++) {
      const slot = offsets[run]!;
      const reference = slots[slot + 1]! & (0 - +(slots[slot] === tags[run]));
      found[run] = reference;
      offsets[run] = (0 - reference) & (reference >> 31);
      any |= reference;
    }
    if (any < 0) touch(this.arenaOf(0), from, to);
    return found;
  }

  private prefetchParts(tags: Int32Array, from: number, to: number): Int32Array {
    const { blocks, partitions } = this;
    const found = FOUND;
    const handles = ARRAYS;
    const offsets = OFFSETS;
    let any = 0;
    for (let run = from; run < to; run++) {
      const tag = tags[run]!;
      const handle = partitions[this.partitionOf(tag) + SLOTS]!;
      handles[run] = handle;
      offsets[run] = homeOf(tag, blocks[handle]!.length | 0, PARTITION_BITS);
    }
    touchEach(blocks, from, to);
    for (let run = from; run < to; run++) {
      const tag = tags[run]!;
      const slots = blocks[handles[run]!]!;
      const slot = offsets[run]!;
      const reference = slots[slot + 1]! & (0 - +(slots[slot] === tag));
      found[run] = reference;
      handles[run] = partitions[this.partitionOf(tag) + ARENA]!;
      offsets[run] = (0 - reference) & (reference >> 31);
      any |= reference;
    }
    if (any < 0) touchEach(blocks, from, to);
    return found;
  }

  private use(partitions: Int32Array, isPartitioned: boolean): void {
    this.partitions = partitions;
    this.partitionBits = isPartitioned ? PARTITION_BITS : 0;
    this.partitionMask = isPartitioned ? (PARTITION << PARTITION_BITS) - PARTITION : 0;
  }

  private home(slots: Int32Array, tag: number): number {
    return homeOf(tag, slots.length | 0, this.partitionBits);
  }

  private freeSlot(slots: Int32Array, tag: number): number {
    let slot = this.home(slots, tag);
    while (slots[slot + 1] !== 0) slot = successor(slots, slot);
    return slot;
  }

  /** Copies an entry of the table as it was before it had partitions. */
  private adopt(tag: number, reference: number, arena: Int32Array): void {
    const partition = this.partitionOf(tag);
    const slot = this.add(partition, this.freeSlot(this.slotsOf(partition), tag), tag, Math.max(reference, 1));
    if (reference > 0) return;
    const group = this.newGroup(partition, arena[-reference]!);
    copyWords(arena, -reference, this.arenaOf(partition), group, arena[-reference]!);
    this.replace(partition, slot, group);
  }

  private makeRoom(partition: number, keys: number): Int32Array {
    const old = this.slotsOf(partition);
    if (this.partitions[partition + SLOTS] !== 0 && roomIn(old.length) >= keys) return old;
    let words = old.length < 1 << 14 ? 2 * old.length : old.length;
    do words *= 2;
    while (roomIn(words) < keys);
    const handle = this.memory.allocate(words, true);
    const slots = this.blocks[handle]!;
    rehash(old, slots, this.partitionBits);
    this.setBlock(partition + SLOTS, handle);
    return slots;
  }

  /** Moves the groups to a larger arena, which leaves the outgrown ones behind. */
  private compact(partition: number, extra: number): void {
    const { partitions } = this;
    const slots = this.slotsOf(partition);
    const old = this.arenaOf(partition);
    const live = partitions[partition + LIVE]!;
    // Position 0 is not used, since a reference to it would not be negative.
    let used = Math.max(partitions[partition + USED]!, 1);
    const isTidy = used - live <= used >> 2;
    const needed = (isTidy ? used : live + 1) + extra;
    // The room to spare also pays for the pass over the slots.
    const handle = this.memory.allocate(needed + Math.min(needed, 2 ** 28) + (slots.length >> 3));
    const arena = this.blocks[handle]!;
    if (isTidy) {
      copyWords(old, 0, arena, 0, used);
    } else {
      used = 1;
      for (let slot = 1; slot < slots.length; slot += 2) {
        const group = 0 - slots[slot]!;
        if (group <= 0) continue;
        copyWords(old, group, arena, used, old[group]!);
        slots[slot] = -used;
        used += old[group]!;
      }
    }
    partitions[partition + USED] = used;
    this.setBlock(partition + ARENA, handle);
  }

  private setBlock(at: number, handle: number): void {
    const { partitions, blocks } = this;
    const old = partitions[at]!;
    const root = blocks[this.root]!;
    root[WORDS] = Math.min(root[WORDS]! + blocks[handle]!.length - (old === 0 ? 0 : blocks[old]!.length), 2 ** 30);
    root[WORDS] = Math.max(root[WORDS], 1);
    partitions[at] = handle;
    this.memory.free(old);
  }

  private freePartitions(): void {
    const { partitions } = this;
    for (let partition = 0; partition <= this.partitionMask; partition += PARTITION) {
      this.memory.free(partitions[partition + SLOTS]!);
      this.memory.free(partitions[partition + ARENA]!);
      partitions[partition + SLOTS] = partitions[partition + ARENA] = 0;
    }
  }
}

function homeOf(tag: number, words: number, partitionBits: number): number {
  const scrambled = Math.imul(tag >>> NEIGHBOUR_BITS, GOLDEN) << partitionBits;
  return ((scrambled >>> (Math.clz32(words) + 1)) + ((tag & ((1 << NEIGHBOUR_BITS) - 1)) << 1)) & (words - 2);
}

/** Some entries of a block of slots, side by side. */
const MOVING = new Int32Array(1024);

/** It first gathers the entries with no branch, since free slots fall at random. */
function rehash(old: Int32Array, slots: Int32Array, partitionBits: number): void {
  const moving = MOVING;
  const words = slots.length | 0;
  for (let start = 0; start < old.length; start += moving.length) {
    let count = 0;
    for (let from = start, end = Math.min(start + moving.length, old.length); from < end; from += 2) {
      const reference = old[from + 1]!;
      moving[count] = old[from]!;
      moving[count + 1] = reference;
      count = (count + (+(reference !== 0) << 1)) | 0;
    }
    for (let at = 0; at < count; at += 2) {
      const tag = moving[at]!;
      let slot = homeOf(tag, words, partitionBits);
      while (slots[slot + 1] !== 0) slot = successor(slots, slot);
      slots[slot] = tag;
      slots[slot + 1] = moving[at + 1]!;
    }
  }
}

/** Probing is linear, so it seldom leaves the line that was prefetched. */
function successor(slots: Int32Array, slot: number): number {
  return (slot + 2) & (slots.length - 1);
}
