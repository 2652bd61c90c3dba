// Sizes at which JavaScript's own collections give out, run with Node's default flags.
import { scatter } from "../facts/files.js";
import { rows } from "../facts/random.js";
import { Benchmark } from "../harness/benchmark.js";
import { tabulateAll } from "../harness/figures.js";
import { among, type Suite, trialsAt } from "../harness/suite.js";
import { workload } from "../workloads.js";

export const limits: Suite = {
  title: "Very large relations",
  async run(allSettings) {
    const settings = among(allSettings, "compiled", "interpreted", "souffle-compiled");
    const benchmark = new Benchmark(settings.runs);

    // Scattered, so that a bitmap cannot stand in for the rows.
    const nodes = Math.ceil(Math.sqrt(100_000_000 * settings.scale));
    const pairs = workload("rows", () => ({ node: rows(nodes, (i) => [scatter(i)]) }));
    await benchmark.measure(
      `${(nodes ** 2).toLocaleString("en")} rows`,
      trialsAt(pairs, settings, settings, { sizes: { pair: nodes ** 2, loop: nodes }, files: {} }),
    );

    // Half of the wanted names lie past the last one.
    const names = Math.ceil(20_000_000 * settings.scale);
    const found = Math.min(names, 1000);
    const symbols = workload("symbols", () => ({
      name: rows(names, (i) => [`symbol-${i}`]),
      wanted: rows(2 * found, (i) => [`symbol-${names - found + i}`]),
    }));
    await benchmark.measure(
      `${names.toLocaleString("en")} symbols`,
      trialsAt(symbols, settings, settings, { sizes: { name: names, found }, files: {} }),
    );

    const { timings, failures } = benchmark;
    return {
      timings,
      failures,
      notes: ["The sizes of every run were checked against those that follow from the facts."],
      tables: [...tabulateAll("Seconds", timings, "seconds"), ...tabulateAll("Peak memory, MB", timings, "megabytes")],
      targets: [],
    };
  },
};
