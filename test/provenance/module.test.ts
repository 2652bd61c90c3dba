import { createContext, runInContext } from "node:vm";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { generate } from "../../codegen/index.js";
import { Project } from "../codegen/project.js";

const RULES = `.decl edge(from: symbol, to: symbol) .input edge
.decl hops(to: symbol, n: number) btree_delete .output hops
hops("a", 0).
hops(y, n + 1) :- hops(x, n), edge(x, y).
hops(x, n) <= hops(x, m) :- m < n.
`;

const MAIN = `
import { type Proof, runSouffle } from "tsouffle";
import { Edge, Hops, program } from "./hops.js";

runSouffle(program, { provenance: true }, async (handle) => {
  handle.addFacts([new Edge("a", "b"), new Edge("b", "a")]);
  await handle.run();
  const proof: Proof | undefined = await handle.explain(new Hops("b", 1));
  return String(proof);
}).then(console.log, (error) => console.log(error.message));
`;

const PROOF = 'hops("b", 1)  by hops.dl:4\n├─ hops("a", 0)\n└─ edge("a", "b")';

/** What the project prints as a bundle, where there is neither Node nor eval. */
async function inBrowser(project) {
  const { outputFiles } = await build({ entryPoints: [project.path("main.ts")], bundle: true, write: false });
  const web = { AbortController, AbortSignal, MessageChannel, TextDecoder, TextEncoder, performance, setTimeout };
  return new Promise((log) => {
    runInContext(
      outputFiles[0].text,
      createContext({ ...web, console: { log } }, { codeGeneration: { strings: false } }),
    );
  });
}

test("a module from generate --provenance type-checks, and gives proofs in Node and in a browser", async () => {
  const project = Project.linked({ "hops.dl": RULES, "main.ts": MAIN });
  expect((await project.tsouffle("generate", "--provenance", "hops.dl")).exitCode).toBe(0);
  expect(await inBrowser(project)).toBe(PROOF);
  await project.output("tsc");
  expect(await project.output("node", "main.js")).toBe(PROOF);
});

test("any other module gives proofs in Node, and in a browser says what it lacks", async () => {
  const project = Project.linked({ "hops.dl": RULES, "main.ts": MAIN });
  await generate(project.path("hops.dl"));
  expect(await inBrowser(project)).toContain("--provenance");
  expect(await project.output("tsx", "main.ts")).toBe(PROOF);
});
