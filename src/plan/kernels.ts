// The kernels of one rule: the orders of its join that are worth having, and a kernel for each operation that can fail.
// A kernel serves every version of the rule. The driver chooses among them when it knows the sizes of the relations.
import { finalOperations, goalsOfFailure, operationsOf } from "./failures.js";
import { Join, type KernelOptions } from "./join/join.js";
import { connectedAtoms, type Order, WRITTEN } from "./join/order.js";
import { checkHeadFirst, isDistinct, skipRepeats } from "./join/passes.js";
import {
  type AggregateGoal,
  type AtomGoal,
  allGoals,
  atomsOf,
  type ComputeGoal,
  calls,
  type Goal,
  type Operand,
  onlyWarns,
  type Query,
  relationsOf,
} from "./query.js";
import { allSteps, type JoinStep, type KernelPlan, type OperationPlan, type RulePlan, type Step } from "./steps.js";

/** A longer body has kernels only for its written order and for the first so many of its atoms. */
const MOST_STARTS = 24;
/** The greedy order takes time in the square of a body's length, so a longer one only follows its variables. */
const LONGEST_GREEDY = 400;
/** How many kernels a rule may have only to try other orders inside its aggregates. */
const MOST_VARIANTS = 16;

/** What the planner must know of the relations around a rule. */
export interface RuleContext {
  isGrowing(relation: number): boolean;
  /** Its set can tell whether the head has a row. */
  readonly isPlainHead: boolean;
}

interface Draft extends KernelPlan {
  readonly crossProducts: number;
}

export function planKernels(query: Query, context: RuleContext): RulePlan {
  return new KernelPlanner(query, context).plan();
}

class KernelPlanner {
  readonly #query: Query;
  readonly #context: RuleContext;
  readonly #names: string[];
  readonly #atoms: readonly AtomGoal[];
  readonly #slots: Map<AtomGoal, number>;
  readonly #relations: ReturnType<typeof relationsOf>;
  readonly #final: ReadonlySet<number>;
  /** It has a counter, from which each way in which the body holds draws a number of its own. */
  readonly #counts: boolean;

  constructor(query: Query, context: RuleContext) {
    this.#query = query;
    this.#context = context;
    this.#names = [...query.names];
    this.#atoms = atomsOf(query.goals);
    this.#slots = new Map(this.#atoms.map((atom, slot) => [atom, slot]));
    this.#relations = relationsOf(query);
    this.#final = query.tolerant ? new Set() : finalOperations(query.goals);
    this.#counts = calls(query.goals, "autoinc");
  }

  plan(): RulePlan {
    const drafts = this.#orders().flatMap(([order, start, variant]) => {
      const draft = this.#draft(order, start, variant, false);
      // Sorting is wasted where a key has few rows.
      const sorts = allSteps(draft.steps).some((step) => "bounds" in step) && !this.#counts;
      return sorts ? [this.#draft(order, start, variant, true), draft] : draft;
    });
    // Kernels that differ only in the variables that they make are the same.
    const { length } = this.#query.names;
    const spelling = ({ start, steps }: Draft): string => JSON.stringify([start, steps], renumbering(length));
    const distinct =
      drafts.length > 1 ? [...new Map(drafts.map((draft) => [spelling(draft), draft])).values()] : drafts;
    const kernels = distinct
      .toSorted((a, b) => a.crossProducts - b.crossProducts)
      .map(({ crossProducts: _, ...kernel }) => kernel);
    return { kernels, operations: this.#operations(), names: this.#names };
  }

  /** For each kernel: its order, its first atom, and which atom of each aggregate's body comes first. */
  #orders(): [Order, AtomGoal | undefined, number?][] {
    const { goals, orders = [] } = this.#query;
    const atoms = this.#atoms;
    const greedy = (start: AtomGoal | undefined): [Order, AtomGoal | undefined] => [
      { kind: "greedy", start: start?.position ?? 0 },
      start,
    ];
    const isGrowing = (atom: AtomGoal): boolean => this.#context.isGrowing(atom.relation);
    if (allGoals(goals).length > LONGEST_GREEDY) {
      const connected = connectedAtoms(goals);
      const order: Order = { kind: "given", positions: connected.map(({ position }) => position) };
      const differs = !this.#counts && connected.some((atom, at) => atom !== atoms[at]);
      return (differs ? [WRITTEN, order] : [WRITTEN]).map((each) => [each, atoms[0]]);
    }
    // Kernels repeat each other's work, and a counter would make new rows of it.
    if (this.#counts) return [greedy(atoms.find(isGrowing) ?? atoms[0])];

    const planned = orders.map((positions): [Order, AtomGoal | undefined] => [
      { kind: "given", positions },
      atoms.find(({ position }) => position === positions[0]),
    ]);
    const starts = [...atoms.filter(isGrowing), ...atoms.filter((atom) => !isGrowing(atom))].slice(0, MOST_STARTS);
    // A range that is written first may give the first atom its key.
    const opensWithRange = goals.find(({ kind }) => kind === "atom" || kind === "range")?.kind === "range";
    const bodies = allGoals(goals).map((goal) => (goal.kind === "aggregate" ? atomsOf(goal.goals).length : 0));
    const longestBody = Math.max(0, ...bodies);
    const variants = Array.from({ length: longestBody > 1 ? longestBody : 0 }, (_, variant) =>
      (starts.length > 0 ? starts : [undefined]).map(
        (start) => [...greedy(start), variant] as [Order, AtomGoal | undefined, number],
      ),
    );
    return [
      ...planned,
      [WRITTEN, opensWithRange ? undefined : atoms[0]],
      ...(starts.length > 0 ? atoms.filter((atom) => starts.includes(atom)).map(greedy) : [greedy(undefined)]),
      ...variants.flat().slice(0, MOST_VARIANTS),
    ];
  }

