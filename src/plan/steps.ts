// What a kernel does: a list of steps, each of which runs the rest of the list once for every way in which it holds.
// Each is a call to the runtime's builder, which the interpreter makes and a generated module spells out.
import type { Aggregator, Comparison } from "../model/operators.js";
import type { Numeric, Primitive } from "../model/schema.js";
import { type Argument, type Callee, isVariable, type Operand, type Variable } from "./query.js";

/** Limits on one column of an atom. */
export interface Bounds {
  readonly column: number;
  readonly type: Numeric;
  readonly above?: Operand;
  readonly atLeast?: Operand;
  readonly below?: Operand;
  readonly atMost?: Operand;
  /** What is added to the column before it is compared with the lower limit, and with the upper. */
  readonly lowShift?: Operand;
  readonly highShift?: Operand;
  readonly direction?: "up" | "down";
}

export const BOUND_OPERANDS = ["above", "atLeast", "below", "atMost", "lowShift", "highShift"] as const;

/** `atom` is a position among the relations that the rule reads. */
export interface Access {
  readonly atom: number;
  readonly args: readonly Argument[];
  readonly bounds?: Bounds;
}

export interface JoinStep extends Access {
  readonly kind: "join";
  /** The variables that it binds. */
  readonly binds: readonly Variable[];
}

/** Two words that a function of the runtime combines into one. */
export type Combiner =
  { readonly type: Primitive; readonly operator: "add" | "min" | "max" } | { readonly functor: number };

export interface FoldStep {
  readonly kind: "fold";
  readonly result: Variable;
  readonly value: Operand;
  readonly combiner: Combiner;
  readonly start?: Operand;
  readonly mean: boolean;
  readonly remembers: boolean;
  readonly body: readonly Step[];
}

export type Step =
  | JoinStep
  | ({ readonly kind: "has" | "lacks" } & Access)
  | ({ readonly kind: "count"; readonly result: Variable } & Access)
  /** Of words, in the order of a signed or unsigned integer. */
  | {
      readonly kind: "compare";
      readonly comparison: Extract<Comparison, "=" | "!=" | "<" | "<=" | ">" | ">=">;
      readonly unsigned: boolean;
      readonly args: readonly [Operand, Operand];
    }
  /** Any other comparison: of floats, or of the text of symbols. */
  | {
      readonly kind: "filter";
      readonly comparison: Comparison;
      readonly type: "float" | "symbol";
      readonly args: readonly [Operand, Operand];
    }
  | { readonly kind: "compute"; readonly result: Variable; readonly callee: Callee; readonly args: readonly Operand[] }
  /** An operation that can fail. If it does, `attempt` drops the row, and `require` reports it. */
  | {
      readonly kind: "attempt" | "require";
      readonly result: Variable;
      readonly operation: number;
      readonly args: readonly Operand[];
    }
  | { readonly kind: "fails"; readonly operation: number; readonly args: readonly Operand[] }
  | { readonly kind: "pack" | "find"; readonly result: Variable; readonly args: readonly Operand[] }
  | {
      readonly kind: "unpack";
      readonly record: Operand;
      readonly args: readonly Argument[];
      readonly binds: readonly Variable[];
    }
  | { readonly kind: "range"; readonly result: Variable; readonly type: Numeric; readonly args: readonly Operand[] }
  /** A loop over the words that equal a float. */
  | { readonly kind: "equalFloats"; readonly result: Variable; readonly args: readonly [Operand] }
  /** Whether a range of integers has a value. */
  | { readonly kind: "within"; readonly value: Operand; readonly type: Numeric; readonly args: readonly Operand[] }
  | { readonly kind: "some" | "none"; readonly remembers: boolean; readonly body: readonly Step[] }
  | FoldStep
  | {
      readonly kind: "unseen" | "novel" | "distinct" | "insert" | "append" | "discard";
      readonly args: readonly Operand[];
    };

/** One order of a rule's join. A first step that is a `join` with no bounds is the scan that the driver runs. */
export interface KernelPlan {
  readonly start?: JoinStep;
  readonly steps: readonly Step[];
}

export interface OperationPlan {
  readonly callee: Callee;
  readonly arity: number;
  readonly isInView: boolean;
  /** It looks for a failure that the rest of the rule does not guard against. */
  readonly kernel?: KernelPlan;
}

export interface RulePlan {
  readonly kernels: readonly KernelPlan[];
  readonly operations: readonly (OperationPlan | undefined)[];
  /** For reading: a name for each variable. */
  readonly names: readonly string[];
}

export function combinerOf(aggregator: Aggregator | { readonly functor: number }, type: Primitive): Combiner {
  if (typeof aggregator === "object") return { functor: aggregator.functor };
  return { type, operator: aggregator === "min" || aggregator === "max" ? aggregator : "add" };
}

export function isLoop(step: Step): boolean {
  return step.kind === "join" || step.kind === "range" || step.kind === "equalFloats";
}

/** The steps, and those inside them. */
export function allSteps(steps: readonly Step[]): Step[] {
  const found = [...steps];
  for (const step of found) if ("body" in step) for (const inner of step.body) found.push(inner);
  return found;
}

export function variablesBound(step: Step): readonly Variable[] {
  return "binds" in step ? step.binds : "result" in step ? [step.result] : [];
}

/** Those that it names, at any depth, other than its own result. */
export function variablesNamed(step: Step): Variable[] {
  return allSteps([step]).flatMap((part) => {
    const operands: (Argument | undefined)[] = "args" in part ? [...part.args] : [];
    if ("bounds" in part) operands.push(...BOUND_OPERANDS.map((limit) => part.bounds?.[limit]));
    if ("record" in part) operands.push(part.record);
    if ("value" in part) operands.push(part.value);
    if ("start" in part) operands.push(part.start);
    return operands.filter(isVariable);
  });
}
