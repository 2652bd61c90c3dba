// The values in the tables are those of Soufflé's `to_number`, `to_float` and `to_string`.
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatFixed, parseLeadingNumber } from "../../../src/runtime/operators/numerals.js";

test.each([
  ["number", "  -7abc", -7],
  ["number", "+5", 5],
  ["number", "-0x10", -16],
  ["number", "0x", 0],
  ["number", "-0b11", -3],
  ["number", "010", 10],
  ["number", "1.9", 1],
  ["float", "1.5e2x", 150],
  ["float", ".5", 0.5],
  ["float", "1e", 1],
  ["float", "0x1.8p1", 3],
  ["float", "-inf", Number.NEGATIVE_INFINITY],
])("the %s that %j starts with is %d", (type, text, value) => {
  expect(parseLeadingNumber(type, text)).toBe(value);
});

test("an integer is read in any base if it fits its type, and otherwise not at all", () => {
  const limit = fc.constantFrom(-(2 ** 31), 0, 2 ** 31, 2 ** 32).chain((at) => fc.constantFrom(at - 1, at, at + 1));
  const integer = fc.oneof(limit, fc.integer({ min: -(2 ** 33), max: 2 ** 33 }));
  const property = fc.property(integer, fc.constantFrom(["", 10], ["0x", 16], ["0b", 2]), (value, [prefix, base]) => {
    const text = `${value < 0 ? "-" : ""}${prefix}${Math.abs(value).toString(base)}`;
    expect(parseLeadingNumber("number", text)).toBe(value >= -(2 ** 31) && value < 2 ** 31 ? value : undefined);
    expect(parseLeadingNumber("unsigned", text)).toBe(value >= 0 && value < 2 ** 32 ? value : undefined);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test.each([
  [-2.5, "-2.500000"],
  [0.0078125, "0.007812"],
  [0.0234375, "0.023438"],
  [2 ** 100, "1267650600228229401496703205376.000000"],
])("%d is written as %s", (value, text) => {
  expect(formatFixed(value)).toBe(text);
});

test("any float is written as its exact value, rounded to six decimals and on a tie to an even one", () => {
  const significand = fc.integer({ min: 0, max: 2 ** 24 - 1 });
  const exponent = fc.oneof(fc.constant(-7), fc.integer({ min: -60, max: 100 }));
  const property = fc.property(significand, exponent, (significand, exponent) => {
    const unit = 1n << 60n;
    const scaled = (BigInt(significand) * 10n ** 6n) << BigInt(exponent + 60);
    const [whole, rest] = [scaled / unit, scaled % unit];
    const roundsUp = 2n * rest > unit || (2n * rest === unit && whole % 2n === 1n);
    const digits = String(roundsUp ? whole + 1n : whole).padStart(7, "0");
    expect(formatFixed(significand * 2 ** exponent)).toBe(`${digits.slice(0, -6)}.${digits.slice(-6)}`);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
