// The wait between saving a program and seeing its compiled results: `-c`, with nothing in the cache.
import { factFolder } from "../facts/files.js";
import { rows } from "../facts/random.js";
import { Benchmark, type Trial } from "../harness/benchmark.js";
import { tabulateAll, target, timeRatios } from "../harness/figures.js";
import { trialOn } from "../harness/modes.js";
import { OutputCheck } from "../harness/outcome.js";
import type { Command } from "../harness/process.js";
import { recordedOutcome, type Suite } from "../harness/suite.js";
import { TSOUFFLE } from "../harness/tsouffle.js";
import { workload } from "../workloads.js";

const CASE = "ten rules";

const access = workload("access", (random) => ({
  member: rows(40, (i) => [`user${i}`, `group${random.below(10)}`]),
  nested: rows(9, (i) => [`group${i + 1}`, `group${random.below(i + 1)}`]),
  contents: rows(99, (i) => [`item${random.below(i + 1)}`, `item${i + 1}`]),
  grant: rows(12, () => [`group${random.below(10)}`, `item${random.below(40)}`]),
  ban: rows(10, () => [`user${random.below(40)}`, `item${random.below(40)}`]),
}));

export const edit: Suite = {
  title: "From an edit to its result",
  async run({ souffle, modes, runs, hugePages }) {
    const variant = { scale: 1, seed: 1 };
    const facts = factFolder(access, variant);
    const outputs = new OutputCheck({ expected: recordedOutcome(access, variant) });
    const trials: Record<string, Trial> = {};
    const enter = (name: string, command: Command): void => {
      trials[name] = trialOn({ facts, outputs, hugePages }, name, async () => [...command, "-c", access.program]);
    };
    if (souffle && modes.includes("souffle-compiled")) enter("souffle -c", [souffle.path]);
    if (modes.includes("compiled")) enter("tsouffle -c", TSOUFFLE);

    const benchmark = new Benchmark(runs);
    await benchmark.measure(CASE, trials);
    const { timings, failures } = benchmark;
    return {
      timings,
      failures,
      notes: ["The rows of every run were checked against expected.json."],
      tables: tabulateAll("Seconds", timings, "seconds"),
      targets: target("tsouffle -c / souffle -c", timeRatios(timings, "tsouffle -c", "souffle -c").get(CASE), 0.1),
    };
  },
};
