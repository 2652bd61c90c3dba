// Orders the relations into strata, and checks what depends on recursion: a negation or an aggregate
// needs a relation that is complete, and `autoinc` a rule that does not repeat.
import type { Diagnostics } from "../../syntax/diagnostics.js";
import {
  type Atom,
  allLiterals,
  type Clause,
  countersIn,
  isRule,
  type Literal,
  type Negation,
} from "../clauses/clause.js";
import { UNDECLARED } from "../clauses/resolve.js";
import type { Relation } from "../declarations/declarations.js";
import { components, type Graph, shortestPath } from "../graph.js";

/** A program between passes. */
export interface Rules {
  readonly relations: readonly Relation[];
  readonly clauses: readonly Clause[];
}

/** The clauses of each relation, by its index. */
export type Definitions = readonly (readonly Clause[])[];

export interface Strata {
  /** From each relation to those that its clauses read. */
  readonly dependencies: Graph;
  /** The relations of each stratum, in the order of evaluation. */
  readonly members: readonly (readonly number[])[];
  readonly stratumOf: readonly number[];
}

export function groupByHead({ relations, clauses }: Rules): Definitions {
  const definitions = relations.map((): Clause[] => []);
  for (const clause of clauses) definitions[clause.head.relation.index]!.push(clause);
  return definitions;
}

export function relationsIn(body: readonly Literal[]): Relation[] {
  const relations: Relation[] = [];
  for (const literal of allLiterals(body)) {
    if (readsRelation(literal) && literal.relation.index !== UNDECLARED) relations.push(literal.relation);
  }
  return relations;
}

function readsRelation(literal: Literal): literal is Atom | Negation {
  return literal.kind === "atom" || literal.kind === "negation";
}

export function stratify({ relations, clauses }: Rules): Strata {
  const reads = relations.map(() => new Set<number>());
  for (const { head, body } of clauses.filter(isRule)) {
    for (const { index } of relationsIn(body)) reads[head.relation.index]!.add(index);
  }
  // A `debug_delta` must share the stratum of the relation that it logs.
  for (const { index, deltaOf } of relations) {
    if (deltaOf !== undefined) reads[relations.findIndex(({ name }) => name === deltaOf)]!.add(index);
  }
  const dependencies = reads.map((read) => [...read]);
  const members = components(dependencies);
  const stratumOf = relations.map(() => 0);
  for (const [stratum, indexes] of members.entries()) for (const index of indexes) stratumOf[index] = stratum;
  return { dependencies, members, stratumOf };
}

export function checkStrata(rules: Rules, strata: Strata, diagnostics: Diagnostics): void {
  const definitions = groupByHead(rules);
  for (const indexes of strata.members) {
    const members: Clause[] = [];
    for (const index of indexes) for (const clause of definitions[index]!) if (isRule(clause)) members.push(clause);
    checkCycles(members, strata, rules.relations, diagnostics);
    for (const rule of members) checkCounters(rule, strata, diagnostics);
  }
}

export function recursiveIn({ head }: Clause, { stratumOf }: Strata): (literal: Literal) => boolean {
  return (literal) => readsRelation(literal) && stratumOf[literal.relation.index] === stratumOf[head.relation.index];
}

/** Reports one cycle of the stratum at most, since a single mistake tends to create many. */
function checkCycles(
  rules: readonly Clause[],
  strata: Strata,
  relations: readonly Relation[],
  diagnostics: Diagnostics,
): void {
  for (const rule of rules) {
    for (const literal of rule.body) {
      const recursive = literal.kind === "atom" ? undefined : allLiterals([literal]).find(recursiveIn(rule, strata));
      if (!recursive || !readsRelation(recursive)) continue;
      const { name, index } = rule.head.relation;
      const how = literal.kind === "negation" ? "negation" : "an aggregate";
      const path = shortestPath(strata.dependencies, recursive.relation.index, index).map((at) => relations[at]!.name);
      const hint = `${name} → ${literal.kind === "negation" ? "!" : "aggregate of "}${path.join(" → ")}`;
      diagnostics.error(recursive.location, `cannot stratify: ${name} depends on itself through ${how}`, hint);
      return;
    }
  }
}

function checkCounters(rule: Clause, strata: Strata, diagnostics: Diagnostics): void {
  if (!rule.body.some(recursiveIn(rule, strata))) return;
  for (const { kind, location } of countersIn(rule)) {
    if (kind !== "autoinc") continue;
    diagnostics.error(location, "autoinc cannot be used in a recursive rule", "it would never end");
  }
}
