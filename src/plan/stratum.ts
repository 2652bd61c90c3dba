// The semi-naive versions of a stratum's rules, and when each runs.
import type { KernelSchedule, Storage, StratumSchedule, Version } from "../model/schedule.js";
import { hasDirective } from "../model/schema.js";
import type { CheckedProgram, Rule, Stratum } from "../semantics/checked.js";
import type { IndexCatalogue } from "./indexes.js";
import type { Relations } from "./join/access.js";
import { type AtomGoal, allLiterals, mentions } from "./join/goals.js";
import { isSerial, pivotsOf } from "./parallel.js";
import { RulePlanner, type VersionRequest } from "./rule.js";
import { allExpressions, allSteps, type Step, slicedScan } from "./steps.js";
import { lookAhead } from "./tidy.js";

export interface KernelPlan {
  /** Its position in `Schedule.rules`. */
  readonly rule: number;
  /** What it is for. */
  readonly phase: "seed" | "round" | "prune" | "update";
  /** The relation whose delta it reads. */
  readonly delta?: number;
  readonly steps: readonly Step[];
}

export interface StratumContext {
  readonly program: CheckedProgram;
  readonly storages: readonly Storage[];
  readonly indexes: IndexCatalogue;
  /** The relations for which the program states facts. */
  readonly stated: ReadonlySet<number>;
  readonly incremental: boolean;
  /** Gives a rule its position in `Schedule.rules`. */
  label(rule: Rule): number;
}

/** A longer rule is run again in full, since a version for each of its atoms would be a lot of code. */
const MAX_UPDATED_ATOMS = 8;

/** The relations that a rule reads: all of them, and those in which a new row can take a row from it. */
export function readsOf({ body }: Rule): { all: number[]; negated: number[] } {
  const relationsIn = (literals: Rule["body"]): number[] =>
    allLiterals(literals).flatMap((literal) => ("relation" in literal ? literal.relation : []));
  return { all: relationsIn(body), negated: relationsIn(body.filter(({ kind }) => kind !== "atom")) };
}

export class StratumPlanner {
  readonly kernels: KernelPlan[] = [];
  readonly #context: StratumContext;
  readonly #stratum: Stratum;
  readonly #relations: Relations;
  readonly #restarts: boolean;
  readonly #seeds: Version[] = [];
  readonly #rounds: Version[] = [];
  readonly #updates: Version[] = [];
  /** First new rows are tested against all, and then all against the new ones that are left. */
  readonly #prunes: [Version[], Version[]] = [[], []];

