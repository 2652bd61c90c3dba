// A rule as the planner sees it: a flat list of goals over numbered variables. Every operation and record has a goal
// and a variable of its own, and equations are gone, so that any goal can come at any point. It is plain JSON.
import type { Aggregator, Comparison, Operator } from "../model/operators.js";
import type { Numeric, Primitive } from "../model/schema.js";

export type Variable = number;
export type Constant = { readonly word: number } | { readonly symbol: string };
export type Operand = Variable | Constant;
/** `null` is a value that does not matter. */
export type Argument = Operand | null;

export type Callee =
  | { readonly kind: "operator"; readonly operator: Exclude<Operator, "cat">; readonly type: Primitive }
  /** Spells its arguments into one symbol. */
  | { readonly kind: "concat"; readonly types: readonly Exclude<Primitive, "float">[] }
  | { readonly kind: "functor"; readonly functor: number }
  | { readonly kind: "autoinc" | "iteration" };

export interface AtomGoal {
  readonly kind: "atom";
  readonly relation: number;
  /** One past the last column is the number of the row. */
  readonly args: readonly Argument[];
  /** Among the atoms of its body, as they are written. */
  readonly position: number;
  /** It is half of an atom of an `eqrel`: a member, and the leader of its class. */
  readonly isMembership?: true;
}

export interface CompareGoal {
  readonly kind: "compare";
  readonly comparison: Comparison;
  readonly type: Primitive;
  readonly args: readonly [Operand, Operand];
}

/** As IEEE 754 has it. One float equals itself alone, but a zero equals both zeros, and NaN nothing. */
export interface FloatEqualityGoal {
  readonly kind: "floatEquality";
  readonly args: readonly [Operand, Operand];
}

/** Like the other goals with a `result`, it binds that, or tests it if something else has bound it. */
export interface ComputeGoal {
  readonly kind: "compute";
  readonly result: Operand;
  readonly callee: Callee;
  readonly args: readonly Operand[];
  /** If it can fail: its position among the rule's operations, which is the order in which they are written. */
  readonly operation?: number;
}

/** Makes a record of its fields, or takes one apart. */
export interface RecordGoal {
  readonly kind: "record";
  readonly result: Operand;
  readonly args: readonly Argument[];
}

export interface RangeGoal {
  readonly kind: "range";
  readonly result: Operand;
  readonly type: Numeric;
  readonly args: readonly Operand[];
}

/** Holds if its goals cannot all hold. `args` are the variables that they share with the goals outside. */
export interface NegationGoal {
  readonly kind: "negation";
  readonly args: readonly Operand[];
  readonly goals: readonly Goal[];
}

export interface AggregateGoal {
  readonly kind: "aggregate";
  readonly result: Operand;
  readonly aggregator: Aggregator | { readonly functor: number; readonly start: Operand };
  readonly type: Primitive;
  readonly target: Operand;
  /** What it takes from the goals outside. */
  readonly args: readonly Operand[];
  readonly goals: readonly Goal[];
  /** If given, combinations that agree on these count once. */
  readonly distinct?: readonly Operand[];
}

/** Holds if an operation fails for these arguments. */
export interface FailureGoal {
  readonly kind: "failure";
  readonly operation: number;
  readonly args: readonly Operand[];
}

export type Goal =
  | AtomGoal
  | CompareGoal
  | FloatEqualityGoal
  | ComputeGoal
  | RecordGoal
  | RangeGoal
  | NegationGoal
  | AggregateGoal
  | FailureGoal;

export interface Query {
  readonly relation: number;
  /** For a subsumption, only the number of the row that it takes away. */
  readonly head: readonly Operand[];
  readonly goals: readonly Goal[];
  /** The goals before views took some of the operations out of them. */
  readonly original?: readonly Goal[];
  /** For reading: a name for each variable. */
  readonly names: readonly string[];
  /** From `.plan`: orders of the atoms, by their positions. */
  readonly orders?: readonly (readonly number[])[];
  readonly subsumes?: true;
  /** A failure only drops the row. */
  readonly tolerant?: true;
  readonly text: string;
  /** `file:line:column` */
  readonly at: string;
}

export function isVariable(argument: Argument | undefined): argument is Variable {
  return typeof argument === "number";
}

/** Those that it shares with the goals beside it. One may come twice. */
export function variablesIn(goal: Goal): Variable[] {
  const variables = (goal.args as readonly Argument[]).filter(isVariable);
  if ("result" in goal && isVariable(goal.result)) variables.push(goal.result);
  return variables;
}

/** The goals, and those inside them. */
export function allGoals(goals: readonly Goal[]): Goal[] {
  const found = [...goals];
  for (const goal of found) if ("goals" in goal) for (const inner of goal.goals) found.push(inner);
  return found;
}

export function atomsOf(goals: readonly Goal[]): AtomGoal[] {
  return goals.filter((goal) => goal.kind === "atom");
}

export function calls(goals: readonly Goal[], ...kinds: Callee["kind"][]): boolean {
  return allGoals(goals).some((goal) => goal.kind === "compute" && kinds.includes(goal.callee.kind));
}

/** Every combination of rows counts, and not only every value of the target. */
export function countsCombinations({ aggregator, distinct }: AggregateGoal): boolean {
  return aggregator !== "min" && aggregator !== "max" && !distinct;
}

/** Its failure is only a warning, and it has a value all the same. */
export function onlyWarns(callee: Callee): boolean {
  return callee.kind === "operator" && callee.operator === "substr";
}

/** For each variable, the goals that have it. */
export function usersOf(goals: readonly Goal[]): Map<Variable, Goal[]> {
  const users = new Map<Variable, Goal[]>();
  for (const goal of goals) {
    for (const variable of new Set(variablesIn(goal))) {
      if (!users.get(variable)?.push(goal)) users.set(variable, [goal]);
    }
  }
  return users;
}

/** The relations that a query's kernels name: that of each atom, and then the others that it reads. */
export function relationsOf({ goals, original = [] }: Query): { atoms: number[]; reads: number[] } {
  const atoms = atomsOf(goals).map(({ relation }) => relation);
  const inner = atomsOf(allGoals(goals.filter((goal) => "goals" in goal)));
  const replaced = atomsOf(allGoals(original)).filter(({ relation }) => !atoms.includes(relation));
  return { atoms, reads: [...new Set([...inner, ...replaced].map(({ relation }) => relation))] };
}
