// From a checked program to a plan: a schedule for the driver, and the steps of each kernel.
import type { Constant, RelationLayout, RuleLabel, Schedule, StratumSchedule } from "../model/schedule.js";
import type { Schema } from "../model/schema.js";
import type { CheckedProgram, Rule, Stratum } from "../semantics/checked.js";
import { IndexCatalogue } from "./indexes.js";
import { memberColumns } from "./members.js";
import { factOf, storageOf } from "./storage.js";
import { type KernelPlan, readsOf, StratumPlanner } from "./stratum.js";
import { withViews } from "./views.js";

/** Plain JSON. */
export interface Plan {
  readonly schema: Schema;
  readonly schedule: Schedule;
  /** The kernels of each stratum that has any. */
  readonly strata: readonly (readonly KernelPlan[])[];
}

export interface PlanOptions {
  /** Adds the kernels with which a later run carries on from new rows. */
  readonly incremental?: boolean | undefined;
  /** Adds no relation, so that each round is one application of the rules as they are given. */
  readonly literal?: boolean | undefined;
}

export function plan(source: CheckedProgram, { incremental = false, literal = false }: PlanOptions = {}): Plan {
  const pruned = { ...source, strata: neededStrata(source) };
  const program = literal ? pruned : withViews(pruned);
  const { schema, strata: needed } = program;
  const rulesOf = schema.relations.map((): Rule[] => []);
  const factsOf = schema.relations.map((): Constant[][] => []);
  for (const rule of needed.flatMap(({ rules }) => rules)) {
    const fact = factOf(rule);
    if (fact) factsOf[rule.head.relation]!.push(fact);
    else rulesOf[rule.head.relation]!.push(rule);
  }
  const storages = rulesOf.map((rules, id) => storageOf(program, id, rules));

  const rules: RuleLabel[] = [];
  const context = {
    program,
    storages,
    incremental,
    indexes: new IndexCatalogue(),
    stated: new Set(factsOf.flatMap((facts, id) => (facts.length > 0 ? id : []))),
    label: ({ head, text, location: { file, line, column } }: Rule) =>
      rules.push({ head: head.relation, text, at: `${file}:${line}:${column}` }) - 1,
  };
  const code: KernelPlan[][] = [];
  const strata = needed.map(({ relations, rules }): StratumSchedule => {
    const needsKernel = (rule: Rule): boolean =>
      rule.dominator ? storages[rule.head.relation]!.kind !== "best" : !factOf(rule);
    const planner = new StratumPlanner({ relations, rules: rules.filter(needsKernel) }, context);
    return { ...planner.schedule(), ...(planner.kernels.length > 0 && { code: code.push(planner.kernels) - 1 }) };
  });

  const members = memberColumns(schema, code.flat());
  const relations = storages.map((storage, id): RelationLayout => {
    const facts = factsOf[id]!;
    const { limit } = program.traits[id]!;
    return {
      storage: storage.kind === "table" ? { kind: "table", member: members[id]! } : storage,
      ...((facts.length > 0 || rulesOf[id]!.length > 0) && { derived: true }),
      ...(facts.length > 0 && { facts }),
      ...(limit !== undefined && { limit }),
    };
  });
  return { schema, schedule: { relations, indexes: context.indexes.layouts, rules, strata }, strata: code };
}

/** The strata that some output depends on. */
export function neededStrata({ schema, strata }: CheckedProgram): Stratum[] {
  const needed = schema.relations.map(({ directives }) => directives.some(({ kind }) => kind !== "input"));
  const kept = strata.toReversed().filter(({ relations, rules }) => {
    if (!relations.some((id) => needed[id])) return false;
    for (const rule of rules) for (const id of readsOf(rule).all) needed[id] = true;
    return true;
  });
  return kept.reverse();
}
