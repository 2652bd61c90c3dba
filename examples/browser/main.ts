// Ties the page together: every edit runs the rules again, and draws what they derive.
import { analyse } from "./analysis.js";
import { drawGraph } from "./drawing.js";
import { listen } from "./gestures.js";
import { Graph } from "./graph.js";
import rules from "./reach.dl?raw";

const sample = (): Graph =>
  new Graph(
    `app -> router, store
     router -> pages, auth
     store -> api
     pages -> charts, forms
     auth -> api
     api -> cache
     cache -> store, disk
     forms -> schema
     admin -> legacy, schema
     legacy -> admin, disk`,
    {
      app: { x: 80, y: 280 },
      router: { x: 215, y: 160 },
      store: { x: 190, y: 400 },
      pages: { x: 380, y: 80 },
      auth: { x: 335, y: 250 },
      api: { x: 440, y: 365 },
      charts: { x: 570, y: 60 },
      forms: { x: 540, y: 175 },
      cache: { x: 330, y: 495 },
      schema: { x: 745, y: 175 },
      disk: { x: 530, y: 490 },
      admin: { x: 590, y: 310 },
      legacy: { x: 740, y: 400 },
    },
  );

const byId = <T extends Element = HTMLElement>(id: string): T => document.querySelector<T>(`#${id}`)!;
const text = byId<HTMLTextAreaElement>("edges");

let graph = sample();
let analysis = await analyse(graph);

function draw(): void {
  const focused = document.activeElement?.getAttribute("data-node");
  const shapes = drawGraph(graph, analysis);
  byId("drawing").replaceChildren(...shapes);
  shapes.find((shape) => shape.dataset.node === focused && focused !== undefined)?.focus();

  byId("start").textContent = graph.start ?? "nowhere";
  byId("reached").textContent = `${analysis.hops.size} of ${graph.nodes.size}`;
  byId("farthest").textContent = String(Math.max(0, ...analysis.hops.values()));
  byId("cyclic").textContent = String(analysis.cyclic.size);
  byId("time").textContent = `${analysis.milliseconds.toFixed(1)} ms`;
}

async function update(): Promise<void> {
  analysis = await analyse(graph);
  draw();
}

function changed(): void {
  text.value = graph.toString();
  update();
}

/** Splitting on a pattern with a group puts the tokens at the odd places. */
function highlight(source: string): (Node | string)[] {
  return source.split(/(\/\/.*|^\.\w+|\w+(?=\()|:-|<=)/m).map((token, index) => {
    if (index % 2 === 0) return token;
    const className = token.startsWith("//") ? "comment" : /^\w/.test(token) ? "relation" : "keyword";
    return Object.assign(document.createElement("span"), { className, textContent: token });
  });
}

listen(byId<SVGSVGElement>("canvas"), {
  get graph() {
    return graph;
  },
  moved: draw,
  changed,
});
text.addEventListener("input", () => {
  graph.read(text.value);
  update();
});
byId("reset").addEventListener("click", () => {
  graph = sample();
  changed();
});

byId("rules").replaceChildren(...highlight(rules.trim()));
changed();
