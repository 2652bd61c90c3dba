// All that the page asks of tsouffle: facts in, a run, facts out.
import type { Graph } from "./graph.js";
import { Cyclic, Edge, Hops, program, Route, Start } from "./reach.dl";

export interface Analysis {
  /** The fewest steps to each node that can be reached. */
  readonly hops: ReadonlyMap<string, number>;
  readonly cyclic: ReadonlySet<string>;
  readonly routes: readonly Route[];
  readonly milliseconds: number;
}

const handle = await program.open();

/** A handle runs once at a time, so each call waits for the one before it. */
let latest: Promise<unknown> = Promise.resolve();

export function analyse(graph: Graph): Promise<Analysis> {
  const result = latest.then(() => run(graph));
  latest = result.catch(() => {});
  return result;
}

async function run(graph: Graph): Promise<Analysis> {
  const began = performance.now();
  handle.clearFacts();
  handle.addFacts(graph.edges.map(({ from, to }) => new Edge(from, to)));
  if (graph.start !== undefined) handle.addFact(new Start(graph.start));
  await handle.run();
  return {
    hops: new Map(handle.getFacts(Hops).map(({ node, n }) => [node, n])),
    cyclic: new Set(handle.getFacts(Cyclic).map(({ node }) => node)),
    routes: handle.getFacts(Route),
    milliseconds: performance.now() - began,
  };
}
