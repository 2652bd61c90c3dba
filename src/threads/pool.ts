// Decides which of an engine's work is worth sharing with other threads, and makes jobs of it. All threads write to the
// same sets, indexes and tables of symbols and records, under a lock for each few partitions.
import type { SharedFiles } from "../io/context.js";
import type { Plan } from "../plan/plan.js";
import type { Attempt } from "../runtime/evaluation/attempt.js";
import type { Engine } from "../runtime/evaluation/engine.js";
import type { Helpers, Task } from "../runtime/evaluation/task.js";
import { DenseIndex } from "../runtime/indexes/dense-index.js";
import { HashIndex } from "../runtime/indexes/hash-index.js";
import type { Prerequisite } from "../runtime/indexes/prerequisite.js";
import type { Pipeline } from "../runtime/kernels/pipeline.js";
import { isOutOfMemory } from "../runtime/storage/allocation.js";
import { BATCH } from "../runtime/storage/vectors.js";
import { FileSharing } from "./files.js";
import { IndexJob, KernelJob } from "./jobs.js";
import { APPENDS, DERIVED, type Definition, ITERATION, SUSPECTS, UNREADY, WORK, WORKER_JOBS } from "./protocol.js";
import { threadsThatFit } from "./spawn.js";
import { Workers } from "./workers.js";

/** Less work than this is over before a worker could join in. */
const LEAST_WORK = 1 << 15;
const LEAST_INDEX_ROWS = 1 << 13;
/** Workers are slow to start and to warm up, so they wait until this much work has been worth sharing. */
const WORK_BEFORE_START = 1 << 21;
/** A job takes about this much work for each thread. The task can then think again about its order. */
const JOB_WORK = 1 << 21;
/** A job that takes this many times what it should is cut short. */
const OVERRUN = 16;

export class WorkerPool implements Helpers {
  readonly threads: number;
  readonly #engine: Engine;
  readonly #workers: Workers | undefined;
  readonly #eager: boolean;
  /** The numbers by which the workers know kernels and indexes. */
  readonly #definitions = new Map<Attempt | HashIndex, number>();
  /** Those that have failed or been cut short in this stratum, with the round in which they did. */
  readonly #unshared = new Map<Attempt | HashIndex, number>();
  #sharedWork = 0;

  /** An `eager` pool hands over all the work that it can, however small, which is how small tests reach the workers. */
  constructor(engine: Engine, threads: number, { eager = false } = {}) {
    const fitting = threadsThatFit(threads);
    this.threads = threads;
    this.#engine = engine;
    this.#eager = eager;
    try {
      this.#workers = fitting > 1 ? new Workers(engine, fitting, eager) : undefined;
    } catch (error) {
      if (!isOutOfMemory(error)) throw error;
    }
  }

  get files(): SharedFiles | undefined {
    return this.#workers && new FileSharing(this.#engine, this.#workers, this.#eager);
  }

  get isBusy(): boolean {
    return this.#workers?.isBusy === true;
  }

  /** Whether a worker has ended, or could not start. */
  get broken(): boolean {
    return this.#workers?.broken ?? true;
  }

  /** In how many jobs a worker has done some work. */
  get jobsHelped(): number {
    return this.#workers?.control[WORKER_JOBS] ?? 0;
  }

