// The graph and what was derived from it, as SVG. Colours are left to the style sheet.
import type { Analysis } from "./analysis.js";
import { distance, type Graph, type Link, type Point } from "./graph.js";

export const RADIUS = 22;

function svg(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

export function drawGraph(graph: Graph, analysis: Analysis): SVGElement[] {
  return [
    ...graph.edges.map((edge) => drawEdge(edge, graph, analysis)),
    ...[...graph.nodes].map(([name, at]) => drawNode(name, at, analysis)),
  ];
}

/** The edge that is being dragged out of a node. */
export function drawDraft(from: Point, to: Point): SVGElement {
  const tail = towards(from, to, RADIUS + 4);
  return svg("g", { class: "edge draft" }, svg("path", { class: "line", d: `M${pair(tail)} L${pair(to)}` }));
}

function drawNode(name: string, at: Point, { hops, cyclic }: Analysis): SVGElement {
  const steps = hops.get(name);
  const state = steps === undefined ? "unreached" : steps === 0 ? "reached start" : "reached";
  const summary = steps === undefined ? "not reachable" : `${steps} ${steps === 1 ? "step" : "steps"} from the start`;
  return svg(
    "g",
    {
      class: `node ${state}${cyclic.has(name) ? " cyclic" : ""}`,
      transform: `translate(${pair(at)})`,
      style: `--hops: ${steps ?? 0}`,
      tabindex: 0,
      role: "button",
      "aria-label": `${name}, ${summary}`,
      "data-node": name,
    },
    svg("circle", { class: "ring", r: RADIUS + 5 }),
    svg("circle", { class: "disc", r: RADIUS }),
    svg("text", { class: "hops" }, String(steps ?? "∞")),
    svg("text", { class: "name", y: RADIUS + 20 }, name),
    drawTool("connect", "Drag to add an edge", RADIUS, "M-4 0h8M0 -4v8"),
    drawTool("remove", `Remove ${name}`, -RADIUS, "M-3 -3l6 6M3 -3l-6 6"),
  );
}

function drawTool(tool: string, title: string, x: number, glyph: string): SVGElement {
  const attributes = { class: `tool ${tool}`, transform: `translate(${x} ${4 - RADIUS})`, "data-tool": tool };
  return svg("g", attributes, svg("title", {}, title), svg("circle", { r: 10 }), svg("path", { d: glyph }));
}

function drawEdge({ from, to }: Link, graph: Graph, { hops, routes }: Analysis): SVGElement {
  const [a, b] = [graph.nodes.get(from)!, graph.nodes.get(to)!];
  const d = from === to ? loop(a) : arc(a, b, graph.hasEdge(to, from) ? 0.2 : 0.06);
  const isRoute = routes.some((route) => route.from === from && route.to === to);
  const state = isRoute ? "route" : hops.has(from) ? "reached" : "unreached";
  return svg(
    "g",
    { class: `edge ${state}`, "data-from": from, "data-to": to },
    svg("title", {}, `Remove ${from} → ${to}`),
    svg("path", { class: "target", d }),
    svg("path", { class: "line", d }),
  );
}

/** Bends to its left, so that an edge and its reverse stay apart. */
function arc(a: Point, b: Point, bend: number): string {
  const middle = { x: (a.x + b.x) / 2 + (b.y - a.y) * bend, y: (a.y + b.y) / 2 - (b.x - a.x) * bend };
  return `M${pair(towards(a, middle, RADIUS + 8))} Q${pair(middle)} ${pair(towards(b, middle, RADIUS + 15))}`;
}

function loop({ x, y }: Point): string {
  return `M${x - 14} ${y - RADIUS - 4} c-22 -48 52 -52 32 -7`;
}

function towards(from: Point, to: Point, length: number): Point {
  const share = length / Math.max(1, distance(from, to));
  return { x: from.x + (to.x - from.x) * share, y: from.y + (to.y - from.y) * share };
}

function pair({ x, y }: Point): string {
  return `${x} ${y}`;
}
