// Races the programs of `--programs` against Soufflé. `ord` and `choice-domain` let their rows differ from one engine to
// the next, so rows are counted and not compared.
import { Benchmark } from "../harness/benchmark.js";
import { tabulate, worstTarget } from "../harness/figures.js";
import { isSouffle } from "../harness/modes.js";
import { OutputCheck } from "../harness/outcome.js";
import { comparisonTables, RATIOS, ratiosOf } from "../harness/ratios.js";
import { among, chosen, type Settings, type Suite, trialsOf } from "../harness/suite.js";
import { moduleBytes } from "../harness/tsouffle.js";
import type { Findings } from "../results.js";

export const programs: Suite = {
  title: "Real programs",
  async run(allSettings, save) {
    const settings = among(
      allSettings,
      "compiled",
      "interpreted",
      "j2",
      "handle",
      "souffle-compiled",
      "souffle-interpreted",
    );
    const { runs, peers, hugePages, tolerance } = settings;
    const benchmark = new Benchmark(runs);
    const { timings, failures } = benchmark;
    const [modules, differences] = [new Map<string, number>(), new Map<string, number>()];

    const findings = (): Findings => {
      const { interpreted, speedUp } = ratiosOf(timings);
      return {
        timings,
        failures,
        notes: [howChecked(settings)],
        tables: [
          ...comparisonTables(timings, peers),
          ...tabulate("Sizes", { "generated module, MB": modules, "largest difference in rows, %": differences }),
        ],
        targets: [...worstTarget(RATIOS.interpreted, interpreted, 0.5), ...worstTarget(RATIOS.speedUp, speedUp, 1.05)],
      };
    };

    for (const source of chosen(settings, settings.programs)) {
      const { name, program, facts, lib } = source;
      const outputs = new OutputCheck({ tolerance });
      await benchmark.measure(name, trialsOf(source, { facts, lib, outputs, hugePages }, settings));
      if (outputs.largestDifference !== undefined) differences.set(name, 100 * outputs.largestDifference);
      if (timings[name]?.handle) modules.set(name, (await moduleBytes(program)) / 2 ** 20);
      save(findings());
    }
    return findings();
  },
};

function howChecked({ modes, tolerance }: Settings): string {
  const within = `to within ${Number((100 * tolerance).toPrecision(3))}%`;
  return modes.some(isSouffle)
    ? `The number of rows in each output was checked against Soufflé's, ${within}.`
    : `Soufflé did not run, so our numbers of rows were only checked against each other, ${within}.`;
}