  build(prerequisite: Prerequisite): boolean {
    const { backlog } = prerequisite;
    const need = prerequisite instanceof DenseIndex ? prerequisite.openRest() : prerequisite;
    if (!(need instanceof HashIndex) || (backlog < LEAST_INDEX_ROWS && !this.#eager)) return false;
    const workers = this.#enlist(need, 4 * backlog);
    if (!workers) return false;
    const definition = this.#define(need, () => ({ kind: "index", index: need.snapshot() }));
    const [from, to] = need.claimBacklog();
    const finish = (_: number, failed: boolean): void => {
      if (failed) need.clear();
      if (failed) this.#unshared.set(need, this.#engine.db.iteration);
    };
    const job = new IndexJob(need, this.#engine.db.meter);
    workers.begin({
      definition,
      job,
      from,
      to,
      slice: this.#eager ? 2 : 2 * BATCH,
      budget: Number.POSITIVE_INFINITY,
      finish,
    });
    return true;
  }

  run(task: Task, attempt: Attempt): boolean {
    const { done: from, taken, total, workRate, scan } = attempt;
    const work = (total - from) * workRate;
    if (taken > from || total - from < 2 || (work < LEAST_WORK && !this.#eager)) return false;
    const { db } = this.#engine;
    const { place, context, operations } = task.version;
    const { table } = context.head;
    if (
      !place ||
      db.executable.schedule.strata[place[0]]!.rules[place[1]]!.serial ||
      context.head !== table ||
      table.arity === 0
    )
      return false;
    const unready = unreadyStages(scan.pipeline);
    const workers = unready === undefined ? undefined : this.#enlist(attempt, work);
    if (!workers) return false;

    const { control } = workers;
    const definition = this.#define(attempt, () => this.#kernelDefinition(task, attempt));
    const share = JOB_WORK * this.threads;
    const to = work < 2 * share ? total : from + Math.max(Math.ceil(share / workRate), this.threads);
    // After a failure the main thread does the work again alone, and so meets and reports any error in the rule.
    const finish = (done: number, failed: boolean): void => {
      table.sync();
      for (const [at, operation] of operations.entries())
        operation.isSuspect ||= (control[SUSPECTS]! & (1 << at)) !== 0;
      attempt.absorb(done, Math.min(to, total), control[WORK]!, control[DERIVED]!);
      if (done < Math.min(to, total)) {
        task.repeatRows();
        this.#unshared.set(attempt, db.iteration);
      }
      if (failed) {
        table.dropSet();
        scan.release();
        this.#forget();
      }
    };
    attempt.begin();
    if (scan.pipeline.appends) table.suspendSet();
    control[ITERATION] = db.iteration;
    control[APPENDS] = +scan.pipeline.appends;
    control[UNREADY] = unready!;
    const slice = this.#eager ? 1 : Math.min(attempt.sliceRows, Math.ceil((to - from) / (4 * this.threads)));
    workers.begin({
      definition,
      job: new KernelJob(scan),
      from,
      to: Math.min(to, total),
      slice,
      budget: Math.min(OVERRUN * share, 2 ** 30),
      finish,
    });
    return true;
  }

  wait(): void {
    this.#workers!.resume();
  }

  stop(): void {
    this.#workers?.interrupt();
    this.#forget();
    this.#unshared.clear();
  }

  close(): void {
    this.#workers?.close();
  }

  /** The workers, if this work should be shared with them. */
  #enlist(subject: Attempt | HashIndex, work: number): Workers | undefined {
    const workers = this.#workers;
    if (!workers || workers.broken || this.#unshared.get(subject) === this.#engine.db.iteration) return undefined;
    this.#sharedWork += Math.min(work, WORK_BEFORE_START);
    if (this.#sharedWork < WORK_BEFORE_START && !this.#eager) return undefined;
    workers.start();
    return workers.haveStarted ? workers : undefined;
  }

  #define(subject: Attempt | HashIndex, describe: () => Definition): number {
    if (!this.#definitions.has(subject)) this.#definitions.set(subject, this.#workers!.define(describe()));
    return this.#definitions.get(subject)!;
  }

  #forget(): void {
    if (this.#definitions.size > 0) this.#workers!.forget();
    this.#definitions.clear();
  }

  #kernelDefinition({ version: { place } }: Task, { kernel, scan: { isIndexed } }: Attempt): Definition {
    const { db } = this.#engine;
    const { schedule, strata, plan } = db.executable as Engine["db"]["executable"] & { readonly plan?: Plan };
    const [stratum, rule] = place!;
    const { head, atoms, reads = [] } = schedule.strata[stratum]!.rules[rule]!;
    const tables = new Map(
      [head, ...atoms, ...reads].map((relation) => [relation, db.relation(relation).table.snapshot()]),
    );
    const code = plan ? plan.queries[stratum]![rule]! : String(strata[stratum]![rule]);
    return { kind: "kernel", place: place!, code, kernel, isIndexed, tables };
  }
}

/** A bit for each stage whose index lags. A thread that gets to one stops the job. `undefined` if the bits do not suffice. */
function unreadyStages({ stages }: Pipeline): number | undefined {
  let bits = 0;
  for (const [at, { needs }] of stages.entries()) {
    if (!needs || needs.backlog === 0) continue;
    if (at >= 32) return undefined;
    bits |= 1 << at;
  }
  return bits;
}
