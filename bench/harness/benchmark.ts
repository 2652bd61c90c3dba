// Modes take turns, so that a slow spell of the machine falls on all alike, and each keeps its best time.
import type { Measurement } from "../results.js";

/** Makes one trial, and throws if its rows are wrong. */
export type Trial = () => Promise<Measurement>;

export class Benchmark {
  readonly timings: Record<string, Record<string, Measurement>> = {};
  readonly failures: string[] = [];
  readonly #runs: number;

  constructor(runs: number) {
    this.#runs = runs;
  }

  /** Runs one case. A mode that fails once is not tried again, and the others go on. */
  async measure(name: string, modes: Readonly<Record<string, Trial>>): Promise<void> {
    const running = new Map(Object.entries(modes));
    const best: Record<string, Measurement> = {};
    for (let run = 1; run <= this.#runs; run++) {
      console.error(`${name}: run ${run} of ${this.#runs}`);
      for (const [mode, trial] of running) {
        try {
          best[mode] = merge(await trial(), best[mode]);
        } catch (error) {
          this.failures.push(`${name}, ${mode}: ${error instanceof Error ? error.message : error}`);
          running.delete(mode);
          delete best[mode];
        }
      }
    }
    this.timings[name] = best;
  }
}

/** Noise only adds time, so the least is kept. Memory that was once needed must be there, so the most is. */
function merge(latest: Measurement, earlier: Measurement = latest): Measurement {
  return {
    seconds: Math.min(latest.seconds, earlier.seconds),
    megabytes: latest.megabytes && Math.max(latest.megabytes, earlier.megabytes ?? 0),
  };
}

/** Times some work in this process. */
export async function timed<T>(work: () => T | Promise<T>): Promise<{ readonly seconds: number; readonly result: T }> {
  const start = performance.now();
  const result = await work();
  return { seconds: (performance.now() - start) / 1000, result };
}
