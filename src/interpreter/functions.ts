// The functions that a plan names, looked up among the runtime's operators.
import type { Callee } from "../plan/query.js";
import type { Combiner, Step } from "../plan/steps.js";
import type { Failure } from "../runtime/operators/failure.js";
import type { Operators } from "../runtime/operators/operators.js";

export type WordFunction = (...words: number[]) => number;

export function functionOf(
  operators: Operators,
  callee: Callee,
  arity: number,
): (...words: number[]) => number | Failure {
  switch (callee.kind) {
    case "operator": {
      const { operator, type } = callee;
      if (operator === "to_string") return (a) => operators.symbol.fromFloat(a);
      const found = (operators[type] as unknown as Record<string, WordFunction>)[operator]!;
      return type === "symbol" ? found.bind(operators.symbol) : found;
    }
    case "concat":
      return operators.symbol.concatenation(...callee.types);
    case "functor":
      return operators.call(callee.functor, arity);
    case "autoinc":
    case "iteration":
      return operators[callee.kind];
  }
}

export function combineOf(operators: Operators, combiner: Combiner): WordFunction {
  if ("functor" in combiner) return operators.functor(combiner.functor);
  if (combiner.type === "float" && combiner.operator !== "add") return operators.float.extremes[combiner.operator];
  return functionOf(operators, { kind: "operator", ...combiner }, 2) as WordFunction;
}

type Test = (a: number, b: number) => boolean;

const ORDERS: Readonly<Record<"=" | "!=" | "<" | "<=" | ">" | ">=", Test>> = {
  "=": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

export function testOf({ symbol, float }: Operators, { comparison, type }: Extract<Step, { kind: "filter" }>): Test {
  switch (comparison) {
    case "match":
    case "!match":
      return (a, b) => symbol.match(a, b, comparison === "match");
    case "contains":
    case "!contains":
      return (a, b) => symbol.contains(a, b) === (comparison === "contains");
    default: {
      const holds = ORDERS[comparison];
      return type === "float"
        ? (a, b) => holds(float.value(a), float.value(b))
        : (a, b) => holds(symbol.compare(a, b), 0);
    }
  }
}
