// Random values and terms. A program draws its values from a few small pools, so that joins find partners.
import type { Dice } from "../dice.js";
import {
  isPrimitive,
  isRecord,
  SHAPES,
  shapesOf,
  type Term,
  type Type,
  type Value,
  type Variable,
} from "../program.js";

const LEAST = -(2 ** 31);
/** Each lays keys out so that the storage takes another form. */
const SPREADS: ((at: number) => number)[] = [
  (at) => at,
  (at) => at,
  (at) => at - 3,
  (at) => -37 * at,
  (at) => 1_000_000 + at,
  (at) => Math.imul(at, 0x2f0b4c47),
  (at) => (at % 2 === 0 ? at / 2 : at << 20),
  (at) => [at >> 2, -1 - (at >> 2), LEAST + (at >> 2), -LEAST - 1 - (at >> 2)][at % 4],
];
const WORDS = ["a", "b", "ab", "B", "é", "a b", "ba", "10", "ａ", "😀"];

const SPECIAL_FLOATS = [0, 0, -0, -0, Number.NaN];

/** What a program may use beyond the core of the language. */
export const FEATURES = [
  "plans",
  "inline",
  "magic",
  "disjunction",
  "components",
  "choice",
  "lattices",
  "functors",
  "failures",
  "special floats",
] as const;
/** With `lookups`, rules are fewer, mostly keep the order that they were made in, and more often compute a key. */
export type Feature = (typeof FEATURES)[number] | "lookups";

export const constant = (type: Type, value: Value): Term => ({ kind: "constant", type, value });
export const operation = (operator: string, type: Type, ...args: Term[]): Term => ({
  kind: "operation",
  operator,
  type,
  args,
});

export class Terms {
  readonly #dice: Dice;
  readonly #pool: number;
  readonly #spread: (at: number) => number;
  readonly #features: Feature[];

  /** Each primitive type gets `pool` values. */
  constructor(dice: Dice, pool: number, features: Feature[]) {
    this.#features = features;
    this.#dice = dice;
    this.#pool = pool;
    this.#spread = dice.pick(SPREADS);
  }

  has(feature: Feature): boolean {
    return this.#features.includes(feature);
  }

  /** One of the first `pool` values. */
  value(type: Type, pool = this.#pool, depth = 2): Value {
    const dice = this.#dice;
    const at = dice.between(0, pool - 1);
    if (type === "float" && this.has("special floats") && dice.chance(2 / (pool + 2))) return dice.pick(SPECIAL_FLOATS);
    if (type === "number") return this.#spread(at) | 0;
    if (type === "unsigned") return this.#spread(at) >>> 0;
    if (type === "float") return (at - 2) * 0.75 + 0;
    if (type === "symbol") return WORDS[at] ?? `s${at}`;
    if (isRecord(type) && (depth <= 0 || dice.chance(0.2))) return null;
    const shape = depth > 0 || type !== "Tree" ? dice.pick(shapesOf(type)) : "Tip";
    const fields = Object.entries(SHAPES[shape].fields).map(([name, type]) => [
      name,
      this.value(type, pool, depth - 1),
    ]);
    return Object.fromEntries(isRecord(type) ? fields : [["$", shape], ...fields]);
  }

  constant(type: Type, value = this.value(type)): Term {
    // The language has no numeral for NaN.
    if (isPrimitive(type) || value === null) return constant(type, Number.isNaN(value) ? 0 : value);
    const shape = value.$ ?? type;
    const args = Object.entries(SHAPES[shape].fields).map(([name, type]) => this.constant(type, value[name]));
    return { kind: "shape", shape, args };
  }

  /** A record or a branch, of whatever `field` makes. */
  shape(type: Type, field: (type: Type) => Term): Term {
    const shape = this.#dice.pick(shapesOf(type));
    return { kind: "shape", shape, args: Object.values(SHAPES[shape].fields).map(field) };
  }

  variable(type: Type, scope: Variable[]): Variable | undefined {
    return this.#dice.pick(scope.filter((variable) => variable.type === type));
  }

  /** A term over the variables in scope, which cannot fail. */
  expression(type: Type, scope: Variable[], depth = 2): Term {
    const operand = (type: Type) => this.expression(type, scope, depth - 1);
    return this.#dice.oneOf(
      [depth === 2 ? 2 : 8, () => this.variable(type, scope)],
      [1, () => this.constant(type)],
      [depth > 0 && 4, () => (isPrimitive(type) ? this.#operation(type, operand) : this.shape(type, operand))],
    );
  }

  /** A term that keeps the variable's values apart, so that it is a good key. Most could fail on other values. */
  key(source: Variable): Term {
    const { type } = source;
    if (type === "symbol") return operation("substr", type, source, constant("number", 0), constant("number", 9));
    if (type === "float") return operation("+", type, source, constant(type, 0.75));
    if (type === "number" && this.#dice.chance(0.5))
      return operation("to_number", type, operation("to_string", "symbol", source));
    const divisor = operation("+", type, operation("band", type, source, constant(type, 1)), constant(type, 1));
    return operation("/", type, source, divisor);
  }

  #operation(type: Type, operand: (type: Type) => Term): Term {
    const dice = this.#dice;
    const small = (least: number, greatest: number, of = type) => constant(of, dice.between(least, greatest));
    const binary = (...operators: string[]) => operation(dice.pick(operators), type, operand(type), operand(type));
    const unary = (operator: string, from: Type) => operation(operator, type, operand(from));
    if (type === "symbol") {
      return dice.oneOf(
        [3, () => binary("cat", "cat", "min", "max")],
        [1, () => unary("to_string", dice.pick(["number", "unsigned"]))],
        [1, () => operation("substr", type, operand(type), small(0, 0, "number"), small(1, 4, "number"))],
        [this.has("functors") && 2, () => unary("@bracket", type)],
      );
    }
    if (type === "float") {
      return dice.oneOf(
        [4, () => binary("+", "-", "min", "max")],
        // Adding 0 turns -0 into 0.
        [1, () => operation("+", type, binary("*"), small(0, 0))],
        [this.has("special floats") && 3, () => binary("*", "*", "/")],
        [this.has("functors") && 3, () => unary("@halve", type)],
        [1, () => operation("/", type, operand(type), small(1, 4))],
        [1, () => unary("to_float", dice.pick(["number", "unsigned"]))],
      );
    }
    const divisor = () => operation("+", type, operation("band", type, operand(type), small(3, 3)), small(1, 1));
    return dice.oneOf(
      [6, () => operation(dice.pick(["+", "-"]), type, operand(type), small(1, 2))],
      [6, () => binary("+", "+", "-", "-", "*", "min", "max", "band", "bor", "bxor", "land", "lor")],
      [2, () => operation(dice.pick(["/", "%"]), type, operand(type), dice.chance(0.5) ? small(1, 5) : divisor())],
      [1, () => operation(dice.pick(["bshl", "bshr", "bshru"]), type, operand(type), small(0, 31))],
      [1, () => unary(dice.pick(type === "number" ? ["-", "bnot", "lnot"] : ["bnot", "lnot"]), type)],
      [1, () => unary(`to_${type}`, type === "number" ? "unsigned" : "number")],
      [type === "number", () => unary("strlen", "symbol")],
      [type === "number", () => operation("to_number", type, operation("to_string", "symbol", operand(type)))],
      [type === "number" && this.has("functors") && 8, () => binary("@mix")],
    );
  }
}
