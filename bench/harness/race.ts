// Contenders take turns, so that a slow spell of the machine falls on all alike, and each keeps its best time.
import type { Measurement } from "../results.js";

/** Makes one attempt, and throws if its rows are wrong. */
export type Attempt = () => Promise<Measurement>;

export class Race {
  readonly timings: Record<string, Record<string, Measurement>> = {};
  readonly failures: string[] = [];
  readonly #runs: number;

  constructor(runs: number) {
    this.#runs = runs;
  }

  /** Runs one case. A contender that fails once is out of it, and the others go on. */
  async heat(name: string, contenders: Readonly<Record<string, Attempt>>): Promise<void> {
    const running = new Map(Object.entries(contenders));
    const best: Record<string, Measurement> = {};
    for (let run = 1; run <= this.#runs; run++) {
      console.error(`${name}: run ${run} of ${this.#runs}`);
      for (const [contender, attempt] of running) {
        try {
          best[contender] = merge(await attempt(), best[contender]);
        } catch (error) {
          this.failures.push(`${name}, ${contender}: ${error instanceof Error ? error.message : error}`);
          running.delete(contender);
          delete best[contender];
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
