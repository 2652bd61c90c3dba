// An index finds rows by their columns, and not by what is computed from them: a field of a record, or `t / 10`. So
// where a join would reach an atom knowing only such a value, it reads a view instead, which has the value as a column.
// Recursion on terms, and aggregates over computed groups, are quadratic without that.
import { isConnected, propagate, sliceOf } from "../dataflow.js";
import { operationsOf } from "../failures.js";
import { inverseOf } from "../join/definitions.js";
import {
  type Argument,
  type AtomGoal,
  atomsOf,
  calls,
  countsCombinations,
  type Goal,
  isVariable,
  type Operand,
  type Query,
  type Variable,
  variablesIn,
} from "../query.js";
import type { HiddenRelations } from "./hidden.js";

/** What the rewrite must know of a rule's stratum. */
export interface ViewContext {
  isGrowing(relation: number): boolean;
  /** A view of a growing relation lags it by a round, which such a stratum could tell. */
  readonly isOrdered: boolean;
  /** Takes the rule of a new view. */
  define(view: Query, isGrowing: boolean): void;
}

/** A body, and what surrounds it. */
interface Scope {
  /** The variables that are bound before it. Absent for the body of a rule. */
  readonly given?: readonly Variable[];
  /** What is used after it. */
  readonly wanted: readonly Operand[];
  readonly counting: boolean;
}

/** Looking for views takes time in the square of a body's length. */
const LONGEST_BODY = 200;

export class ViewMaker {
  readonly #hidden: HiddenRelations;
  /** By the spelling of their rules. */
  readonly #views = new Map<string, number>();

  constructor(hidden: HiddenRelations) {
    this.#hidden = hidden;
  }

  rewrite(query: Query, context: ViewContext): Query {
    if (query.subsumes) return query;
    const names = [...query.names];
    const rewriter = new BodyRewriter({ ...query, names }, names, context, (...view) => this.#view(context, ...view));
    const goals = rewriter.rewrite(query.goals, { wanted: query.head, counting: calls(query.goals, "autoinc") });
    const lostOperations = operationsOf(goals).length < operationsOf(query.goals).length;
    return { ...query, goals, names, ...(lostOperations && !query.tolerant && { original: query.goals }) };
  }

  #view(context: ViewContext, user: Query, head: readonly Variable[], goals: readonly Goal[]): number {
    const atoms = atomsOf(goals);
    const numbers = new Map([...new Set(goals.flatMap(variablesIn))].map((variable, at) => [variable, at]));
    const spell = (arg: Argument): unknown => (isVariable(arg) ? numbers.get(arg) : arg);
    const spelt = goals.map((goal) => ({
      ...goal,
      position: 0,
      operation: 0,
      args: goal.args.map(spell),
      result: "result" in goal && spell(goal.result),
    }));
    const key = JSON.stringify([head.map(spell), spelt]);
    if (!this.#views.has(key)) {
      const source = atoms[0]!.relation;
      const relation = this.#hidden.declare(source, head, user);
      const text = `the rows of ${this.#hidden.relations[source]!.name}, by their computed values`;
      const isGrowing = atoms.some((atom) => context.isGrowing(atom.relation));
      this.#views.set(key, relation);
      context.define({ relation, head, goals, names: user.names, tolerant: true, text, at: user.at }, isGrowing);
    }
    return this.#views.get(key)!;
  }
}

type ViewOf = (user: Query, head: readonly Variable[], goals: readonly Goal[]) => number;

class BodyRewriter {
  readonly #query: Query;
  readonly #names: string[];
  readonly #context: ViewContext;
  readonly #viewOf: ViewOf;

  constructor(query: Query, names: string[], context: ViewContext, viewOf: ViewOf) {
    this.#query = query;
    this.#names = names;
    this.#context = context;
    this.#viewOf = viewOf;
  }

  rewrite(body: readonly Goal[], scope: Scope): readonly Goal[] {
    let goals: readonly Goal[] = body.map((goal): Goal => {
      if (!("goals" in goal)) return goal;
      const isAggregate = goal.kind === "aggregate";
      const wanted = isAggregate ? [goal.target, ...(goal.distinct ?? [])] : [];
      const counting = isAggregate && countsCombinations(goal);
      return { ...goal, goals: this.rewrite(goal.goals, { given: goal.args.filter(isVariable), wanted, counting }) };
    });
    if (goals.length > LONGEST_BODY || !goals.some(isDerivation)) return goals;
    const { isGrowing, isOrdered } = this.#context;
    // A kernel can start from one atom that nothing leads to, unless it must start from a delta.
    let mayStart = !scope.given && !atomsOf(goals).some(({ relation }) => isGrowing(relation));
    for (const atom of atomsOf(goals)) {
      if (atom.isMembership || (isOrdered && isGrowing(atom.relation))) continue;
      const keys = this.#computedKeys(goals, atom, scope);
      if (keys.length > 0 && !mayStart) goals = this.#throughView(goals, [atom], keys, scope);
      mayStart &&= keys.length === 0;
    }
    return scope.given ? this.#groupAcrossAtoms(goals, scope) : goals;
  }

