// Turns goals into steps. Whatever costs no loop comes as early as it can; then the order picks an atom.
import type { Term } from "../../semantics/checked.js";
import { allExpressions, allSteps, type Expression, isLoop, type Step, word } from "../steps.js";
import { AtomReader, type Relations } from "./access.js";
import { Block } from "./block.js";
import { rangeLength, stopAtExtreme } from "./folds.js";
import {
  type AggregateGoal,
  type AtomGoal,
  component,
  equation,
  type Goal,
  named,
  type RangeGoal,
  variablesOf,
} from "./goals.js";
import { boundFirst, type Order, ties } from "./order.js";

export interface JoinOptions {
  readonly relations: Relations;
  readonly order: Order;
  /** The variables that are used after the join. */
  readonly wanted: readonly string[];
  /** Every combination of rows must come out, and not only every value of the wanted variables. */
  readonly counting?: boolean;
  /** Goals whose variables nothing binds are left out. */
  readonly partial?: boolean;
  /** It is the whole of a kernel, and starts with this atom if one is given. */
  readonly top?: { readonly first?: AtomGoal | undefined };
  /** The position of the atom that reads only its delta. */
  readonly delta?: number | undefined;
}

export class Join {
  /** The positions of the atoms that it has looped over, in order. */
  readonly loops: number[] = [];
  /** How many loops after the first run over all the rows of a relation. */
  crossProducts = 0;
  /** Whether some loop runs over a column whose value is not wanted, so that results may repeat. */
  repeats = false;
  readonly #block: Block;
  readonly #options: JoinOptions;
  #goals: readonly Goal[];
  #looped = false;

  constructor(block: Block, goals: readonly Goal[], options: JoinOptions) {
    this.#block = block;
    this.#goals = goals;
    this.#options = options;
  }

