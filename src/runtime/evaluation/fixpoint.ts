// Semi-naive evaluation of one stratum: its first rules once, then rounds until none adds a row.
import { messageOf, SouffleError } from "../../model/error.js";
import type { Relation } from "../relations/relation.js";
import { isOutOfMemory } from "../storage/allocation.js";
import { type Database, NO_DELTA } from "./database.js";
import type { Pacer } from "./pacer.js";
import type { Profiler } from "./profile.js";
import type { Helpers, Task } from "./task.js";
import type { ActiveRule, ActiveStratum, RuleVersion } from "./versions.js";

/** What lasts for one run of a program. */
export interface Run {
  readonly db: Database;
  readonly pacer: Pacer;
  readonly profiler?: Profiler | undefined;
  readonly helpers?: Helpers | undefined;
  /** Whether a relation is known to have all its rows, so that its rules can stop. */
  readonly isComplete?: (relation: number) => boolean;
}

export class Fixpoint {
  private readonly run: Run;
  private readonly stratum: ActiveStratum;
  private readonly relations: readonly Relation[];
  /** Those that are not plain tables. */
  private readonly special: readonly Relation[];
  private readonly limits: readonly { readonly relation: Relation; readonly limit: number }[];
  // The version in hand, and its task if that has started.
  private position = 0;
  private task: Task | undefined = undefined;
  /** For the profile: the size of its head when it started. */
  private sizeBefore: number | undefined = undefined;

  constructor(run: Run, stratum: ActiveStratum, relations = stratum.schedule.relations) {
    const { db } = run;
    this.run = run;
    this.stratum = stratum;
    this.relations = relations.map((id) => db.relation(id));
    this.special = this.relations.filter((relation) => relation !== relation.table);
    this.limits = relations.flatMap((id) => {
      const { limit } = db.executable.schedule.relations[id]!;
      return limit === undefined ? [] : { relation: db.relation(id), limit };
    });
  }

  /** Yields whenever a pause is due. */
  *solve(): Generator<void> {
    const { stratum, special } = this;
    const { db, pacer } = this.run;
    const prunes = stratum.prunes[0].length > 0 ? stratum.prunes : [];
    db.iteration = 0;
    try {
      for (let versions = stratum.first; ; versions = stratum.rounds) {
        while (!this.resume(versions)) yield;
        if (db.iteration === 0)
          for (const { table } of this.relations) if (table.mayRepeat) yield* pacer.pace(table.deduplicate());
        // A rule that fails in a recursion with no end must still be heard of.
        if ((db.iteration & (db.iteration - 1)) === 0) yield* this.confirmFailures();
        for (let i = 0; i < special.length; i++) {
          const steps = special[i]!.endRound?.();
          if (steps) yield* pacer.pace(steps);
        }
        if (!this.advance()) break;
        db.iteration++;
        for (let i = 0; i < prunes.length; i++) {
          while (!this.resume(prunes[i]!)) yield;
          for (const relation of special) relation.sweep?.();
        }
        if (this.limits.length > 0 && this.limits.some(({ relation, limit }) => relation.size >= limit)) break;
      }
      yield* this.confirmFailures();
    } finally {
      this.run.helpers?.stop();
      stratum.release();
    }
    for (const relation of special) if (relation.finish) yield* pacer.pace(relation.finish());
  }

  /** Ends a round, and says whether it added any row. */
  private advance(): boolean {
    const { relations } = this;
    let grew = false;
    for (let i = 0; i < relations.length; i++) if (relations[i]!.table.advance()) grew = true;
    this.run.db.meter.left -= relations.length;
    return grew;
  }

  /** Works until it has run each version, which it says, or until a pause is due. */
  private resume(versions: readonly RuleVersion[]): boolean {
    for (; this.position < versions.length; this.position++) {
      const version = versions[this.position]!;
      this.task ??= version.start();
      if (this.task && !this.work(version.rule, this.task)) return false;
      this.task = undefined;
    }
    this.position = 0;
    return true;
  }

  /** Works until the task has finished, which it says, or until a pause is due. */
  private work(rule: ActiveRule, task: Task): boolean {
    const { pacer, helpers, profiler, isComplete } = this.run;
    try {
      while (!pacer.isDue()) {
        if (isComplete?.(rule.schedule.head)) task.release();
        else if (!(profiler ? this.measure(rule, task, profiler) : task.resume(helpers))) continue;
        return true;
      }
      return false;
    } catch (error) {
      throw blame(error, rule);
    }
  }

  private measure({ schedule }: ActiveRule, task: Task, profiler: Profiler): boolean {
    const { db, helpers } = this.run;
    const head = db.relation(schedule.head);
    const [left, start] = [db.meter.left + db.meter.padding, performance.now()];
    this.sizeBefore ??= head.size;
    const finished = task.resume(helpers);
    // A rule's rows can be counted only once they are distinct.
    if (finished && head.table.mayRepeat) for (const _ of head.table.deduplicate());
    const rows = finished ? head.size - this.sizeBefore : 0;
    if (finished) this.sizeBefore = undefined;
    profiler.charge(schedule, db.iteration, performance.now() - start, rows, left - db.meter.left - db.meter.padding);
    return finished;
  }

  /** Runs the kernel of each operation that has failed, which throws or warns if nothing guards the failure. */
  private *confirmFailures(): Generator<void> {
    for (const rule of this.stratum.rules) {
      for (const operation of rule.suspects) {
        const task = rule.task(NO_DELTA, false, operation);
        try {
          task.start();
          while (!this.work(rule, task)) yield;
        } finally {
          task.release();
        }
        operation.isSuspect = operation.isInView;
      }
    }
  }
}

/** Running out of memory is left to the engine, which knows the sizes of all relations. */
function blame(error: unknown, { schedule: { text, at } }: ActiveRule): unknown {
  if (isOutOfMemory(error)) return error;
  const cause = error instanceof SouffleError ? (error.cause ?? error) : error;
  return new SouffleError("RULE_FAILED", `${at}: ${messageOf(error)}, in the rule ${text}`, { cause });
}
