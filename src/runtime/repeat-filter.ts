// Halfway through a join, some variables are done with, and the others may come round again with the
// same values. This filter lets the join skip such repeats, for as long as there are enough of them.
import { mix } from "./directory.js";
import { RowSet } from "./row-set.js";

/** The filter judges itself after each so many keys. */
const WINDOW = 512;
/** While it does not pay, it tracks one key in 32. It picks them by hash, so the rate that it sees is true. */
const SAMPLE_MASK = 31 << 27;

export class RepeatFilter {
  private readonly seen: RowSet;
  private readonly width: number;
  private mask = 0;
  private trials = 0;
  private repeats = 0;

  constructor(width: number) {
    this.seen = new RowSet(width);
    this.width = width;
  }

  /** False only for a key that it was given before. */
  passes(key: Int32Array): boolean {
    let hash = 0;
    for (let i = 0; i < this.width; i++) hash = mix(hash, key[i]!);
    const sampled = (hash & SAMPLE_MASK) === 0;
    if ((hash & this.mask) !== 0) return true;
    const isNew = this.seen.add(key);
    if (sampled) this.judge(isNew);
    return isNew;
  }

  private judge(isNew: boolean): void {
    if (!isNew) this.repeats++;
    if (++this.trials < WINDOW) return;
    this.mask = this.repeats > WINDOW / 4 ? 0 : SAMPLE_MASK;
    this.trials = this.repeats = 0;
  }
}
