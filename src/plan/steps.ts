// What a kernel does: a list of steps, each of which runs the rest of the list once for every way in
// which it holds. It is plain JSON. Every variable is one word, and is bound exactly once.
import type { Aggregator, Comparison, Operator } from "../model/operators.js";
import type { Numeric, Primitive } from "../model/schema.js";

export type Expression =
  | { readonly kind: "variable"; readonly name: string }
  | { readonly kind: "word"; readonly value: number }
  | { readonly kind: "symbol"; readonly value: string }
  /** Interns a record. `find` does not, and gives a word that no row holds if the record is unknown. */
  | { readonly kind: "pack" | "find"; readonly args: readonly Expression[] }
  | { readonly kind: "field"; readonly index: number; readonly args: readonly [record: Expression] }
  | {
      readonly kind: "operation";
      readonly operator: Exclude<Operator, "cat">;
      readonly type: Primitive;
      readonly args: readonly Expression[];
    }
  /** Spells its arguments, which are variables or constants, into one symbol. */
  | {
      readonly kind: "concat";
      readonly types: readonly Exclude<Primitive, "float">[];
      readonly args: readonly Expression[];
    }
  | { readonly kind: "call"; readonly functor: number; readonly args: readonly Expression[] }
  | { readonly kind: "autoinc" | "iteration" }
  /** How many rows there are. */
  | ({ readonly kind: "count" } & Search)
  /** The method of that name of an `Equivalence`. */
  | {
      readonly kind: "leader" | "classSize" | "representative";
      readonly relation: number;
      readonly args: readonly [Expression];
    };

export interface Binding {
  readonly column: number;
  readonly variable: string;
}

/** The rank of `value`, plus `offset`, is the first or the last that may qualify. */
export interface Bound {
  readonly value: Expression;
  readonly offset: -1 | 0 | 1;
}

/** The rows of an index that have the key `args`, and lie within the bounds. */
export interface Search {
  readonly index: number;
  readonly args: readonly Expression[];
  readonly low?: Bound;
  readonly high?: Bound;
}

/** Over the rows of a table, or the spans of an `eqrel`. A kernel's first loop, if it is a scan, is sliced. */
export interface Scan {
  readonly kind: "scan";
  readonly relation: number;
  readonly delta: boolean;
  /** A sliced scan visits only the rows with this key, whose numbers the index lists. */
  readonly among?: Pick<Search, "index" | "args">;
  /** The indexes whose keys are in these columns, and which can therefore be fetched a batch ahead. */
  readonly ahead?: readonly { readonly index: number; readonly columns: readonly number[] }[];
  readonly binds: readonly Binding[];
}

export interface Lookup extends Search {
  readonly kind: "lookup";
  /** The way to go through a sorted group, if the first row that gets through the rest will end the loop. */
  readonly direction?: "up" | "down";
  readonly binds: readonly Binding[];
}

/** Over a run of nodes of an `eqrel`. */
export interface Members {
  readonly kind: "members";
  readonly relation: number;
  readonly args: readonly [first: Expression, count: Expression];
  readonly variable: string;
}

export interface RangeLoop {
  readonly kind: "range";
  readonly type: Numeric;
  readonly args: readonly Expression[];
  readonly variable: string;
}

export type Loop = Scan | Lookup | Members | RangeLoop;

export interface Compare {
  readonly kind: "compare";
  readonly comparison: Comparison;
  readonly type: Primitive;
  readonly args: readonly [Expression, Expression];
}

export type Test =
  | Compare
  | { readonly kind: "has"; readonly relation: number; readonly negated: boolean; readonly args: readonly Expression[] }
  /** Subsumption has not taken this row. */
  | { readonly kind: "live"; readonly relation: number; readonly args: readonly [row: Expression] }
  /** May fail if these values came this way before. */
  | { readonly kind: "unseen"; readonly args: readonly Expression[] };

/** Holds once, if its body holds at all. The result is remembered by `key`, if there is one. */
export interface Exists {
  readonly kind: "exists";
  readonly negated: boolean;
  readonly key?: readonly Expression[];
  readonly body: readonly Step[];
}

/** Folds what its body gives. The result is remembered by `key`, if there is one. */
export interface Fold {
  readonly kind: "fold";
  readonly variable: string;
  readonly aggregator: Exclude<Aggregator, "count"> | { readonly functor: number };
  readonly type: Primitive;
  readonly start?: Expression;
  readonly key?: readonly Expression[];
  readonly body: readonly Step[];
}

/** A list of steps ends with one of these, unless it is the body of an `exists`. */
export type Action =
  /** `append` is for a row that is sure to be new. */
  | { readonly kind: "insert" | "append"; readonly relation: number; readonly args: readonly Expression[] }
  | { readonly kind: "discard"; readonly relation: number; readonly args: readonly [row: Expression] }
  /** To the enclosing fold: a value, and optionally what tells this contribution from the others. */
  | {
      readonly kind: "give";
      readonly args: readonly [value: Expression, ...distinct: Expression[]];
      /** No later value could change the result. */
      readonly final?: true;
    };

export type Step =
  | Loop
  | Test
  | { readonly kind: "let"; readonly variable: string; readonly args: readonly [Expression] }
  | Exists
  | Fold
  | Action;

export function isLoop(step: Step): step is Loop {
  return step.kind === "scan" || step.kind === "lookup" || step.kind === "members" || step.kind === "range";
}

/** The scan that the driver runs in slices. */
export function slicedScan(steps: readonly Step[]): Scan | undefined {
  const first = steps.find(isLoop);
  return first?.kind === "scan" ? first : undefined;
}

/** The steps, and those inside them. */
export function allSteps(steps: readonly Step[]): Step[] {
  const found = [...steps];
  for (const step of found) if ("body" in step) found.push(...step.body);
  return found;
}

/** Every expression that these steps evaluate, at any depth. */
export function allExpressions(steps: readonly Step[]): Expression[] {
  const found: Expression[] = [];
  const visit = (expression: Expression | undefined): void => {
    if (!expression) return;
    found.push(expression);
    if ("args" in expression) expression.args.forEach(visit);
    if (expression.kind === "count") for (const bound of [expression.low, expression.high]) visit(bound?.value);
  };
  for (const step of allSteps(steps)) {
    if ("args" in step) step.args.forEach(visit);
    if ("key" in step) step.key?.forEach(visit);
    if (step.kind === "fold") visit(step.start);
    if (step.kind === "scan") step.among?.args.forEach(visit);
    if (step.kind === "lookup") for (const bound of [step.low, step.high]) visit(bound?.value);
  }
  return found;
}

export function variablesUsed(steps: readonly Step[]): string[] {
  return allExpressions(steps)
    .filter((expression) => expression.kind === "variable")
    .map(({ name }) => name);
}

export function variablesBound(step: Step): string[] {
  if ("binds" in step) return step.binds.map(({ variable }) => variable);
  return "variable" in step ? [step.variable] : [];
}

/** Whether it can add to the tables of symbols or records, or do anything else but give a word. */
export function hasEffect(expression: Expression): boolean {
  switch (expression.kind) {
    case "pack":
    case "concat":
    case "call":
    case "autoinc":
      return true;
    case "operation":
      return expression.operator === "substr" || expression.operator === "to_string";
    default:
      return false;
  }
}

export const variable = (name: string): Expression => ({ kind: "variable", name });
export const word = (value: number): Expression => ({ kind: "word", value });

export function differ(left: Expression, right: Expression): Compare {
  return { kind: "compare", comparison: "!=", type: "number", args: [left, right] };
}
