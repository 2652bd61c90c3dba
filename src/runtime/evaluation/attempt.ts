// One way to run a version of a rule, with what it has cost so far. Every way derives the same rows, so they are
// compared by their waste: the work that they do beyond carrying those rows through their stages.

import type { Prerequisite } from "../indexes/prerequisite.js";
import type { Meter } from "../kernels/stage.js";
import type { Scan } from "./scan.js";

/** What it costs to add a row to an index or a set. */
export const BUILD_COST = 4;
/** The waste for each row that is assumed of a kernel until it has run. */
const ASSUMED_RATE = 2;
/** What it costs to build a kernel's pipeline. */
const TRIAL_COST = 1500;
/** A guess counts this many times over, beside a measurement. */
const CAUTION = 3;
/** An index that later rounds will read too counts for this share of its cost. */
const LASTING_SHARE = 1 / 4;

/** About how much work a slice of the first atom should take, and how many rows it has until that is known. */
const SLICE_WORK = 1 << 14;
const FIRST_SLICE = 64;
/** What a round counts for beside the next. */
const DECAY = 7 / 8;

export class Attempt {
  readonly scan: Scan;
  /** Its position among the rule's kernels. */
  readonly kernel: number;
  /** The indexes and sets that it has been seen to need. */
  readonly needs: Prerequisite[] = [];
  /** The waste of the whole task when `rate` was measured. */
  measuredAt = 0;
  /** Waste for each row of the first atom, or 0 if that is not known. */
  rate = 0;
  /** The same for all its work. */
  workRate = 0;
  /** In this round: the rows `[0, done)` of `total` are finished, and those up to `taken` are under way. */
  done = 0;
  taken = 0;
  total = 1;
  waste = 0;
  /** The part of that waste which went on rows that it abandoned. */
  private lost = 0;
  /** The rest of its work in this round. */
  useful = 0;
  private readonly meter: Meter;
  private readonly recurs: boolean;
  /** The rows that this round's `rate` rests on, and the rows and waste of earlier rounds. */
  private measuredRows = 0;
  private pastRows = 0;
  private pastWaste = 0;
  private isLocated = false;
  private hasRun = false;
  /** The waste on the rows that are under way, or that were when it was abandoned. */
  private unfinished = 0;

  constructor(scan: Scan, kernel: number, meter: Meter, recurs: boolean) {
    this.scan = scan;
    this.kernel = kernel;
    this.meter = meter;
    this.recurs = recurs;
    if (scan.source?.index) this.needs.push(scan.source.index);
  }

  /** Comes before each round. */
  reset(): void {
    if (this.measuredRows > 0) {
      // One round may have had unusual rows, so the next goes by the last few.
      this.pastRows = DECAY * this.pastRows + this.measuredRows;
      this.pastWaste = DECAY * this.pastWaste + this.waste - this.lost;
      if (this.rate > 0) this.rate = Math.max(this.pastWaste / this.pastRows, 1);
      this.measuredRows = 0;
    }
    this.done = this.taken = this.waste = this.lost = this.useful = this.unfinished = 0;
    this.isLocated = this.hasRun = false;
  }

  /** Counts the rows of its first atom, if it can. If not, `total` is as it was the last time. */
  locate(): boolean {
    if (this.isLocated) return true;
    const index = this.scan.source?.index;
    if (index && index.backlog > 0) return false;
    this.total = this.scan.locate();
    this.isLocated = true;
    return true;
  }

  /** The waste that it would take to finish, if all that it needs were up to date. */
  runningCost(): number {
    this.locate();
    const rows = this.total - this.done;
    if (this.rate === 0) return rows === 0 ? 0 : CAUTION * (ASSUMED_RATE * rows + TRIAL_COST);
    // Rows that have taken long may take as long again, whatever the others did.
    return Math.max(this.rate * rows - (this.taken > this.done ? this.unfinished : 0), this.unfinished);
  }

  setUpCost(): number {
    const { needs } = this;
    let cost = 0;
    for (let i = 0; i < needs.length; i++) {
      const need = needs[i]!;
      const { backlog } = need;
      if (backlog === 0) continue;
      const share = (this.recurs && !need.window.isDelta ? LASTING_SHARE : 1) / Math.max(need.readers / 2, 1);
      cost += Math.max(BUILD_COST * backlog * share - need.credit, 0);
    }
    return this.rate === 0 ? CAUTION * cost : cost;
  }

  /** What it must wait for, if anything. */
  awaited(): Prerequisite | undefined {
    if (!this.locate()) return this.needs[0];
    const need = this.hasRun ? this.scan.pipeline.awaited : undefined;
    if (!need || need.backlog === 0) return undefined;
    if (!this.needs.includes(need)) this.needs.push(need);
    return need;
  }

  /** How many rows make a slice. Costly rows come a few at a time, so that little is lost with a slice, and threads finish together. */
  get sliceRows(): number {
    const rows = this.workRate === 0 ? FIRST_SLICE : Math.ceil(SLICE_WORK / this.workRate);
    return Math.min(rows, this.scan.pipeline.capacity) | 0;
  }

  /** Works until it has finished, which it says, or until the meter runs out or it has to wait, or for `oneSlice`. */
  run(oneSlice: boolean): boolean {
    if (this.done === this.total) return true;
    const { scan, meter } = this;
    const { pipeline } = scan;
    this.begin();
    do {
      if (this.taken === this.done) {
        this.taken = Math.min(this.done + this.sliceRows, this.total);
        this.unfinished = 0;
        scan.start(this.done, this.taken);
      }
      const left = meter.left + meter.padding;
      const { derived } = pipeline;
      const isIdle = pipeline.run();
      this.charge(left - meter.left - meter.padding, pipeline.derived - derived);
      if (pipeline.isSatisfied) {
        pipeline.abandon();
        return true;
      }
      if (!isIdle) break;
      this.done = this.taken;
      this.unfinished = 0;
      this.measure(this.done);
    } while (this.done < this.total && meter.left > 0 && !oneSlice);
    // Rows that have only just been started show nothing of what they will cost.
    if (this.unfinished > SLICE_WORK)
      this.measure(this.done + (this.taken - this.done) * Math.max(pipeline.progress, 1 / 1024));
    return this.done === this.total;
  }

  /** Gives up the rows that are under way, since another kernel needs the frame. */
  abandon(): void {
    if (this.taken === this.done) return;
    this.scan.pipeline.abandon();
    this.taken = this.done;
    this.lost += this.unfinished;
  }

  /** Comes before its pipeline runs. */
  begin(): void {
    if (!this.hasRun) this.scan.pipeline.reset();
    this.hasRun = true;
  }

  /** Takes note of what several threads have done for it. If they were cut short, they did not get to `end`. */
  absorb(done: number, end: number, work: number, derived: number): void {
    this.done = this.taken = done;
    this.charge(work, derived);
    if (done === end) this.unfinished = 0;
    this.measure(Math.max(done, 1));
  }

  private measure(rows: number): void {
    this.measuredRows = rows;
    this.rate = Math.max((this.waste - this.lost) / rows, 1);
    this.workRate = this.rate + this.useful / rows;
  }

  private charge(work: number, derived: number): void {
    const useful = Math.min(derived * this.scan.pipeline.stages.length, work);
    this.useful += useful;
    this.waste += work - useful;
    this.unfinished += work - useful;
  }
}
