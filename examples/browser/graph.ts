// The graph that the user edits, and its form as text.

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Link {
  readonly from: string;
  readonly to: string;
}

export const WIDTH = 820;
export const HEIGHT = 560;
const MARGIN = 44;

export const distance = (a: Point, b: Point): number => Math.hypot(a.x - b.x, a.y - b.y);

export class Graph {
  readonly nodes: Map<string, Point>;
  edges: Link[] = [];
  start: string | undefined;

  constructor(text: string, places: Record<string, Point>) {
    this.nodes = new Map(Object.entries(places));
    this.read(text);
  }

  place(name: string, { x, y }: Point): void {
    const within = (value: number, size: number): number => Math.min(size - MARGIN, Math.max(MARGIN, value));
    this.nodes.set(name, { x: within(x, WIDTH), y: within(y, HEIGHT) });
  }

  /** Gives the new node's name. */
  addNode(at: Point): string {
    let number = 1;
    while (this.nodes.has(`n${number}`)) number++;
    this.place(`n${number}`, at);
    this.start ??= `n${number}`;
    return `n${number}`;
  }

  removeNode(name: string): void {
    this.nodes.delete(name);
    this.edges = this.edges.filter(({ from, to }) => from !== name && to !== name);
    if (this.start === name) this.start = this.nodes.keys().next().value;
  }

  hasEdge(from: string, to: string): boolean {
    return this.edges.some((edge) => edge.from === from && edge.to === to);
  }

  addEdge(from: string, to: string): void {
    if (!this.hasEdge(from, to)) this.edges.push({ from, to });
  }

  removeEdge(from: string, to: string): void {
    this.edges = this.edges.filter((edge) => edge.from !== from || edge.to !== to);
  }

  /** A line is a node and those that it leads to: `a -> b, c`. Nodes that were there keep their places. */
  read(text: string): void {
    const names = new Set<string>();
    this.edges = [];
    for (const line of text.split("\n")) {
      const groups = line.split("->").map((group) => group.match(/[^\s,]+/g) ?? []);
      for (const [index, group] of groups.entries()) {
        for (const name of group) {
          names.add(name);
          for (const from of groups[index - 1] ?? []) this.addEdge(from, name);
        }
      }
    }
    for (const name of this.nodes.keys()) if (!names.has(name)) this.nodes.delete(name);
    for (const name of names) if (!this.nodes.has(name)) this.place(name, this.#emptiestPoint());
    if (this.start === undefined || !names.has(this.start)) this.start = names.values().next().value;
  }

  toString(): string {
    return [...this.nodes.keys()]
      .flatMap((name) => {
        const targets = this.edges.filter(({ from }) => from === name).map(({ to }) => to);
        if (targets.length > 0) return `${name} -> ${targets.join(", ")}`;
        return this.edges.some(({ to }) => to === name) ? [] : name;
      })
      .join("\n");
  }

  #emptiestPoint(): Point {
    let best = { x: WIDTH / 2, y: HEIGHT / 2, room: 0 };
    for (let x = 2 * MARGIN; x < WIDTH - MARGIN; x += 20) {
      for (let y = 2 * MARGIN; y < HEIGHT - MARGIN; y += 20) {
        const room = Math.min(...[...this.nodes.values()].map((node) => distance(node, { x, y })));
        if (room > best.room) best = { x, y, room };
      }
    }
    return best;
  }
}
