// A body inside a kernel: a search for one match, or an aggregate. The rows of a batch go through the body together,
// each with its position as its owner, and what comes out is added up for each owner.
import { Dictionary } from "../storage/dictionary.js";
import type { Memory } from "../storage/memory.js";
import { fillWords, gather } from "../storage/vectors.js";
import type { Keeps } from "./join.js";
import type { Carried, Holder } from "./layout.js";
import { type Cache, keepFlagged, type Meter, POSITIONS, Stage } from "./stage.js";

export interface NestedLayout {
  /** The variables that the body takes from outside. */
  readonly imports: Carried;
  /** In the body's first batch: the owner of each row. */
  readonly owners: number;
  /** For each owner: how many values it has been given, and their total. */
  readonly counts: number;
  readonly totals: number;
  /** The vector that the totals start from. Without one, an owner that is given nothing has no total. */
  readonly starts: number | undefined;
  readonly keeps: Keeps;
  readonly live: Int32Array;
  readonly memo: Memo | undefined;
}

export class Nested extends Stage implements Holder {
  body: Stage | undefined = undefined;
  readonly caches: Cache[] = [];
  private readonly layout: NestedLayout;
  private following: Stage | undefined = undefined;
  private count = 0;

  constructor(layout: NestedLayout) {
    super();
    this.layout = layout;
  }

  override link(next: Stage): void {
    this.following = next;
  }

  accept(words: Int32Array, count: number): number {
    const { imports, owners, counts, totals, starts, memo } = this.layout;
    const positions = POSITIONS;
    this.count = count;
    fillWords(words, counts, count, 0);
    if (starts !== undefined) words.copyWithin(totals, starts, starts + count);
    let asked = count;
    if (memo?.begin()) asked = memo.listUnknown(words, count, positions);
    else for (let i = 0; i < count; i++) positions[i] = i;
    if (asked === 0) return this.resume(words);
    for (let i = 0; i < asked; i++) words[owners + i] = positions[i]!;
    gather(words, imports.from, imports.to, positions, asked);
    for (let i = 0; i < this.caches.length; i++) this.caches[i]!.clear();
    this.busy = true;
    this.next = this.body;
    return asked;
  }

  override resume(words: Int32Array): number {
    const { counts, totals, keeps, live, memo } = this.layout;
    const { count } = this;
    this.busy = false;
    this.next = this.following;
    memo?.finish(words, count, counts, totals);
    return keeps === "all" ? count : keepFlagged(words, live, words, counts, count, keeps === "missing");
  }
}

export type Combine = (total: number, value: number) => number;

export interface GiveLayout {
  readonly owners: number;
  readonly counts: number;
  /** A search has no totals. */
  readonly fold?: {
    readonly values: number;
    readonly totals: number;
    readonly hasStart: boolean;
    readonly combine: Combine;
  };
}

/** The last stage of a body. */
export class Give extends Stage {
  private readonly meter: Meter;
  private readonly layout: GiveLayout;
  /** The rows `[at, count)` are still to be given. A functor may be slow, so the stage can stop at any row. */
  private at = 0;
  private count = 0;

  constructor(meter: Meter, layout: GiveLayout) {
    super();
    this.meter = meter;
    this.layout = layout;
  }

  accept(words: Int32Array, count: number): number {
    const { owners, counts, fold } = this.layout;
    this.at = 0;
    this.count = count;
    if (fold) return this.resume(words);
    for (let i = 0; i < count; i++) words[counts + words[owners + i]!] = 1;
    return 0;
  }

  override resume(words: Int32Array): number {
    const { meter, count } = this;
    const { owners, counts, fold } = this.layout;
    const { values, totals, hasStart, combine } = fold!;
    let { at } = this;
    do {
      const owner = words[owners + at]!;
      const value = words[values + at]!;
      const isFirst = words[counts + owner]!++ === 0 && !hasStart;
      words[totals + owner] = isFirst ? value : combine(words[totals + owner]!, value);
    } while (++at < count && meter.left > 0);
    this.at = at;
    this.busy = at < count;
    return 0;
  }
}

// The payload of a key: its state, and then its count and total.
const UNKNOWN = 0;
const ASKED = 1;
const KNOWN = 2;

/** Past this many results a lookup may miss the cache, and so costs as much as this much work. */
const FEW_RESULTS = 1 << 12;
const LOOKUP_COST = 16;

/** The results of a body, by the values that it takes from outside. */
export class Memo implements Cache {
  readonly isLasting: boolean;
  /** The work of all the stages of the body. */
  bodyWork: () => number = () => 0;
  private readonly memory: Memory;
  private readonly key: Int32Array;
  /** A vector for the entry of each row. */
  private readonly entries: number;
  private results: Dictionary | undefined = undefined;
  private size = 0;
  private isOn = true;
  // The rows that have gone through the body since the last batch began, and its work before them.
  private asked = 0;
  private earlierWork = 0;

  constructor(memory: Memory, key: Int32Array, entries: number, isLasting: boolean) {
    this.memory = memory;
    this.key = key;
    this.entries = entries;
    this.isLasting = isLasting;
  }

  /** Says whether results are worth remembering for the next batch. */
  begin(): boolean {
    if (this.size > FEW_RESULTS && this.asked > 0) {
      const work = this.bodyWork();
      this.isOn = work - this.earlierWork > LOOKUP_COST * this.asked;
      this.earlierWork = work;
      this.asked = 0;
    }
    return this.isOn;
  }

  /** Lists one row for each key that has no result yet, and counts them. */
  listUnknown(words: Int32Array, count: number, positions: Int32Array): number {
    const { key, entries } = this;
    this.results ??= Dictionary.of(this.memory, key.length, 3);
    const store = this.results.entries;
    let listed = 0;
    this.results.intern(words, key, count, words, entries);
    for (let i = 0; i < count; i++) {
      const payload = words[entries + i]! + key.length;
      if (store.get(payload) !== UNKNOWN) continue;
      store.set(payload, ASKED);
      positions[listed++] = i;
    }
    this.size += listed;
    this.asked += listed;
    return listed;
  }

  /** Takes the results of the rows that were listed, and gives the other rows theirs. */
  finish(words: Int32Array, count: number, counts: number, totals: number): void {
    if (!this.isOn) {
      this.asked += count;
      return;
    }
    const store = this.results!.entries;
    for (let i = 0; i < count; i++) {
      const payload = words[this.entries + i]! + this.key.length;
      if (store.get(payload) === ASKED) {
        store.set(payload, KNOWN);
        store.set(payload + 1, words[counts + i]!);
        store.set(payload + 2, words[totals + i]!);
      } else {
        words[counts + i] = store.get(payload + 1);
        words[totals + i] = store.get(payload + 2);
      }
    }
  }

  clear(): void {
    this.results?.dispose();
    this.results = undefined;
    this.size = 0;
    this.isOn = true;
  }
}
