// Runs one version of a rule in each round. It starts with the kernel that the sizes of the relations make cheapest,
// and moves to another if that one proves costly or waits for a large index. The first to finish ends the round's
// work. The others' rows are right too, so only their time is lost.

import type { Prerequisite } from "../indexes/prerequisite.js";
import type { KernelContext } from "../kernels/builder.js";
import type { Kernel, Operation } from "../kernels/rule.js";
import type { Relation } from "../relations/relation.js";
import { Attempt, BUILD_COST } from "./attempt.js";
import type { Database } from "./database.js";
import type { Intake } from "./intake.js";
import { Scan } from "./scan.js";

/** Less work than this is not worth a look at the other kernels. */
const TRIFLE = 256;
/** Another kernel must be cheaper by this factor to take over. */
const MARGIN = 1.5;
/** A measurement is forgotten once the task has wasted this many times what it had by then. */
const STALE = 8;
/** One from this round may have met only unusual rows. It is forgotten once another kernel has wasted this many times more. */
const UNSURE = 128;

/** Other threads, which can do some of a task's work. Each method says whether it did any. */
export interface Helpers {
  build(need: Prerequisite): boolean;
  /** Takes some of the rows that the attempt has left. It has none under way. */
  run(task: Task, attempt: Attempt): boolean;
  /** They are at work, and `wait` must be called until they are not. */
  readonly isBusy: boolean;
  wait(): void;
  /** Has them drop what they are doing. */
  stop(): void;
}

export interface Version {
  readonly kernels: readonly Kernel[];
  readonly context: KernelContext;
  /** It runs in every round, and not only once. */
  readonly recurs: boolean;
  /** How another thread can find it: its place in the schedule, and its atom that reads a delta. */
  readonly place: readonly [stratum: number, rule: number, delta: number] | undefined;
  /** If the head is a plain table. */
  readonly intake: Intake | undefined;
  readonly operations: readonly Operation[];
}

export class Task {
  readonly version: Version;
  private readonly head: Relation;
  private readonly db: Database;
  private readonly attempts: Attempt[] = [];
  private current: Attempt;
  /** What is being brought up to date for the current attempt. */
  private building: Prerequisite | undefined = undefined;
  /** The head was empty, so the rows of a kernel that derives none twice are all new. */
  private mayAppend = false;
  /** The current attempt runs undisturbed until it has wasted this much. Each takeover in a round lasts longer. */
  private reviewAt = 0;
  /** It has looked at the other attempts in this round. */
  private hasCompared = false;
  /** In all rounds together. */
  private waste = 0;

  constructor(db: Database, version: Version) {
    const { kernels, context, recurs } = version;
    this.db = db;
    this.version = version;
    this.head = context.head;
    kernels.forEach((kernel, number) => {
      const hasConstants = kernel.start?.args.some((arg) => typeof arg !== "object");
      for (const isIndexed of hasConstants ? [false, true] : [false])
        this.attempts.push(new Attempt(new Scan(db, context, kernel, isIndexed), number, db.meter, recurs));
    });
    this.current = this.attempts[0]!;
  }

  start(): void {
    const { attempts, head } = this;
    if (this.hasCompared) for (let i = 0; i < attempts.length; i++) attempts[i]!.reset();
    else this.current.reset();
    this.hasCompared = false;
    this.building = undefined;
    this.reviewAt = 0;
    this.mayAppend = !this.version.recurs && head.size === 0;
    this.db.meter.left--;
    this.reconsider(1);
  }

  /** Works until it has finished, which it says, or until the meter runs out. */
  resume(helpers?: Helpers): boolean {
    const { meter } = this.db;
    while (meter.left > 0) {
      const { current, building } = this;
      if (helpers?.isBusy) {
        helpers.wait();
        if (!helpers.isBusy && !building && current.done < current.total) this.reconsider(MARGIN);
      } else if (building) {
        if (building.backlog > 0 && !helpers?.build(building)) meter.left -= BUILD_COST * building.advance();
        if (building.backlog > 0 || helpers?.isBusy) continue;
        this.building = undefined;
        this.reconsider(MARGIN);
      } else {
        const need = this.awaited();
        if (need) {
          if (!this.reconsider(MARGIN)) this.build(need);
        } else if (!helpers?.run(this, current)) {
          if (current.run(helpers !== undefined)) return this.finish();
          if (meter.left <= 0 && current.waste >= this.reviewAt) this.reconsider(MARGIN);
        }
      }
    }
    return false;
  }

  /** Some rows are to be derived again, so they can no longer be taken for new. */
  repeatRows(): void {
    this.mayAppend = false;
  }

  release(): void {
    for (const { scan } of this.attempts) scan.release();
  }

  /** What the current attempt must wait for, if anything. */
  private awaited(): Prerequisite | undefined {
    const { current } = this;
    const { intake } = this.version;
    const need = current.awaited();
    if (need || !intake || current.done === current.total) return need;
    const { pipeline } = current.scan;
    const { table } = this.head;
    if (!this.version.recurs && intake.backlog > 0) return intake;
    pipeline.appends = (this.mayAppend && pipeline.isDistinct) || intake.open();
    if (pipeline.appends) return undefined;
    if (table.unlisted > 0) return table.membership;
    table.listAll();
    return undefined;
  }

  private build(need: Prerequisite): void {
    need.readers /= 2;
    this.building = need;
  }

  /** Says whether it has moved to another attempt. */
  private reconsider(margin: number): boolean {
    const { attempts, current } = this;
    if (attempts.length === 1) return false;
    let least = (current.runningCost() + current.setUpCost()) / margin - current.useful;
    if (least < TRIFLE && (current.rate > 0 || least === 0)) return false;
    this.hasCompared = true;
    const waste = this.waste + current.waste;
    let best = current;
    current.measuredAt = waste;
    for (let i = 0; i < attempts.length; i++) {
      const rival = attempts[i]!;
      if (rival === current) continue;
      if (rival.waste > 0 ? current.waste > UNSURE * rival.waste : waste > STALE * (rival.measuredAt + TRIFLE))
        rival.rate = 0;
      const running = rival.runningCost();
      const cost = running < least ? running + rival.setUpCost() : running;
      if (cost < least) [best, least] = [rival, cost];
    }
    if (best === current) return false;
    current.abandon();
    this.mayAppend &&= this.head.size === 0;
    this.current = best;
    this.reviewAt = 2 * best.waste;
    best.measuredAt = waste;
    return true;
  }

  private finish(): true {
    const { attempts, current } = this;
    const { needs, waste } = current;
    for (let i = 0; i < needs.length; i++) needs[i]!.readers++;
    if (this.hasCompared) for (let i = 0; i < attempts.length; i++) this.waste += attempts[i]!.waste;
    else this.waste += waste;
    current.measuredAt = this.waste;
    if (waste > TRIFLE && attempts.length > 1) this.regret(waste);
    return true;
  }

  /** What an index would have saved counts towards building it. So going without never costs much more than it does. */
  private regret(waste: number): void {
    this.hasCompared = true;
    const credited = new Set<Prerequisite>();
    for (const rival of this.attempts) {
      const saving = waste - rival.runningCost();
      const lacking = saving > 0 && rival !== this.current ? rival.needs.filter(({ backlog }) => backlog > 0) : [];
      for (const need of lacking) {
        if (!credited.has(need)) need.credit += saving / lacking.length;
        credited.add(need);
      }
    }
  }
}
