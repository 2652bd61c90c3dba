// Joining by classes. In `same(v, w) :- left(k, v), right(k, w)`, where `same` is an `eqrel`, all the `v` and `w` of one
// `k` end up in one class. It is then enough to pair each `v` with one `w`, and each `w` with one `v`: a sum of rows and
// not a product. An `eqrel` in the body is a join on the leader, so this is congruence closure by a table of signatures.
import type { Storage } from "../../model/schedule.js";
import { isConnected, propagate } from "../dataflow.js";
import { operationsOf } from "../failures.js";
import {
  type AtomGoal,
  atomsOf,
  type CompareGoal,
  type Goal,
  isVariable,
  type Query,
  usersOf,
  type Variable,
  variablesIn,
} from "../query.js";
import type { HiddenRelations } from "./hidden.js";

interface Side {
  /** Its variable in the head. */
  readonly member: Variable;
  readonly goals: readonly Goal[];
  readonly variables: ReadonlySet<Variable>;
}

/** The rules that together have the effect of one whose head is an `eqrel`, if its body falls into two sides. */
export function joinByClasses(query: Query, hidden: HiddenRelations): Query[] | undefined {
  const [v, w] = query.head;
  if (!isVariable(v) || !isVariable(w) || v === w || operationsOf(query.goals).length > 0) return undefined;
  const split = splitBody(query.goals, v, w);
  if (!split) return undefined;
  const { sides, test } = split;
  const key = [...sides[0].variables].filter((variable) => sides[1].variables.has(variable));
  const { orders: _, ...unplanned } = query;
  const maker = new RepresentativeMaker({ ...unplanned, names: [...query.names] }, key, hidden);
  const halves = sides.map((side, at) => {
    const other = sides[1 - at]!;
    return maker
      .representatives(other, test)
      .map((partner) => maker.rule(query.relation, query.head, [...side.goals, partner, ...(test ? [test] : [])]));
  });
  return [...maker.rules, ...halves.flat()];
}

/** Each goal goes to the side of the head that it is nearer to. One comparison may have a variable of each side. */
function splitBody(
  goals: readonly Goal[],
  v: Variable,
  w: Variable,
): { sides: [Side, Side]; test?: CompareGoal } | undefined {
  const joins = goals.filter(({ kind }) => kind !== "compare");
  const [toV, toW] = [distancesFrom(v, joins), distancesFrom(w, joins)];
  const isLeft = (goal: Goal): boolean => (toV.get(goal) ?? joins.length) <= (toW.get(goal) ?? joins.length);
  const comparisons = goals.filter((goal) => goal.kind === "compare");
  const side = (member: Variable, own: readonly Goal[]): Side => {
    const variables = new Set(own.flatMap(variablesIn));
    const tests = comparisons.filter((goal) => variablesIn(goal).every((variable) => variables.has(variable)));
    return {
      member,
      variables,
      goals: goals.filter((goal) => own.includes(goal) || tests.includes(goal as CompareGoal)),
    };
  };
  const [left, right] = [
    side(v, joins.filter(isLeft)),
    side(
      w,
      joins.filter((goal) => !isLeft(goal)),
    ),
  ];
  const [test, ...more] = comparisons.filter((goal) => !left.goals.includes(goal) && !right.goals.includes(goal));
  const standsAlone = ({ member, goals: own, variables }: Side, other: Side): boolean =>
    variables.has(member) &&
    !other.variables.has(member) &&
    propagate(own, []).ready.size === own.length &&
    isConnected(atomsOf(own));
  if (!standsAlone(left, right) || !standsAlone(right, left) || more.length > 0 || (test && !isSimple(test)))
    return undefined;
  return { sides: [left, right], ...(test && { test }) };
}

function distancesFrom(start: Variable, goals: readonly Goal[]): Map<Goal, number> {
  const users = usersOf(goals);
  const distances = new Map(users.get(start)?.map((goal) => [goal, 0]));
  for (const [goal, distance] of distances) {
    for (const next of variablesIn(goal).flatMap((variable) => users.get(variable)!)) {
      if (!distances.has(next)) distances.set(next, distance + 1);
    }
  }
  return distances;
}

/** An inequality of words, or an order of integers. */
function isSimple({ comparison, type }: CompareGoal): boolean {
  if (comparison === "!=") return type !== "float";
  return (type === "number" || type === "unsigned") && ["<", "<=", ">", ">="].includes(comparison);
}

/** Makes the hidden relations that choose, for each key, the few rows of a side that stand for all of them. */
class RepresentativeMaker {
  readonly rules: Query[] = [];
  readonly #query: Query & { readonly names: string[] };
  readonly #key: readonly Variable[];
  readonly #hidden: HiddenRelations;

  constructor(query: Query & { readonly names: string[] }, key: readonly Variable[], hidden: HiddenRelations) {
    this.#query = query;
    this.#key = key;
    this.#hidden = hidden;
  }

  /** Atoms that between them give a row of the side that passes the test with a row of the other, if any does. */
  representatives({ member, goals, variables }: Side, test: CompareGoal | undefined): AtomGoal[] {
    const key = this.#key;
    const tested = test?.args.filter(isVariable).find((variable) => variables.has(variable));
    const columns = [...new Set([...key, tested ?? member, member])];
    if (test && test.comparison !== "!=") {
      const isLesser = test.comparison.startsWith("<") === (test.args[0] === tested);
      const type = test.type as "number" | "unsigned";
      const best = { kind: "best", column: key.length, type, keep: isLesser ? "min" : "max", strict: true } as const;
      const extreme = this.#relation([...key, tested!], goals, best);
      return [tested === member ? extreme : this.#choice(columns, key.length + 1, [...goals, extreme])];
    }
    const first = this.#choice(columns, key.length, goals);
    // Two members that are equal need no pair.
    if (!test || test.args.every((arg) => this.#query.head.includes(arg))) return [first];
    const taken = this.#query.names.push("taken") - 1;
    const earlier = {
      ...first,
      args: columns.map((variable) => (variable === tested ? taken : key.includes(variable) ? variable : null)),
    };
    return [first, this.#choice(columns, key.length, [...goals, earlier, { ...test, args: [taken, tested!] }])];
  }

  rule(relation: number, head: Query["head"], body: readonly Goal[]): Query {
    let position = 0;
    const goals = body.map((goal) => (goal.kind === "atom" ? { ...goal, position: position++ } : goal));
    return { ...this.#query, relation, head, goals };
  }

  /** One row for each value of the first columns. */
  #choice(columns: readonly Variable[], width: number, goals: readonly Goal[]): AtomGoal {
    const domain = Array.from({ length: width }, (_, column) => column);
    return this.#relation(columns, goals, { kind: "choice", domains: [domain], lasting: true });
  }

  #relation(columns: readonly Variable[], goals: readonly Goal[], storage: Storage): AtomGoal {
    const relation = this.#hidden.declare(this.#query.relation, columns, this.#query, storage);
    this.rules.push(this.rule(relation, columns, goals));
    return { kind: "atom", relation, args: columns, position: 0 };
  }
}
