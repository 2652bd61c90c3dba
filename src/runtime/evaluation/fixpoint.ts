// Semi-naive evaluation of one stratum: its first rules once, then rounds until none adds a row.
import { messageOf, SouffleError } from "../../model/error.js";
import type { Schedule, StratumSchedule, Version } from "../../model/schedule.js";
import type { Schema } from "../../model/schema.js";
import type { Relation } from "../relations/relation.js";
import { isOutOfMemory } from "../storage/memory.js";
import type { Database, Kernel } from "./database.js";
import type { Pacer } from "./pacer.js";
import type { Profile } from "./profile.js";
import { Task } from "./task.js";

/** What lasts for one run of a program. */
export interface Run {
  readonly schema: Schema;
  readonly schedule: Schedule;
  readonly db: Database;
  readonly pacer: Pacer;
  readonly profile: Profile | undefined;
  readonly crew?: Solver | undefined;
}

/** Computes a stratum in place of a plain `Fixpoint`, as `src/threads` does. */
export interface Solver {
  solve(run: Run, stratum: StratumSchedule, first: readonly Version[], kernels: readonly Kernel[]): Iterable<void>;
}

export class Fixpoint {
  /** Called when the rules have had their turn, before what they added becomes the delta. */
  onRoundEnd: (() => void) | undefined;
  readonly #run: Run;
  readonly #relations: readonly Relation[];
  readonly #limits: readonly { readonly relation: Relation; readonly limit: number }[];
  readonly #prunes: readonly (readonly Task[])[];
  readonly #rounds: readonly Task[];
  /** The list of tasks in hand: the first rules, then in turn each list of prunes and the rounds. */
  #tasks: readonly Task[];
  #phase: number;
  #position = 0;
  #started = false;
  /** For the profile: the last round in which each rule ran. */
  readonly #lastRounds = new Map<number, number>();

  constructor(run: Run, stratum: StratumSchedule, first: readonly Version[], kernels: readonly Kernel[]) {
    const { db, schedule } = run;
    const tasks = (versions: readonly Version[]): Task[] =>
      versions.map((version) => new Task(db, version, schedule.rules[version.rule]!.head, kernels));
    this.#run = run;
    this.#relations = stratum.relations.map((id) => db.relations[id]!);
    this.#limits = stratum.relations.flatMap((id) => {
      const { limit } = schedule.relations[id]!;
      return limit === undefined ? [] : { relation: db.relations[id]!, limit };
    });
    this.#prunes = (stratum.prunes ?? []).map(tasks);
    this.#rounds = tasks(stratum.rounds ?? []);
    this.#tasks = tasks(first);
    this.#phase = this.#prunes.length;
    db.iteration = 0;
  }

  /** Yields whenever a pause is due. */
  *solve(): Generator<void> {
    while (!this.#resume()) yield;
  }

  /** Works until the stratum is complete, which it says, or until a pause is due. */
  #resume(): boolean {
    try {
      do {
        for (; this.#position < this.#tasks.length; this.#position++) {
          const task = this.#tasks[this.#position]!;
          this.#started ||= task.start();
          if (this.#started && !(this.#run.profile ? this.#measure(task) : task.resume(this.#run.pacer))) return false;
          this.#started = false;
        }
      } while (this.#nextPhase());
      return true;
    } catch (error) {
      throw this.#blame(error);
    }
  }

  #nextPhase(): boolean {
    const prunes = this.#prunes;
    const relations = this.#relations;
    if (this.#phase < prunes.length) {
      for (const relation of relations) relation.sweep();
      this.#phase++;
    } else {
      this.onRoundEnd?.();
      let grew = false;
      for (let i = 0; i < relations.length; i++) if (relations[i]!.advance()) grew = true;
      if (!grew) return false;
      this.#run.db.iteration++;
      this.#phase = 0;
    }
    this.#position = 0;
    this.#tasks = this.#phase < prunes.length ? prunes[this.#phase]! : this.#rounds;
    return this.#tasks !== this.#rounds || this.#limits.length === 0 || !this.#isAtLimit();
  }

  #isAtLimit(): boolean {
    return this.#limits.some(({ relation, limit }) => relation.size - relation.lost >= limit);
  }

  #measure(task: Task): boolean {
    const { profile, pacer, db, schedule } = this.#run;
    const { size } = task.head;
    const start = performance.now();
    const finished = task.resume(pacer);
    const time = performance.now() - start;
    const cost = profile!.rules[task.rule]!;
    cost.time += time;
    cost.rows += task.head.size - size;
    if (this.#lastRounds.get(task.rule) !== db.iteration) cost.rounds++;
    this.#lastRounds.set(task.rule, db.iteration);
    profile!.relations[schedule.rules[task.rule]!.head]!.time += time;
    return finished;
  }

  /** Running out of memory is left to the engine, which knows the sizes of all relations. */
  #blame(error: unknown): unknown {
    const task = this.#tasks[this.#position];
    if (!task || isOutOfMemory(error)) return error;
    const { text, at } = this.#run.schedule.rules[task.rule]!;
    const cause = error instanceof SouffleError ? (error.cause ?? error) : error;
    return new SouffleError("RULE_FAILED", `${at}: ${messageOf(error)}, in the rule ${text}`, { cause });
  }
}
