// One way to use threads: they share the rows of a long scan. Workers only read, and keep a set of their
// own to drop their duplicates. The main thread alone writes, so nothing needs a lock.
import type { KernelSchedule, Version } from "../model/schedule.js";
import type { Kernel } from "../runtime/evaluation/database.js";
import { QUANTUM } from "../runtime/evaluation/pacer.js";
import { claimChunk, runRows } from "./chunks.js";
import { AT_WORK, imagesFor, NEXT_CHUNK, type ScanJob } from "./protocol.js";
import type { Shift } from "./shift.js";

/** A scan is shared if it has this many turns of the meter to go. */
const WORTHWHILE = 4;
/** The first time it takes this many, since workers must yet compile the kernel and be given its arrays. */
const WORTH_STARTING = 48;
/** Threads go at most this many times as far as the scan has come, so that a rival order still gets its chance. */
const REACH = 64;

/** Wraps a kernel so that it calls for help once its slices show that a scan is long. */
export function withHelp(shift: Shift, version: Version, schedule: KernelSchedule, kernel: Kernel): Kernel {
  let first = 0;
  let last = 0;
  let end = -1;
  let slices = 0;
  let shared = false;
  /** How many rows take one turn. */
  let pace = 1;
  let least = WORTH_STARTING;
  return (lo, hi) => {
    if (hi !== end || lo <= last) {
      first = lo;
      slices = 0;
      shared = false;
    } else if (++slices >= 2 && !shared) {
      // The first slice may have had only part of a turn.
      pace = lo - last;
    }
    last = lo;
    end = hi;
    if (!shift.isFree) return kernel(lo, hi);
    if (shift.eager) return shareScan(shift, version, schedule, kernel, { lo, hi, chunk: Math.ceil((hi - lo) / 8) });
    if (slices < 2 || hi - lo < least * pace) return kernel(lo, hi);
    least = WORTHWHILE;
    shared = true;
    const stop = Math.min(lo + REACH * (lo - first), hi);
    return shareScan(shift, version, schedule, kernel, { lo, hi: stop, chunk: Math.ceil(pace / 2) });
  };
}

function* shareScan(
  shift: Shift,
  { rule, appends }: Version,
  schedule: KernelSchedule,
  kernel: Kernel,
  rows: Pick<ScanJob, "lo" | "hi" | "chunk">,
): Generator<true, number> {
  const { pool, run, eager } = shift;
  const { db } = run;
  const { head } = run.schedule.rules[rule]!;
  const table = db.table(head);
  const { size } = table;
  const control = new Int32Array(new SharedArrayBuffer(8));
  const images = imagesFor(db, run.schedule, [schedule], () => true);
  const job: ScanJob = {
    kind: "scan",
    kernel: schedule.id,
    head,
    appends: !!appends,
    ...rows,
    iteration: db.iteration,
    control,
    images,
  };
  shift.post(job);

  const isTaken = (): boolean => job.lo + job.chunk * Atomics.load(control, NEXT_CHUNK) >= job.hi;
  while (!pool.broken) {
    // In this order: a worker joins before it takes a chunk, and sends its rows before it leaves.
    const taken = isTaken();
    const atWork = Atomics.load(control, AT_WORK);
    const [batch] = pool.receive() ?? [];
    if (batch) {
      table.take(batch.words, batch.count);
      db.meter.left -= batch.count;
    } else if (!taken && !eager) {
      const lo = claimChunk(job);
      yield* runRows(kernel, lo, Math.min(lo + job.chunk, job.hi));
    } else if (taken && atWork === 0) {
      break;
    } else {
      Atomics.wait(control, AT_WORK, atWork, 0.2);
      db.meter.left -= QUANTUM;
    }
    if (db.meter.left <= 0) yield true;
  }

  if (pool.broken) {
    pool.stop();
    table.flush();
    if (appends) table.size = size;
    yield* runRows(kernel, job.lo, job.hi);
  }
  return job.hi;
}
