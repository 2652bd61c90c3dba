// A rule's plan as source text: a function that spells out each kernel as calls to the runtime's builder. It refers to
// nothing outside itself, since worker threads receive its text.
import { type Plan, planRule } from "../../src/plan/plan.js";
import { type Argument, type Callee, isVariable, type Operand } from "../../src/plan/query.js";
import { BOUND_OPERANDS, type Bounds, type KernelPlan, type RulePlan, type Step } from "../../src/plan/steps.js";
import { LINE_WIDTH, lineComment, stringLiteral } from "../literals.js";
import { calleeFunction, combineFunction, operatorCall, testExpression } from "./functions.js";
import { RuleScope } from "./scope.js";

export interface StrataSource {
  /** An array with, for each stratum, an array of its rules' functions. */
  readonly code: string;
  readonly usesIntrinsics: boolean;
}

/** The steps that the plain builder has. */
const PLAIN: ReadonlySet<Step["kind"]> = new Set([
  "join",
  "has",
  "lacks",
  "compare",
  "compute",
  "some",
  "none",
  "unseen",
  "novel",
  "insert",
  "append",
]);
/** A longer chain of calls would overflow a compiler's stack. */
const LONGEST_CHAIN = 50;

/** If it `isTyped` the code is TypeScript, and needs a type `Kernel`. */
export function printStrata(plan: Plan, isTyped = false): StrataSource {
  const { schema, schedule } = plan;
  let usesIntrinsics = schedule.relations.some(({ storage }) => storage.kind !== "table");
  const strata = schedule.strata.map(({ rules }, stratum) => {
    const lines = rules.flatMap(({ atoms, reads = [], text, at }, number) => {
      const planned = planRule(plan, stratum, number);
      const scope = new RuleScope(
        [...atoms, ...reads].map((id) => schema.relations[id]!.name),
        planned.names,
        isTyped,
      );
      const body = new RulePrinter(scope, planned, (id) => schema.functors[id]!.name).lines();
      usesIntrinsics ||= scope.usesIntrinsics;
      const comment = `// ${lineComment(`${text}    ${at.replace(/:\d+$/, "")}`)}`;
      return [comment, `(${scope.parameters().join(", ")}) => {`, ...indent([...scope.declarations(), ...body]), "},"];
    });
    return lines.length > 0 ? ["[", ...indent(lines), "],"] : ["[],"];
  });
  return { code: ["[", ...indent(strata.flat()), "]"].join("\n"), usesIntrinsics };
}

