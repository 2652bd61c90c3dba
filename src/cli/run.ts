// One run, from input files to output files, for the command and for the scripts that `-o` writes.
// Ctrl-C needs no handler here: it ends the process, and `io/files/exit.ts` removes any half-written file.

import { isFolder } from "../io/files/input-file.js";
import { loadInputs } from "../io/inputs.js";
import { checkOutputNames, writeOutputs } from "../io/outputs.js";
import type { FinishedRun } from "../provenance/explainer.js";
import type { Executable } from "../runtime/evaluation/database.js";
import { Engine } from "../runtime/evaluation/engine.js";
import type { Functors } from "../runtime/operators/functors.js";
import { usageError } from "./flags/flags.js";
import type { RunFlags } from "./flags/souffle-flags.js";
import { findLibraries, loadFunctors } from "./libraries.js";
import { ProgressLine } from "./progress.js";
import { print, printError } from "./terminal.js";

/** Is called once the outputs are written, and may read any relation. The prompt of `-t explain` is one. */
export type AfterRun = (run: FinishedRun, functors: Functors | undefined) => Promise<void>;

export async function run(executable: Executable, flags: RunFlags, afterRun?: AfterRun): Promise<void> {
  const { schema } = executable;
  const threads = await threadsOf(flags);
  const outputDir = outputDirOf(flags);
  checkOutputNames(schema, outputDir);
  const functors = await loadFunctors(schema, findLibraries(schema, flags));
  const progress = new ProgressLine(() => process.stderr);
  const quiet = flags.has("no-warn") || flags.all("wno").includes("all");
  const warn = (message: string): void => {
    if (quiet) return;
    progress.erase();
    printError(`warning: ${message}\n`);
  };
  const engine = new Engine(executable, { functors, once: !afterRun, warn });
  const workers = threads > 1 ? new (await import("../threads/pool.js")).WorkerPool(engine, threads) : undefined;
  const context = { schema, store: engine, warn };
  const inputs = {
    folder: flags.get("fact-dir") ?? ".",
    needed: new Set(executable.schedule.strata.flatMap(({ relations }) => relations)),
    optional: flags.has("no-warn") ? "facts" : undefined,
    stdin,
    shared: workers?.files,
  } as const;
  try {
    const reading = await timed(() => loadInputs(context, inputs, (relation) => engine.input(relation)));
    const evaluating = await timed(() =>
      engine.run({ helpers: workers, profile: flags.has("stats"), onProgress: (reached) => progress.show(reached) }),
    );
    progress.erase();
    const outputs = { folder: outputDir, stdout: print, shared: workers?.files };
    const writing = await timed(() => writeOutputs(context, outputs, (relation) => engine.output(relation)));
    if (engine.profile) {
      const { printStats } = await import("./stats.js");
      printError(printStats(engine.profile, { reading, evaluating, writing }));
    }
    await afterRun?.({ store: engine, input: (id) => engine.input(id), output: (id) => engine.output(id) }, functors);
  } finally {
    progress.erase();
    workers?.close();
    engine.close();
  }
}

export async function threadsOf(flags: RunFlags): Promise<number> {
  const jobs = flags.get("jobs") ?? "1";
  if (jobs === "auto") return (await import("node:os")).availableParallelism();
  if (/^0*[1-9]\d*$/.test(jobs)) return Number(jobs);
  throw usageError(`-j takes auto or a whole number above 0, not ${JSON.stringify(jobs)}`);
}

/** The folder is checked before the run, which may be long. */
function outputDirOf(flags: RunFlags): string {
  const folder = flags.get("output-dir") || ".";
  if (folder === "-" || isFolder(folder)) return folder;
  throw usageError(`the output folder ${folder} does not exist`);
}

function stdin(): NodeJS.ReadStream {
  return process.stdin;
}

async function timed(phase: () => Promise<void>): Promise<number> {
  const start = performance.now();
  await phase();
  return performance.now() - start;
}
