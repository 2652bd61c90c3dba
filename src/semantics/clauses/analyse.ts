// Checks each clause on its own: it resolves names, scopes aggregates, checks grounding and infers types.
import { hasDirective } from "../../model/schema.js";
import type * as ast from "../../syntax/ast.js";
import type { Diagnostics } from "../../syntax/diagnostics.js";
import { type Declarations, itemsOf, type Relation } from "../declarations/declarations.js";
import { groupByHead, type Rules } from "../lower/stratify.js";
import { expandLattices } from "../transforms/lattices.js";
import { inferTypes } from "../types/inference.js";
import { scopeAggregates } from "./aggregates.js";
import { type Clause, countersIn, isRule, type Variable, variablesIn } from "./clause.js";
import { groundingFaults } from "./grounding.js";
import { Resolver, UNDECLARED } from "./resolve.js";
import { warnOfSingletons } from "./singletons.js";
import { groundingHints } from "./variable-hints.js";

export interface Analysis {
  readonly declarations: Declarations;
  /** The relations whose callers may bind the variables of their heads. */
  readonly inline: ReadonlySet<Relation>;
  readonly legacy: boolean;
  readonly diagnostics: Diagnostics;
}

const NO_VARIABLES: ReadonlySet<Variable> = new Set();

export function analyseClauses(program: ast.Program<ast.FlatItem>, analysis: Analysis): Rules {
  const { declarations, inline, legacy, diagnostics } = analysis;
  const typing = { composites: declarations.composites, legacy, diagnostics };

  const { omissions } = diagnostics;

  const analyse = (resolved: Clause): Clause => {
    const { relation, args } = resolved.head;
    // A declaration that was dropped may have been inline.
    const mayBeInline = inline.has(relation) || (relation.index === UNDECLARED && omissions.mayDefine(relation.name));
    const parameters = mayBeInline ? variablesIn(args) : NO_VARIABLES;
    const scoped = scopeAggregates(resolved, parameters, diagnostics);
    const typed = inferTypes(scoped, typing);
    // Where unknown text is missing, what looks like a variable may be a macro that it would have defined.
    const faults = omissions.isUnbounded ? [] : groundingFaults(scoped, parameters);
    if (faults.length === 0) return typed;
    const hintFor = groundingHints(typed);
    for (const fault of faults) diagnostics.error(fault.location, fault.message, hintFor(fault));
    return typed;
  };

  const clauses: Clause[] = [];
  for (const source of [...itemsOf(program, "clause", "subsumption"), ...deltaRules(declarations)]) {
    const resolver = new Resolver(declarations, diagnostics);
    const resolved = resolver.clauses(source);
    if (source.kind === "subsumption") checkSubsumption(source, declarations, diagnostics);
    else if (source.body.length === 0) checkFact(resolved[0]!, diagnostics);
    const typed: Clause[] = [];
    for (const written of resolved) {
      for (const clause of expandLattices(written, resolver, diagnostics)) typed.push(analyse(clause));
    }
    if (resolved.some(isRule) && !omissions.isUnbounded) {
      warnOfSingletons({ resolved, typed, variables: [...resolver.writtenVariables] }, diagnostics);
    }
    for (const clause of typed) if (clause.head.relation.index !== UNDECLARED) clauses.push(clause);
  }
  return { relations: declarations.relationList, clauses };
}

/**
 * `.decl log = debug_delta(r)` has the rule `log(x, recursive_iteration_cnt() - 1) :- r(x)`, which
 * runs in the stratum of `r`, and so sees each row in the round after the one that found it.
 */
function deltaRules({ relationList }: Declarations): ast.Clause[] {
  return relationList.flatMap(({ name, columns, deltaOf, location }): ast.Clause[] => {
    if (deltaOf === undefined) return [];
    const row = columns.slice(0, -1).map((column): ast.Term => ({ kind: "variable", name: column.name, location }));
    const one: ast.Term = { kind: "number", text: "1", form: "integer", location };
    const round: ast.Term = {
      kind: "binary",
      operator: "-",
      left: { kind: "iteration", location },
      right: one,
      location,
    };
    const heads: ast.Atom[] = [{ kind: "atom", name, args: [...row, round], location }];
    return [{ kind: "clause", heads, body: [{ kind: "atom", name: deltaOf, args: row, location }], location }];
  });
}

function checkFact(fact: Clause, diagnostics: Diagnostics): void {
  for (const { location } of countersIn(fact)) {
    diagnostics.error(location, "a fact holds only constants", "make it a rule, with :- true");
  }
}

function checkSubsumption(source: ast.Subsumption, { relations }: Declarations, diagnostics: Diagnostics): void {
  const { dominated, dominator } = source;
  if (dominator.name !== dominated.name) {
    const hint = `the left side is ${dominated.name}`;
    diagnostics.error(dominator.location, "subsumption compares rows of one relation", hint);
  }
  const relation = relations.peek(dominated.name);
  const obstacle = relation && obstacleToSubsumption(relation);
  if (obstacle) diagnostics.error(relation.location, `${relation.name} has subsumption, so it cannot ${obstacle}`);
}

function obstacleToSubsumption({ columns, qualifiers }: Relation): string | undefined {
  if (columns.length === 0) return "be without columns";
  if (columns.some(({ lattice }) => lattice)) return "have a lattice column";
  return qualifiers.includes("eqrel") ? "be an eqrel" : undefined;
}

/** Checks each relation against the clauses that it has. No warning is given about one that `isMuted`. */
export function checkDefinitions(
  rules: Rules,
  isMuted: (relation: Relation) => boolean,
  diagnostics: Diagnostics,
): void {
  const definitions = groupByHead(rules);
  for (const relation of rules.relations) {
    const { name, location, qualifiers } = relation;
    const clauses = definitions[relation.index]!;
    const isInput = hasDirective(relation, "input");
    if (relation.deltaOf !== undefined && (isInput || clauses.length > 1)) {
      diagnostics.error(location, `${name} is a debug_delta, so it cannot have rules, facts or input`);
    }
    if (isMuted(relation) || diagnostics.omissions.mayDefine(name)) continue;
    if (clauses.length === 0 && !isInput) {
      const hint = "it is always empty; is an .input missing?";
      diagnostics.warning("no-rules-nor-facts", location, `relation ${name} has no rules or facts`, hint);
    }
    if (qualifiers.includes("btree_delete") && !clauses.some(({ source }) => source.kind === "subsumption")) {
      diagnostics.warning("no-subsumptive-rule", location, `${name} is btree_delete, but has no subsumption`);
    }
  }
}
