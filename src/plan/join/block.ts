// A list of steps in the making, and what is known at its end. A variable whose value could be computed counts as
// known, but its step waits until something needs it. So any computable value can be a key, and costs nothing if not.
import { type Argument, isVariable, type Operand, type Variable } from "../query.js";
import type { Step } from "../steps.js";

/** How much a variable's step should be put off: 0 if it is cheap and safe. */
export type Expense = 0 | 1 | 2;

/** A value that is only a key need not be made, since no row can hold one that was never made. */
export type Use = "key" | "value";

export interface Definition {
  readonly inputs: readonly Operand[];
  readonly expense: Expense;
  /** A record passes its use on to its fields. */
  readonly isRecord?: boolean;
  /** Its step also drops rows, so it must run even if nothing needs the value. */
  readonly isFilter?: boolean;
  steps(use: Use): readonly Step[];
}

export class Block {
  readonly steps: Step[] = [];
  /** The variables that have become known since the list was last emptied. */
  readonly news: Variable[] = [];
  readonly #names: string[];
  readonly #bound: Set<Variable>;
  readonly #deferred = new Map<Variable, Definition>();
  /** Those whose value depends on no row. */
  readonly #constant = new Set<Variable>();

  constructor(names: string[], bound: Iterable<Variable> = []) {
    this.#names = names;
    this.#bound = new Set(bound);
  }

  readonly isKnown = (operand: Argument): boolean =>
    operand !== null && (!isVariable(operand) || this.#bound.has(operand) || this.#deferred.has(operand));

  isConstant(operand: Argument): boolean {
    return operand !== null && (!isVariable(operand) || this.#constant.has(operand));
  }

  expense(operands: readonly Argument[]): Expense {
    let most: Expense = 0;
    for (const operand of operands) {
      const expense = (isVariable(operand) && this.#deferred.get(operand)?.expense) || 0;
      if (expense > most) most = expense;
    }
    return most;
  }

  /** A new variable, named after another. */
  fresh(like: Operand): Variable {
    return this.#names.push(isVariable(like) ? this.#names[like]! : "value") - 1;
  }

  bind(variable: Variable, isConstant = false): void {
    if (isConstant) this.#constant.add(variable);
    this.#bound.add(variable);
    this.news.push(variable);
  }

  /** Says what a result is. If it is known already, the two are compared at once. */
  define(result: Operand, definition: (variable: Variable) => Definition): void {
    const variable = this.isKnown(result) ? this.fresh(result) : (result as Variable);
    const given = definition(variable);
    this.#deferred.set(variable, { ...given, expense: Math.max(given.expense, this.expense(given.inputs)) as Expense });
    if (given.inputs.every((input) => this.isConstant(input))) this.#constant.add(variable);
    this.news.push(variable);
    if (variable !== result) this.equate(variable, result);
  }

  equate(left: Operand, right: Operand): void {
    this.add({ kind: "compare", comparison: "=", unsigned: false, args: [left, right] });
  }

  /** Adds a step whose arguments are known. */
  add(step: Step, use?: Use): void {
    if ("args" in step) this.force(step.args, use);
    this.steps.push(step);
  }

  /** Adds the steps that the operands are waiting for. A chain of them may be long, so it keeps its own stack. */
  force(operands: readonly Argument[], use: Use = "value"): void {
    const stack = operands
      .filter(isVariable)
      .map((variable) => ({ variable, use }))
      .reverse();
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const definition = this.#deferred.get(top.variable);
      const input = definition?.inputs.find((each) => isVariable(each) && this.#deferred.has(each));
      if (isVariable(input)) {
        stack.push({ variable: input, use: definition!.isRecord ? top.use : "value" });
        continue;
      }
      stack.pop();
      if (!definition) continue;
      this.#deferred.delete(top.variable);
      this.#bound.add(top.variable);
      this.steps.push(...definition.steps(top.use));
    }
  }

  forceFilters(): void {
    this.force([...this.#deferred].flatMap(([variable, { isFilter }]) => (isFilter ? variable : [])));
  }

  /** Binds the arguments that are not known. A variable that comes twice is bound once, and then compared. */
  match(args: readonly Argument[], step: (args: Argument[], binds: Variable[]) => Step): void {
    const binds = new Set<Variable>();
    const repeats: [Variable, Variable][] = [];
    const own = args.map((arg) => {
      if (!isVariable(arg) || this.isKnown(arg)) return arg;
      const variable = binds.has(arg) ? this.fresh(arg) : arg;
      if (variable !== arg) repeats.push([variable, arg]);
      binds.add(variable);
      return variable;
    });
    this.steps.push(step(own, [...binds]));
    for (const variable of binds) this.bind(variable);
    for (const [copy, original] of repeats) this.equate(copy, original);
  }
}
