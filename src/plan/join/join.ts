// Turns goals into steps. Whatever costs no loop comes as early as it can, cheap and safe tests first. Then the order
// picks an atom, and so on until no goal is left.
import { componentOf, propagate } from "../dataflow.js";
import {
  type AggregateGoal,
  type Argument,
  type AtomGoal,
  atomsOf,
  type ComputeGoal,
  countsCombinations,
  type Goal,
  isVariable,
  type Operand,
  type RangeGoal,
  usersOf,
  type Variable,
  variablesIn,
} from "../query.js";
import type { JoinStep, Step } from "../steps.js";
import { Block } from "./block.js";
import { bestSearch, isDense, isTwoSided, prepare, type Search } from "./bounds.js";
import { comparison, computation, equateFloats, inverseOf, matchRecord } from "./definitions.js";
import { foldSteps, isWorthRemembering } from "./folds.js";
import { arrange, nextAtom, type Order } from "./order.js";

/** What all the joins of one kernel share. */
export interface KernelOptions {
  /** A name for each variable. A join adds those that it makes. */
  readonly names: string[];
  /** The position of an atom among the relations that the rule reads. */
  slotOf(atom: AtomGoal): number;
  /** The order for the body of an aggregate, and the atom that it must take first. */
  bodyOrder(aggregate: AggregateGoal): [Order, AtomGoal?];
  /** It waits until nothing else can be done. */
  isHeld?(goal: ComputeGoal): boolean;
  /** Whether its failure is an error, if it comes now. */
  isGuarded(goal: ComputeGoal, steps: readonly Step[]): boolean;
  /** An atom that has a key is looked up by that alone, and its rows are then compared with their bounds. */
  readonly avoidsSorting?: boolean;
  /** A column that narrows a search less than any other does. */
  isWeak?(atom: AtomGoal, column: number): boolean;
}

export interface JoinOptions {
  readonly order: Order;
  /** What is used after the join. */
  readonly wanted: readonly Operand[];
  /** Every combination of rows must come out, and not only every value of what is wanted. */
  readonly counting?: boolean;
  /** It is the body of a search for one match. */
  readonly isSearch?: boolean;
}

/** In a longer body it does not look for parts that only need one match, which takes quadratic time. */
const LONG_BODY = 256;

/** When a goal that needs no loop is taken, before what its arguments cost is added. */
const RANKS: Readonly<Record<Goal["kind"], number>> = {
  compare: 0,
  record: 0,
  compute: 1,
  range: 1,
  floatEquality: 1,
  failure: 2,
  atom: 2,
  negation: 3,
  aggregate: 9,
};
const EXPENSE_RANK = 4;

export class Join {
  readonly block: Block;
  /** How many of its loops, after the first, run over all the rows of a relation. */
  crossProducts = 0;
  readonly #kernel: KernelOptions;
  readonly #options: JoinOptions;
  /** The goals that are still to be done, as they are written. */
  readonly #open: Set<Goal>;
  readonly #atoms: Set<AtomGoal>;
  /** The ranges, and the goals that are held. */
  readonly #waiting: Set<Goal>;
  readonly #users: Map<Variable, Goal[]>;
  /** The goals that can be done without a loop, by rank. */
  readonly #ready: Set<Goal>[] = [];
  readonly #places: Map<Goal, number>;
  #hasLooped = false;

  constructor(kernel: KernelOptions, goals: readonly Goal[], given: Iterable<Variable>, options: JoinOptions) {
    this.block = new Block(kernel.names, given);
    this.#kernel = kernel;
    this.#options = options;
    this.#open = new Set(goals);
    this.#atoms = new Set(arrange(options.order, atomsOf(goals)));
    this.#waiting = new Set(goals.filter((goal) => goal.kind === "range" || this.#isHeld(goal)));
    this.#users = usersOf(goals);
    this.#places = new Map(goals.map((goal, place) => [goal, place]));
  }

  /** Starts with a scan of an atom, which knows no argument but its constants. */
  scan(atom: AtomGoal): JoinStep {
    this.#join(atom, undefined);
    return this.block.steps.shift() as JoinStep;
  }

