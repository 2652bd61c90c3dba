// The Fact classes and compiled programs of the suites that go through the bindings.
import { Fact, input, output, Program } from "tsouffle";
import { programPath } from "../workloads.js";
import { compiledRules } from "./tsouffle.js";

@input("link")
export class Link extends Fact<"link"> {
  constructor(
    readonly from: string,
    readonly to: string,
  ) {
    super();
  }
}

@output("route")
export class Route extends Fact<"route"> {
  constructor(
    readonly from: string,
    readonly to: string,
  ) {
    super();
  }
}

export async function linkProgram(name: "copy" | "reachability") {
  return new Program({ name, inputs: [Link], outputs: [Route], compiled: await compiledRules(programPath(name)) });
}

/** The same pairs in JavaScript's own collections: both a yardstick and a second opinion. */
export function successors<Node>(pairs: Iterable<{ readonly from: Node; readonly to: Node }>): Map<Node, Set<Node>> {
  const map = new Map<Node, Set<Node>>();
  for (const { from, to } of pairs) {
    const set = map.get(from);
    if (set) set.add(to);
    else map.set(from, new Set<Node>().add(to));
  }
  return map;
}

/** The nodes one or more steps from `start`. */
export function reachedFrom<Node>(start: Node, graph: ReadonlyMap<Node, ReadonlySet<Node>>): Set<Node> {
  const reached = new Set(graph.get(start));
  for (const node of reached) for (const next of graph.get(node) ?? []) reached.add(next);
  return reached;
}

/** Throws unless the routes are just the pairs in `expected`, once each. */
export function checkRoutes(routes: readonly Route[], expected: ReadonlyMap<string, ReadonlySet<string>>): void {
  const size = (graph: typeof expected): number => [...graph.values()].reduce((sum, set) => sum + set.size, 0);
  const stray = routes.find(({ from, to }) => !expected.get(from)?.has(to));
  if (stray) throw new Error(`there should be no route from ${stray.from} to ${stray.to}`);
  if (routes.length !== size(expected)) throw new Error(`there are ${routes.length} routes, not ${size(expected)}`);
  if (size(successors(routes)) !== routes.length) throw new Error("a route is listed twice");
}
