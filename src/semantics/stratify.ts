// Orders the relations into strata, and checks what depends on recursion: a negation or an aggregate
// needs a relation that is complete, and `autoinc` a rule that does not repeat.
import type { Diagnostics } from "../syntax/diagnostics.js";
import { allLiterals, allTerms, type Clause, type Literal, subterms } from "./clause.js";
import type { Declarations, Relation } from "./declarations.js";
import { components, type Graph, shortestPath } from "./graph.js";
import { UNDECLARED } from "./resolve.js";

/** The clauses of each relation, by its index. */
export type Definitions = readonly (readonly Clause[])[];

export interface Strata {
  /** From each relation to those that its clauses read. */
  readonly dependencies: Graph;
  /** The relations of each stratum, in the order of evaluation. */
  readonly members: readonly (readonly number[])[];
  readonly stratumOf: readonly number[];
}

export function groupByHead(clauses: readonly Clause[], relations: readonly Relation[]): Definitions {
  const definitions = relations.map((): Clause[] => []);
  for (const clause of clauses) definitions[clause.head.relation.index]!.push(clause);
  return definitions;
}

export function relationsIn(body: readonly Literal[]): Relation[] {
  return allLiterals(body).flatMap((each) =>
    "relation" in each && each.relation.index !== UNDECLARED ? each.relation : [],
  );
}

export function stratify(definitions: Definitions, declarations: Declarations, diagnostics: Diagnostics): Strata {
  const { relations, relationList } = declarations;
  const dependencies = definitions.map((clauses) => {
    const read = new Set<number>();
    for (const { body } of clauses) if (body.length > 0) for (const { index } of relationsIn(body)) read.add(index);
    return [...read];
  });
  for (const { index, deltaOf } of relationList) {
    if (deltaOf !== undefined) dependencies[relations.peek(deltaOf)!.index]!.push(index);
  }

  const members = components(dependencies);
  const stratumOf = relationList.map(() => 0);
  for (const [stratum, indexes] of members.entries()) for (const index of indexes) stratumOf[index] = stratum;
  const strata = { dependencies, members, stratumOf };

  for (const indexes of members) {
    const rules = indexes.flatMap((index) => definitions[index]!.filter(({ body }) => body.length > 0));
    checkCycles(rules, strata, relationList, diagnostics);
    for (const rule of rules) checkCounters(rule, strata, diagnostics);
  }
  return strata;
}

export function recursiveIn({ head }: Clause, { stratumOf }: Strata): (literal: Literal) => boolean {
  return (literal) => "relation" in literal && stratumOf[literal.relation.index] === stratumOf[head.relation.index];
}

/** Reports one cycle of the stratum at most, since a single slip tends to close many. */
function checkCycles(
  rules: readonly Clause[],
  strata: Strata,
  relations: readonly Relation[],
  diagnostics: Diagnostics,
): void {
  for (const rule of rules) {
    for (const literal of rule.body) {
      const culprit = literal.kind === "atom" ? undefined : allLiterals([literal]).find(recursiveIn(rule, strata));
      if (!culprit || !("relation" in culprit)) continue;
      const { name, index } = rule.head.relation;
      const how = literal.kind === "negation" ? "negation" : "an aggregate";
      const path = shortestPath(strata.dependencies, culprit.relation.index, index).map((at) => relations[at]!.name);
      const hint = `${name} → ${literal.kind === "negation" ? "!" : "aggregate of "}${path.join(" → ")}`;
      diagnostics.error(culprit.location, `cannot stratify: ${name} depends on itself through ${how}`, hint);
      return;
    }
  }
}

function checkCounters(rule: Clause, strata: Strata, diagnostics: Diagnostics): void {
  if (!rule.body.some(recursiveIn(rule, strata))) return;
  for (const { kind, location } of subterms([...rule.head.args, ...allTerms(rule.body)])) {
    if (kind === "autoinc")
      diagnostics.error(location, "autoinc cannot be used in a recursive rule", "it would never end");
  }
}
