// Running again after a small change: one more edge, to a new node, on the finished closure workload.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Fact, input, output, Program, runSouffle } from "tsouffle";
import { closure } from "../facts/core.js";
import { drawFacts } from "../facts/files.js";
import { Random } from "../facts/random.js";
import { Benchmark, timed } from "../harness/benchmark.js";
import { mapSeries, median, series, tabulate, target, timeRatios } from "../harness/figures.js";
import { scratchFolder } from "../harness/folders.js";
import { reachedFrom, successors } from "../harness/links.js";
import type { Suite } from "../harness/suite.js";
import { compiledRules } from "../harness/tsouffle.js";
import { workload } from "../workloads.js";

const ADDITIONS = 9;

@input("edge")
class Edge extends Fact<"edge"> {
  constructor(
    readonly from: number,
    readonly to: number,
  ) {
    super();
  }
}

@output("path")
class Path extends Fact<"path"> {
  constructor(
    readonly from: number,
    readonly to: number,
  ) {
    super();
  }
}

export const incremental: Suite = {
  title: "One more edge on a finished closure",
  async run(settings) {
    const subject = workload("closure", closure);
    const source = join(scratchFolder(), "closure.dl");
    writeFileSync(source, `${readFileSync(subject.program, "utf8")}.output path\n`);
    const program = new Program({
      name: "closure",
      inputs: [Edge],
      outputs: [Path],
      compiled: await compiledRules(source),
    });

    const edges = Array.from(drawFacts(subject, settings).edge!, ([from, to]) => new Edge(Number(from), Number(to)));
    const graph = successors(edges);
    const reached = new Map([...graph.keys()].map((node) => [node, reachedFrom(node, graph)]));
    const firstNewNode = 1 + edges.reduce((last, { from, to }) => Math.max(last, from, to), 0);

    const session = () =>
      runSouffle(program, { mode: "compiled" }, async (prog) => {
        let paths = [...reached.values()].reduce((sum, nodes) => sum + nodes.size, 0);
        const run = async (added: readonly Edge[]): Promise<number> => {
          const { seconds } = await timed(() => {
            prog.addFacts(added);
            return prog.run();
          });
          if (prog.countFacts(Path) !== paths)
            throw new Error(`there are ${prog.countFacts(Path)} paths, not ${paths}`);
          return seconds;
        };

        const first = await run(edges);
        const random = new Random(settings.seed);
        const again: number[] = [];
        for (let i = 0; i < ADDITIONS; i++) {
          const { from } = random.pick(edges);
          paths += [...reached].filter(([node, nodes]) => node === from || nodes.has(from)).length;
          again.push(await run([new Edge(from, firstNewNode + i)]));
        }
        return { first, again: median(again) };
      });

    const benchmark = new Benchmark(settings.runs);
    await benchmark.measure("closure", {
      "first run": async () => ({ seconds: (await session()).first }),
      "one more edge": async () => ({ seconds: (await session()).again }),
    });

    const { timings, failures } = benchmark;
    const milliseconds = (name: string) => [name, mapSeries(series(timings, name), (seconds) => 1000 * seconds)];
    return {
      timings,
      failures,
      notes: [`The median of ${ADDITIONS} additions. Each count of paths was checked against a breadth-first search.`],
      tables: tabulate("Milliseconds", Object.fromEntries(["first run", "one more edge"].map(milliseconds))),
      targets: target(
        "one more edge / first run",
        timeRatios(timings, "one more edge", "first run").get("closure"),
        0.05,
      ),
    };
  },
};
