// Makes, for each step of a rule's plan, the call that a generated module would spell out.
import { type Argument, isVariable, type Operand, type Variable } from "../plan/query.js";
import { BOUND_OPERANDS, type Bounds, type KernelPlan, type RulePlan, type Step } from "../plan/steps.js";
import type { FullBuilder, Bounds as NamedBounds } from "../runtime/kernels/full-builder.js";
import { BLANK, Name, type Term } from "../runtime/kernels/layout.js";
import type { Alternatives, Operation, RuleBuilder } from "../runtime/kernels/rule.js";
import { combineOf, functionOf, testOf, type WordFunction } from "./functions.js";

export class RuleInterpreter {
  readonly #rule: RuleBuilder;
  readonly #variables: Name[] = [];
  readonly #operations: readonly (Operation | undefined)[];

  constructor(rule: RuleBuilder, { kernels, operations }: Omit<RulePlan, "names">) {
    this.#rule = rule;
    this.#operations = operations.map(
      (each) => each && rule.operation(functionOf(rule.operators, each.callee, each.arity), each.isInView),
    );
    for (const kernel of kernels) this.#kernel(rule, kernel);
    for (const [at, each] of operations.entries()) if (each?.kernel) this.#kernel(this.#operations[at]!, each.kernel);
  }

  name(variable: Variable): Name {
    this.#variables[variable] ??= new Name();
    return this.#variables[variable];
  }

  readonly term = (arg: Argument): Term => {
    if (isVariable(arg)) return this.name(arg);
    return arg === null ? BLANK : "word" in arg ? arg.word : arg.symbol;
  };

  steps(kernel: FullBuilder, steps: readonly Step[]): void {
    for (const step of steps) this.#step(kernel, step);
  }

  #kernel(owner: Alternatives, { start, steps }: KernelPlan): void {
    const code = (kernel: FullBuilder): void => this.steps(kernel, steps);
    if (start) owner.from(new Name(start.atom), start.args.map(this.term), code);
    else owner.once(code);
  }

  #step(kernel: FullBuilder, step: Step): FullBuilder {
    const { operators } = this.#rule;
    const args = "args" in step ? step.args.map(this.term) : [];
    switch (step.kind) {
      case "join":
        return step.bounds
          ? kernel.search(new Name(step.atom), args, this.#bounds(step.bounds))
          : kernel.join(new Name(step.atom), ...args);
      case "has":
      case "lacks":
        return kernel[step.kind](new Name(step.atom), ...args);
      case "count":
        return kernel.count(
          this.name(step.result),
          new Name(step.atom),
          args,
          step.bounds && this.#bounds(step.bounds),
        );
      case "compare":
        return kernel.compare(args[0]!, step.comparison, args[1]!, step.unsigned ? "unsigned" : undefined);
      case "filter":
        return kernel.filter(args, testOf(operators, step));
      case "compute":
        return kernel.compute(
          this.name(step.result),
          args,
          functionOf(operators, step.callee, args.length) as WordFunction,
        );
      case "attempt":
      case "require":
        return kernel[step.kind](this.name(step.result), this.#operations[step.operation]!, ...args);
      case "fails":
        return kernel.fails(this.#operations[step.operation]!, ...args);
      case "pack":
      case "find":
        return kernel[step.kind](this.name(step.result), ...args);
      case "unpack":
        return kernel.unpack(this.term(step.record), ...args);
      case "range":
        return kernel.range(this.name(step.result), step.type, ...args);
      case "equalFloats":
        return kernel.equalFloats(this.name(step.result), args[0]!);
      case "within":
        return kernel.within(this.term(step.value), step.type, ...args);
      case "some":
      case "none":
        return kernel[step.kind]((body) => this.steps(body, step.body), step.remembers);
      case "fold": {
        const { combiner, start, mean, remembers } = step;
        const aggregation = {
          combine: combineOf(operators, combiner),
          mean,
          remembers,
          ...(start !== undefined && { start: this.term(start) }),
        };
        return kernel.fold(this.name(step.result), this.term(step.value), aggregation, (body) =>
          this.steps(body, step.body),
        );
      }
      case "unseen":
      case "novel":
      case "distinct":
      case "insert":
      case "append":
        return kernel[step.kind](...args);
      case "discard":
        return kernel.discard(args[0]!);
    }
  }

  #bounds(bounds: Bounds): NamedBounds {
    const limits = BOUND_OPERANDS.filter((limit) => limit in bounds).map((limit) => [
      limit,
      this.term(bounds[limit] as Operand),
    ]);
    return { ...bounds, ...Object.fromEntries(limits) };
  }
}
