// All that the first release (commit 35276b6) offered. A program written against it must keep working, so these
// lists may grow and never shrink.
import { describe, expect, test } from "vitest";
import { project, REACHABILITY } from "../cli/project.js";
import { Project } from "../codegen/project.js";

const words = (text = "") => text.match(/\S+/g) ?? [];

const PLUGIN = { values: "tsouffle", types: "PluginOptions" };

const EXPORTS = {
  tsouffle: {
    values: "Fact Program SouffleError input intrinsics output runSouffle",
    types: `ColumnType CompiledProgram Diagnostic FactClass Functors Handle KernelTypes OpenOptions Progress Proof
      ProofFact ProofLiteral ProofRule RunOptions Shortfall SouffleErrorCode Where`,
  },
  "tsouffle/syntax": {
    values: "SouffleError parse print walk",
    types: `AdtType Aggregate Annotation Atom Attribute Autoinc Binary BinaryOperator BranchDeclaration BranchTerm Call
      Cast ChoiceDomain Clause Component ComponentType Constraint ConstraintOperator Diagnostic Directive Disjunction
      DocComment FlatItem Fold FunctorDeclaration Includer Instance Intrinsic IntrinsicName Item Iteration Lattice
      LatticeOperation Literal Location Name Negation Nil Node NumberConstant Override Parameter ParseOptions Plan Pragma
      Program Qualifier RecordTerm RecordType RelationDeclaration SourceFile StringConstant SubsetType Subsumption Tag
      Term Truth TypeDeclaration Unary UnaryOperator UnionType Variable Wildcard`,
  },
  "tsouffle/provenance": { values: "provenance" },
  "tsouffle/codegen": { values: "generate", types: "GenerateOptions GenerateResult GeneratedFile" },
  "tsouffle/vite": PLUGIN,
  "tsouffle/rollup": PLUGIN,
  "tsouffle/esbuild": PLUGIN,
  "tsouffle/webpack": PLUGIN,
};

/** For each type, the members that it must keep. */
const MEMBERS = {
  'import("tsouffle").Handle': `addFact addFacts classOf classes clearFacts close countFacts explain explainMissing
    findFact getFacts iterateFacts loadFiles removeFact removeFacts run stderr stdout threads workDir writeFiles`,
  'import("tsouffle").Program': "inputs name open outputs",
  'import("tsouffle").CompiledProgram': "format intrinsics macros name provenance schedule schema strata text",
  'import("tsouffle").SouffleError': "cause code diagnostics message",
  'import("tsouffle").Diagnostic': "column file hint kind line message severity sourceLine",
  'import("tsouffle").Progress': "elapsed relations round rows strata stratum",
  'import("tsouffle").Proof': "conditions fact height premises rule toString",
  'import("tsouffle").ProofFact': "relation row",
  'import("tsouffle").ProofLiteral': "kind relation text",
  'import("tsouffle").ProofRule': "column file line text",
  'import("tsouffle").Shortfall': "bindings failed rule toString",
  'import("tsouffle/codegen").GenerateResult': "files warnings",
  'import("tsouffle/codegen").GeneratedFile': "path source status",
};

const ERROR_CODES = `ABORTED EVALUATOR_FAILED INVALID_INPUT INVALID_OPTION INVALID_PROGRAM INVALID_STATE INVALID_VALUE
  IO_FAILED MISSING_FUNCTOR OUT_OF_MEMORY RULE_FAILED SCHEMA_MISMATCH UNSUPPORTED`;

/** Gives every option in each of its forms. The compiler and the library both refuse an unknown one. */
const OPTIONS = `
import { Fact, input, output, Program, runSouffle } from "tsouffle";
import { generate } from "tsouffle/codegen";
import { tsouffle as esbuild } from "tsouffle/esbuild";
import { tsouffle as rollup } from "tsouffle/rollup";
import { parse } from "tsouffle/syntax";
import { tsouffle as vite } from "tsouffle/vite";
import { tsouffle as webpack } from "tsouffle/webpack";

class Done extends Fact<"done"> {}
input("done", { columns: [] })(output("done", { columns: [] })(Done));

const here = new URL(".", import.meta.url);
const text = ".decl done() .input done .output done";
const compiled = { format: 0, name: "done", text, macros: { A: "1" }, schema: 0, schedule: 0, strata: 0 };
for (const source of ["done.dl", new URL("done.dl", here), { text }]) {
  const program = new Program({ name: "done", inputs: [Done], outputs: [Done], source, compiled });
  await runSouffle(
    program,
    { mode: "compiled", datalogDir: ".", factDir: ".", outputDir: ".", functors: {}, threads: 1, macros: { A: 1 } },
    (handle) => handle.run({ signal: new AbortController().signal, onProgress() {} }),
  );
  for (const folder of [here, null]) {
    const handle = await program.open({
      mode: "interpreted", datalogDir: here, factDir: folder, outputDir: folder, keepFiles: false, souffleBin: null,
      threads: "auto", provenance: true, includeDirs: [".", here], macros: ["A=1", "B"],
    });
    await handle[Symbol.asyncDispose]();
  }
}

const sourceOptions = { includeDirs: [".", here], macros: { A: 1, B: true, C: "c" }, provenance: true } as const;
await generate(["done.dl"], { output: "out", check: true, includeDirs: ["."], macros: ["A"], provenance: false });
for (const plugin of [esbuild, rollup, vite, webpack]) plugin({ ...sourceOptions, declarations: false });
parse(text, { file: "done.dl", include: () => undefined, macros: { A: "1" }, preprocess: false });
console.log("accepted");
`;

