// What every suite is given, and the heat that most of them run: one workload among the chosen contenders.
import { readFileSync } from "node:fs";
import { factFolder, type Variant } from "../facts/files.js";
import type { Findings } from "../results.js";
import type { Workload } from "../workloads.js";
import { attemptOn, type Contender, commandFor, isPeer } from "./contenders.js";
import { countsOnly, type Outcome, Referee } from "./outcome.js";
import type { Peer } from "./peer.js";
import type { Attempt } from "./race.js";

const RECORDED: Readonly<Record<string, Outcome>> = JSON.parse(
  readFileSync(new URL("../workloads/expected.json", import.meta.url), "utf8"),
);

export interface Settings {
  readonly peer: Peer | undefined;
  /** Those chosen, less Soufflé's if there is no peer. */
  readonly contenders: readonly Contender[];
  /** The names of those chosen. */
  readonly workloads: readonly string[];
  readonly runs: number;
  readonly scale: number;
  readonly seed: number;
}

export interface Suite {
  readonly title: string;
  run(settings: Settings): Promise<Findings>;
}

/** The settings with no contenders but these. */
export function among(settings: Settings, ...contenders: Contender[]): Settings {
  return { ...settings, contenders: settings.contenders.filter((contender) => contenders.includes(contender)) };
}

export function chosen(settings: Settings, workloads: readonly Workload[]): Workload[] {
  return workloads.filter(({ name }) => settings.workloads.includes(name));
}

/** Soufflé's recorded result, for the facts that it was recorded on. */
export function recordedOutcome(workload: Workload, { scale, seed, scattered }: Variant): Outcome | undefined {
  const outcome = RECORDED[workload.name];
  if (!outcome || scale !== 1 || seed !== 1) return undefined;
  return scattered && workload.identifiers ? countsOnly(outcome) : outcome;
}

export function attemptsAt(
  workload: Workload,
  variant: Variant,
  { contenders, peer }: Settings,
  expected = recordedOutcome(workload, variant),
): Record<string, Attempt> {
  const facts = factFolder(workload, variant);
  const referee = new Referee(expected);
  return Object.fromEntries(
    contenders.map((name) => [name, attemptOn(facts, referee, name, () => commandFor(name, workload.program, peer))]),
  );
}

/** Says how far the rows of these runs can be trusted. */
export function howChecked({ contenders }: Settings, { scale, seed }: Variant): string {
  const sources = [
    ...(scale === 1 && seed === 1 ? ["expected.json"] : []),
    ...(contenders.some(isPeer) ? ["Soufflé's"] : []),
  ];
  return sources.length > 0
    ? `The rows of every run were checked against ${sources.join(" and ")}.`
    : "Our runs were only checked against each other: these facts have no recorded result, and Soufflé did not run.";
}
