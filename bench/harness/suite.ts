// What every suite is given, and the trials that most of them run: one workload in the chosen modes.
import { readFileSync } from "node:fs";
import { factFolder, type Variant } from "../facts/files.js";
import type { Findings } from "../results.js";
import type { Workload } from "../workloads.js";
import type { Trial } from "./benchmark.js";
import { commandFor, isSouffle, type Mode, type Setup, trialOn } from "./modes.js";
import { countsOnly, type Outcome, OutputCheck } from "./outcome.js";
import { executableOf, type Peer } from "./peers.js";
import type { ProgramFolder, Source } from "./programs.js";
import type { Souffle } from "./souffle.js";

const RECORDED: Readonly<Record<string, Outcome>> = JSON.parse(
  readFileSync(new URL("../workloads/expected.json", import.meta.url), "utf8"),
);

export interface Settings {
  readonly souffle: Souffle | undefined;
  /** Those chosen, less Soufflé's without `--souffle`. */
  readonly modes: readonly Mode[];
  /** The names of those chosen. */
  readonly workloads: readonly string[];
  readonly programs: readonly ProgramFolder[];
  readonly peers: readonly Peer[];
  readonly hugePages: boolean;
  /** The fraction by which a count of rows from `programs` may be off. */
  readonly tolerance: number;
  readonly runs: number;
  readonly scale: number;
  readonly seed: number;
}

export interface Suite {
  readonly title: string;
  /** A suite may pass what it has found so far to `save`, so that an interrupted run keeps it. */
  run(settings: Settings, save: (findings: Findings) => void): Promise<Findings>;
}

/** The settings with no modes but these. */
export function among(settings: Settings, ...modes: Mode[]): Settings {
  return { ...settings, modes: settings.modes.filter((mode) => modes.includes(mode)) };
}

export function chosen<T extends Source>(settings: Settings, workloads: readonly T[]): T[] {
  return workloads.filter(({ name }) => settings.workloads.includes(name));
}

/** Soufflé's recorded result, for the facts that it was recorded on. */
export function recordedOutcome(workload: Workload, { scale, seed, scattered }: Variant): Outcome | undefined {
  const outcome = RECORDED[workload.name];
  if (!outcome || scale !== 1 || seed !== 1) return undefined;
  return scattered && workload.identifiers ? countsOnly(outcome) : outcome;
}

/** A trial for each chosen mode, and for each peer that can express the program. */
export function trialsOf(source: Source, setup: Setup, { modes, souffle, peers }: Settings): Record<string, Trial> {
  const trials: [name: string, Trial][] = modes.map((mode) => [
    mode,
    trialOn(setup, mode, () => commandFor(mode, source, souffle)),
  ]);
  for (const peer of peers) {
    const executable = executableOf(peer, source.name);
    if (executable) trials.push([peer.name, trialOn(setup, peer.name, async () => [executable])]);
  }
  return Object.fromEntries(trials);
}

export function trialsAt(
  workload: Workload,
  variant: Variant,
  settings: Settings,
  expected = recordedOutcome(workload, variant),
): Record<string, Trial> {
  const outputs = new OutputCheck({ expected });
  return trialsOf(workload, { facts: factFolder(workload, variant), outputs, hugePages: settings.hugePages }, settings);
}

/** Says how far the rows of these runs can be trusted. */
export function howChecked({ modes }: Settings, { scale, seed }: Variant): string {
  const sources = [
    ...(scale === 1 && seed === 1 ? ["expected.json"] : []),
    ...(modes.some(isSouffle) ? ["Soufflé's"] : []),
  ];
  return sources.length > 0
    ? `The rows of every run were checked against ${sources.join(" and ")}.`
    : "Our runs were only checked against each other: these facts have no recorded result, and Soufflé did not run.";
}
