// The functions that a plan names, as JavaScript. What an engine does in an instruction or two is written out, and the
// rest calls the same operators as the interpreter.
import type { Operator } from "../../src/model/operators.js";
import type { Callee } from "../../src/plan/query.js";
import type { Combiner, Step } from "../../src/plan/steps.js";
import type { RuleScope } from "./scope.js";

const INFIX: Partial<Record<Operator, string>> = { band: "&", bor: "|", bxor: "^", bshl: "<<" };
const WRAPPING: Partial<Record<Operator, string>> = { add: "+", sub: "-" };
const DIVIDING: Partial<Record<Operator, string>> = { div: "/", mod: "%" };

/** An operator on operands that are names or numerals. If it `canFail`, a division tests its divisor. */
export function operatorCall(
  scope: RuleScope,
  callee: Callee & { kind: "operator" },
  args: readonly string[],
  canFail: boolean,
): string {
  const { operator, type } = callee;
  const [a, b] = args;
  if (operator === "to_string") return `${scope.operator("symbol")}.fromFloat(${a})`;
  if (type === "number" || type === "unsigned") {
    const unsigned = (word: string | undefined): string => (type === "unsigned" ? `(${word} >>> 0)` : word!);
    if (INFIX[operator]) return `${a} ${INFIX[operator]} ${b}`;
    if (WRAPPING[operator]) return `(${a} ${WRAPPING[operator]} ${b}) | 0`;
    if (DIVIDING[operator] && !canFail) return `(${unsigned(a)} ${DIVIDING[operator]} ${unsigned(b)}) | 0`;
    if (operator === "mul") return `Math.imul(${a}, ${b})`;
  }
  return `${scope.operator(type)}.${operator}(${args.join(", ")})`;
}

/** A function of all of a callee's arguments. */
export function calleeFunction(scope: RuleScope, callee: Callee, arity: number): string {
  switch (callee.kind) {
    case "operator": {
      const args = ["a", "b", "c"].slice(0, arity);
      return `${scope.arrow(args, "number")} ${operatorCall(scope, callee, args, true)}`;
    }
    case "concat":
      return `${scope.operator("symbol")}.concatenation(${callee.types.map((type) => `"${type}"`).join(", ")})`;
    case "functor":
      scope.usesIntrinsics = true;
      return `rule.operators.call(${callee.functor}, ${arity})`;
    case "autoinc":
    case "iteration":
      return scope.operator(callee.kind);
  }
}

export function combineFunction(scope: RuleScope, combiner: Combiner): string {
  if ("functor" in combiner) return `rule.operators.functor(${combiner.functor})`;
  if (combiner.type === "float" && combiner.operator !== "add")
    return `${scope.operator("float")}.extremes.${combiner.operator}`;
  return calleeFunction(scope, { kind: "operator", ...combiner }, 2);
}

export function testExpression(
  scope: RuleScope,
  { comparison, type }: Step & { kind: "filter" },
  [a, b]: readonly string[],
): string {
  const operators = scope.operator(type);
  switch (comparison) {
    case "match":
    case "!match":
      return `${operators}.match(${a}, ${b}, ${comparison === "match"})`;
    case "contains":
    case "!contains":
      return `${comparison === "contains" ? "" : "!"}${operators}.contains(${a}, ${b})`;
    default: {
      const sign = comparison === "=" ? "===" : comparison === "!=" ? "!==" : comparison;
      return type === "float"
        ? `${operators}.value(${a}) ${sign} ${operators}.value(${b})`
        : `${operators}.compare(${a}, ${b}) ${sign} 0`;
    }
  }
}
