// In Jest's sandbox, `ArrayBuffer` and Node's own errors come from another realm than typed arrays and `Error` do.
import { runInNewContext } from "node:vm";
import { afterEach, expect, test, vi } from "vitest";
import { messageOf } from "../../src/model/error.js";
import { allocate, isOutOfMemory, shared } from "../../src/runtime/storage/memory.js";

afterEach(() => vi.unstubAllGlobals());

test("memory is shared when it should be, and only then", () => {
  vi.stubGlobal("ArrayBuffer", runInNewContext("ArrayBuffer"));
  const plain = new Int32Array(100);
  expect(shared(plain, 100).buffer).toBeInstanceOf(SharedArrayBuffer);
  expect(allocate(200, plain).buffer).not.toBeInstanceOf(SharedArrayBuffer);
});

test("another realm's error is understood", () => {
  const error = runInNewContext('new RangeError("Array buffer allocation failed")');
  expect(isOutOfMemory(error)).toBe(true);
  expect(messageOf(error)).toBe("Array buffer allocation failed");
});
