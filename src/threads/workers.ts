// The worker threads of one engine, and the running of one job at a time on them and on the main thread. Workers start when
// they are first of use. The main thread never waits for one to come, so a job is done even if none does.
import type { Worker } from "node:worker_threads";
import type { Engine } from "../runtime/evaluation/engine.js";
import { Memory } from "../runtime/storage/memory.js";
import { cutShort, type Job, takeSlices } from "./jobs.js";
import { StripedLocks } from "./locks.js";
import {
  activeWord,
  CURSOR,
  DEFINITION,
  DERIVED,
  type Definition,
  END,
  FAILED,
  GOING_ON,
  type Message,
  newControl,
  OPEN,
  OUTCOME,
  type Program,
  SERIAL,
  SLICE,
  STARTED,
  SUSPECTS,
  sliceWord,
  WORK,
} from "./protocol.js";
import { newDirectory, SharedMemory } from "./shared-memory.js";
import { portMesh, spawnWorker } from "./spawn.js";

/** The last slices of a job are short, and a sleep is longer than this many looks. */
const SPINS = 20_000;
const NAP_MS = 1;
const PATIENCE_MS = 5000;

export interface Order {
  readonly definition: number;
  /** The main thread's own part. */
  readonly job: Job;
  readonly from: number;
  readonly to: number;
  readonly slice: number;
  /** The job is cut short once it has taken more work than this. */
  readonly budget: number;
  /** `done` is the first number that may not be finished. It is `from` if a thread has `failed`. */
  finish(done: number, failed: boolean): void;
}

export class Workers {
  readonly control: Int32Array;
  /** One has ended, or could not start. The main thread can do all the work, so it then does. */
  broken = false;
  readonly #engine: Engine;
  readonly #threads: number;
  readonly #defers: boolean;
  readonly #directory: Int32Array;
  readonly #shared: SharedMemory<Message>;
  readonly #locks: StripedLocks;
  readonly #workers: Worker[] = [];
  #order: Order | undefined;
  #hasOwnPart = false;
  #defined = 0;
  #error: unknown;

