// What operators, comparisons and aggregators give. Integer arithmetic is done in BigInt.
import { FUNCTORS } from "../functors.js";
import { keyOf, type Value } from "../program.js";

/** The program is too much work, or its result hangs on something that the language leaves open. */
export class Undecided extends Error {}

/** An operation has no value. */
export class Failure extends Error {}

export const sameBits = (a: Value, b: Value) => Object.is(a, b) || (typeof a === "object" && keyOf(a) === keyOf(b));
const order = (a, b) => (a === b ? 0 : typeof a === "string" ? Buffer.compare(Buffer.from(a), Buffer.from(b)) : a - b);

/** All but `=`, whose meaning for floats depends on how its sides are written. */
export const COMPARISONS = {
  "!=": (a, b) => (typeof a === "object" ? !sameBits(a, b) : a !== b),
  "<": (a, b) => order(a, b) < 0,
  "<=": (a, b) => order(a, b) <= 0,
  ">": (a, b) => order(a, b) > 0,
  ">=": (a, b) => order(a, b) >= 0,
  contains: (part, text) => text.includes(part),
  "!contains": (part, text) => !text.includes(part),
  match: (pattern, text) => new RegExp(`^(${pattern})$`).test(text),
  "!match": (pattern, text) => !COMPARISONS.match(pattern, text),
};

const ARITHMETIC = {
  "+": (a, b) => a + b,
  "-": (a, b) => (b === undefined ? -a : a - b),
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
  band: (a, b) => a & b,
  bor: (a, b) => a | b,
  bxor: (a, b) => a ^ b,
  bnot: (a) => ~a,
  bshl: (a, b) => a << b,
  bshr: (a, b) => a >> b,
  bshru: (a, b) => BigInt.asUintN(32, a) >> b,
  land: (a, b) => BigInt(a !== 0n && b !== 0n),
  lor: (a, b) => BigInt(a !== 0n || b !== 0n),
  lnot: (a) => BigInt(a === 0n),
  to_number: (a) => a,
  to_unsigned: (a) => a,
  to_float: (a) => a,
};

const FUNCTIONS = {
  as: (value) => value,
  // As in C++, the first operand wins unless the second is strictly better.
  min: (a, b) => (order(b, a) < 0 ? b : a),
  max: (a, b) => (order(a, b) < 0 ? b : a),
  cat: (...parts) => parts.join(""),
  strlen: (text) => Buffer.byteLength(text),
  to_string: String,
  substr(text, start, length) {
    const part = Buffer.from(text)
      .subarray(start, start + length)
      .toString();
    if (part.includes("\ufffd")) throw new Undecided("half a character");
    return part;
  },
};

function parse(text: string): number {
  if (!/^-?\d/.test(text)) throw new Failure();
  if (String(Number(text) | 0) !== text) throw new Undecided("a numeral that is not plain");
  return Number(text);
}

export function operate(operator: string, type: string, args): Value {
  if (type !== "float" && ["/", "%", "@share"].includes(operator) && args[1] === 0) throw new Failure();
  if (operator.startsWith("@")) return FUNCTORS[operator.slice(1)](...args);
  if (operator in FUNCTIONS) return FUNCTIONS[operator](...args);
  if (typeof args[0] === "string") return parse(args[0]);
  if (type === "float") {
    const result = Math.fround(ARITHMETIC[operator](...args));
    // The inputs hold one NaN, which operations pass on.
    if (Number.isNaN(result) && !args.some(Number.isNaN)) throw new Undecided("a NaN whose sign the processor picks");
    return result;
  }
  const result = ARITHMETIC[operator](...args.map((arg) => BigInt(Math.trunc(arg))));
  return Number(type === "number" ? BigInt.asIntN(32, result) : BigInt.asUintN(32, result));
}

function sum(type: string, values): Value {
  const isExact = (value) => Number.isInteger(16 * value) && Math.abs(value) * values.length < 2 ** 20;
  if (type === "float" && values.length > 2 && !values.filter(Number.isFinite).every(isExact))
    throw new Undecided("a float sum that rounds");
  return values.reduce((total, value) => operate("+", type, [total, value]), 0);
}

/** The result, if there is one. */
export function aggregate(aggregator: string, type: string, values): Value | undefined {
  if (aggregator === "count") return values.length;
  if (aggregator === "sum") return sum(type, values);
  if (values.length === 0) return undefined;
  if (aggregator === "mean") return operate("/", "float", [sum("float", values), values.length]);
  const best = values.reduce(FUNCTIONS[aggregator]);
  if (values.some((value) => Number.isNaN(value) || (value === best && !Object.is(value, best))))
    throw new Undecided("an extreme that Soufflé leaves to the order of the rows, or to its largest float");
  return best;
}
