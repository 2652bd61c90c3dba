// A worker thread. It opens the main thread's tables in shared memory, and takes part in each job that it wakes in time for.
// The build bundles this file into a string, so that it goes wherever the library is bundled.
import { workerData } from "node:worker_threads";
import { RuleInterpreter } from "../interpreter/rule.js";
import { messageOf } from "../model/error.js";
import { planQuery } from "../plan/plan.js";
import { Database, tableLayout } from "../runtime/evaluation/database.js";
import { intrinsics } from "../runtime/evaluation/intrinsics.js";
import { QUANTUM } from "../runtime/evaluation/pacer.js";
import { Scan } from "../runtime/evaluation/scan.js";
import { HashIndex } from "../runtime/indexes/hash-index.js";
import type { Prerequisite } from "../runtime/indexes/prerequisite.js";
import type { RuleCode } from "../runtime/kernels/rule.js";
import { Table } from "../runtime/relations/table.js";
import { Memory } from "../runtime/storage/memory.js";
import { Rows } from "../runtime/storage/rows.js";
import { Store } from "../runtime/values/store.js";
import { readJob, writeJob } from "./file-jobs.js";
import { IndexJob, type Job, KernelJob, takeSlices } from "./jobs.js";
import { StripedLocks } from "./locks.js";
import {
  APPENDS,
  activeWord,
  CURSOR,
  DEFINITION,
  type Definition,
  END,
  FAILED,
  type IndexDefinition,
  ITERATION,
  type KernelDefinition,
  type Message,
  OPEN,
  OUTCOME,
  type Program,
  type ReadDefinition,
  SERIAL,
  STARTED,
  SUSPECTS,
  UNREADY,
  WORKER_JOBS,
  type WorkerData,
  type WriteDefinition,
} from "./protocol.js";
import { SharedMemory } from "./shared-memory.js";

/** Jobs often come in quick succession, and waking from a sleep takes longer than this many looks. */
const SPINS = 10_000;

/** Stands for an index that the main thread has not built. */
const UNBUILT = { backlog: 1 } as Prerequisite;
const NO_ROWS = { from: 0, to: 0, isDelta: false };

/** What a worker makes of a definition. */
interface Opened {
  readonly job: Job;
  /** They come before and after each job. */
  enter(): void;
  leave?(): void;
  release?(): void;
}

class Worker {
  readonly #thread: number;
  readonly #control: Int32Array;
  readonly #memory = new Memory();
  readonly #shared: SharedMemory<Message>;
  readonly #store: Store;
  readonly #db: Database;
  readonly #tables = new Map<number, Table>();
  readonly #definitions = new Map<number, Definition>();
  readonly #opened = new Map<number, Opened>();

  constructor({ thread, threads, ports, control, directory, store, program }: WorkerData) {
    const memory = this.#memory;
    const shared = new SharedMemory<Message>(memory, directory, thread, threads, (message) => this.#receive(message));
    this.#thread = thread;
    this.#control = control;
    this.#shared = shared;
    memory.moveTo(shared);
    memory.locks = new StripedLocks(memory.blocks, thread, threads, () => shared.catchUp());
    shared.connect(ports);
    shared.catchUp();
    this.#store = new Store(memory, store);
    const executable = { ...(JSON.parse(program) as Program), strata: [], intrinsics };
    this.#db = new Database(executable, this.#store, [], (text, subject) =>
      shared.post({ kind: "warning", text, subject }, 0),
    );
    this.#db.cacheMemory = new Memory();
  }

