// Shares the thread with the host. Kernels count their work on a meter; each time it runs out the
// pacer reads the clock, and every few milliseconds the driver lets the event loop turn.
import { SouffleError } from "../../model/error.js";
import type { Meter } from "../kernels/stage.js";
import { nextTurn } from "./next-turn.js";

/** About this many steps of a join go between two looks at the clock. */
export const QUANTUM = 1 << 15;
const TURN_MS = 8;
/** Ends a turn where the clock stands still while code runs: in a Cloudflare Worker, and under fake timers. */
const TURN_QUANTA = 256;
const REPORT_MS = 100;

export class Pacer {
  readonly started = performance.now();
  readonly #meter: Meter;
  readonly #signal: AbortSignal | undefined;
  readonly #report: () => void;
  #turnEnds = this.started + TURN_MS;
  #quanta = 0;
  #nextReport = 0;

  constructor(meter: Meter, signal?: AbortSignal, report = (): void => {}) {
    this.#meter = meter;
    this.#signal = signal;
    this.#report = report;
    meter.left = QUANTUM;
  }

  /** Refills the meter if it has run out, and says whether it is time to `pause`. */
  isDue(): boolean {
    if (this.#meter.left > 0) return false;
    this.#meter.left = QUANTUM;
    this.#meter.padding = 0;
    return ++this.#quanta >= TURN_QUANTA || performance.now() >= this.#turnEnds;
  }

  /** Does some steps of work, and yields whenever a pause is due. */
  *pace<Result>(steps: Generator<number, Result>): Generator<void, Result> {
    try {
      for (let step = steps.next(); ; step = steps.next()) {
        if (step.done) return step.value;
        this.#meter.left -= step.value;
        if (this.isDue()) yield;
      }
    } finally {
      steps.return(undefined as Result);
    }
  }

  async pause(): Promise<void> {
    await nextTurn();
    if (performance.now() >= this.#nextReport) {
      this.#nextReport = performance.now() + REPORT_MS;
      this.#report();
    }
    this.checkSignal();
    this.#turnEnds = performance.now() + TURN_MS;
    this.#quanta = 0;
  }

  checkSignal(): void {
    const signal = this.#signal;
    if (signal?.aborted) throw new SouffleError("ABORTED", "The run was aborted.", { cause: signal.reason });
  }
}
