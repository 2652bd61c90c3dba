// Checks that need files, processes or threads.
import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { Fact, input, output, Program, runSouffle } from "tsouffle";
import { generate } from "tsouffle/codegen";
import { tsouffle as esbuild } from "tsouffle/esbuild";
import { tsouffle as rollup } from "tsouffle/rollup";
import { parse } from "tsouffle/syntax";
import { tsouffle as vite } from "tsouffle/vite";
import { tsouffle as webpack } from "tsouffle/webpack";
import { abortedRun, assertEqual, failureOf, longRun } from "./portable.js";

class Word<Name extends string> extends Fact<Name> {
  constructor(readonly text: string) {
    super();
  }
}
// The decorators are called, since Vitest does not compile their standard syntax.
const Said = input("said")(class Said extends Word<"said"> {});
const Shouted = output("shouted")(class Shouted extends Word<"shouted"> {});

const shouting = (directives = "") =>
  new Program({
    name: "shout",
    inputs: [Said],
    outputs: [Shouted],
    source: {
      text: `.functor upper(text: symbol): symbol
        .decl said, shouted, copy(text: symbol)
        .input said
        .output shouted
        shouted(@upper(text)) :- said(text).
        ${directives}`,
    },
  });
const functors = { upper: (text: string) => text.toUpperCase() };

function checksIn(mode: "interpreted" | "compiled"): Record<string, () => Promise<void>> {
  return {
    [`${mode}: rules from text call a functor`]: () =>
      runSouffle(shouting("copy(text) :- said(text)."), { mode, functors }, async (handle) => {
        handle.addFact(new Said("é"));
        await handle.run();
        assertEqual(handle.getFacts(Shouted), [{ text: "É" }]);
      }),

    [`${mode}: two threads make a long run`]: () => longRun({ mode, threads: 2 }),

    async [`${mode}: files go from one format to the next`]() {
      const folder = mkdtempSync("files-");
      writeFileSync(join(folder, "first"), '"a,""b"\n');
      const formats = [
        'filename="first", rfc4180=true',
        'IO=jsonfile, filename="second"',
        'IO=sqlite, dbname="third"',
        'filename="last", compress=true',
      ];
      for (const [at, format] of formats.slice(1).entries()) {
        const program = shouting(`.input copy(${formats[at]})\n.output copy(${format})`);
        await runSouffle(program, { mode, functors, factDir: folder, outputDir: folder }, (handle) => handle.run());
      }
      assertEqual(String(gunzipSync(readFileSync(join(folder, "last")))), 'a,"b\n');
    },

    async [`${mode}: an error of Node's own is quoted by its message`]() {
      const failing = { upper: () => readFileSync("missing") };
      const run = runSouffle(shouting('said("a"). copy("a").'), { mode, functors: failing }, (handle) => handle.run());
      const { code, message } = await failureOf(run);
      assertEqual([code, message.match(/@upper threw: \w+/)?.[0]], ["RULE_FAILED", "@upper threw: ENOENT"]);
    },
  };
}

export const hostedChecks: Record<string, () => Promise<void>> = {
  ...checksIn("interpreted"),
  ...checksIn("compiled"),

  "interpreted: a report of progress can abort a run": () => abortedRun("progress", { mode: "interpreted" }),

  async "the other entry points work"() {
    assertEqual(parse(".decl a(x: number)").items[0]?.kind, "relation");
    const { files } = await generate("graph.dl", { output: "src/graph.ts", provenance: true, check: true });
    assertEqual(files[0]?.status, "unchanged");
    assertEqual([esbuild().name, rollup().name, vite().name], ["tsouffle", "tsouffle", "tsouffle"]);
    assertEqual(typeof webpack().apply, "function");
  },
};
