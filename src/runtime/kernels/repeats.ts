// Halfway through a join some variables are done with, and the others may come round again with the same values.
// These stages drop such repeats: one always, and one only for as long as that saves more than it costs.
import { Table } from "../relations/table.js";
import type { Memory } from "../storage/memory.js";
import { FRESH } from "../storage/row-set.js";
import { extendTag } from "../storage/runs.js";
import { fillWords, scratch } from "../storage/vectors.js";
import { type Cache, keep, POSITIONS, Stage } from "./stage.js";

export class Distinct extends Stage implements Cache {
  readonly isLasting: boolean;
  protected readonly key: Int32Array;
  private readonly memory: Memory;
  private readonly live: Int32Array;
  private table: Table | undefined = undefined;

  constructor(memory: Memory, key: Int32Array, live: Int32Array, isLasting: boolean) {
    super();
    this.memory = memory;
    this.key = key;
    this.live = live;
    this.isLasting = isLasting;
  }

  protected get seen(): Table {
    this.table ??= new Table(this.memory, { arity: this.key.length });
    return this.table;
  }

  accept(words: Int32Array, count: number): number {
    return keep(words, this.live, FRESH, this.seen.insert(words, this.key, count), count);
  }

  clear(): void {
    this.table?.dispose();
    this.table = undefined;
  }
}

/** A kernel that has had fewer rows than this is not worth a table. */
const FEW_ROWS = 32;
/** The filter judges itself after so many rows while it is on, and after `SAMPLE` times as many while it is off. */
const WINDOW = 256;
/** While it is off it remembers one key in so many. It picks them by hash, and so sees the true rate of repeats. */
const SAMPLE = 32;
/** What it costs to remember a key. */
const COST = 4;
const PATIENCE = 2;

export class RepeatFilter extends Distinct {
  /** The work of all the stages after it. */
  laterWork: () => number = () => 0;
  private isOn = true;
  // Since it last judged itself: the rows that came, those that it looked up, the repeats among them, and those that went on.
  private rows = 0;
  private trials = 0;
  private repeats = 0;
  private passed = 0;
  private earlierWork = 0;
  /** How many times in a row it has found itself far from paying. It then rests, for longer each time. */
  private misses = 0;
  private restsUntil = FEW_ROWS;

  override accept(words: Int32Array, count: number): number {
    if (this.work + count < this.restsUntil) return count;
    if (this.rows === 0) this.earlierWork = this.laterWork();
    if (this.rows >= (this.isOn ? WINDOW : SAMPLE * WINDOW)) {
      this.judge();
      return this.accept(words, count);
    }
    const kept = this.isOn ? super.accept(words, count) : count;
    if (this.isOn) this.note(count, kept);
    else this.sample(words, count);
    this.rows += count;
    this.passed += kept;
    return kept;
  }

  private sample(words: Int32Array, count: number): void {
    const { key } = this;
    const hashes = POSITIONS;
    fillWords(hashes, 0, count, 1);
    for (let k = 0; k < key.length; k++) {
      for (let i = 0, vector = key[k]!; i < count; i++) hashes[i] = extendTag(hashes[i]!, words[(vector + i) | 0]!);
    }
    const { words: sampled, columns } = scratch(key.length);
    let size = 0;
    for (let i = 0; i < count; i++) {
      if (((extendTag(hashes[i]!, 0) >>> 8) & (SAMPLE - 1)) !== 0) continue;
      for (let k = 0; k < key.length; k++) sampled[columns[k]! + size] = words[key[k]! + i]!;
      size++;
    }
    if (size > 0) this.note(size, this.seen.insert(sampled, columns, size));
  }

  private note(trials: number, fresh: number): void {
    this.trials += trials;
    this.repeats += trials - fresh;
  }

  private judge(): void {
    const work = this.laterWork();
    // So few samples mean that there are few keys, and the hash has missed most of them.
    const repeatRate = this.trials < WINDOW / 4 ? 1 : this.repeats / this.trials;
    const saving =
      this.passed === 0 ? Number.POSITIVE_INFINITY : (repeatRate * (work - this.earlierWork)) / this.passed;
    this.isOn = saving > COST;
    this.misses = saving < COST / 4 ? this.misses + 1 : 0;
    if (this.misses > PATIENCE) this.restsUntil = this.work + this.misses * SAMPLE * WINDOW;
    this.rows = this.trials = this.repeats = this.passed = 0;
  }
}