  /** It moves the engine's memory to where other threads can see it. A main thread that `defers` lets the workers go first. */
  constructor(engine: Engine, threads: number, defers: boolean) {
    this.#defers = defers;
    const { memory, db } = engine;
    this.control = newControl(threads);
    this.#engine = engine;
    this.#threads = threads;
    this.#directory = newDirectory(threads, memory.blocks.length);
    const shared = new SharedMemory<Message>(memory, this.#directory, 0, threads, (message) => {
      if (message.kind === "warning") db.warn(message.text, message.subject);
      if (message.kind === "error") this.#error = Object.assign(new Error(), message.error);
    });
    this.#shared = shared;
    this.#locks = new StripedLocks(memory.blocks, 0, threads, () => shared.catchUp());
    memory.moveTo(shared);
    db.cacheMemory = new Memory();
  }

  get isBusy(): boolean {
    return this.#order !== undefined;
  }

  get haveStarted(): boolean {
    return this.control[STARTED]! > 0;
  }

  start(): void {
    if (this.#workers.length > 0 || this.broken) return;
    const { schema, schedule } = this.#engine.db.executable;
    const threads = this.#threads;
    const program = JSON.stringify({ schema, schedule } satisfies Program, (key, value) =>
      key === "facts" ? undefined : value,
    );
    const data = {
      threads,
      control: this.control,
      directory: this.#directory,
      store: this.#engine.snapshot(),
      program,
    };
    try {
      const mesh = portMesh(threads);
      this.#shared.connect(mesh[0]!);
      for (let thread = 1; thread < threads; thread++)
        this.#workers.push(spawnWorker({ ...data, thread, ports: mesh[thread]! }, () => this.#lose(thread)));
      if (this.#defers) Atomics.wait(this.control, STARTED, 0, PATIENCE_MS);
    } catch {
      this.broken = true;
    }
  }

  /** Gives the number by which a job can refer to it. */
  define(definition: Definition): number {
    this.#shared.post({ kind: "define", id: ++this.#defined, definition });
    return this.#defined;
  }

  /** Has the workers drop their definitions, and takes the warnings that they have sent. */
  forget(): void {
    this.#shared.post({ kind: "forget" });
    for (let thread = 1; thread < this.#threads; thread++) this.#shared.drain(thread);
  }

  /** After `forget`: why the last job failed. */
  takeError(): unknown {
    const error = this.#error ?? new Error("a worker thread has ended");
    this.#error = undefined;
    return error;
  }

  begin(order: Order): void {
    const { control } = this;
    const { memory, records } = this.#engine;
    this.#order = order;
    this.#hasOwnPart = true;
    control[DEFINITION] = order.definition;
    control[CURSOR] = order.from;
    control[END] = order.to;
    control[SLICE] = order.slice;
    control[OUTCOME] = GOING_ON;
    control[WORK] = control[DERIVED] = control[SUSPECTS] = 0;
    for (let thread = 0; thread < this.#threads; thread++) control[sliceWord(thread)] = -1;
    memory.locks = this.#locks;
    // Threads fill in records without a lock, so their first segment must have moved for the last time.
    records.entries.rows.reserve(0);
    const serial = (control[SERIAL]! % 2 ** 30) + 1;
    Atomics.store(control, OPEN, serial);
    Atomics.store(control, SERIAL, serial);
    Atomics.notify(control, SERIAL);
    const deadline = this.#defers ? performance.now() + PATIENCE_MS : 0;
    while (
      this.#defers &&
      control[OUTCOME] === GOING_ON &&
      Atomics.load(control, CURSOR) === order.from &&
      performance.now() < deadline
    )
      Atomics.wait(control, CURSOR, order.from, 0.02);
  }

  /** Does some of the job, or waits a little for the workers to finish theirs. */
  resume(): void {
    const { control } = this;
    const { job, budget } = this.#order!;
    const { meter } = this.#engine.db;
    if (control[WORK]! > budget) cutShort(control);
    try {
      this.#hasOwnPart &&= !takeSlices(job, control, 0, meter);
    } catch (error) {
      this.#error = error;
      Atomics.store(control, OUTCOME, FAILED);
      this.#hasOwnPart = false;
    }
    if (this.#hasOwnPart) return;
    if (this.#awaitWorkers()) {
      this.#end();
    } else if (meter.left > 0) {
      meter.padding += meter.left;
      meter.left = 0;
    }
  }

  /** Ends the job in hand, if there is one, as soon as the workers notice. */
  interrupt(): void {
    if (!this.#order) return;
    Atomics.store(this.control, OUTCOME, FAILED);
    while (!this.#awaitWorkers());
    this.#end();
  }

  close(): void {
    this.interrupt();
    this.#shared.disconnect();
    for (const worker of this.#workers.splice(0)) void worker.removeAllListeners("exit").terminate();
  }

  /** Lets no more join, and says whether all have left. */
  #awaitWorkers(): boolean {
    const { control } = this;
    Atomics.store(control, OPEN, 0);
    for (let thread = 1; thread < this.#threads; thread++) {
      const active = activeWord(thread);
      for (let spin = 0; spin < SPINS && Atomics.load(control, active) === 1; spin++);
      if (Atomics.load(control, active) === 1 && Atomics.wait(control, active, 1, NAP_MS) === "timed-out") return false;
    }
    return true;
  }

  #end(): void {
    const { control } = this;
    const engine = this.#engine;
    const { from, to, job, finish } = this.#order!;
    const failed = control[OUTCOME] === FAILED;
    let done = Math.min(control[CURSOR]!, to);
    this.#order = undefined;
    this.#shared.catchUp();
    engine.memory.locks = undefined;
    engine.memory.freeRetired();
    engine.sync();
    job.abandon();
    for (let thread = 0; thread < this.#threads; thread++) {
      if (control[sliceWord(thread)] !== -1) done = Math.min(done, control[sliceWord(thread)]!);
    }
    finish(failed ? from : done, failed);
  }

  #lose(thread: number): void {
    this.broken = true;
    if (Atomics.exchange(this.control, activeWord(thread), 0) === 1) Atomics.store(this.control, OUTCOME, FAILED);
  }
}
