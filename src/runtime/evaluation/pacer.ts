// Shares the thread with the host. Kernels count their work on a meter; each time it runs out the
// pacer reads the clock, and every few milliseconds the driver lets the event loop turn.
import { SouffleError } from "../../model/error.js";

/** About this many steps of a join go between two looks at the clock. */
export const QUANTUM = 1 << 15;
const TURN_MS = 8;
const REPORT_MS = 100;

/** A browser has no `setImmediate`, and holds `setTimeout` back for 4 ms. */
function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === "function") return void setImmediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.addEventListener("message", () => {
      port1.close();
      resolve();
    });
    port1.start();
    port2.postMessage(0);
  });
}

export class Pacer {
  readonly started = performance.now();
  readonly #meter: { left: number };
  readonly #signal: AbortSignal | undefined;
  readonly #report: () => void;
  #turnEnds = this.started + TURN_MS;
  #nextReport = 0;

  constructor(meter: { left: number }, signal?: AbortSignal, report = (): void => {}) {
    this.#meter = meter;
    this.#signal = signal;
    this.#report = report;
    meter.left = QUANTUM;
  }

  /** Refills the meter if it has run out, and says whether it is time to `pause`. */
  isDue(): boolean {
    if (this.#meter.left > 0) return false;
    this.#meter.left = QUANTUM;
    return performance.now() >= this.#turnEnds;
  }

  async pause(): Promise<void> {
    await nextTurn();
    if (performance.now() >= this.#nextReport) {
      this.#nextReport = performance.now() + REPORT_MS;
      this.#report();
    }
    this.checkSignal();
    this.#turnEnds = performance.now() + TURN_MS;
  }

  checkSignal(): void {
    const signal = this.#signal;
    if (signal?.aborted) throw new SouffleError("ABORTED", "The run was aborted.", { cause: signal.reason });
  }
}
