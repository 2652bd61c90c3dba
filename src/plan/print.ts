// A plan as text, for `--show`.
import { type Plan, planRule } from "./plan.js";
import { type Argument, type Callee, isVariable, relationsOf } from "./query.js";
import { type Access, BOUND_OPERANDS, type KernelPlan, type RulePlan, type Step } from "./steps.js";

const SIGNS = { above: ">", atLeast: ">=", below: "<", atMost: "<=", lowShift: "low +", highShift: "high +" };

export function printPlan(plan: Plan): string {
  const { schema, schedule, queries } = plan;
  const lines = schedule.strata.flatMap(({ relations }, stratum) => [
    `stratum ${relations.map((id) => `${schema.relations[id]!.name} (${schedule.relations[id]!.storage.kind})`).join(", ")}`,
    ...queries[stratum]!.flatMap((query, at) => {
      const { atoms, reads } = relationsOf(query);
      const printer = new RulePrinter(plan, planRule(plan, stratum, at), [...atoms, ...reads], query.relation);
      return [`  ${query.text}`, ...printer.lines().map((line) => `    ${line}`)];
    }),
  ]);
  return `${lines.join("\n")}\n`;
}

class RulePrinter {
  readonly #plan: Plan;
  readonly #rule: RulePlan;
  readonly #relations: readonly number[];
  readonly #head: number;

  constructor(plan: Plan, rule: RulePlan, relations: readonly number[], head: number) {
    this.#plan = plan;
    this.#rule = rule;
    this.#relations = relations;
    this.#head = head;
  }

  lines(): string[] {
    const { kernels, operations } = this.#rule;
    return [
      ...kernels.flatMap((kernel, at) => this.#kernel(at === 0 ? "kernel" : "or", kernel)),
      ...operations.flatMap((each) =>
        each?.kernel ? this.#kernel(`if ${this.#callee(each.callee)} has failed`, each.kernel) : [],
      ),
    ];
  }

  #kernel(title: string, { start, steps }: KernelPlan): string[] {
    return [title, ...this.#steps(start ? [start, ...steps] : steps)];
  }

  #steps(steps: readonly Step[]): string[] {
    return steps
      .flatMap((step) => [this.#step(step), ...("body" in step ? this.#steps(step.body) : [])])
      .map((line) => `  ${line}`);
  }

  #step(step: Step): string {
    const args = "args" in step ? this.#list(step.args) : "";
    const result = "result" in step ? this.#name(step.result) : "";
    const operation =
      "operation" in step ? `${this.#callee(this.#rule.operations[step.operation]!.callee)}(${args})` : "";
    const memo = "remembers" in step && step.remembers ? ", remembered" : "";
    switch (step.kind) {
      case "join":
        return `for (${this.#list(step.binds)}) in ${this.#access(step)}`;
      case "has":
      case "lacks":
        return `if ${step.kind === "lacks" ? "!" : ""}${this.#access(step)}`;
      case "count":
        return `let ${result} = count ${this.#access(step)}`;
      case "compare":
      case "filter":
        return `if ${this.#name(step.args[0])} ${step.comparison} ${this.#name(step.args[1])}`;
      case "compute":
        return `let ${result} = ${this.#callee(step.callee)}(${args})`;
      case "attempt":
      case "require":
        return `let ${result} = ${step.kind} ${operation}`;
      case "fails":
        return `if fails ${operation}`;
      case "pack":
      case "find":
        return `let ${result} = ${step.kind} [${args}]`;
      case "unpack":
        return `if ${this.#name(step.record)} is [${args}]`;
      case "range":
        return `for ${result} in range(${args})`;
      case "equalFloats":
        return `for ${result} equal to ${args}`;
      case "within":
        return `if ${this.#name(step.value)} in range(${args})`;
      case "some":
      case "none":
        return `if ${step.kind}${memo}`;
      case "fold": {
        const { combiner, mean, value, start } = step;
        const name = mean
          ? "mean"
          : this.#callee("functor" in combiner ? { kind: "functor", ...combiner } : { kind: "operator", ...combiner });
        return `let ${result} = ${name} of ${this.#name(value)}${start === undefined ? "" : ` from ${this.#name(start)}`}${memo}`;
      }
      case "unseen":
      case "novel":
      case "distinct":
        return `if ${step.kind}(${args})`;
      case "insert":
      case "append":
      case "discard":
        return `${step.kind} ${this.#plan.schema.relations[this.#head]!.name}(${args})`;
    }
  }

  #access({ atom, args, bounds }: Access): string {
    const limits = BOUND_OPERANDS.flatMap((limit) =>
      bounds?.[limit] === undefined
        ? []
        : `${this.#name(args[bounds.column]!)} ${SIGNS[limit]} ${this.#name(bounds[limit])}`,
    );
    const search = bounds ? ` where ${limits.join(", ")}${bounds.direction ? `, going ${bounds.direction}` : ""}` : "";
    return `${this.#plan.schema.relations[this.#relations[atom]!]!.name}(${this.#list(args)})${search}`;
  }

  #callee(callee: Callee): string {
    if (callee.kind === "functor") return `@${this.#plan.schema.functors[callee.functor]!.name}`;
    return callee.kind === "operator" ? `${callee.type}.${callee.operator}` : callee.kind;
  }

  #list(args: readonly Argument[]): string {
    return args.map((arg) => this.#name(arg)).join(", ");
  }

  /** Where variables share a name, each but the first has its number too. */
  #name(arg: Argument): string {
    if (!isVariable(arg)) return arg === null ? "_" : JSON.stringify("word" in arg ? arg.word : arg.symbol);
    const { names } = this.#rule;
    return names.indexOf(names[arg]!) === arg ? names[arg]! : `${names[arg]}#${arg}`;
  }
}
