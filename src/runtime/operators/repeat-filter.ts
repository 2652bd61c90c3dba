// Halfway through a join, some variables are done with, and the others may come round again with the
// same values. This filter lets the join skip such repeats, for as long as that saves more than it costs.
import { mix } from "../storage/hash-table.js";
import { RowSet } from "../storage/row-set.js";

/** The filter judges itself after each so many sampled keys. */
const WINDOW = 256;
/** It samples one key in 32, and picks them by hash, so that it sees the true rate of repeats. */
const SAMPLE_MASK = 31 << 27;
/** What it costs to remember a key, in steps of a join. */
const COST = 3;

export class RepeatFilter {
  private readonly seen: RowSet;
  private readonly meter: { readonly left: number };
  /** The keys that have one of these bits in their hash pass unseen. */
  private mask = SAMPLE_MASK;
  private trials = 0;
  private repeats = 0;
  /** The steps that the sampled keys which passed went on to take. */
  private work = 0;
  /** The meter as the last key passed, if that key was sampled. */
  private mark = 0;

  constructor(width: number, meter: { readonly left: number }) {
    this.seen = new RowSet(width);
    this.meter = meter;
  }

  /** False only for a key that it was given before. */
  passes(key: Int32Array): boolean {
    let hash = 0;
    for (let i = 0; i < key.length; i++) hash = mix(hash, key[i]!);
    return ((hash & this.mask) !== 0 && this.mark === 0) || this.consider(key, hash);
  }

  private consider(key: Int32Array, hash: number): boolean {
    const { left } = this.meter;
    // A refill in between would make it less than nothing.
    if (this.mark !== 0) this.work += Math.min(Math.max(this.mark - left, 0), 1 << 20);
    this.mark = 0;
    const isNew = (hash & this.mask) !== 0 || this.seen.add(key);
    if ((hash & SAMPLE_MASK) !== 0) return isNew;
    if (isNew) this.mark = left;
    else this.repeats++;
    if (++this.trials === WINDOW) this.judge();
    return isNew;
  }

  private judge(): void {
    const { repeats, work } = this;
    const pays = repeats === WINDOW || (repeats * work) / (WINDOW - repeats) > COST * WINDOW;
    this.mask = pays ? 0 : SAMPLE_MASK;
    this.trials = this.repeats = this.work = 0;
  }
}
