// Which relations are inline, and the order in which to expand them.
//
// One whose rules are grounded only by their callers has no rows of its own, and `caller-grounded.ts`
// expands it everywhere. Any other means what it would if it were stored: `self-grounded.ts` expands
// it where it can, and `on-demand.ts` computes it, for the other uses, only for the values asked for.
import type { Diagnostics } from "../../../syntax/diagnostics.js";
import { allLiterals, subterms } from "../../clauses/clause.js";
import { mergesRows, type Relation } from "../../declarations/declarations.js";
import { components, isCyclic } from "../../graph.js";
import { groupByHead, type Rules, relationsIn } from "../../lower/stratify.js";

/** Those marked `inline`, unless they are excluded or their rows depend on each other. */
export function inlineRelations(
  relations: readonly Relation[],
  isExcluded: (relation: Relation) => boolean,
  diagnostics: Diagnostics,
): Set<Relation> {
  const isInline = (relation: Relation): boolean => {
    const { name, location, qualifiers, directives } = relation;
    if (!qualifiers.includes("inline") || isExcluded(relation)) return false;
    if (directives[0]) diagnostics.error(location, `${name} has .${directives[0].kind}, so it cannot be inline`);
    return directives.length === 0 && !mergesRows(relation);
  };
  return new Set(relations.filter(isInline));
}

/** The inline relations, each after those that it reads. Recursive ones are reported and left out. */
export function expansionOrder(rules: Rules, inline: ReadonlySet<Relation>, diagnostics: Diagnostics): Relation[] {
  if (inline.size === 0) return [];
  const relations = [...inline];
  const definitions = groupByHead(rules);
  const positions = new Map(relations.map((relation, position) => [relation, position]));
  const graph = relations.map(({ index }) =>
    definitions[index]!.flatMap(({ body, source }) =>
      source.kind === "clause" ? relationsIn(body).flatMap((read) => positions.get(read) ?? []) : [],
    ),
  );
  const order = components(graph).flatMap((component) => {
    const members = component.map((position) => relations[position]!);
    if (!isCyclic(graph, component)) return members;
    const message = `inline relations cannot be recursive: ${members.map(({ name }) => name).join(", ")}`;
    diagnostics.error(members[0]!.location, message, "take inline off one of them");
    return [];
  });
  checkNegations(rules, new Set(order), diagnostics);
  return order;
}

function checkNegations({ clauses }: Rules, inline: ReadonlySet<Relation>, diagnostics: Diagnostics): void {
  for (const literal of clauses.flatMap(({ body }) => allLiterals(body))) {
    if (literal.kind !== "negation" || !inline.has(literal.relation)) continue;
    const wildcard = subterms(literal.args).find(({ kind }) => kind === "wildcard");
    if (!wildcard) continue;
    const message = `${literal.relation.name} is inline, so it cannot be negated with a _`;
    diagnostics.error(wildcard.location, message, "take inline off it, or give the negation a value");
  }
}
