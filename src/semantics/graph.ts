// Directed graphs over the numbers from 0, given as each node's successors. Nothing here recurses,
// since a chain of relations or types may be thousands long.

export type Graph = readonly (readonly number[])[];

/** The strongly connected components, each after all that it reaches, by Tarjan's algorithm. */
export function components(graph: Graph): number[][] {
  const UNSEEN = -1;
  const PLACED = graph.length;
  const rank = new Int32Array(graph.length).fill(UNSEEN);
  const lowest = new Int32Array(graph.length);
  const nextEdge = new Int32Array(graph.length);
  const unplaced: number[] = [];
  const found: number[][] = [];

  for (let root = 0; root < graph.length; root++) {
    if (rank[root] !== UNSEEN) continue;
    const path = [root];
    for (let node = path.at(-1); node !== undefined; node = path.at(-1)) {
      if (rank[node] === UNSEEN) rank[node] = lowest[node] = unplaced.push(node) - 1;
      const successor = graph[node]![nextEdge[node]!];
      if (successor === undefined) {
        path.pop();
        if (lowest[node] !== rank[node]) continue;
        const component = unplaced.splice(rank[node]!);
        for (const member of component) lowest[member] = PLACED;
        found.push(component.sort((a, b) => a - b));
      } else if (rank[successor] === UNSEEN) {
        path.push(successor);
      } else {
        lowest[node] = Math.min(lowest[node]!, lowest[successor]!);
        nextEdge[node]!++;
      }
    }
  }
  return found;
}

export function isCyclic(graph: Graph, component: readonly number[]): boolean {
  return component.length > 1 || graph[component[0]!]!.includes(component[0]!);
}

/** Each node that the roots reach, with the node before it on a shortest path. */
export function reach(graph: Graph, roots: readonly number[]): Map<number, number | undefined> {
  const reached = new Map<number, number | undefined>(roots.map((root) => [root, undefined]));
  for (const node of reached.keys()) {
    for (const successor of graph[node]!) if (!reached.has(successor)) reached.set(successor, node);
  }
  return reached;
}

/** Both ends included. `to` must be reachable. */
export function shortestPath(graph: Graph, from: number, to: number): number[] {
  const previous = reach(graph, [from]);
  const path: number[] = [];
  for (let node: number | undefined = to; node !== undefined; node = previous.get(node)) path.push(node);
  return path.reverse();
}
