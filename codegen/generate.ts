// One pass of the build step: read each program, print its module, and bring the files up to date.
import { resolve } from "node:path";
import type { Stamp } from "../src/io/files/program-files.js";
import { type Diagnostic, SouffleError } from "../src/model/error.js";
import { isUpToDate, writeGenerated } from "./output.js";
import type { Settings } from "./settings.js";
import { moduleRules, type Reading, readSource } from "./source.js";
import { findTargets, type Target } from "./targets.js";
import type { GeneratedFile } from "./types.js";

export interface Pass {
  readonly files: GeneratedFile[];
  readonly warnings: Diagnostic[];
  /** One for each program that failed. The other programs are still generated. */
  readonly errors: SouffleError[];
  /** Each file that was read or looked for, with its stamp at that time. */
  readonly inputs: Map<string, Stamp>;
}

type Job = Target & Reading;

export async function generatePass(sources: readonly string[], settings: Settings): Promise<Pass> {
  const pass: Pass = { files: [], warnings: [], errors: [], inputs: new Map() };
  const attempt = async (step: () => Promise<void>): Promise<void> => {
    try {
      await step();
    } catch (error) {
      if (!(error instanceof SouffleError)) throw error;
      pass.errors.push(error);
    }
  };

  await attempt(async () => {
    const jobs = findTargets(sources, settings.output).map((target) => ({
      ...target,
      ...readSource(target.source, settings),
    }));
    if (jobs.length === 0) throw new SouffleError("INVALID_PROGRAM", `there is no .dl file in ${sources.join(", ")}`);
    for (const [file, stamp] of jobs.flatMap(({ files }) => [...files])) {
      if (!pass.inputs.has(file)) pass.inputs.set(file, stamp);
    }
    const programs = jobs.filter((job) => !job.isFound || !jobs.some((other) => isPartOf(job, other)));
    refuseSharedOutputs(programs);
    for (const program of programs) await attempt(() => generateProgram(program, settings, pass));
  });
  return pass;
}

function isPartOf(part: Job, whole: Job): boolean {
  return whole.files.has(resolve(part.source)) && !part.files.has(resolve(whole.source));
}

function refuseSharedOutputs(targets: readonly Target[]): void {
  const owners = new Map<string, string>();
  for (const { source, outputs } of targets) {
    const { path } = outputs[0]!;
    const owner = owners.get(resolve(path));
    if (owner !== undefined) throw new SouffleError("INVALID_OPTION", `${owner} and ${source} would both be ${path}`);
    owners.set(resolve(path), source);
  }
}

async function generateProgram({ source, outputs, outcome }: Job, settings: Settings, pass: Pass): Promise<void> {
  if (outcome instanceof SouffleError) throw outcome;
  for (const warning of outcome.warnings) pass.warnings.push(warning);
  // ts-morph takes most of a second to load, which a program with errors need not wait for.
  const { printModule } = await import("./module/module.js");
  const rules = moduleRules(source, outcome, settings);
  // A module and its declarations are both examined before either is written.
  const drafts = await Promise.all(
    outputs.map(async ({ path, language }) => {
      const code = printModule(rules, language);
      return { path, code, isFresh: await isUpToDate(path, code) };
    }),
  );
  for (const { path, code, isFresh } of drafts) {
    const status = isFresh ? "unchanged" : settings.check ? "stale" : "written";
    if (status === "written") await writeGenerated(path, code);
    pass.files.push({ source, path, status });
  }
}