  run(): this {
    const { top, order } = this.#options;
    while (this.#settle()) {
      const atoms = this.#goals.filter((goal) => goal.kind === "atom");
      const first = this.#looped ? undefined : atoms.find((atom) => atom === top?.first);
      const atom = first ?? (atoms.length > 0 ? order(atoms, this.#block) : undefined);
      const range = this.#goals.find((goal) => goal.kind === "range" && this.#isReady(goal)) as RangeGoal | undefined;
      // A range may give the next atom a key.
      const rangeFirst = !atom || (!(top && !this.#looped) && !this.#reader(atom).hasKey);
      if (range && rangeFirst) this.#range(range);
      else if (!atom && this.#options.partial) break;
      else if (!atom) throw new Error("The body of a checked rule cannot be ordered.");
      else if (first || !this.#testComponent(atom)) this.#loop(atom);
    }
    return this;
  }

  /** Takes every goal that needs no loop, cheap and safe ones first. Says whether any goal is left. */
  #settle(): boolean {
    const cost = ({ kind, guard }: Goal): number =>
      kind === "aggregate" ? 4 : (guard === undefined ? 0 : 2) + (kind === "constraint" ? 0 : 1);
    for (let level = 0; level <= 4; level++) {
      let took = false;
      for (const goal of this.#goals) {
        const replacements = cost(goal) === level && !this.#isGuarded(goal) ? this.#take(goal) : undefined;
        if (!replacements) continue;
        this.#goals = this.#goals.flatMap((other) => (other === goal ? replacements : other));
        took = true;
        if (level > 0) break;
      }
      if (took) level = -1;
    }
    return this.#goals.length > 0;
  }

  #take(goal: Goal): Goal[] | undefined {
    const block = this.#block;
    switch (goal.kind) {
      case "constraint":
        return block.solve(goal);
      case "atom": {
        if (!goal.variables.every(block.isBound) || (goal === this.#options.top?.first && !this.#looped))
          return undefined;
        const reader = this.#reader(goal);
        if (!reader.isCountable || (this.#options.counting && !reader.isExact)) return undefined;
        block.steps.push(reader.test(false));
        return [];
      }
      case "negation":
        if (!goal.variables.every(block.isBound)) return undefined;
        this.#exists(goal.goals, true, { order: boundFirst(0) });
        return [];
      case "aggregate":
        return goal.aggregate.outer.every(block.isBound) ? this.#aggregate(goal) : undefined;
      case "leader": {
        const [leader, member] = goal.variables;
        if (!block.isBound(member)) return undefined;
        block.define(leader, { kind: "representative", relation: goal.relation, args: [block.value(member)] });
        return [];
      }
      case "range":
        return goal.variables.every(block.isBound) ? asBounds(goal) : undefined;
    }
  }

  #isGuarded({ guard }: Goal, goals = this.#goals): boolean {
    return guard !== undefined && goals.some((goal) => goal.kind === "atom" && goal.position <= guard);
  }

  #isReady(range: RangeGoal): boolean {
    return !this.#isGuarded(range) && range.args.every((arg) => this.#block.isKnown(arg));
  }

  #reader(atom: AtomGoal): AtomReader {
    return new AtomReader(atom, atom.position === this.#options.delta, this.#block, this.#options.relations);
  }

  #loop(atom: AtomGoal): void {
    const block = this.#block;
    const { top, wanted, counting = false } = this.#options;
    const constraints = this.#goals
      .filter((goal) => goal.kind === "constraint")
      .filter((goal) => !this.#isGuarded(goal));
    if (this.#looped && ties(atom, block) === 0) this.crossProducts++;
    this.repeats ||= atom.columns.some((name) => name === undefined || !(block.isBound(name) || wanted.includes(name)));
    const { done, left } = this.#reader(atom).loop(top !== undefined && !this.#looped, constraints, counting);
    this.#goals = this.#goals.flatMap((goal) => (goal === atom && left ? left : done.includes(goal) ? [] : goal));
    this.loops.push(atom.position);
    this.#looped = true;
  }

  #range(range: RangeGoal): void {
    const block = this.#block;
    const args = range.args.map((arg) => block.expression(arg));
    const [variable, rest] = this.#result(range.variable, range.type);
    block.steps.push({ kind: "range", type: range.type, args, variable: block.declare(variable) });
    this.#goals = this.#goals.flatMap((goal) => (goal === range ? rest : goal));
    this.repeats ||= !this.#options.wanted.includes(variable);
    this.#looped = true;
  }

  /** The variable that a step should bind. If `name` is bound already it is another, which must equal it. */
  #result(name: string, type: AggregateGoal["aggregate"]["type"]): [variable: string, rest: Goal[]] {
    if (!this.#block.isBound(name)) return [name, []];
    const own = this.#block.names.fresh(name);
    return [own, [{ ...equation(named(own), named(name)), type }]];
  }

  /** Stops at the first match of an atom and all that hangs on it, if they bind nothing that is wanted. */
  #testComponent(atom: AtomGoal): boolean {
    const { wanted, counting, order, delta, top } = this.#options;
    const { isBound } = this.#block;
    if (counting) return false;
    const part = component(atom, this.#goals, isBound);
    const rest = this.#goals.filter((goal) => !part.includes(goal));
    if (part.some((goal) => goal.variables.some((name) => !isBound(name) && wanted.includes(name)))) return false;
    if (part.some((goal) => this.#isGuarded(goal, rest))) return false;
    // The body of an `exists` stops at its first match as it is.
    if (!top && wanted.length === 0 && rest.length === 0) return false;
    for (const goal of part) if (goal.kind === "atom") this.loops.push(goal.position);
    this.crossProducts += this.#exists(part, false, { order, delta });
    this.#goals = rest;
    return true;
  }

  /** Returns the number of cross products. */
  #exists(goals: readonly Goal[], negated: boolean, options: Pick<JoinOptions, "order" | "delta">): number {
    const { relations } = this.#options;
    const inner = new Block(this.#block.names, this.#block);
    const { crossProducts } = new Join(inner, goals, { ...options, relations, wanted: [] }).run();
    const body = inner.steps;
    const tests = body.filter(({ kind }) => kind !== "let");
    const [test] = tests;
    if (negated && tests.length === 1 && test === body.at(-1) && (test?.kind === "has" || test?.kind === "compare")) {
      const opposite: Step = test.kind === "has" ? { ...test, negated } : { ...test, comparison: "=" };
      for (const step of body.with(-1, opposite)) this.#block.steps.push(step);
      return 0;
    }
    const loops = allSteps(body).filter(isLoop);
    // The steps before a kernel's first loop run again for each slice.
    const isPrelude = this.#options.top !== undefined && !this.#looped;
    const costly = loops.length > (isPrelude ? 0 : 1) || loops.some(({ kind }) => kind === "scan");
    const key = costly
      ? this.#memoKey(
          goals.flatMap((goal) => goal.variables),
          body,
        )
      : undefined;
    this.#block.steps.push({ kind: "exists", negated, ...key, body });
    return crossProducts;
  }

  #aggregate({ aggregate, goals }: AggregateGoal): Goal[] {
    const block = this.#block;
    const { relations } = this.#options;
    const { aggregator, type, target, outer, distinct } = aggregate;
    const [variable, rest] = this.#result(aggregate.variable, aggregator === "mean" ? "float" : type);

    const inner = new Block(block.names, block);
    const counting = aggregator !== "min" && aggregator !== "max" && !distinct;
    const wanted = [...variablesOf(target ? [target] : []), ...(distinct ?? [])];
    const countsRows = aggregator === "count" && counting;
    let size = countsRows ? this.#groupSize(goals) : undefined;
    if (!size) {
      new Join(inner, goals, { relations, order: boundFirst(0), wanted, counting }).run();
      if (countsRows) size = rangeLength(inner.steps);
    }
    if (size) {
      block.define(variable, size);
      return rest;
    }
    const value = aggregator === "count" ? word(1) : inner.expression(this.#summand(aggregate));
    const identity = distinct
      ? [word(0), ...distinct.map((name) => inner.value(name))].slice(+(distinct.length > 0))
      : [];
    inner.steps.push({ kind: "give", args: [value, ...identity] });

    const isExtreme = aggregator === "min" || aggregator === "max";
    const body = isExtreme ? stopAtExtreme(inner.steps, aggregator, type, relations.indexes) : inner.steps;
    const sums = aggregator === "count" || aggregator === "sum";
    const start = typeof aggregator === "object" ? block.expression(aggregator.start) : sums ? word(0) : undefined;
    block.steps.push({
      kind: "fold",
      aggregator: typeof aggregator === "object" ? { functor: aggregator.functor } : sums ? "sum" : aggregator,
      type: aggregator === "mean" ? "float" : type,
      ...(start && { start }),
      // One search costs no more than recalling its result.
      ...(body !== inner.steps && body.length === 2 ? {} : this.#memoKey(outer, body)),
      body,
      variable: block.declare(variable),
    });
    return rest;
  }

  /** A mean is taken over floats. */
  #summand({ aggregator, type, target }: AggregateGoal["aggregate"]): Term {
    if (aggregator !== "mean" || type === "float") return target!;
    return { kind: "operation", operator: "to_float", type, args: [target!] };
  }

  /** An index knows how many rows one atom matches. */
  #groupSize(goals: readonly Goal[]): Expression | undefined {
    const [atom] = goals;
    if (atom?.kind !== "atom") return undefined;
    const trial = new Block(this.#block.names, this.#block);
    for (const goal of goals.slice(1))
      if (goal.kind !== "constraint" || trial.solve(goal)?.length !== 0) return undefined;
    const reader = new AtomReader(atom, false, trial, this.#options.relations);
    return trial.steps.length === 0 && reader.isCountable && !reader.isExact ? reader.count() : undefined;
  }

  /** What the result of a nested body depends on. Relations that still grow make it good for one round. */
  #memoKey(variables: readonly string[], body: readonly Step[]): { key: Expression[] } | undefined {
    const block = this.#block;
    const { relations } = this.#options;
    const parts = [...allSteps(body), ...allExpressions(body)];
    if (parts.some(({ kind }) => kind === "autoinc")) return undefined;
    const key = [...new Set(variables)].filter((name) => block.isBound(name)).map((name) => block.value(name));
    const changes = parts.some((part) => {
      if (part.kind === "lookup" || part.kind === "count")
        return relations.isGrowing(relations.indexes.layouts[part.index]!.relation);
      return part.kind === "iteration" || ("relation" in part && relations.isGrowing(part.relation));
    });
    const varying = key.filter(({ kind }) => kind === "variable");
    return { key: changes ? [{ kind: "iteration" }, ...varying] : varying };
  }
}

/** To test a value against a range of integers with no step takes no loop. It may run up or down. */
function asBounds({ variable, type, args, variables, guard }: RangeGoal): Goal[] | undefined {
  if (type === "float" || args.length > 2 || guard !== undefined) return undefined;
  const end = (operator: "min" | "max"): Term => ({ kind: "operation", operator, type, args });
  const bound = { kind: "constraint", type, left: named(variable), variables } as const;
  return [
    { ...bound, comparison: ">=", right: end("min") },
    { ...bound, comparison: "<=", right: end("max") },
    { ...bound, comparison: "!=", right: args[1]! },
  ];
}
