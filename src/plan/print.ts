// A plan as text, for `--show`.
import { ROW_NUMBER } from "../model/schedule.js";
import type { Plan } from "./plan.js";
import type { Binding, Bound, Expression, Search, Step } from "./steps.js";

export function printPlan(plan: Plan): string {
  const { schedule, strata } = plan;
  const printer = new StepPrinter(plan);
  const lines: string[] = [];
  for (const { relations, code } of schedule.strata) {
    const members = relations.map((id) => `${printer.relation(id)} (${schedule.relations[id]!.storage.kind})`);
    lines.push(`stratum ${members.join(", ")}`);
    for (const { rule, phase, delta, steps } of code === undefined ? [] : strata[code]!) {
      const from = delta === undefined ? "" : ` on new ${printer.relation(delta)}`;
      lines.push(`  ${phase}${from}: ${schedule.rules[rule]!.text}`, ...printer.steps(steps, "    "));
    }
  }
  return `${lines.join("\n")}\n`;
}

class StepPrinter {
  readonly #plan: Plan;

  constructor(plan: Plan) {
    this.#plan = plan;
  }

  relation(id: number): string {
    return this.#plan.schema.relations[id]!.name;
  }

  steps(steps: readonly Step[], indent: string): string[] {
    return steps.flatMap((step) => [
      indent + this.#step(step),
      ...("body" in step ? this.steps(step.body, `${indent}  `) : []),
    ]);
  }

  #step(step: Step): string {
    const args = "args" in step ? this.#list(step.args) : "";
    const memo = "key" in step && step.key ? ` once for each (${this.#list(step.key)})` : "";
    switch (step.kind) {
      case "scan":
        if (step.among)
          return `for ${this.#binds(step.binds)} in ${step.delta ? "new " : ""}${this.#search(step.among)}`;
        return `for ${this.#binds(step.binds)} in ${step.delta ? "new " : ""}${this.relation(step.relation)}`;
      case "lookup":
        return `for ${this.#binds(step.binds)} in ${this.#search(step)}${step.direction === "down" ? " backwards" : ""}`;
      case "members":
        return `for ${step.variable} in ${this.relation(step.relation)}.members(${args})`;
      case "range":
        return `for ${step.variable} in range(${args})`;
      case "compare":
        return `if ${this.#list([step.args[0]])} ${step.comparison} ${this.#list([step.args[1]])}`;
      case "has":
        return `if ${step.negated ? "!" : ""}${this.relation(step.relation)}(${args})`;
      case "live":
      case "unseen":
        return `if ${step.kind}(${args})`;
      case "let":
        return `let ${step.variable} = ${args}`;
      case "exists":
        return `if ${step.negated ? "none" : "any"}${memo}`;
      case "fold": {
        const name = typeof step.aggregator === "object" ? this.#functor(step.aggregator.functor) : step.aggregator;
        return `let ${step.variable} = ${name}${step.start ? ` from ${this.#list([step.start])}` : ""}${memo}`;
      }
      case "give":
        return `give ${args}${step.final ? " and stop" : ""}`;
      default:
        return `${step.kind} ${this.relation(step.relation)}(${args})`;
    }
  }

  #binds(binds: readonly Binding[]): string {
    return `(${binds.map(({ column, variable }) => `${column === ROW_NUMBER ? "row" : column}: ${variable}`).join(", ")})`;
  }

  #search({ index, args, low, high }: Search): string {
    const { relation, key, delta } = this.#plan.schedule.indexes[index]!;
    const fixed = key.map((column, i) => `${column} = ${this.#list([args[i]!])}`);
    const bound = (word: string, bound: Bound | undefined): string =>
      bound ? ` ${word} ${this.#list([bound.value])}${["-1", "", "+1"][bound.offset + 1]}` : "";
    return `${delta ? "new " : ""}${this.relation(relation)}[${fixed.join(", ")}]${bound("from", low)}${bound("to", high)}`;
  }

  #functor(id: number): string {
    return `@${this.#plan.schema.functors[id]!.name}`;
  }

  #list(expressions: readonly Expression[]): string {
    return expressions.map((expression) => this.#expression(expression)).join(", ");
  }

  #expression(expression: Expression): string {
    const args = "args" in expression ? this.#list(expression.args) : "";
    switch (expression.kind) {
      case "variable":
        return expression.name;
      case "word":
      case "symbol":
        return JSON.stringify(expression.value);
      case "field":
        return `${args}.${expression.index}`;
      case "operation":
        return `${expression.type}.${expression.operator}(${args})`;
      case "call":
        return `${this.#functor(expression.functor)}(${args})`;
      case "count":
        return `count(${this.#search(expression)})`;
      default:
        return `${"relation" in expression ? `${this.relation(expression.relation)}.` : ""}${expression.kind}(${args})`;
    }
  }
}
