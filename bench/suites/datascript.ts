// Reachability beside DataScript, the Datalog that JavaScript already has: from objects in to objects out.
import { createRequire } from "node:module";
import { runSouffle } from "tsouffle";
import { Random } from "../facts/random.js";
import { Benchmark, type Trial, timed } from "../harness/benchmark.js";
import { tabulate, tabulateAll, timeRatios } from "../harness/figures.js";
import { checkRoutes, Link, linkProgram, Route, reachedFrom, successors } from "../harness/links.js";
import type { Suite } from "../harness/suite.js";

interface DataScript {
  empty_db(schema: object): unknown;
  db_with(database: unknown, entities: readonly object[]): unknown;
  q(query: string, ...inputs: unknown[]): [string, string][];
}

const d: DataScript = createRequire(import.meta.url)("datascript");

const RULES = `[[(route ?x ?y) [?x "link" ?y]]
                [(route ?x ?z) [?x "link" ?y] (route ?y ?z)]]`;
const QUERY = `[:find ?from ?to :in $ % :where (route ?x ?y) [?x "name" ?from] [?y "name" ?to]]`;
const SCHEMA = { link: { ":db/valueType": ":db.type/ref", ":db/cardinality": ":db.cardinality/many" } };

function dataScriptRoutes(names: readonly string[], links: readonly Link[]): Route[] {
  const ids = new Map(names.map((name, i) => [name, i + 1]));
  const database = d.db_with(d.empty_db(SCHEMA), [
    ...names.map((name) => [":db/add", ids.get(name), "name", name]),
    ...links.map(({ from, to }) => [":db/add", ids.get(from), "link", ids.get(to)]),
  ]);
  return d.q(QUERY, database, RULES).map(([from, to]) => new Route(from, to));
}

export const datascript: Suite = {
  title: "Reachability beside DataScript",
  async run({ runs, scale, seed }) {
    const benchmark = new Benchmark(runs);
    const program = await linkProgram("reachability");
    for (const size of [250, 750]) {
      // Links lead only to earlier nodes, as dependencies do.
      const random = new Random(seed);
      const names = Array.from({ length: Math.max(2, Math.ceil(size * scale)) }, (_, i) => `node-${i}`);
      const links = names.slice(1).flatMap((name, i) => [0, 1].map(() => new Link(name, names[random.below(i + 1)]!)));
      const graph = successors(links);
      const expected = new Map(names.map((name) => [name, reachedFrom(name, graph)]));
      const routes = [...expected.values()].reduce((sum, reached) => sum + reached.size, 0);

      const trial =
        (solve: () => Route[] | Promise<Route[]>): Trial =>
        async () => {
          const { seconds, result } = await timed(solve);
          checkRoutes(result, expected);
          return { seconds };
        };
      await benchmark.measure(`${names.length} nodes, ${routes} routes`, {
        DataScript: trial(() => dataScriptRoutes(names, links)),
        tsouffle: trial(() =>
          runSouffle(program, { mode: "compiled" }, async (prog) => {
            prog.addFacts(links);
            await prog.run();
            return prog.getFacts(Route);
          }),
        ),
      });
    }

    const { timings, failures } = benchmark;
    return {
      timings,
      failures,
      notes: ["The graphs have no cycles. The rows of every run were checked against a breadth-first search."],
      tables: [
        ...tabulateAll("Seconds", timings, "seconds"),
        ...tabulate("Ratios", { "DataScript / tsouffle": timeRatios(timings, "DataScript", "tsouffle") }),
      ],
      targets: [],
    };
  },
};
