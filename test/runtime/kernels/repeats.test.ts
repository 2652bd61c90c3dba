import { expect, test } from "vitest";
import { RepeatFilter } from "../../../src/runtime/kernels/repeats.js";
import { Memory } from "../../../src/runtime/storage/memory.js";
import { BATCH } from "../../../src/runtime/storage/vectors.js";

/** Gives a function that sends keys through one filter, and returns those that pass. Each then costs `cost` steps. */
function filterBefore(cost) {
  const vector = Int32Array.of(0);
  const filter = new RepeatFilter(new Memory(), vector, vector, false);
  let work = 0;
  filter.laterWork = () => work;
  return (count, keyAt) => {
    const passed = [];
    for (let first = 0; first < count; first += BATCH) {
      const words = Int32Array.from({ length: Math.min(BATCH, count - first) }, (_, at) => keyAt(first + at));
      const kept = filter.accept(words, words.length);
      passed.push(...words.subarray(0, kept));
      filter.work += words.length;
      work += cost * kept;
    }
    return passed;
  };
}

const cycle = (at) => -1 - (at % 1000);

test("a RepeatFilter passes every new key, gives up while there are no repeats, and starts again when they come", () => {
  const pass = filterBefore(20);
  expect(pass(50_000, (at) => at)).toHaveLength(50_000);
  expect(pass(2000, cycle)).toHaveLength(2000);
  pass(50_000, cycle);
  expect(pass(1000, cycle)).toHaveLength(0);
});

test("it lets repeats through where they cost less than remembering them", () => {
  const pass = filterBefore(1);
  pass(50_000, cycle);
  expect(pass(1000, cycle)).toHaveLength(1000);
});
