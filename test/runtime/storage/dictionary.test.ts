import { expect, test } from "vitest";
import { Dictionary } from "../../../src/runtime/storage/dictionary.js";
import { Memory } from "../../../src/runtime/storage/memory.js";
import { extendTag } from "../../../src/runtime/storage/runs.js";
import { answers, contended, scatter } from "../batches.js";
import { holds, rowsOf, withNeighbours } from "../words.js";

/** Counts the keys in their payloads, and compares with a `Map` that does the same. */
function expectToCount(dictionary, keys, probes) {
  const { width, entries } = dictionary;
  const model = new Map();
  for (const key of keys) model.set(String(key), (model.get(String(key)) ?? 0) + 1);
  const ids = answers(keys, width, (...batch) => dictionary.intern(...batch, 0));
  for (const id of ids) entries.set(id + width, entries.get(id + width) + 1);
  expect(keys.find((key, at) => key.some((word, k) => entries.get(ids[at] + k) !== word))).toBeUndefined();
  const found = answers(probes, width, (...batch) => dictionary.find(...batch, 0));
  const countAt = (at) => (found[at] < 0 ? undefined : entries.get(found[at] + width));
  expect(probes.find((key, at) => countAt(at) !== model.get(String(key)))).toBeUndefined();
  expect(dictionary.size).toBe(model.size);
}

test.each([0, 1, 2, 3])("a Dictionary keeps the payload of each key of %i words, as a Map does", (width) => {
  const dictionary = Dictionary.of(new Memory(), width, 1);
  holds(rowsOf(width, 400), (keys) => {
    dictionary.clear();
    expectToCount(dictionary, keys, withNeighbours(keys));
  });
});

test("its ids hold while it grows into partitions and segments", () => {
  const keys = Array.from({ length: 30_000 }, (_, i) => Int32Array.of(scatter(i % 20_000), i % 5));
  expectToCount(
    Dictionary.of(contended(new Memory()), 2, 1),
    keys,
    withNeighbours(keys.filter((_, at) => at % 9 === 0)),
  );
});

test("it tells apart keys that have the same hash", () => {
  const colliding = (first) => Int32Array.of(first, 7 - extendTag(extendTag(0, first), 0));
  const keys = Array.from({ length: 600 }, (_, first) => colliding(first));
  expect(new Set(keys.map((key) => key.reduce(extendTag, 0))).size).toBe(1);
  expectToCount(Dictionary.of(new Memory(), 2, 1), keys.slice(0, 300), keys);
});
