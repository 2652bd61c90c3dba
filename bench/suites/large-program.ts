// The compiler's own speed, on a program of thousands of rules and on one of twice the size.
import { join } from "node:path";
import { RELATIONS_PER_FILE, RULES_PER_FILE, writeLargeProgram } from "../facts/large-program.js";
import { Benchmark, type Trial } from "../harness/benchmark.js";
import { series, tabulateAll, target } from "../harness/figures.js";
import { scratchFolder } from "../harness/folders.js";
import { OutputCheck } from "../harness/outcome.js";
import { timeProcess } from "../harness/process.js";
import { among, type Suite, trialsOf } from "../harness/suite.js";
import { TSOUFFLE } from "../harness/tsouffle.js";
import type { Target } from "../results.js";

/** Twice the rules may take this many times as long, and still count as linear. */
const LINEAR = 2.4;

export const largeProgram: Suite = {
  title: "A very large program",
  async run(settings) {
    const { runs, scale, seed, hugePages } = settings;
    const files = Math.ceil(100 * scale);
    const describe = (files: number): string =>
      `${files * RULES_PER_FILE} rules, ${files * RELATIONS_PER_FILE} relations, ${files} files`;
    const [compiling, running] = [new Benchmark(runs), new Benchmark(1)];

    for (const size of [files, 2 * files]) {
      const cwd = scratchFolder();
      const program = writeLargeProgram(cwd, size, seed);
      const command =
        (...args: string[]): Trial =>
        async () =>
          (await timeProcess([...TSOUFFLE, ...args], { cwd, hugePages })).measurement;
      await compiling.measure(describe(size), {
        check: command("check", program),
        generate: command("generate", program, "-o", join(cwd, "main.ts")),
      });
      if (size !== files) continue;

      const setup = { facts: cwd, outputs: new OutputCheck(), hugePages };
      const serial = among(settings, "compiled", "interpreted", "souffle-interpreted");
      await running.measure(describe(size), trialsOf({ name: "large-program", program }, setup, serial));
    }

    const targets = (step: string, limit: number): Target[] => {
      const seconds = series(compiling.timings, step);
      const [small, large] = [seconds.get(describe(files)), seconds.get(describe(2 * files))];
      return [
        ...target(`tsouffle ${step}, seconds`, small, limit),
        ...target(`tsouffle ${step}, growth at twice the size`, small && large && large / small, LINEAR),
      ];
    };
    return {
      timings: compiling.timings,
      failures: [...compiling.failures, ...running.failures],
      notes: ["The smaller program was also run once by each mode, and the sizes of all its relations compared."],
      tables: [
        ...tabulateAll("Seconds to compile", compiling.timings, "seconds"),
        ...tabulateAll("Seconds to run", running.timings, "seconds"),
      ],
      targets: [...targets("check", 3), ...targets("generate", 10)],
    };
  },
};