  serve(): never {
    const control = this.#control;
    const active = activeWord(this.#thread);
    Atomics.add(control, STARTED, 1);
    Atomics.notify(control, STARTED);
    for (let serial = 0; ; ) {
      for (let spin = 0; spin < SPINS && Atomics.load(control, SERIAL) === serial; spin++);
      Atomics.wait(control, SERIAL, serial);
      serial = Atomics.load(control, SERIAL);
      this.#shared.drain(0);
      Atomics.store(control, active, 1);
      try {
        if (Atomics.load(control, OPEN) === serial && control[CURSOR]! < control[END]!) this.#takePart();
      } catch (error) {
        const { code, errno } = Object(error);
        this.#shared.post({ kind: "error", error: { message: messageOf(error), code, errno } }, 0);
        Atomics.store(control, OUTCOME, FAILED);
      }
      Atomics.store(control, active, 0);
      Atomics.notify(control, active);
    }
  }

  #receive(message: Message): void {
    if (message.kind === "define") {
      this.#definitions.set(message.id, message.definition);
    } else if (message.kind === "forget") {
      for (const opened of this.#opened.values()) opened.release?.();
      this.#opened.clear();
      this.#definitions.clear();
      this.#db?.warned.clear();
    }
  }

  #takePart(): void {
    const control = this.#control;
    const { meter } = this.#db;
    const id = control[DEFINITION]!;
    this.#memory.freeRetired();
    this.#shared.catchUp();
    this.#store.sync();
    if (!this.#opened.has(id)) this.#opened.set(id, this.#open(this.#definitions.get(id)!));
    const { job, enter, leave } = this.#opened.get(id)!;
    enter();
    let hasWorked = false;
    for (let isOver = false; !isOver; hasWorked ||= meter.left < QUANTUM) {
      meter.left = QUANTUM;
      meter.padding = 0;
      isOver = takeSlices(job, control, this.#thread, meter);
    }
    if (hasWorked) Atomics.add(control, WORKER_JOBS, 1);
    leave?.();
  }

  #open(definition: Definition): Opened {
    switch (definition.kind) {
      case "kernel":
        return this.#openKernel(definition);
      case "index":
        return this.#openIndex(definition);
      case "read":
      case "write":
        return this.#openFile(definition);
    }
  }

  #openFile(definition: ReadDefinition | WriteDefinition): Opened {
    const { executable, meter, warn } = this.#db;
    const table = this.#table(definition.relation, definition.root);
    const tools = {
      context: { schema: executable.schema, store: this.#store, warn },
      table,
      control: this.#control,
      meter,
    };
    return {
      job: definition.kind === "read" ? readJob(definition, tools) : writeJob(definition, tools),
      enter: () => table.sync(),
    };
  }

  /** A relation that is an input too may have two tables. */
  #table(relation: number, root: number): Table {
    if (!this.#tables.has(root))
      this.#tables.set(root, new Table(this.#memory, tableLayout(this.#db.executable, relation), root));
    return this.#tables.get(root)!;
  }

  #openIndex({ index: { root, rows: rowsRoot, width, key, covered } }: IndexDefinition): Opened {
    const rows = new Rows(this.#memory, width, rowsRoot);
    const job = new IndexJob(new HashIndex(rows, NO_ROWS, key, covered, root), this.#db.meter);
    return { job, enter: () => rows.sync(), release: () => this.#memory.caches.delete(rows) };
  }

  #openKernel({ place: [stratum, number, delta], code, kernel, isIndexed, tables }: KernelDefinition): Opened {
    const db = this.#db;
    const control = this.#control;
    const { schedule } = db.executable;
    const { relations, rules, ordered } = schedule.strata[stratum]!;
    const own = Array.from(tables, ([id, { root, indexes }]) => {
      const table = this.#table(id, root);
      table.sharedIndexes = indexes;
      db.adopt(id, table);
      return table;
    });
    const rule = db.rule(
      typeof code === "string"
        ? evaluate(code)
        : (builder) => new RuleInterpreter(builder, planQuery(schedule, stratum, code)),
    );
    const scan = new Scan(
      db,
      db.context(rules[number]!, delta, new Set(relations), ordered === true),
      rule.kernels[kernel]!,
      isIndexed,
    );
    const { pipeline } = scan;
    const enter = (): void => {
      for (const table of own) table.sync();
      for (const [at, stage] of pipeline.stages.entries())
        stage.needs = at < 32 && (control[UNREADY]! >> at) & 1 ? UNBUILT : undefined;
      db.iteration = control[ITERATION]!;
      pipeline.appends = control[APPENDS] === 1;
      pipeline.reset();
      scan.locate();
    };
    const leave = (): void => {
      for (const [at, operation] of rule.operations.entries()) {
        if (operation.isSuspect) Atomics.or(control, SUSPECTS, 1 << at);
        operation.isSuspect = false;
      }
    };
    return { job: new KernelJob(scan), enter, leave, release: () => scan.release() };
  }
}

/** A bundler that keeps the names of functions has wrapped them in calls to `__name`. */
function evaluate(text: string): RuleCode {
  return new Function("__name", `return ${text}`)((named: unknown) => named);
}

new Worker(workerData as WorkerData).serve();