  /** The values that follow from an atom's columns, and by which some order of the join would have to find its rows. */
  #computedKeys(goals: readonly Goal[], atom: AtomGoal, { given }: Scope): Variable[] {
    const derivations = goals.filter(isDerivation);
    const columns = variablesIn(atom);
    const derived = derive(derivations, columns);
    if (derived.known.size === new Set(columns).size) return [];
    const others = atomsOf(goals).filter((other) => other !== atom);
    /** `insists` if the values are worth a view even where the atom has another key. */
    const keysFrom = (sources: readonly Variable[], insists: (slice: ReadonlySet<Goal>) => boolean): Variable[] => {
      const known = reachable(goals, sources);
      const hasKey = columns.some((column) => known.has(column));
      return [...derived.known.keys()].filter((variable) => {
        const slice = sliceOf(derived, [variable]);
        return (
          known.has(variable) &&
          !slice.sources.every((source) => known.has(source)) &&
          (!hasKey || insists(slice.goals))
        );
      });
    };
    const deltas = others.filter(({ relation }) => this.#context.isGrowing(relation));
    const keys = [
      ...keysFrom(given ?? [], () => true),
      ...keysFrom([...(given ?? []), ...others.flatMap(variablesIn)], () => false),
      ...deltas.flatMap((delta) =>
        keysFrom(variablesIn(delta), (slice) => [...slice].every(({ kind }) => kind === "record")),
      ),
    ];
    const constants = reachable(goals, []);
    return [...new Set(keys)].filter((key) => !constants.has(key));
  }

  /** For a group that is computed from the columns of several atoms, a view of their join. */
  #groupAcrossAtoms(goals: readonly Goal[], scope: Scope): readonly Goal[] {
    const atoms = atomsOf(goals);
    const derived = derive(goals.filter(isDerivation), atoms.flatMap(variablesIn));
    const known = reachable(goals, scope.given!);
    const keys = scope.given!.filter(
      (key) => derived.known.get(key) && !sliceOf(derived, [key]).sources.some((source) => known.has(source)),
    );
    const { sources } = sliceOf(derived, keys);
    const joined = atoms.filter((atom) =>
      sources.some((source) => atoms.find(({ args }) => args.includes(source)) === atom),
    );
    const isViewable = joined.length > 1 && isConnected(joined) && !joined.some(({ isMembership }) => isMembership);
    return isViewable ? this.#throughView(goals, joined, keys, scope) : goals;
  }

  #throughView(goals: readonly Goal[], atoms: readonly AtomGoal[], keys: readonly Variable[], scope: Scope): Goal[] {
    const slice = sliceOf(derive(goals.filter(isDerivation), atoms.flatMap(variablesIn)), keys).goals;
    const isMoved = (goal: Goal): boolean => slice.has(goal) || atoms.includes(goal as AtomGoal);
    const used = new Set([
      ...(scope.given ?? []),
      ...scope.wanted,
      ...goals.filter((goal) => !isMoved(goal)).flatMap(variablesIn),
    ]);
    // Where every combination counts, each must stay a row of its own.
    const named = scope.counting
      ? atoms.map((atom) => ({ ...atom, args: atom.args.map((arg) => arg ?? this.#names.push("column") - 1) }))
      : atoms;
    const body = [...named, ...goals.filter((goal) => slice.has(goal))];
    const kept = new Set(scope.counting ? named.flatMap(variablesIn) : []);
    const head = [...new Set(body.flatMap(variablesIn))].filter((variable) => used.has(variable) || kept.has(variable));
    const args = head.map((variable) => (used.has(variable) ? variable : null));
    const view: AtomGoal = {
      kind: "atom",
      relation: this.#viewOf(this.#query, head, body),
      args,
      position: atoms[0]!.position,
    };
    return goals.flatMap((goal) => (goal === atoms[0] ? view : isMoved(goal) ? [] : goal));
  }
}

/** It gives one value, and always the same, for the same arguments. */
function isDerivation(goal: Goal): boolean {
  return goal.kind === "record" || (goal.kind === "compute" && goal.args.some(isVariable));
}

/** What follows from some variables. A view makes no record, since a join can look for one that it has the fields of. */
function derive(derivations: readonly Goal[], columns: readonly Variable[]): ReturnType<typeof propagate> {
  let usable = derivations;
  for (;;) {
    const flow = propagate(usable, columns);
    const packs = usable.filter(
      (goal) => goal.kind === "record" && isVariable(goal.result) && flow.known.get(goal.result) === goal,
    );
    if (packs.length === 0) return flow;
    usable = usable.filter((goal) => !packs.includes(goal));
  }
}

/** The variables that a join knows without reading an atom, once it knows some. */
function reachable(goals: readonly Goal[], sources: readonly Variable[]): Set<Variable> {
  const others = goals.filter(({ kind }) => kind !== "atom");
  for (let given = sources; ; ) {
    const known = new Set(propagate(others, given).known.keys());
    const isKnown = (arg: Argument): boolean => arg !== null && (!isVariable(arg) || known.has(arg));
    const inverses = others.map((goal) => (goal.kind === "compute" ? inverseOf(goal, isKnown)?.result : undefined));
    const solved = inverses.filter(isVariable).filter((variable) => !known.has(variable));
    if (solved.length === 0) return known;
    given = [...known, ...solved];
  }
}
