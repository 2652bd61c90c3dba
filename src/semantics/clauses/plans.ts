// Checks each `.plan` against its rule: a version for each recursive atom, and an order of all the atoms.
import { hasDirective } from "../../model/schema.js";
import type { Diagnostics } from "../../syntax/diagnostics.js";
import { isResult, type Relation } from "../declarations/declarations.js";
import { reach } from "../graph.js";
import { groupByHead, type Rules, recursiveIn, type Strata } from "../lower/stratify.js";

/**
 * Leaves each clause with only the plans that describe it. A wrong one is an error, except where
 * Soufflé would have rewritten or dropped the clause before it looked.
 */
export function checkPlans(rules: Rules, strata: Strata, diagnostics: Diagnostics): Rules {
  if (!rules.clauses.some(({ plans }) => plans)) return rules;
  const definitions = groupByHead(rules);
  const outputs = rules.relations.filter(isResult);
  const needed = reach(
    strata.dependencies,
    outputs.map(({ index }) => index),
  );
  const isEmpty = (relation: Relation): boolean =>
    !definitions[relation.index]?.length && !hasDirective(relation, "input");

  const clauses = rules.clauses.map((clause) => {
    if (!clause.plans) return clause;
    const atoms = clause.body.filter((literal) => literal.kind === "atom");
    const versions = atoms.filter(recursiveIn(clause, strata)).length;
    const isExact =
      needed.has(clause.head.relation.index) &&
      !atoms.some(({ relation }) => isEmpty(relation) || relation.qualifiers.includes("inline"));

    const plans = clause.plans.filter(({ version, order, location }) => {
      const fault = planFault(version, order, versions, atoms.length);
      if (fault && isExact && versions > 0) diagnostics.error(location, `invalid plan: ${fault}`);
      else if (fault) diagnostics.warning("ignored-plan", location, `this plan is ignored: ${fault}`);
      return !fault;
    });
    return { ...clause, plans };
  });
  return { ...rules, clauses };
}

function planFault(version: number, order: readonly number[], versions: number, atoms: number): string | undefined {
  if (versions === 0) return "the rule is not recursive";
  if (version >= versions) return `the rule has ${versions === 1 ? "only version 0" : `versions 0 to ${versions - 1}`}`;
  const isPermutation = order.length === atoms && order.toSorted((a, b) => a - b).every((atom, at) => atom === at + 1);
  return isPermutation ? undefined : `the order must name each of the atoms 1 to ${atoms} once`;
}