describe("the library", () => {
  test("keeps every exported type, every member and every option", async () => {
    const exported = Object.entries(EXPORTS).map(([entry, { values, types }], at) => [
      `exports${at}.ts`,
      `export { ${words(values)} } from "${entry}"; export type { ${words(types)} } from "${entry}";`,
    ]);
    const members = Object.entries(MEMBERS).map(
      ([type, names], at) => `export const members${at}: (keyof ${type})[] = ${JSON.stringify(words(names))};`,
    );
    const codes = `export const codes: import("tsouffle").SouffleErrorCode[] = ${JSON.stringify(words(ERROR_CODES))};`;
    const user = Project.linked({
      ...Object.fromEntries(exported),
      "members.ts": [...members, codes].join("\n"),
      "options.ts": OPTIONS,
      "done.dl": ".decl done() .input done .output done",
    });
    await user.output("tsc");
    expect(await user.output("node", "options.js")).toBe("accepted");
  });

  test.each([
    ["import", "await import", [], Object.keys(EXPORTS)],
    ["require", "require", [], Object.keys(EXPORTS)],
    ["a browser", "await import", ["--conditions=browser"], ["tsouffle", "tsouffle/syntax", "tsouffle/provenance"]],
  ])("keeps every exported value, for %s", async (_way, load, flags, entries) => {
    const script = `(async () => {
      require("tsouffle/package.json");
      for (const entry of ${JSON.stringify(entries)}) console.log(Object.keys(${load}(entry)).join(" "));
    })();`;
    const lines = (await Project.linked({ "main.cjs": script }).output("node", ...flags, "main.cjs")).split("\n");
    expect(lines.map(words)).toEqual(entries.map((entry) => expect.arrayContaining(words(EXPORTS[entry].values))));
  });
});

/** Each is a long name, then its letter if it has one, then `=` if it takes a value. */
const RUN_FLAGS = "fact-dir,F= facts= output-dir,D= jobs,j= stats help,h";
const SOURCE_FLAGS = `include-dir,I= macro,M= pragma,P= no-preprocessor legacy inline-exclude= magic-transform,m=
  magic-transform-exclude= no-warn,w warn,W= wno=`;
const COMMAND_FLAGS = `compile,c compile-many,C dl-program,o= generate,g= provenance,t= libraries,l= library-dir,L=
  show= version auto-schedule,a= disable-transformers,z= generate-namespace,N= parse-errors verbose,v debug-report,r=
  emit-statistics generate-many,G= live-profile preprocessor= profile,p= profile-frequency swig,s=`;

const STAGES = `preprocessed parsed initial-ast initial-datalog expanded transformed-ast transformed-datalog checked
  type-analysis precedence-graph precedence-graph-text scc-graph scc-graph-text plan initial-ram transformed-ram code`;

const WARNINGS = `all none deprecated-qualifier deprecated-type-decl dollar-sign encoding ignored-plan
  lattice-missing-operator no-rules-nor-facts no-subsumptive-rule pragma preprocessor useless-annotation
  useless-doc-comment var-appears-once witness`;

describe("the command", () => {
  /** A command line is parsed whole before `--help` answers, so one flag that is unknown fails it. */
  async function expectFlags(start, list) {
    const flags = words(list).map((flag) => {
      const [, long, letter, takesValue] = /^([\w-]+)(?:,(\w))?(=)?$/.exec(flag);
      return { long, letter, value: takesValue ? "=x" : "" };
    });
    const longs = (omitted) =>
      flags.filter(({ long }) => long !== omitted).map(({ long, value }) => `--${long}${value}`);
    const letters = flags.flatMap(({ letter, value }) => (letter ? [`-${letter}${value.slice(1)}`] : []));
    // `--facts` is another name for `--fact-dir`, which may be given only once.
    for (const args of [longs("facts"), longs("fact-dir"), letters]) {
      expect(await start(...args)).toMatchObject({ exitCode: 0, stderr: "" });
    }
    const help = (await start("--help")).stdout;
    for (const { long, letter } of flags.filter(
      ({ long, letter }) => letter && new RegExp(` --${long}[= ]`).test(help),
    )) {
      expect(help).toContain(`-${letter}, --${long}`);
    }
  }

  test.each([
    ["a run", [], `${RUN_FLAGS} ${SOURCE_FLAGS} ${COMMAND_FLAGS}`],
    ["check", ["check"], `${SOURCE_FLAGS} format= help,h`],
    ["generate", ["generate"], "output,o= include-dir,I= macro,M= no-warn,w provenance watch check help,h"],
  ])("keeps every flag of %s", async (_name, command, flags) => {
    const { tsouffle } = project({});
    await expectFlags((...args) => tsouffle(...command, ...args), flags);
  });

  test("keeps every flag of a script from -o", async () => {
    const { tsouffle, start } = project(REACHABILITY);
    await tsouffle("-o", "reach", "path.dl");
    await expectFlags((...args) => start(process.execPath, ["reach", ...args]), RUN_FLAGS);
  });

  test("keeps the name of every stage and every warning", async () => {
    const flags = [...words(STAGES).map((name) => `--show=${name}`), ...words(WARNINGS).map((name) => `--wno=${name}`)];
    const { tsouffle } = project(REACHABILITY);
    expect(await tsouffle(...flags, "path.dl")).toMatchObject({ exitCode: 0, stderr: "" });
    expect(await tsouffle("--show=parse-errors", "path.dl")).toMatchObject({ exitCode: 0, stderr: "" });
  });
});
