// What the pointer and the keyboard do to the graph.
import { drawDraft, RADIUS } from "./drawing.js";
import { distance, type Graph, type Point } from "./graph.js";

interface Drag {
  readonly node: string;
  readonly origin: Point;
  /** A press becomes a move once the pointer has gone far enough. */
  kind: "press" | "move" | "connect";
}

export interface Editor {
  readonly graph: Graph;
  /** The facts are as they were. */
  moved(): void;
  changed(): void;
}

export function listen(canvas: SVGSVGElement, editor: Editor): void {
  const draft = canvas.querySelector("#draft")!;
  let drag: Drag | undefined;

  const pointOf = ({ clientX, clientY }: MouseEvent): Point =>
    new DOMPoint(clientX, clientY).matrixTransform(canvas.getScreenCTM()!.inverse());
  const dataOf = ({ target }: Event, name: string): string | undefined =>
    (target as Element).closest<SVGElement>(`[data-${name}]`)?.dataset[name];
  const nodeAt = (point: Point): string | undefined =>
    [...editor.graph.nodes].find(([, at]) => distance(at, point) < RADIUS + 12)?.[0];

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    const [node, tool, from, to] = ["node", "tool", "from", "to"].map((name) => dataOf(event, name));
    if (node !== undefined && tool !== "remove") {
      drag = { node, origin: pointOf(event), kind: tool === "connect" ? "connect" : "press" };
      canvas.setPointerCapture(event.pointerId);
      return;
    }
    if (node !== undefined) editor.graph.removeNode(node);
    else if (from !== undefined && to !== undefined) editor.graph.removeEdge(from, to);
    else return;
    editor.changed();
  });

  canvas.addEventListener("pointermove", (event) => {
    if (drag === undefined) return;
    const point = pointOf(event);
    if (drag.kind === "press" && distance(drag.origin, point) > 4) drag.kind = "move";
    if (drag.kind === "connect") draft.replaceChildren(drawDraft(editor.graph.nodes.get(drag.node)!, point));
    if (drag.kind === "move") {
      editor.graph.place(drag.node, point);
      editor.moved();
    }
  });

  canvas.addEventListener("pointerup", (event) => {
    const point = pointOf(event);
    if (drag?.kind === "press") editor.graph.start = drag.node;
    else if (drag?.kind !== "connect" || distance(drag.origin, point) < 8) return;
    else editor.graph.addEdge(drag.node, nodeAt(point) ?? editor.graph.addNode(point));
    editor.changed();
  });

  canvas.addEventListener("lostpointercapture", () => {
    drag = undefined;
    draft.replaceChildren();
  });

  canvas.addEventListener("dblclick", (event) => {
    if (nodeAt(pointOf(event)) !== undefined) return;
    editor.graph.addNode(pointOf(event));
    editor.changed();
  });

  canvas.addEventListener("keydown", (event) => {
    const node = dataOf(event, "node");
    if (node === undefined) return;
    if (event.key === "Enter" || event.key === " ") editor.graph.start = node;
    else if (event.key === "Delete" || event.key === "Backspace") editor.graph.removeNode(node);
    else return;
    event.preventDefault();
    editor.changed();
  });
}
