import { describe, expect, test } from "vitest";
import { compilePattern } from "../../../src/runtime/patterns/pattern.js";
import { ANSWERS, REFUSED } from "./cases.js";

const bytesOf = (text) => Buffer.from(text, "latin1");
const compile = (source, memory) => compilePattern(bytesOf(source), undefined, memory);

/** The text lies between other bytes, as a symbol does. */
function run(pattern, text) {
  const meter = { left: 0 };
  return { matched: pattern.matches(bytesOf(`a${text}b`), 1, text.length + 1, meter), work: -meter.left };
}

function randomText(length, seed = 1) {
  const bytes = Buffer.alloc(length);
  for (let i = 0, state = seed; i < length; i++) {
    state = (Math.imul(state, 1103515245) + 12345) | 0;
    bytes[i] = state < 0 ? 97 : 98;
  }
  return bytes.toString();
}

describe("as in libstdc++", () => {
  test.each(ANSWERS)("%j", (source, matching, others) => {
    const pattern = compile(source);
    // The second time, each transition is known.
    for (let time = 0; time < 2; time++) {
      expect([...matching, ...others].filter((text) => run(pattern, text).matched)).toEqual(matching);
    }
  });

  test.each(REFUSED)("%j is refused", (source) => {
    expect(compile(source)).toBeNull();
  });
});

test.each([
  ["ab[z-a]", "the ends of a range are out of order, at byte 6"],
  ["a|*", "* has nothing to repeat, at byte 3"],
  ["a{100000}", "it needs more than 100,000 states"],
])("the refusal of %s says why", (source, reason) => {
  const reasons = [];
  compilePattern(bytesOf(source), (each) => reasons.push(each));
  expect(reasons).toEqual([reason]);
});

test.each([
  [".*error.*timeout.*", `timeout${"error ".repeat(20_000)}`],
  ["(a+)+b", `${"a".repeat(100_000)}cb`],
  ["(\\b\\w+\\s?)*", `${"word ".repeat(20_000)}!`],
  ["(?:(?=.*b)(?!(a*)*c).)*c", `${"a".repeat(100_000)}bc`],
])("%s counts work that is linear in the text", (source, text) => {
  const { work } = run(compile(source), text);
  expect(work).toBeGreaterThanOrEqual(text.length / 4);
  expect(work).toBeLessThan(text.length / 2);
});

test.each(["b.*", "[bc].*", ".*b", "a?[bc].*"])("%s does not read all of a text that it cannot match", (source) => {
  const { matched, work } = run(compile(source), "a".repeat(100_000));
  expect(matched).toBe(false);
  expect(work).toBeLessThan(2500);
});

test.each([
  [".*a.{20}", (text) => text.at(-21) === "a"],
  ["(?=.{20}a).*", (text) => text[20] === "a"],
])("%s, with a million states, is matched in bounded memory", (source, holds) => {
  const memory = { bytes: 0 };
  const pattern = compile(source, memory);
  const texts = [randomText(30_000), ...Array.from({ length: 200 }, (_, seed) => randomText(100, seed))];
  expect(texts.map((text) => run(pattern, text).matched)).toEqual(texts.map(holds));
  expect(memory.bytes).toBeLessThan(2.2e6);
});

test("a text that fills the cache and then settles goes back to the DFA", () => {
  const { matched, work } = run(compile(".*a.{100}"), randomText(5000) + "a".repeat(500_000));
  expect(matched).toBe(true);
  // Simulating all of it takes a hundred steps a byte.
  expect(work).toBeLessThan(25_000_000);
});

test("no pattern or text overflows the stack", () => {
  const nested = (opening, depth) => `${opening.repeat(depth)}a${")".repeat(depth)}`;
  expect(run(compile(nested("(", 30_000)), "a").matched).toBe(true);
  expect(run(compile(`${nested("(", 30_000)}\\1`), "aa").matched).toBe(true);
  expect(run(compile(`(a)${nested("(?=", 30_000)}\\1`), "aa").matched).toBe(true);
  expect(run(compile(`${nested("(?=", 300)}.`), "a").matched).toBe(true);
  expect(run(compile(`a${"*".repeat(90_000)}`), "aaa").matched).toBe(true);
  expect(run(compile(`${"b|".repeat(20_000)}a`), "a").matched).toBe(true);
  expect(run(compile("(.)(?:a|b)*\\1"), `-${randomText(200_000)}-`).matched).toBe(true);
  expect(compile("(".repeat(1_000_000))).toBeNull();
});

test("a back-reference that takes too many steps is an error, after which the pattern still works", () => {
  const pattern = compilePattern(Buffer.from("(a*)*\\1[é]"));
  expect(() => run(pattern, "a".repeat(50))).toThrow(
    'the pattern "(a*)*\\\\1[é]" takes more than 3,000,100 steps on one symbol: a back-reference',
  );
  expect(run(pattern, "aa\xc3").matched).toBe(true);
});
