// In Jest's sandbox, Node's own errors come from another realm than `Error` does.
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { messageOf } from "../../src/model/error.js";
import { isOutOfMemory } from "../../src/runtime/storage/allocation.js";

test("another realm's error is understood", () => {
  const error = runInNewContext('new RangeError("Array buffer allocation failed")');
  expect(isOutOfMemory(error)).toBe(true);
  expect(messageOf(error)).toBe("Array buffer allocation failed");
});
