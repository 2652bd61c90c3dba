// Soufflé's operators on words, by the type of their operands. Integers wrap at 32 bits, and floats
// round at each step.
import { rank } from "../storage/order.js";
import { floatToWord, wordToFloat } from "../values/words.js";
import { Failure } from "./failure.js";

const BY_ZERO = /* @__PURE__ */ new Failure("division by zero");

/** As a C++ cast does it on x86: what does not fit becomes the least integer. */
function truncate(value: number): number {
  return Math.abs(value) < 2 ** 31 ? value | 0 : 1 << 31;
}

/** The same cast to an unsigned integer, which goes by way of 64 bits. */
function truncateUnsigned(value: number): number {
  return Math.abs(value) < 2 ** 63 ? value | 0 : 0;
}

const INTEGER = {
  neg: (a: number): number => -a | 0,
  bnot: (a: number): number => ~a,
  lnot: (a: number): number => +(a === 0),
  add: (a: number, b: number): number => (a + b) | 0,
  sub: (a: number, b: number): number => (a - b) | 0,
  mul: (a: number, b: number): number => Math.imul(a, b),
  band: (a: number, b: number): number => a & b,
  bor: (a: number, b: number): number => a | b,
  bxor: (a: number, b: number): number => a ^ b,
  bshl: (a: number, b: number): number => a << b,
  bshru: (a: number, b: number): number => (a >>> b) | 0,
  land: (a: number, b: number): number => +(a !== 0 && b !== 0),
  lor: (a: number, b: number): number => +(a !== 0 || b !== 0),
  lxor: (a: number, b: number): number => +((a !== 0) !== (b !== 0)),
  to_number: (a: number): number => a,
  to_unsigned: (a: number): number => a,
};

/** A bundler can drop a pure call, but not a spread. */
function integer<Own>(own: Own): typeof INTEGER & Own {
  return { ...INTEGER, ...own };
}

export const NUMBER = /* @__PURE__ */ integer({
  div: (a: number, b: number): number | Failure => (b === 0 ? BY_ZERO : (a / b) | 0),
  mod: (a: number, b: number): number | Failure => (b === 0 ? BY_ZERO : (a % b) | 0),
  pow: (a: number, b: number): number => truncate(a ** b),
  bshr: (a: number, b: number): number => a >> b,
  min: (a: number, b: number): number => Math.min(a, b),
  max: (a: number, b: number): number => Math.max(a, b),
  to_float: (a: number): number => floatToWord(a),
});

export const UNSIGNED = /* @__PURE__ */ integer({
  div: (a: number, b: number): number | Failure => (b === 0 ? BY_ZERO : ((a >>> 0) / (b >>> 0)) | 0),
  mod: (a: number, b: number): number | Failure => (b === 0 ? BY_ZERO : ((a >>> 0) % (b >>> 0)) | 0),
  pow: (a: number, b: number): number => truncateUnsigned((a >>> 0) ** (b >>> 0)),
  bshr: (a: number, b: number): number => (a >>> b) | 0,
  min: (a: number, b: number): number => (b >>> 0 < a >>> 0 ? b : a),
  max: (a: number, b: number): number => (a >>> 0 < b >>> 0 ? b : a),
  to_float: (a: number): number => floatToWord(a >>> 0),
});

/** C gives 1 where JavaScript gives NaN: for 1 to any power, and for -1 to an infinite one. */
function power(base: number, exponent: number): number {
  return base === 1 || (base === -1 && Math.abs(exponent) === Number.POSITIVE_INFINITY) ? 1 : base ** exponent;
}

/** Of a minimum (`sign` -1) or a maximum (1) so far and one more value: NaN is passed over, and -0 is less than 0. */
function extreme(a: number, b: number, sign: number): number {
  if (Number.isNaN(wordToFloat(b))) return a;
  return Number.isNaN(wordToFloat(a)) || sign * (rank("float", b) - rank("float", a)) > 0 ? b : a;
}

export const FLOAT = {
  value: wordToFloat,
  neg: (a: number): number => a ^ (1 << 31),
  add: (a: number, b: number): number => floatToWord(wordToFloat(a) + wordToFloat(b)),
  sub: (a: number, b: number): number => floatToWord(wordToFloat(a) - wordToFloat(b)),
  mul: (a: number, b: number): number => floatToWord(wordToFloat(a) * wordToFloat(b)),
  div: (a: number, b: number): number => floatToWord(wordToFloat(a) / wordToFloat(b)),
  pow: (a: number, b: number): number => floatToWord(power(wordToFloat(a), wordToFloat(b))),
  min: (a: number, b: number): number => (wordToFloat(b) < wordToFloat(a) ? b : a),
  max: (a: number, b: number): number => (wordToFloat(a) < wordToFloat(b) ? b : a),
  /** For aggregates, whose results must not depend on the order of their rows. */
  extremes: {
    min: (a: number, b: number): number => extreme(a, b, -1),
    max: (a: number, b: number): number => extreme(a, b, 1),
  },
  to_number: (a: number): number => truncate(wordToFloat(a)),
  to_unsigned: (a: number): number => truncateUnsigned(wordToFloat(a)),
  to_float: (a: number): number => a,
};
