// The inequalities and ranges that let an atom be read by a range search.
import type { Numeric } from "../../model/schema.js";
import {
  type AtomGoal,
  type ComputeGoal,
  type Goal,
  isVariable,
  type Operand,
  type RangeGoal,
  type Variable,
} from "../query.js";
import type { BOUND_OPERANDS, Bounds } from "../steps.js";
import type { Block } from "./block.js";
import { computation } from "./definitions.js";

/** A comparison that bounds a column, or the sum of the column and a known `shift`. */
interface Limit {
  readonly kind: "above" | "atLeast" | "below" | "atMost";
  readonly value: Operand;
  readonly type: Numeric;
  readonly goal: Goal;
  readonly shift?: ComputeGoal | undefined;
}

export interface Search {
  readonly column: number;
  readonly type: Numeric;
  readonly low?: Limit | undefined;
  readonly high?: Limit | undefined;
  /** A range that stands for both limits. Its test stays. */
  readonly range?: RangeGoal;
}

/** Gives the goals that have a variable, and are not done yet. */
type Users = (variable: Variable) => readonly Goal[];

/** The limit that `variable comparison other` sets, and the one that `other comparison variable` does. */
const LIMITS = {
  "<": ["below", "above"],
  "<=": ["atMost", "atLeast"],
  ">": ["above", "below"],
  ">=": ["atLeast", "atMost"],
} as const;

/** Of the free columns that are bounded, one that is bounded on most sides. */
export function bestSearch(atom: AtomGoal, block: Block, users: Users): Search | undefined {
  const searches = atom.args.flatMap((arg, column) => {
    const isFree = isVariable(arg) && !block.isKnown(arg) && !(atom.isMembership && column > 0);
    return (isFree && searchOn(arg, column, block, users)) || [];
  });
  return searches.find(isTwoSided) ?? searches[0];
}

export function isTwoSided({ low, high, range }: Search): boolean {
  return range !== undefined || (low !== undefined && high !== undefined);
}

/** A range of integers with no step has every value between its ends. */
export function isDense({ type, args }: RangeGoal): boolean {
  return type !== "float" && args.length === 2;
}

function searchOn(variable: Variable, column: number, block: Block, users: Users): Search | undefined {
  const goals = users(variable);
  const isItsRange = (goal: Goal): goal is RangeGoal =>
    goal.kind === "range" && goal.result === variable && isDense(goal) && goal.args.every(block.isKnown);
  const range = goals.find(isItsRange);
  if (range) return { column, type: range.type, range };
  const limits = [
    ...limitsOn(variable, goals, block),
    ...goals.flatMap((goal) => {
      const shift = shiftIn(goal, variable, block);
      const sum = shift && (shift.result as Variable);
      return sum === undefined ? [] : limitsOn(sum, users(sum), block).map((limit) => ({ ...limit, shift }));
    }),
  ];
  const type = limits[0]?.type;
  const side = (isLow: boolean): Limit | undefined =>
    limits.find((limit) => limit.type === type && isLow === (limit.kind === "above" || limit.kind === "atLeast"));
  return type && { column, type, low: side(true), high: side(false) };
}

function limitsOn(variable: Variable, goals: readonly Goal[], { isKnown }: Block): Limit[] {
  return goals.flatMap((goal) => {
    if (goal.kind !== "compare" || !(goal.comparison in LIMITS) || goal.type === "symbol") return [];
    const side = goal.args.indexOf(variable);
    const value = goal.args[1 - side]!;
    const kind = LIMITS[goal.comparison as keyof typeof LIMITS][side]!;
    return isKnown(value) ? { kind, value, type: goal.type, goal } : [];
  });
}

/** The goal, if it adds a known integer to the variable, or takes one from it. */
function shiftIn(goal: Goal, variable: Variable, { isKnown }: Block): ComputeGoal | undefined {
  if (goal.kind !== "compute" || goal.callee.kind !== "operator" || goal.callee.type === "float") return undefined;
  const [a, b] = goal.args;
  const { operator } = goal.callee;
  const isAdded = operator === "add" && b === variable && isKnown(a!);
  const isShifted = (operator === "add" || operator === "sub") && a === variable && isKnown(b!);
  return (isAdded || isShifted) && !isKnown(goal.result) ? goal : undefined;
}

/** Adds the steps that a search needs first. Returns its bounds, and the comparisons that they settle. */
export function prepare({ column, type, low, high, range }: Search, block: Block): [Bounds, Goal[]] {
  const compute = (operator: "min" | "max" | "neg", args: readonly Operand[]): Variable => {
    const goal: ComputeGoal = {
      kind: "compute",
      result: block.fresh(args[0]!),
      callee: { kind: "operator", operator, type },
      args,
    };
    block.define(goal.result, (variable) => computation(goal, variable, () => false));
    return goal.result as Variable;
  };
  const amountOf = ({ callee, args }: ComputeGoal): Operand => {
    const amount = args.find(block.isKnown)!;
    return callee.kind === "operator" && callee.operator === "sub" ? compute("neg", [amount]) : amount;
  };
  const limits: Partial<Record<(typeof BOUND_OPERANDS)[number], Operand>> = {
    // A range may run up or down.
    ...(range && { atLeast: compute("min", range.args), atMost: compute("max", range.args) }),
    ...(low && { [low.kind]: low.value }),
    ...(high && { [high.kind]: high.value }),
    ...(low?.shift && { lowShift: amountOf(low.shift) }),
    ...(high?.shift && { highShift: amountOf(high.shift) }),
  };
  block.force(Object.values(limits));
  // A sum may wrap around, so a search on one finds more than it should.
  const settled = low?.shift || high?.shift ? [] : [low?.goal ?? [], high?.goal ?? []].flat();
  return [{ column, type, ...limits }, settled];
}
