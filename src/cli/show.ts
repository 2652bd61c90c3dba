// `--show`: each stage of the compiler as text. Soufflé's names for its own stages lead to the nearest of ours.
import { readSourceFile } from "../io/files/source-files.js";
import { earlierRelations } from "../model/schedule.js";
import { type Plan, plan } from "../plan/plan.js";
import { printPlan } from "../plan/print.js";
import type { Checked } from "../semantics/check.js";
import { printChecked, printPrecedenceGraph } from "../semantics/print.js";
import { Diagnostics, didYouMean } from "../syntax/diagnostics.js";
import { print as printTree } from "../syntax/print.js";
import { readProgram } from "../syntax/read.js";
import { usageError } from "./flags/flags.js";
import type { SourceFlags } from "./flags/souffle-flags.js";
import { checkOptionsOf, formatDiagnostics, wanted } from "./source.js";
import { print } from "./terminal.js";

interface Stage {
  readonly names: readonly string[];
  text(checked: Checked): string | Promise<string>;
}

/** In the order that a program passes through them. */
const STAGES: readonly Stage[] = [
  { names: ["preprocessed"], text: ({ text }) => text },
  { names: ["parsed", "initial-ast", "initial-datalog"], text: ({ stages }) => printTree(stages.parsed) },
  { names: ["expanded", "transformed-ast", "transformed-datalog"], text: ({ stages }) => printTree(stages.expanded) },
  { names: ["checked", "type-analysis"], text: ({ program }) => printChecked(program) },
  { names: ["precedence-graph", "precedence-graph-text"], text: ({ program }) => printPrecedenceGraph(program) },
  { names: ["scc-graph", "scc-graph-text"], text: ({ program }) => printStrata(plan(program, { literal: true })) },
  { names: ["plan", "initial-ram", "transformed-ram"], text: ({ program }) => printPlan(plan(program)) },
  {
    names: ["code"],
    text: async ({ program }) => (await import("../../codegen/cache/cache.js")).compileToScript(program),
  },
];

export async function showStages(checked: Checked, names: readonly string[]): Promise<void> {
  const known = STAGES.flatMap((stage) => stage.names);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    const choices = `choose from ${STAGES.map((stage) => stage.names[0]).join(", ")}`;
    throw usageError(`there is no stage ${unknown} to show; ${didYouMean(unknown, known) ?? choices}`);
  }
  for (const stage of STAGES.filter((stage) => stage.names.some((name) => names.includes(name)))) {
    await print(`${(await stage.text(checked)).trimEnd()}\n`);
  }
}

/** The precedence graph in DOT, with a node for each stratum. */
function printStrata({ schema, schedule: { strata } }: Plan): string {
  const stratumOf = new Map(
    strata.flatMap(({ relations }, at) => relations.map((relation) => [relation, at] as const)),
  );
  const lines = strata.flatMap((stratum, at) => [
    `${at} [label = ${JSON.stringify(stratum.relations.map((relation) => schema.relations[relation]!.name).join("\n"))}]`,
    ...new Set(earlierRelations(stratum).map((relation) => `${stratumOf.get(relation)} -> ${at}`)),
  ]);
  return `digraph {\n${lines.map((line) => `  ${line};\n`).join("")}}\n`;
}

/** As in Soufflé, the exit code is the number of errors. */
export async function showParseErrors(path: string, flags: SourceFlags): Promise<number> {
  const diagnostics = new Diagnostics();
  readProgram(readSourceFile(path), checkOptionsOf(flags), diagnostics);
  await print(formatDiagnostics(wanted(diagnostics.all, flags)));
  return Math.min(diagnostics.errorCount, 255);
}
