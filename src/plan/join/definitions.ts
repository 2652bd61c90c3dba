// The steps for goals that need no loop, other than aggregates and negations.
import type { Operator } from "../../model/operators.js";
import type { CompareGoal, ComputeGoal, FloatEqualityGoal, Operand, RecordGoal, Variable } from "../query.js";
import type { Step } from "../steps.js";
import type { Block, Definition } from "./block.js";

export function comparison({ comparison, type, args }: CompareGoal): Step {
  switch (comparison) {
    case "match":
    case "!match":
    case "contains":
    case "!contains":
      return { kind: "filter", comparison, type: "symbol", args };
    case "=":
      return { kind: "compare", comparison, unsigned: false, args };
    default:
      if (type === "float" || (type === "symbol" && comparison !== "!="))
        return { kind: "filter", comparison, type, args };
      return { kind: "compare", comparison, unsigned: type === "unsigned", args };
  }
}

/** `isGuarded` says, when the step is made, whether all that guards the operation has been done by then. */
export function computation(
  { callee, args, operation }: ComputeGoal,
  result: Variable,
  isGuarded: () => boolean,
): Definition {
  const steps = (): Step[] => [
    operation === undefined
      ? { kind: "compute", result, callee, args }
      : { kind: isGuarded() ? "require" : "attempt", result, operation, args },
  ];
  return { inputs: args, expense: operation !== undefined ? 2 : callee.kind === "concat" ? 1 : 0, steps };
}

/** Takes apart a record that is known, or else defines it by its fields. */
export function matchRecord({ result: record, args }: RecordGoal, block: Block): void {
  if (block.isKnown(record)) {
    block.force([record, ...args]);
    block.match(args, (fields, binds) => ({ kind: "unpack", record, args: fields, binds }));
  } else {
    const inputs = args as readonly Operand[];
    block.define(record, (result) => ({
      inputs,
      expense: 1,
      isRecord: true,
      steps: (use) => [{ kind: use === "key" ? "find" : "pack", result, args: inputs }],
    }));
  }
}

/** One side at least is known. The other then has two values at most, which can be keys. */
export function equateFloats({ args }: FloatEqualityGoal, block: Block): void {
  const [known, other] = block.isKnown(args[0]) ? args : [args[1], args[0]];
  if (block.isKnown(other)) {
    block.add({ kind: "filter", comparison: "=", type: "float", args });
  } else {
    block.add({ kind: "equalFloats", result: other as Variable, args: [known] });
    block.bind(other as Variable, block.isConstant(known));
  }
}

/** The same goal solved for its one unknown argument, if its result is known. `x + 1 = y` gives `x = y - 1`, since integers wrap. */
export function inverseOf(
  { result, callee, args }: ComputeGoal,
  isKnown: (operand: Operand) => boolean,
): ComputeGoal | undefined {
  if (callee.kind !== "operator" || callee.type === "float" || !isKnown(result)) return undefined;
  const [a, b] = args as [Operand, Operand];
  const solved = (
    unknown: Operand,
    operator: Exclude<Operator, "cat">,
    ...known: Operand[]
  ): ComputeGoal | undefined =>
    known.every(isKnown)
      ? { kind: "compute", result: unknown, callee: { ...callee, operator }, args: known }
      : undefined;
  switch (callee.operator) {
    case "add":
      return solved(a, "sub", result, b) ?? solved(b, "sub", result, a);
    case "sub":
      return solved(a, "add", result, b) ?? solved(b, "sub", a, result);
    case "bxor":
      return solved(a, "bxor", result, b) ?? solved(b, "bxor", result, a);
    case "neg":
    case "bnot":
      return solved(a, callee.operator, result);
    default:
      return undefined;
  }
}
