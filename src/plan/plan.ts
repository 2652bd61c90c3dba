// From a checked program to a plan: a schedule for the driver, and a query for each rule. The kernels of a rule are
// planned from its query when they are asked for, which an interpreter does only for the rules that run.
import type { Constant, RelationLayout, RuleSchedule, Schedule, Storage, StratumSchedule } from "../model/schedule.js";
import type { Schema } from "../model/schema.js";
import type { CheckedProgram, Rule, Stratum } from "../semantics/checked.js";
import { allLiterals } from "../semantics/terms.js";
import { flatten } from "./flatten.js";
import { planKernels } from "./kernels.js";
import { electMember, voteForMember } from "./members.js";
import { allGoals, calls, type Query, relationsOf } from "./query.js";
import { joinByClasses } from "./rewrites/classes.js";
import { HiddenRelations } from "./rewrites/hidden.js";
import { ViewMaker } from "./rewrites/views.js";
import type { RulePlan } from "./steps.js";
import { factOf, storageOf } from "./storage.js";

/** Plain JSON. */
export interface Plan {
  readonly schema: Schema;
  readonly schedule: Schedule;
  /** For each rule of each stratum of the schedule. */
  readonly queries: readonly (readonly Query[])[];
}

export interface PlanOptions {
  /** Adds no relation, so that each round is one application of the rules as they are given. */
  readonly literal?: boolean | undefined;
}

interface QueryStratum {
  readonly relations: readonly number[];
  readonly queries: readonly Query[];
}

export function plan(program: CheckedProgram, { literal = false }: PlanOptions = {}): Plan {
  const { schema, traits } = program;
  const needed = neededStrata(program);
  const rulesOf = schema.relations.map((): Rule[] => []);
  const factsOf = schema.relations.map((): Constant[][] => []);
  for (const rule of needed.flatMap(({ rules }) => rules)) {
    const fact = factOf(rule);
    if (fact) factsOf[rule.head.relation]!.push(fact);
    else rulesOf[rule.head.relation]!.push(rule);
  }
  const declared = rulesOf.map((rules, id) => storageOf(program, id, rules));
  const hidden = new HiddenRelations(schema.relations);
  const storage = (id: number): Storage => declared[id] ?? hidden.storages.get(id) ?? { kind: "table", member: 0 };
  const isOrdered = ({ relations, queries }: QueryStratum): boolean =>
    relations.some((id) => traits[id]?.limit !== undefined || !onlyGrows(storage(id))) ||
    queries.some(({ goals }) => calls(goals, "autoinc", "iteration"));

  const views = new ViewMaker(hidden);
  const strata = needed.flatMap(({ relations, rules }) => {
    const needsKernel = (rule: Rule): boolean =>
      rule.dominator ? storage(rule.head.relation).kind !== "best" : !factOf(rule);
    const stratum = { relations, queries: rules.filter(needsKernel).map((rule) => flatten(rule, schema)) };
    return literal ? stratum : rewrite(stratum, isOrdered(stratum), hidden, views);
  });

  const votes = new Map<number, number[]>();
  for (const { relations, queries } of strata) {
    const own = new Set(relations);
    for (const query of queries) {
      if (!votes.has(query.relation)) votes.set(query.relation, []);
      voteForMember(query, (id) => own.has(id), votes.get(query.relation)!);
    }
  }
  const layouts = hidden.relations.map(({ columns }, id): RelationLayout => {
    const facts = factsOf[id] ?? [];
    const limit = traits[id]?.limit;
    return {
      storage:
        storage(id).kind === "table"
          ? { kind: "table", member: electMember(columns.length, votes.get(id)) }
          : storage(id),
      ...((facts.length > 0 || votes.has(id)) && { derived: true }),
      ...(facts.length > 0 && { facts }),
      ...(limit !== undefined && { limit }),
    };
  });
  const scheduled = strata.map(
    (stratum): StratumSchedule => ({
      relations: stratum.relations,
      rules: stratum.queries.map(scheduleOf),
      ...(isOrdered(stratum) && { ordered: true }),
    }),
  );
  return {
    schema: { ...schema, relations: hidden.relations },
    schedule: { relations: layouts, strata: scheduled },
    queries: strata.map(({ queries }) => queries),
  };
}

export function planRule({ schedule, queries }: Plan, stratum: number, rule: number): RulePlan {
  return planQuery(schedule, stratum, queries[stratum]![rule]!);
}

export function planQuery(schedule: Schedule, stratum: number, query: Query): RulePlan {
  const { relations, ordered } = schedule.strata[stratum]!;
  const isPlainHead = schedule.relations[query.relation]!.storage.kind === "table" && !ordered;
  return planKernels(query, { isGrowing: (id) => relations.includes(id), isPlainHead });
}

/** The strata that some output depends on. */
export function neededStrata({ schema, strata }: CheckedProgram): Stratum[] {
  const needed = schema.relations.map(({ directives }) => directives.some(({ kind }) => kind !== "input"));
  const kept = strata.toReversed().filter(({ relations, rules }) => {
    if (!relations.some((id) => needed[id])) return false;
    for (const { body } of rules)
      for (const literal of allLiterals(body)) if ("relation" in literal) needed[literal.relation] = true;
    return true;
  });
  return kept.reverse();
}

/** Whether a row, once it is in, stays, whatever the order in which rows come. */
function onlyGrows(storage: Storage): boolean {
  switch (storage.kind) {
    case "table":
    case "eqrel":
      return true;
    case "choice":
      return storage.lasting === true;
    case "subsumed":
    case "best":
    case "lattice":
      return false;
  }
}

/** A stratum with its hidden relations, after a stratum for each view of earlier relations. */
function rewrite(
  { relations, queries }: QueryStratum,
  isOrdered: boolean,
  hidden: HiddenRelations,
  views: ViewMaker,
): QueryStratum[] {
  const own = new Set(relations);
  const before: QueryStratum[] = [];
  const added: Query[] = [];
  const define = (view: Query, isGrowing: boolean): void => {
    if (isGrowing) own.add(view.relation);
    if (isGrowing) added.push(view);
    else before.push({ relations: [view.relation], queries: [view] });
  };
  const split = queries.flatMap(
    (query) => (!isOrdered && hidden.relations[query.relation]!.eqrel && joinByClasses(query, hidden)) || query,
  );
  for (const { relation } of split) own.add(relation);
  const viewed = split.map((query) => views.rewrite(query, { isGrowing: (id) => own.has(id), isOrdered, define }));
  return [...before, { relations: [...own], queries: [...viewed, ...added] }];
}

function scheduleOf(query: Query): RuleSchedule {
  const { relation, goals, subsumes, text, at } = query;
  const { atoms, reads } = relationsOf(query);
  const folds = allGoals(goals).some((goal) => goal.kind === "aggregate" && typeof goal.aggregator === "object");
  const isSerial = folds || calls(goals, "functor", "autoinc");
  return {
    head: relation,
    atoms,
    ...(reads.length > 0 && { reads }),
    ...(subsumes && { subsumes }),
    ...(isSerial && { serial: true }),
    text,
    at,
  };
}
