// Which column of a table varies fastest as its rules derive rows. Its set groups rows by all the others, so that one
// run of insertions stays within one group.
import {
  type AtomGoal,
  atomsOf,
  type Goal,
  isVariable,
  type Query,
  usersOf,
  type Variable,
  variablesIn,
} from "./query.js";

/** Recursive rules derive most of the rows, and nearly all of the duplicates. */
const RECURSIVE_WEIGHT = 4;

/** Adds a rule's votes for the columns of its head: for each likely first atom, the one that is bound last. */
export function voteForMember(query: Query, isGrowing: (relation: number) => boolean, votes: number[]): void {
  const atoms = atomsOf(query.goals);
  const growing = atoms.filter(({ relation }) => isGrowing(relation));
  const users = usersOf(query.goals);
  for (const start of (growing.length > 0 ? growing : atoms).slice(0, growing.length > 0 ? 4 : 1)) {
    const depths = depthsFrom(start, users);
    const scores = query.head.map((arg) => (isVariable(arg) ? (depths.get(arg) ?? atoms.length) : -1));
    const column = scores.lastIndexOf(Math.max(...scores));
    votes[column] = (votes[column] ?? 0) + (growing.length > 0 ? RECURSIVE_WEIGHT : 1);
  }
}

export function electMember(arity: number, votes: readonly number[] = []): number {
  const counts = Array.from({ length: arity }, (_, column) => votes[column] ?? 0);
  return counts.lastIndexOf(counts.reduce((a, b) => Math.max(a, b), 0));
}

/** How many loops after the first each variable is bound, in a join that goes outwards from an atom. */
function depthsFrom(start: AtomGoal, users: ReadonlyMap<Variable, readonly Goal[]>): Map<Variable, number> {
  const depths = new Map(variablesIn(start).map((variable) => [variable, 0]));
  for (const [variable, depth] of depths) {
    for (const goal of users.get(variable)!) {
      const isLoop = goal.kind === "atom" || goal.kind === "range";
      const isUnpacked = goal.kind === "record" && goal.result === variable;
      const inputs = (goal.args as readonly unknown[]).filter((arg): arg is Variable => typeof arg === "number");
      if (goal.kind !== "atom" && !isUnpacked && !inputs.every((input) => depths.has(input))) continue;
      // Records that a rule makes are numbered densely, which suits a key.
      const step = isLoop ? 1 : goal.kind === "record" && !isUnpacked ? -0.5 : 0;
      for (const bound of variablesIn(goal)) if (!depths.has(bound)) depths.set(bound, depth + step);
    }
  }
  return depths;
}
