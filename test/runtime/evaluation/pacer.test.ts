// Pauses, where the host's timers or its clock are not the usual ones.
import { afterEach, expect, test, vi } from "vitest";
import { nextTurn } from "../../../src/runtime/evaluation/next-turn.js";
import { Pacer } from "../../../src/runtime/evaluation/pacer.js";

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

/** Whether a real timer fires while nothing but `nextTurn` is awaited. `prepare` runs once that timer is set. */
async function letsTimerFire(prepare) {
  let fired = false;
  setTimeout(() => (fired = true), 1);
  prepare();
  for (let turn = 0; turn < 100_000 && !fired; turn++) await nextTurn();
  return fired;
}

test("the event loop turns under fake timers", { timeout: 10_000 }, async () => {
  expect(await letsTimerFire(() => vi.useFakeTimers())).toBe(true);
});

test("the event loop turns with neither setImmediate nor MessageChannel", async () => {
  const remove = () => vi.stubGlobal("setImmediate", undefined).stubGlobal("MessageChannel", undefined);
  expect(await letsTimerFire(remove)).toBe(true);
});

test("a pause falls due although the clock stands still", () => {
  vi.useFakeTimers();
  const meter = { left: 0 };
  const pacer = new Pacer(meter);
  const answers = Array.from({ length: 1000 }, () => {
    meter.left = 0;
    return pacer.isDue();
  });
  expect(answers[0]).toBe(false);
  expect(answers).toContain(true);
});