  /** Does the goals, the atom `first` before the others. A goal whose variables nothing binds is left out. */
  run(first?: AtomGoal): readonly Step[] {
    for (const goal of this.#open) this.#consider(goal);
    for (;;) {
      this.#settle();
      const atom =
        first && this.#open.has(first) ? first : nextAtom(this.#options.order, this.#atoms, this.#narrowness);
      const range = this.#rangeBefore(atom);
      if (range) this.#range(range);
      else if (atom) this.#loop(atom);
      else if (!this.#release()) break;
    }
    this.block.forceFilters();
    this.block.force(this.#options.wanted);
    return this.block.steps;
  }

  readonly #openUsers = (variable: Variable): Goal[] =>
    this.#users.get(variable)?.filter((goal) => this.#open.has(goal)) ?? [];

  #close(goal: Goal): void {
    this.#open.delete(goal);
    this.#atoms.delete(goal as AtomGoal);
    this.#waiting.delete(goal);
  }

  /** A counter gives each combination of rows a number of its own, so it comes after them all. */
  #isHeld(goal: Goal): boolean {
    return goal.kind === "compute" && (goal.callee.kind === "autoinc" || this.#kernel.isHeld?.(goal) === true);
  }

  #release(): boolean {
    const goal = [...this.#waiting].find((each) => each.kind === "compute" && each.args.every(this.block.isKnown));
    if (goal) this.#take(goal);
    return goal !== undefined;
  }

  /** Takes every goal that needs no loop. */
  #settle(): void {
    for (;;) {
      for (let news = this.block.news.splice(0); news.length > 0; news = this.block.news.splice(0)) {
        for (const variable of news) for (const goal of this.#openUsers(variable)) this.#consider(goal);
      }
      const goals = this.#ready.find((each) => each?.size > 0);
      const [goal] = goals ?? [];
      if (!goal) return;
      goals!.delete(goal);
      if (this.#open.has(goal)) this.#take(goal);
    }
  }

  /** A goal that only gives a variable its value is taken at once, since its step waits until that is needed. */
  #consider(goal: Goal): void {
    const { block } = this;
    if (!this.#open.has(goal) || this.#isHeld(goal) || !this.#needsNoLoop(goal)) return;
    const args: Argument[] = "result" in goal ? [...goal.args, goal.result] : [...goal.args];
    const defines =
      "result" in goal && (!block.isKnown(goal.result) || (goal.kind === "compute" && !goal.args.every(block.isKnown)));
    if (defines) {
      this.#take(goal);
      return;
    }
    const isCostly =
      (goal.kind === "compute" && goal.operation !== undefined) ||
      (goal.kind === "compare" && comparison(goal).kind === "filter" && goal.type === "symbol");
    const rank = RANKS[goal.kind] + EXPENSE_RANK * Math.max(block.expense(args), isCostly ? 2 : 0);
    this.#ready[rank] = (this.#ready[rank] ?? new Set()).add(goal);
  }

  #needsNoLoop(goal: Goal): boolean {
    const { block } = this;
    const hasArgs = (goal.args as readonly Argument[]).every(block.isKnown);
    switch (goal.kind) {
      case "atom":
        // A member of an `eqrel` has just one leader.
        if (goal.isMembership && block.isKnown(goal.args[0]!)) return true;
        return this.#options.counting ? hasArgs : variablesIn(goal).every(block.isKnown);
      case "compute":
        return hasArgs || inverseOf(goal, block.isKnown) !== undefined;
      case "record":
        return hasArgs || block.isKnown(goal.result);
      case "range":
        return hasArgs && block.isKnown(goal.result) && goal.type !== "float";
      case "floatEquality":
        return goal.args.some(block.isKnown);
      default:
        return hasArgs;
    }
  }

  #take(goal: Goal): void {
    const { block } = this;
    this.#close(goal);
    switch (goal.kind) {
      case "atom":
        if (variablesIn(goal).every(block.isKnown))
          block.add({ kind: "has", atom: this.#kernel.slotOf(goal), args: goal.args }, "key");
        else this.#join(goal, undefined);
        break;
      case "compare":
        block.add(comparison(goal));
        break;
      case "floatEquality":
        equateFloats(goal, block);
        break;
      case "compute": {
        const solved = goal.args.every(block.isKnown) ? goal : inverseOf(goal, block.isKnown)!;
        block.define(solved.result, (result) =>
          computation(solved, result, () => this.#kernel.isGuarded(goal, block.steps)),
        );
        break;
      }
      case "record":
        matchRecord(goal, block);
        break;
      case "range":
        block.force([goal.result]);
        block.add({ kind: "within", value: goal.result, type: goal.type, args: goal.args });
        break;
      case "failure":
        block.add({ kind: "fails", operation: goal.operation, args: goal.args });
        break;
      case "negation":
        this.#search("none", goal.goals, goal.args, { kind: "greedy", start: 0 });
        break;
      case "aggregate":
        block.define(goal.result, (result) => ({
          inputs: goal.args,
          expense: 2,
          isFilter: goal.aggregator === "min" || goal.aggregator === "max" || goal.aggregator === "mean",
          steps: () => this.#fold(goal, result),
        }));
        break;
      default:
        goal satisfies never;
    }
  }

  readonly #narrowness = (atom: AtomGoal): number => {
    const { block } = this;
    let narrowness = 0;
    for (const [column, arg] of atom.args.entries()) {
      if (!block.isKnown(arg)) continue;
      // Listing a class is put off, as another atom may yet turn it into a test.
      const isWeak = atom.isMembership || this.#kernel.isWeak?.(atom, column);
      narrowness += block.isConstant(arg) ? 1 / 64 : isWeak ? 1 / 2 : 1;
    }
    const search = bestSearch(atom, block, this.#openUsers);
    return narrowness + (search ? (isTwoSided(search) ? 3 / 4 : 1 / 4) : 0);
  };

  /** The range to loop over before an atom, if any. Without an atom, any range that is ready. */
  #rangeBefore(atom: AtomGoal | undefined): RangeGoal | undefined {
    const { block } = this;
    const ranges = [...this.#waiting]
      .filter((goal) => goal.kind === "range")
      .filter(({ args }) => args.every(block.isKnown));
    return ranges.find((range) => {
      if (!atom) return true;
      if (this.#options.order.kind === "given") return this.#places.get(range)! < this.#places.get(atom)!;
      if (block.isKnown(range.result) || (isDense(range) && atom.args.includes(range.result))) return false;
      // It may give a key to this atom, or to one that would otherwise come later.
      const open = [...this.#open];
      const known = [range.result as Variable, ...open.flatMap(variablesIn).filter(block.isKnown)];
      const flow = propagate(
        open.filter(({ kind }) => kind !== "atom" && kind !== "range"),
        known,
      );
      const gainsKey = (other: AtomGoal): boolean =>
        variablesIn(other).some((each) => flow.known.has(each) && !block.isKnown(each));
      return gainsKey(atom) || (this.#narrowness(atom) < 1 && [...this.#atoms].some(gainsKey));
    });
  }

  #range(range: RangeGoal): void {
    const { block } = this;
    const { type, args } = range;
    const result = block.isKnown(range.result) ? block.fresh(range.result) : (range.result as Variable);
    this.#close(range);
    block.add({ kind: "range", result, type, args });
    block.bind(result);
    if (result !== range.result) block.equate(result, range.result);
    this.#hasLooped = true;
  }

  #loop(atom: AtomGoal): void {
    const part = this.#witnesses(atom);
    if (this.#hasLooped && this.#narrowness(atom) < 1 / 4) this.crossProducts++;
    if (!part) {
      const { block } = this;
      const hasKey = atom.args.some((arg) => block.isKnown(arg) && !block.isConstant(arg));
      this.#join(atom, hasKey && this.#kernel.avoidsSorting ? undefined : bestSearch(atom, block, this.#openUsers));
      return;
    }
    for (const goal of part) this.#close(goal);
    this.#search("some", part, part.flatMap(variablesIn).filter(this.block.isKnown), this.#options.order, atom);
  }

  /** An atom and all that hangs on it, if they bind nothing that is wanted. One match is then enough. */
  #witnesses(atom: AtomGoal): Goal[] | undefined {
    const { wanted, counting, isSearch } = this.#options;
    const { isKnown } = this.block;
    if (counting || this.#open.size > LONG_BODY) return undefined;
    const part = componentOf(atom, this.#openUsers, isKnown);
    if (isSearch && part.size === this.#open.size) return undefined;
    const goals = [...this.#open].filter((goal) => part.has(goal));
    const isWanted = (variable: Variable): boolean => !isKnown(variable) && wanted.includes(variable);
    return goals.some((goal) => this.#isHeld(goal) || variablesIn(goal).some(isWanted)) ? undefined : goals;
  }

  #join(atom: AtomGoal, search: Search | undefined): void {
    const { block } = this;
    const [bounds, settled = []] = search ? prepare(search, block) : [];
    for (const goal of [atom, ...settled]) this.#close(goal);
    block.force(atom.args, "key");
    block.match(atom.args, (args, binds) => ({
      kind: "join",
      atom: this.#kernel.slotOf(atom),
      args,
      binds,
      ...(bounds && { bounds }),
    }));
    this.#hasLooped = true;
  }

  #search(
    kind: "some" | "none",
    goals: readonly Goal[],
    given: readonly Operand[],
    order: Order,
    first?: AtomGoal,
  ): void {
    this.block.force(given);
    const inner = new Join(this.#kernel, goals, given.filter(isVariable), { order, wanted: [], isSearch: true });
    const body = inner.run(first);
    const [only] = body;
    this.crossProducts += inner.crossProducts;
    if (kind === "none" && body.length === 1 && only!.kind === "has")
      this.block.steps.push({ ...only!, kind: "lacks" });
    else this.block.steps.push({ kind, body, remembers: isWorthRemembering(body, body.length > 1 ? 1 : 2) });
  }

  #fold(goal: AggregateGoal, result: Variable): Step[] {
    const [order, first] = this.#kernel.bodyOrder(goal);
    const options = { order, wanted: [goal.target, ...(goal.distinct ?? [])], counting: countsCombinations(goal) };
    const inner = new Join(this.#kernel, goal.goals, goal.args.filter(isVariable), options);
    const body = inner.run(first);
    this.crossProducts += inner.crossProducts;
    return foldSteps(goal, result, body, () => this.block.fresh(result));
  }
}
