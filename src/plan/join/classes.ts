// Joining an `eqrel` by classes. In `h(v, w) :- e(a, b), left(a, v), right(b, w)`, where both `h` and
// `e` are equivalences, all the `v` and `w` of one class of `e` end up in one class of `h`. It is then
// enough to pair each `v` with one `w`, and each `w` with one `v`: a sum of rows and not a product.
import type { Aggregate, Term } from "../../semantics/checked.js";
import { type AtomGoal, component, type Goal, type Names, named } from "./goals.js";

export interface Half {
  readonly first: AtomGoal;
  readonly goals: readonly Goal[];
}

/** Two bodies that together have the effect of `goals`, if `link`, an atom of an `eqrel`, is all that joins its sides. */
export function splitByClass(
  head: readonly Term[],
  link: AtomGoal,
  goals: readonly Goal[],
  names: Names,
): Half[] | undefined {
  const others = goals.filter((goal) => goal !== link);
  const sides = link.columns.map((name): Side => {
    const anchor = { ...link, variables: name === undefined ? [] : [name] };
    const own = component(anchor, others, () => false);
    const variables = [...anchor.variables, ...own.flatMap((goal) => goal.variables)];
    const results = head.flatMap((term) =>
      term.kind === "variable" && variables.includes(term.name) ? term.name : [],
    );
    return { member: name!, goals: own, variables, results };
  });
  const [left, right] = sides as [Side, Side];
  if (left.variables.some((name) => right.variables.includes(name))) return undefined;
  if (left.goals.length + right.goals.length !== others.length) return undefined;
  if (sides.some(({ results }) => results.length !== 1) || others.some((goal) => goal.guard !== undefined))
    return undefined;
  return [half(link, left, right, names), half(link, right, left, names)];
}

interface Side {
  readonly member: string;
  readonly goals: readonly Goal[];
  readonly variables: readonly string[];
  /** Its variables in the head. */
  readonly results: readonly string[];
}

/** Every result of `all`, with the least result of `one` in the same class. */
function half(link: AtomGoal, all: Side, one: Side, names: Names): Half {
  const leader = names.fresh("leader");
  const [result] = one.results as [string];
  const aggregate: Aggregate = {
    kind: "aggregate",
    variable: result,
    aggregator: "min",
    type: "number",
    target: named(result),
    body: [],
    outer: [leader],
  };
  const first: AtomGoal = { ...link, columns: [all.member, undefined], variables: [all.member] };
  const partners: AtomGoal = { ...link, position: 0, columns: [leader, one.member], variables: [leader, one.member] };
  const least: Goal = { kind: "aggregate", aggregate, goals: [partners, ...one.goals], variables: [result, leader] };
  return {
    first,
    goals: [first, { kind: "leader", relation: link.relation, variables: [leader, all.member] }, ...all.goals, least],
  };
}