function indent(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

class RulePrinter {
  readonly #scope: RuleScope;
  readonly #plan: RulePlan;
  readonly #functorName: (id: number) => string;
  readonly #operations = new Map<number, string>();

  constructor(scope: RuleScope, plan: RulePlan, functorName: (id: number) => string) {
    this.#scope = scope;
    this.#plan = plan;
    this.#functorName = functorName;
  }

  lines(): string[] {
    const { kernels, operations } = this.#plan;
    const uses = [
      ...kernels.flatMap((kernel) => this.#kernel("rule", kernel)),
      ...operations.flatMap((each, at) => (each?.kernel ? this.#kernel(this.#operation(at), each.kernel) : [])),
    ];
    const declarations = [...this.#operations]
      .toSorted(([a], [b]) => a - b)
      .map(([at, name]) => {
        const { callee, arity, isInView } = operations[at]!;
        return `const ${name} = rule.operation(${calleeFunction(this.#scope, callee, arity)}${isInView ? ", true" : ""});`;
      });
    return [...declarations, ...uses];
  }

  #operation(at: number): string {
    const { callee } = this.#plan.operations[at]!;
    const hint =
      callee.kind === "functor"
        ? this.#functorName(callee.functor)
        : callee.kind === "operator"
          ? callee.operator
          : callee.kind;
    if (!this.#operations.has(at)) this.#operations.set(at, this.#scope.claim(hint));
    return this.#operations.get(at)!;
  }

  #kernel(owner: string, { start, steps }: KernelPlan): string[] {
    const opening = start
      ? `${owner}.from(${this.#scope.atom(start.atom)}, [${this.#list(start.args)}], `
      : `${owner}.once(`;
    return this.#callback(opening, steps, ");");
  }

  /** A call that takes some steps as a function. */
  #callback(opening: string, steps: readonly Step[], closing: string): string[] {
    const calls = steps.map((step) => this.#step(step));
    const head = opening + this.#scope.arrow(["k"], "Kernel");
    if (calls.length > LONGEST_CHAIN) {
      const statements = calls.flatMap((lines) =>
        lines.map((line, at) => `${at === 0 ? "k" : ""}${line}${at === lines.length - 1 ? ";" : ""}`),
      );
      return [`${head} {`, ...indent(statements), `}${closing}`];
    }
    const lines = calls.flat();
    const line = `${head} k${lines.join("")}${closing}`;
    if (lines.length === calls.length && line.length <= LINE_WIDTH - 6) return [line];
    return [`${head} k`, ...indent(lines.with(-1, `${lines.at(-1) ?? ""}${closing}`))];
  }

  #step(step: Step): string[] {
    const scope = this.#scope;
    scope.usesIntrinsics ||= !PLAIN.has(step.kind) || "bounds" in step;
    const result = "result" in step ? scope.variable(step.result) : "";
    const call = (...parts: string[]): string[] => [`.${step.kind}(${parts.filter((part) => part !== "").join(", ")})`];
    switch (step.kind) {
      case "join":
        if (step.bounds)
          return [`.search(${scope.atom(step.atom)}, [${this.#list(step.args)}], ${this.#bounds(step.bounds)})`];
        return call(scope.atom(step.atom), this.#list(step.args));
      case "has":
      case "lacks":
        return call(scope.atom(step.atom), this.#list(step.args));
      case "count":
        return call(
          result,
          scope.atom(step.atom),
          `[${this.#list(step.args)}]`,
          step.bounds ? this.#bounds(step.bounds) : "",
        );
      case "compare":
        return call(
          this.#term(step.args[0]),
          `"${step.comparison}"`,
          this.#term(step.args[1]),
          step.unsigned ? '"unsigned"' : "",
        );
      case "filter":
        return call(this.#inline(step.args, (args) => testExpression(scope, step, args)));
      case "compute":
        return call(result, this.#computation(step.callee, step.args));
      case "attempt":
      case "require":
      case "fails":
        return call(result, this.#operation(step.operation), this.#list(step.args));
      case "unpack":
        return call(this.#term(step.record), this.#list(step.args));
      case "range":
        return call(result, `"${step.type}"`, this.#list(step.args));
      case "within":
        return call(this.#term(step.value), `"${step.type}"`, this.#list(step.args));
      case "some":
      case "none":
        return this.#callback(`.${step.kind}(`, step.body, step.remembers ? ", true)" : ")");
      case "fold": {
        const options = [
          `combine: ${combineFunction(scope, step.combiner)}`,
          ...(step.start === undefined ? [] : [`start: ${this.#term(step.start)}`]),
          ...(["mean", "remembers"] as const).flatMap((option) => (step[option] ? `${option}: true` : [])),
        ];
        return this.#callback(
          `.fold(${result}, ${this.#term(step.value)}, { ${options.join(", ")} }, `,
          step.body,
          ")",
        );
      }
      case "equalFloats":
      case "pack":
      case "find":
      case "unseen":
      case "novel":
      case "distinct":
      case "insert":
      case "append":
      case "discard":
        return call(result, this.#list(step.args));
    }
  }

  #computation(callee: Callee, args: readonly Operand[]): string {
    if (callee.kind === "operator")
      return this.#inline(args, (words) => operatorCall(this.#scope, callee, words, false));
    return `[${this.#list(args)}], ${calleeFunction(this.#scope, callee, args.length)}`;
  }

  /** The arguments of a function and the function itself, in which words are written out. */
  #inline(args: readonly Operand[], body: (args: readonly string[]) => string): string {
    const parameters = new Map<string, string>();
    const spelt = args.map((arg) => {
      const term = this.#term(arg);
      if (!isVariable(arg) && "word" in arg) return term;
      if (!parameters.has(term)) parameters.set(term, isVariable(arg) ? term : this.#scope.claim("text"));
      return parameters.get(term)!;
    });
    return `[${[...parameters.keys()].join(", ")}], ${this.#scope.arrow([...parameters.values()], "number")} ${body(spelt)}`;
  }

  #bounds(bounds: Bounds): string {
    const limits = BOUND_OPERANDS.flatMap((limit) =>
      bounds[limit] === undefined ? [] : `${limit}: ${this.#term(bounds[limit])}`,
    );
    const direction = bounds.direction ? [`direction: "${bounds.direction}"`] : [];
    return `{ ${[`column: ${bounds.column}`, `type: "${bounds.type}"`, ...limits, ...direction].join(", ")} }`;
  }

  #list(args: readonly Argument[]): string {
    return args.map((arg) => this.#term(arg)).join(", ");
  }

  #term(arg: Argument): string {
    if (isVariable(arg)) return this.#scope.variable(arg);
    return arg === null ? "_" : "word" in arg ? String(arg.word) : stringLiteral(arg.symbol);
  }
}
