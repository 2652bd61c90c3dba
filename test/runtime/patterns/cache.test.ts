import { expect, test } from "vitest";
import { PatternCache } from "../../../src/runtime/patterns/cache.js";

test("the cache keeps small patterns, and drops a few that are large", () => {
  const cache = new PatternCache(1_000_000);
  const first = cache.add(0, Buffer.from("a"));
  for (let symbol = 1; symbol < 100; symbol++) cache.add(symbol, Buffer.from("("));
  expect(cache.get(0)).toBe(first);
  expect(cache.get(1)).toBeNull();
  cache.add(100, Buffer.from("a{20000}"));
  expect(cache.get(0)).toBeUndefined();
});

test("what a pattern gains by matching counts too", () => {
  const cache = new PatternCache(100_000);
  const pattern = cache.add(0, Buffer.from(".*0.{12}"));
  expect(cache.get(0)).toBe(pattern);
  const text = Buffer.from(Array.from({ length: 1000 }, (_, n) => n.toString(2)).join(""));
  pattern.matches(text, 0, text.length, { left: 0 });
  expect(cache.get(0)).toBeUndefined();
});