  /** The stratum's rules are those that need kernels. */
  constructor(stratum: Stratum, context: StratumContext) {
    const { storages, indexes, program } = context;
    const own = new Set(stratum.relations);
    this.#context = context;
    this.#stratum = stratum;
    this.#restarts =
      stratum.relations.some(
        (id) => program.traits[id]!.limit !== undefined || !/table|eqrel/.test(storages[id]!.kind),
      ) || stratum.rules.some((rule) => mentions(rule, "autoinc") || mentions(rule, "iteration"));
    this.#relations = {
      indexes,
      storage: (id) => storages[id]!,
      isGrowing: (id) => own.has(id),
      hidesRows: (id) => own.has(id) && this.#restarts,
    };
    for (const rule of stratum.rules) this.#plan(rule);
  }

  schedule(): Omit<StratumSchedule, "code"> {
    const { relations, rules } = this.#stratum;
    const earlier = (ids: readonly number[]): number[] =>
      [...new Set(ids)].filter((id) => !this.#relations.isGrowing(id));
    const reads = rules.map(readsOf);
    const continues = this.#context.incremental && !this.#restarts;
    return {
      relations,
      ...unlessEmpty("reads", earlier(reads.flatMap(({ all }) => all))),
      ...unlessEmpty("negates", continues ? earlier(reads.flatMap(({ negated }) => negated)) : []),
      ...unlessEmpty("seeds", this.#seeds),
      ...(continues && { updates: this.#updates }),
      ...unlessEmpty("prunes", this.#prunes[0].length > 0 ? this.#prunes : []),
      ...unlessEmpty("rounds", this.#rounds),
      ...unlessEmpty("pivots", (this.#rounds.length > 0 && pivotsOf(this.#stratum, this.#context)) || []),
    };
  }

  #plan(rule: Rule): void {
    const { program, stated, incremental } = this.#context;
    const planner = new RulePlanner(rule, program.schema, this.#relations);
    const label = this.#context.label(rule);
    const { atoms } = planner;
    const recursive = atoms.filter(({ relation }) => this.#relations.isGrowing(relation));
    const versions = (
      phase: KernelPlan["phase"],
      request: VersionRequest,
      before: readonly AtomGoal[] = [],
    ): Version[] =>
      planner.version(request).map((alternatives) => {
        const delta = request.delta && { delta: request.delta.relation };
        return {
          rule: label,
          ...unlessEmpty(
            "needs",
            relationsOf(atoms).filter((id) => id !== delta?.delta),
          ),
          ...delta,
          ...unlessEmpty("after", relationsOf(before)),
          ...(alternatives[0]!.at(-1)!.kind === "append" && { appends: true }),
          kernels: alternatives.map((steps) =>
            this.#addKernel({ rule: label, phase, ...delta, steps: phase === "update" ? steps : lookAhead(steps) }),
          ),
        };
      });

    recursive.forEach((delta, number) => {
      const list = rule.dominator ? this.#prunes[number === 0 ? 0 : 1] : this.#rounds;
      const request = rule.dominator ? { delta } : { delta, number };
      list.push(...versions(rule.dominator ? "prune" : "round", request, recursive.slice(0, number)));
    });
    const { relation } = rule.head;
    const sole =
      this.#stratum.rules.length === 1 &&
      !stated.has(relation) &&
      !hasDirective(program.schema.relations[relation]!, "input");
    const seeds = recursive.length === 0 ? versions("seed", { number: 0, sole }) : [];
    this.#seeds.push(...seeds);

    const earlier = atoms.filter((atom) => !recursive.includes(atom));
    if (!incremental || this.#restarts || earlier.length === 0) return;
    // An `eqrel` does not keep which of its pairs are new from one stratum to the next.
    if (
      atoms.length > MAX_UPDATED_ATOMS ||
      earlier.some((atom) => this.#relations.storage(atom.relation).kind === "eqrel")
    ) {
      this.#updates.push(...(seeds.length > 0 && !seeds[0]!.appends ? seeds : versions("update", { sparing: true })));
    } else {
      earlier.forEach(
        (delta, i) => void this.#updates.push(...versions("update", { delta, sparing: true }, earlier.slice(0, i))),
      );
    }
  }

  #addKernel(kernel: KernelPlan): KernelSchedule {
    const { indexes, storages } = this.#context;
    const steps = allSteps(kernel.steps);
    const used = new Set<number>();
    const probes = new Set<number>();
    for (const part of [...steps, ...allExpressions(kernel.steps)]) {
      if (part.kind === "lookup") for (const { column } of part.binds) indexes.store(part.index, column);
      if (part.kind === "lookup" || part.kind === "count") used.add(part.index);
      if (part.kind === "has" && storages[part.relation]!.kind !== "eqrel") probes.add(part.relation);
    }
    const scan = slicedScan(kernel.steps);
    if (scan?.among) used.add(scan.among.index);
    return {
      id: this.kernels.push(kernel) - 1,
      ...(scan && { scan: scan.relation }),
      ...(scan?.delta && { delta: true }),
      ...unlessEmpty(
        "scans",
        steps.flatMap((step) => (step.kind === "scan" && step !== scan ? step.relation : [])),
      ),
      ...unlessEmpty("indexes", [...used]),
      ...unlessEmpty("probes", [...probes]),
      ...(isSerial(kernel.steps, storages) && { serial: true }),
    };
  }
}

function relationsOf(atoms: readonly AtomGoal[]): number[] {
  return [...new Set(atoms.map(({ relation }) => relation))];
}

/** The schedule is printed into modules, where empty lists would be noise. */
function unlessEmpty<Key extends string, Item>(key: Key, list: readonly Item[]): { [K in Key]?: readonly Item[] } {
  return list.length > 0 ? ({ [key]: list } as Record<Key, readonly Item[]>) : {};
}
