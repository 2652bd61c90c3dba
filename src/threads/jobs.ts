// One thread's part in a job. The main thread and the workers run the same code.

import { BUILD_COST } from "../runtime/evaluation/attempt.js";
import type { Scan } from "../runtime/evaluation/scan.js";
import type { HashIndex } from "../runtime/indexes/hash-index.js";
import type { Meter } from "../runtime/kernels/stage.js";
import { CURSOR, CUT_SHORT, DERIVED, END, GOING_ON, OUTCOME, SLICE, sliceWord, WORK } from "./protocol.js";

export interface Job {
  start(from: number, to: number): void;
  /** Works on the slice until the meter runs out. It is `stuck` if only the main thread can go on with it. */
  resume(): "done" | "paused" | "stuck";
  abandon(): void;
  /** How many rows it has derived. */
  readonly derived: number;
}

export class KernelJob implements Job {
  readonly #scan: Scan;

  constructor(scan: Scan) {
    this.#scan = scan;
  }

  get derived(): number {
    return this.#scan.pipeline.derived;
  }

  start(from: number, to: number): void {
    this.#scan.start(from, to);
  }

  resume(): "done" | "paused" | "stuck" {
    const { pipeline } = this.#scan;
    return pipeline.run() ? "done" : pipeline.awaited || pipeline.isSatisfied ? "stuck" : "paused";
  }

  abandon(): void {
    this.#scan.pipeline.abandon();
  }
}

export class IndexJob implements Job {
  readonly derived = 0;
  readonly #index: HashIndex;
  readonly #meter: Meter;

  constructor(index: HashIndex, meter: Meter) {
    this.#index = index;
    this.#meter = meter;
  }

  start(from: number, to: number): void {
    this.#index.addRows(from, to);
    this.#meter.left -= BUILD_COST * (to - from);
  }

  resume(): "done" {
    return "done";
  }

  abandon(): void {}
}

/** Takes slices of a job until none is left for this thread, which it says, or until the meter runs out. */
export function takeSlices(job: Job, control: Int32Array, thread: number, meter: Meter): boolean {
  const own = sliceWord(thread);
  const [left, derived] = [meter.left + meter.padding, job.derived];
  let isOver = false;
  while (!isOver && meter.left > 0) {
    if (Atomics.load(control, OUTCOME) !== GOING_ON) {
      job.abandon();
      isOver = true;
      break;
    }
    if (control[own] === -1) {
      const from = Atomics.add(control, CURSOR, control[SLICE]!);
      isOver = from >= control[END]!;
      if (isOver) break;
      control[own] = from;
      job.start(from, Math.min(from + control[SLICE]!, control[END]!));
    }
    const state = job.resume();
    if (state === "done") control[own] = -1;
    if (state === "stuck") cutShort(control);
  }
  Atomics.add(control, WORK, left - meter.left - meter.padding);
  Atomics.add(control, DERIVED, job.derived - derived);
  return isOver;
}

export function cutShort(control: Int32Array): void {
  Atomics.compareExchange(control, OUTCOME, GOING_ON, CUT_SHORT);
}
