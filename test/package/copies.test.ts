// `import` and `require` each load a copy of the library. A program may use both at once.
import { join } from "node:path";
import { expect, test } from "vitest";
import { Project } from "../codegen/project.js";
import { root } from "../examples/example.js";

const RULES = `
.decl edge(from: number, to: number)
.decl same(a: number, b: number) eqrel
.decl least(from: number, to: number)
.decl reachable(from: number, to: number)
.input edge
.output same, least, reachable
same(x, y) :- edge(x, y).
reachable(x, y) :- edge(x, y).
reachable(x, z) :- reachable(x, y), edge(y, z).
least(x, y) :- reachable(x, y).
least(x, y) <= least(x, z) :- z < y.
`;

/** The module and its classes come from one copy, and the program that runs them from the other. */
const SCRIPT = `
import { createRequire } from "node:module";
import { buildSync } from "esbuild";
import * as imported from "tsouffle";
import { generate } from "tsouffle/codegen";

const require = createRequire(import.meta.url);
await generate("rules.dl", { output: "rules.js", provenance: true });
buildSync({ entryPoints: ["rules.js"], outfile: "rules.cjs", format: "cjs" });
if (imported.Program === require("tsouffle").Program) throw new Error("There is only one copy.");
const [esm, cjs] = [[imported, await import("./rules.js")], [require("tsouffle"), require("./rules.cjs")]];

async function mix([maker, module], [runner]) {
  const { Edge, Same, Least, Reachable, default: compiled } = module;
  const program = new runner.Program({ name: "rules", inputs: [Edge], outputs: [Same, Least, Reachable], compiled });
  const rows = {};
  for (const mode of ["compiled", "interpreted"]) {
    rows[mode] = await maker.runSouffle(program, { mode, provenance: true }, async (handle) => {
      for (const edge of [new Edge(1, 2), new Edge(2, 3)]) {
        handle.addFact(edge);
        await handle.run();
      }
      const least = handle.getFacts(Least).map(({ from, to }) => [from, to]).sort();
      const proof = String(await handle.explain(new Reachable(1, 3))).match(/edge\\(\\d, \\d\\)/g);
      return { same: handle.classOf(Same, 1).sort(), least, proof };
    });
  }
  class Mine extends runner.SouffleError {}
  const error = await module.program.open({ mode: "neither" }).catch((error) => error);
  const is = (value) =>
    Object.entries({ ...runner, Mine, Edge, Same })
      .filter(([name, Class]) => /^[A-Z]/.test(name) && value instanceof Class)
      .map(([name]) => name).sort().join();
  const values = [error, new Mine("ABORTED", ""), new Edge(1, 2), module.program, new Error(), {}, null, "text"];
  return { rows, instances: values.map(is) };
}
console.log(JSON.stringify([await mix(esm, cjs), await mix(cjs, esm)]));
`;

test("classes, programs, modules and errors of one copy work with the other", async () => {
  const project = Project.linked({ "rules.dl": RULES, "main.js": SCRIPT });
  project.link("esbuild", join(root, "node_modules/esbuild"));
  const rows = {
    same: [1, 2, 3],
    least: [
      [1, 2],
      [2, 3],
    ],
    proof: ["edge(1, 2)", "edge(2, 3)"],
  };
  const expected = {
    rows: { compiled: rows, interpreted: rows },
    instances: ["SouffleError", "Mine,SouffleError", "Edge,Fact", "Program", "", "", "", ""],
  };
  expect(JSON.parse(await project.output("node", "main.js"))).toEqual([expected, expected]);
});
