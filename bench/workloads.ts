// The programs that are timed, each with the generator of its facts.
import { fileURLToPath } from "node:url";
import * as core from "./facts/core.js";
import { java } from "./facts/java.js";
import type { FactGenerator } from "./facts/random.js";
import { strings } from "./facts/strings.js";
import { terms } from "./facts/terms.js";
import type { Source } from "./harness/programs.js";

export interface Workload extends Source {
  readonly facts: FactGenerator;
  /** By relation, the number columns that the rules only compare for equality. */
  readonly identifiers?: Readonly<Record<string, readonly number[]>>;
  /** Its results grow with the square of the scale. */
  readonly quadratic?: true;
}

export function programPath(name: string): string {
  return fileURLToPath(new URL(`./workloads/${name}.dl`, import.meta.url));
}

export function workload(
  name: string,
  facts: FactGenerator,
  traits: Pick<Workload, "identifiers" | "quadratic"> = {},
): Workload {
  return { name, program: programPath(name), facts, ...traits };
}

export const CORE_WORKLOADS: readonly Workload[] = [
  workload("aliases", core.aliases, { identifiers: { same: [0, 1], field: [0, 1], probe: [0, 1] } }),
  workload("chain", core.chain, { identifiers: { next: [0, 1], use: [0, 1], def: [0, 1] } }),
  workload("closure", core.closure, { identifiers: { edge: [0, 1] }, quadratic: true }),
  workload("contexts", core.contexts, { identifiers: { calls: [0, 1, 2], entry: [0] } }),
  workload("dependencies", core.dependencies),
  workload("generation", core.generation, { identifiers: { parent: [0, 1] }, quadratic: true }),
  workload("pointers", core.pointers),
  workload("routes", core.routes, { identifiers: { road: [0, 1], depot: [0] } }),
  workload("triangles", core.triangles, { identifiers: { link: [0, 1] } }),
  workload("windows", core.windows, { identifiers: { event: [0, 1] } }),
];

export const FURTHER_WORKLOADS: readonly Workload[] = [
  workload("java", java),
  workload("terms", terms),
  workload("strings", strings),
];

export const WORKLOADS: readonly Workload[] = [...CORE_WORKLOADS, ...FURTHER_WORKLOADS];
