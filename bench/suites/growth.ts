// How time and memory grow when the results have ten times the rows.

import { Benchmark } from "../harness/benchmark.js";
import { divide, meanTarget, type Series, series, tabulate, tabulateAll, worstTarget } from "../harness/figures.js";
import { among, chosen, howChecked, type Suite, trialsAt } from "../harness/suite.js";
import type { Measurement } from "../results.js";
import { CORE_WORKLOADS } from "../workloads.js";

const FACTOR = 10;

export const growth: Suite = {
  title: "Growth at ten times the rows",
  async run(allSettings) {
    const settings = among(allSettings, "compiled", "souffle-compiled");
    const { seed, scale, runs } = settings;
    const [small, large] = [new Benchmark(runs), new Benchmark(runs)];
    for (const workload of chosen(settings, CORE_WORKLOADS)) {
      const largeScale = scale * (workload.quadratic ? Math.sqrt(FACTOR) : FACTOR);
      await small.measure(workload.name, trialsAt(workload, { seed, scale }, settings));
      await large.measure(workload.name, trialsAt(workload, { seed, scale: largeScale }, settings));
    }

    const factors = (mode: string, quantity: keyof Measurement): Series =>
      divide(series(large.timings, mode, quantity), series(small.timings, mode, quantity));
    const columns = {
      "our time": factors("compiled", "seconds"),
      "Soufflé's time": factors("souffle-compiled", "seconds"),
      "our memory": factors("compiled", "megabytes"),
      "Soufflé's memory": factors("souffle-compiled", "megabytes"),
    };
    const time = divide(columns["our time"], columns["Soufflé's time"]);
    const memory = divide(columns["our memory"], columns["Soufflé's memory"]);
    return {
      timings: large.timings,
      failures: [...small.failures, ...large.failures.map((failure) => `at ten times the rows, ${failure}`)],
      notes: [howChecked(settings, { seed, scale: scale * FACTOR })],
      tables: [
        ...tabulateAll("Seconds at ten times the rows", large.timings, "seconds"),
        ...tabulateAll("Peak memory at ten times the rows, MB", large.timings, "megabytes"),
        ...tabulate("Growth factors", columns, { mean: true }),
      ],
      targets: [
        ...meanTarget("growth of time / Soufflé's", time, 1),
        ...worstTarget("growth of time / Soufflé's", time, 1),
        ...meanTarget("growth of memory / Soufflé's", memory, 1),
        ...worstTarget("growth of memory / Soufflé's", memory, 1),
      ],
    };
  },
};
