// What it costs to cross between objects and relations, and to open a program, in compiled mode.
import { runSouffle } from "tsouffle";
import { Random } from "../facts/random.js";
import { Benchmark, timed } from "../harness/benchmark.js";
import { mapSeries, median, series, tabulate, target, timeRatios } from "../harness/figures.js";
import { checkRoutes, Link, linkProgram, Route, successors } from "../harness/links.js";
import type { Suite } from "../harness/suite.js";

const CYCLES = 2000;
const SMALL = "open, add three facts, run, read and close";

export const bindings: Suite = {
  title: "The bindings",
  async run({ runs, scale, seed }) {
    const benchmark = new Benchmark(runs);
    const links = distinctLinks(Math.ceil(1_000_000 * scale), new Random(seed));
    const bulk = `${links.length.toLocaleString("en")} facts`;
    const expected = successors(links);
    const copy = await linkProgram("copy");

    /** Goes all the way through, and reports the time of one step. */
    const step = (name: "addFacts" | "run" | "getFacts") => () =>
      runSouffle(copy, { mode: "compiled" }, async (prog) => {
        const steps = {
          addFacts: await timed(() => prog.addFacts(links)),
          run: await timed(() => prog.run()),
          getFacts: await timed(() => prog.getFacts(Route)),
        };
        checkRoutes(steps.getFacts.result, expected);
        return steps[name];
      });
    await benchmark.measure(bulk, {
      "Map of Sets": () => timed(() => successors(links)),
      addFacts: step("addFacts"),
      run: step("run"),
      getFacts: step("getFacts"),
    });

    const reachability = await linkProgram("reachability");
    const path = [new Link("a", "b"), new Link("b", "c"), new Link("c", "d")];
    const cycle = (): Promise<Route[]> =>
      runSouffle(reachability, { mode: "compiled" }, async (prog) => {
        prog.addFacts(path);
        await prog.run();
        return prog.getFacts(Route);
      });
    await benchmark.measure(SMALL, {
      async cycle() {
        const seconds: number[] = [];
        for (let i = 0; i < 2 * CYCLES; i++) {
          const { seconds: taken, result } = await timed(cycle);
          if (result.length !== 6) throw new Error(`a path of three links has 6 routes, not ${result.length}`);
          seconds.push(taken);
        }
        return { seconds: median(seconds.slice(CYCLES)) };
      },
    });

    const { timings, failures } = benchmark;
    const milliseconds = (name: string) => mapSeries(series(timings, name), (seconds) => 1000 * seconds);
    const steps = ["Map of Sets", "addFacts", "run", "getFacts"];
    return {
      timings,
      failures,
      notes: [`Each fact has two symbols. The small program's time is the median of ${CYCLES} warm cycles.`],
      tables: tabulate("Milliseconds", Object.fromEntries(steps.map((name) => [name, milliseconds(name)]))),
      targets: [
        ...target("addFacts / Map of Sets", timeRatios(timings, "addFacts", "Map of Sets").get(bulk), 3),
        ...target("getFacts / Map of Sets", timeRatios(timings, "getFacts", "Map of Sets").get(bulk), 3),
        ...target(`${SMALL}, milliseconds`, milliseconds("cycle").get(SMALL), 1),
      ],
    };
  },
};

/** About ten links from each node, in no order. */
function distinctLinks(count: number, random: Random): Link[] {
  const names = Array.from({ length: Math.max(10, Math.ceil(count / 10)) }, (_, i) => `node-${i}`);
  const pairs = new Set<number>();
  while (pairs.size < count) pairs.add(random.below(names.length) * names.length + random.below(names.length));
  return Array.from(pairs, (pair) => new Link(names[Math.floor(pair / names.length)]!, names[pair % names.length]!));
}