  #draft(order: Order, first: AtomGoal | undefined, variant: number | undefined, avoidsSorting: boolean): Draft {
    const { head, goals, subsumes } = this.#query;
    const options: KernelOptions = {
      names: this.#names,
      slotOf: (atom) => this.#slots.get(atom) ?? this.#atoms.length + this.#relations.reads.indexOf(atom.relation),
      bodyOrder: (aggregate) => bodyOrder(aggregate, order, variant),
      avoidsSorting,
      isGuarded: ({ operation }) => this.#final.has(operation!),
    };
    const join = new Join(options, goals, [], { order, wanted: head, counting: this.#counts });
    const start = first && join.scan(first);
    const steps = join.run();
    const all = [...(start ? [start] : []), ...steps];
    const finished = subsumes ? [...all, { kind: "discard", args: head } as const] : this.#finish(all, head);
    return { ...(start && { start }), steps: finished.slice(start ? 1 : 0), crossProducts: join.crossProducts };
  }

  #finish(steps: readonly Step[], head: readonly Operand[]): readonly Step[] {
    const insert = (kind: "insert" | "append"): Step => ({ kind, args: head });
    if (this.#counts) return [...steps, insert("insert")];
    const checked = this.#context.isPlainHead ? checkHeadFirst(steps, head) : steps;
    const isSeed = !this.#relations.atoms.some((relation) => this.#context.isGrowing(relation));
    if (isSeed && this.#context.isPlainHead && isDistinct(steps, head)) return [...checked, insert("append")];
    return skipRepeats([...checked, insert("insert")]);
  }

  #operations(): (OperationPlan | undefined)[] {
    const { goals, original = goals, tolerant } = this.#query;
    const own = new Set(operationsOf(goals).map(({ operation }) => operation));
    const plans: OperationPlan[] = [];
    for (const goal of operationsOf(original)) {
      const { operation, callee, args } = goal;
      const kernel = tolerant || this.#final.has(operation) ? undefined : this.#confirmation(original, goal);
      plans[operation] = { callee, arity: args.length, isInView: !own.has(operation), ...(kernel && { kernel }) };
    }
    return Array.from(plans);
  }

  /**
   * The operations that are written earlier guard this one, and have kernels of their own. The later ones come last,
   * where a second failure can only be an error.
   */
  #confirmation(body: readonly Goal[], failing: ComputeGoal & { readonly operation: number }): KernelPlan | undefined {
    const { operation, callee, args } = failing;
    const { goals, start } = goalsOfFailure(body, failing);
    if (goals.length === 0) return undefined;
    const { atoms, reads } = this.#relations;
    const isLater = (goal: ComputeGoal): boolean =>
      !onlyWarns(callee) && !onlyWarns(goal.callee) && (goal.operation ?? -1) > operation;
    const order: Order = { kind: "greedy", start: start?.position ?? 0 };
    const options: KernelOptions = {
      names: this.#names,
      slotOf: ({ relation }) => [...atoms, ...reads].indexOf(relation),
      bodyOrder: (aggregate) => bodyOrder(aggregate, order),
      isHeld: isLater,
      isGuarded: (goal, steps) => isLater(goal) && steps.some(({ kind }) => kind === "fails"),
    };
    const join = new Join(options, goals, [], { order, wanted: args });
    const scan: JoinStep | undefined = start && join.scan(start);
    const report: Step = { kind: "require", result: join.block.fresh(failing.result), operation, args };
    return { ...(scan && { start: scan }), steps: [...join.run(), report] };
  }
}

function bodyOrder({ goals }: AggregateGoal, outer: Order, variant?: number): [Order, AtomGoal?] {
  const atoms = atomsOf(goals);
  const first = variant === undefined ? undefined : atoms[variant % atoms.length];
  if (first) return [{ kind: "greedy", start: first.position }, first];
  return [outer === WRITTEN ? WRITTEN : { kind: "greedy", start: 0 }];
}

/** For `JSON.stringify`: numbers the variables from `first` on as they come. */
function renumbering(first: number): (key: string, value: unknown) => unknown {
  const numbers = new Map<number, number>();
  return (key, value) => {
    if (typeof value !== "number" || value < first || ["word", "atom", "column", "operation", "functor"].includes(key))
      return value;
    if (!numbers.has(value)) numbers.set(value, first + numbers.size);
    return numbers.get(value);
  };
}
