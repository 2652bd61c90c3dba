// A worker thread. It reads the main thread's relations in place, and sends back the rows that it derives.
// The build bundles this file into a string, so that it goes wherever the library is bundled.
import { workerData } from "node:worker_threads";
import { interpret } from "../interpreter/interpret.js";
import type { StratumSchedule } from "../model/schedule.js";
import { Database, type Kernel } from "../runtime/evaluation/database.js";
import type { Executable } from "../runtime/evaluation/engine.js";
import { Fixpoint } from "../runtime/evaluation/fixpoint.js";
import { intrinsics } from "../runtime/evaluation/intrinsics.js";
import { Pacer, QUANTUM } from "../runtime/evaluation/pacer.js";
import { Table } from "../runtime/relations/table.js";
import { Store } from "../runtime/values/store.js";
import { claimChunk, runRows } from "./chunks.js";
import {
  AT_WORK,
  adoptImages,
  type Images,
  type Order,
  type Report,
  type ScanJob,
  type Share,
  type WorkerData,
} from "./protocol.js";
import { load } from "./shares.js";

const { port, program } = workerData as WorkerData;

/** Rows are sent on in batches of about this many, so that the main thread can take them in meanwhile. */
const BATCH = 1 << 14;

/** A relation of the stratum in a shared scan. Its rows are the main thread's. */
class Relay extends Table {
  /** Its rows are only those that have not been sent yet. */
  readonly outbox = new Table(this.arity, this.set.column);
  appends = false;

  #derived = 0;
  #kept = 0;

  /** Where duplicates turn out rare, the main thread may as well be the only one to look for them. */
  override take(words: Int32Array, count: number): void {
    const { outbox } = this;
    const { size } = outbox;
    if (this.appends || (this.#derived > BATCH && this.#kept > 0.9 * this.#derived)) {
      outbox.appendAll(words, count);
    } else {
      outbox.insertAll(words, 0, count);
      this.#derived += count;
      this.#kept += outbox.size - size;
    }
  }
}

function send(tables: readonly Table[]): void {
  const batches = tables.map(({ rows, size, arity }) => ({ words: rows.slice(0, size * arity), count: size }));
  port.postMessage(
    { kind: "rows", batches } satisfies Report,
    batches.map(({ words }) => words.buffer),
  );
}

/** The work on one stratum. */
class Visit {
  readonly #executable: Executable;
  readonly #stratum: StratumSchedule;
  readonly #constants: Map<string, number>;
  #scanning: { readonly db: Database; readonly kernels: readonly Kernel[] } | undefined;

  constructor(executable: Executable, stratum: number, constants: Map<string, number>) {
    this.#executable = executable;
    this.#stratum = executable.schedule.strata[stratum]!;
    this.#constants = constants;
  }

  /** A worker that comes late finds no chunk left, and then touches nothing. */
  scan(job: ScanJob): void {
    let lo = claimChunk(job);
    if (lo >= job.hi) return;
    this.#scanning ??= this.#open((table) => new Relay(table.arity, table.set.column));
    const { db, kernels } = this.#scanning;
    const head = db.table(job.head) as Relay;
    const { outbox } = head;
    head.appends = job.appends;
    adoptImages(db, job.images);
    db.iteration = job.iteration;
    const flush = (least: number): void => {
      head.flush();
      if (outbox.size < least) return;
      send([outbox]);
      outbox.size = 0;
    };
    for (; lo < job.hi; lo = claimChunk(job)) {
      for (const _ of runRows(kernels[job.kernel]!, lo, Math.min(lo + job.chunk, job.hi))) {
        db.meter.left = QUANTUM;
        flush(BATCH);
      }
    }
    flush(1);
  }

  solve(shares: readonly Share[], images: Images): void {
    const { db, kernels } = this.#open((table) => table);
    const { schema, schedule } = this.#executable;
    const tables = this.#stratum.relations.map((id) => db.table(id));
    adoptImages(db, images);
    tables.forEach((table, i) => void load(table, shares[i]!));
    const run = { schema, schedule, db, pacer: new Pacer(db.meter), profile: undefined };
    for (const _ of new Fixpoint(run, withEarlierReady(this.#stratum, schedule), [], kernels).solve());
    for (const table of tables) table.finish(0);
    send(tables);
  }

  #open(standIn: (table: Table) => Table): { db: Database; kernels: Kernel[] } {
    const db = new Database(this.#executable, new Store(), [], () => {});
    db.constants = this.#constants;
    for (const id of this.#stratum.relations) db.relations[id] = standIn(db.table(id));
    return { db, kernels: this.#executable.strata[this.#stratum.code!]!(db) };
  }
}

/** The indexes and sets of earlier strata are the main thread's, which has brought them up to date. */
function withEarlierReady(stratum: StratumSchedule, { indexes }: Executable["schedule"]): StratumSchedule {
  const isOwn = (relation: number): boolean => stratum.relations.includes(relation);
  const ready = (versions: StratumSchedule["rounds"] = []): NonNullable<StratumSchedule["rounds"]> =>
    versions.map((version) => ({
      ...version,
      needs: (version.needs ?? []).filter(isOwn),
      kernels: version.kernels.map((kernel) => ({
        ...kernel,
        indexes: (kernel.indexes ?? []).filter((id) => isOwn(indexes[id]!.relation)),
        probes: (kernel.probes ?? []).filter(isOwn),
      })),
    }));
  return { ...stratum, rounds: ready(stratum.rounds), prunes: (stratum.prunes ?? []).map(ready) };
}

/** `strata` are the generated ones, unless there is a plan to interpret. */
export function serve(strata: Executable["strata"]): void {
  const executable = "plan" in program ? interpret(program.plan) : { ...program, strata, intrinsics };
  let visit: Visit | undefined;
  port.on("message", (order: Order) => {
    if (order.kind === "scan") Atomics.add(order.control, AT_WORK, 1);
    try {
      if (order.kind === "enter") visit = new Visit(executable, order.stratum, order.constants);
      else if (order.kind === "leave") visit = undefined;
      else if (order.kind === "scan") visit!.scan(order);
      else visit!.solve(order.shares, order.images);
    } catch {
      port.postMessage({ kind: "failed" } satisfies Report);
    }
    if (order.kind !== "scan") return;
    Atomics.sub(order.control, AT_WORK, 1);
    Atomics.notify(order.control, AT_WORK);
  });
}
