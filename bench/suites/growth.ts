// How time and memory grow when the results have ten times the rows.
import { divide, meanTarget, type Series, series, tabulate, tabulateAll, worstTarget } from "../harness/figures.js";
import { Race } from "../harness/race.js";
import { among, attemptsAt, chosen, howChecked, type Suite } from "../harness/suite.js";
import type { Measurement } from "../results.js";
import { CORE_WORKLOADS } from "../workloads.js";

const FACTOR = 10;

export const growth: Suite = {
  title: "Growth at ten times the rows",
  async run(allSettings) {
    const settings = among(allSettings, "compiled", "souffle-compiled");
    const { seed, scale, runs } = settings;
    const [small, large] = [new Race(runs), new Race(runs)];
    for (const workload of chosen(settings, CORE_WORKLOADS)) {
      const largeScale = scale * (workload.quadratic ? Math.sqrt(FACTOR) : FACTOR);
      await small.heat(workload.name, attemptsAt(workload, { seed, scale }, settings));
      await large.heat(workload.name, attemptsAt(workload, { seed, scale: largeScale }, settings));
    }

    const factors = (contender: string, quantity: keyof Measurement): Series =>
      divide(series(large.timings, contender, quantity), series(small.timings, contender, quantity));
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
