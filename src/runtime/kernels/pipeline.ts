// Drives batches through the stages of a kernel, depth first. All its state is in the stages and their vectors, so it
// can stop between any two batches, however deep inside one row of the first atom.
import type { Prerequisite } from "../indexes/prerequisite.js";
import type { Cache, Meter, Stage } from "./stage.js";

/** The vectors of whichever kernel is running. A database has one frame, since it runs one kernel at a time. */
export interface Frame {
  words: Int32Array;
}

/** What calling a stage costs, beside its rows. */
const CALL_COST = 4;

export class Pipeline {
  readonly stages: Stage[] = [];
  readonly caches: Cache[] = [];
  /** How many rows a batch holds at most. */
  readonly capacity: number;
  /** It derives no row twice. */
  isDistinct = false;
  /** Its rows are sure to be new, so they need not be looked for in their table's set. */
  appends = false;
  /** Nothing more that it could derive would be new. */
  isSatisfied = false;
  /** How many rows have reached its end. */
  derived = 0;
  private readonly frame: Frame;
  private readonly meter: Meter;
  private readonly busy: Stage[] = [];
  /** The stage that a batch of `count` rows is about to enter. */
  private entering: Stage | undefined = undefined;
  private count = 0;

  constructor(frame: Frame, meter: Meter, capacity: number) {
    this.frame = frame;
    this.meter = meter;
    this.capacity = capacity;
  }

  get isIdle(): boolean {
    return this.entering === undefined && this.busy.length === 0;
  }

  /** What it waits for, if `run` has stopped for that. */
  get awaited(): Prerequisite | undefined {
    return this.entering?.needs;
  }

  /** About how much of its work since `start` it has done, from 0 to 1. */
  get progress(): number {
    let done = 0;
    let share = 1;
    for (const { before, after } of this.busy) {
      done += share * before;
      share *= after - before;
    }
    return done + share / 2;
  }

  /** Gives the first stage one row, which binds nothing. */
  start(): void {
    this.entering = this.stages[0];
    this.count = 1;
  }

  /** Works until it is idle, which it says, or satisfied, or out of meter, or a stage lacks what it needs. */
  run(): boolean {
    const { busy, meter } = this;
    const { words } = this.frame;
    let stage = this.entering;
    let count = this.count;
    this.entering = undefined;
    for (;;) {
      for (; stage !== undefined && count > 0; stage = stage.next) {
        if (stage.needs !== undefined && stage.needs.backlog > 0) {
          this.entering = stage;
          this.count = count;
          return false;
        }
        const given = count;
        count = stage.accept(words, given);
        this.charge(stage, Math.max(given, count));
        if (stage.busy) busy.push(stage);
      }
      if (busy.length === 0) return true;
      if (meter.left <= 0 || this.isSatisfied) return false;
      const top = busy[busy.length - 1]!;
      count = top.resume(words);
      this.charge(top, count);
      if (!top.busy) busy.pop();
      stage = top.next;
    }
  }

  /** Drops the batches in hand. */
  abandon(): void {
    if (this.isIdle) return;
    for (const stage of this.busy.splice(0)) stage.busy = false;
    this.entering = undefined;
    this.release();
  }

  /** Comes before each run over the first atom. */
  reset(): void {
    const { caches } = this;
    this.isSatisfied = false;
    for (let i = 0; i < caches.length; i++) if (!caches[i]!.isLasting) caches[i]!.clear();
  }

  release(): void {
    for (const cache of this.caches) cache.clear();
  }

  private charge(stage: Stage, rows: number): void {
    stage.work += rows * stage.weight;
    this.meter.left -= rows + CALL_COST;
  }
}
