// A run can be stopped inside one row of a rule's first atom, and goes on rightly after any pause.
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { QUANTUM } from "../../../src/runtime/evaluation/pacer.js";
import { KINDS, Running, times } from "../running.js";

const DECLARATIONS = `
  .functor same(x: number): number
  .decl one, n(x: number) .input one, n
  .decl r(x: number) .output r
`;

// With a clock this fast, each turn is one quantum of work.
beforeEach(() => {
  let now = 0;
  vi.spyOn(performance, "now").mockImplementation(() => (now += 1000));
});
afterEach(() => vi.restoreAllMocks());

describe.each(KINDS)("with %s kernels", (kernels) => {
  const start = (rule, size) =>
    new Running(DECLARATIONS + rule, { kernels, functors: { same: (x) => x } }).add("one", [[1]]).add(
      "n",
      times(size, (at) => [at]),
    );

  // Each would take a billion steps or more.
  test.each([
    ["a product", "r(w) :- one(w), n(x), n(y), n(z), x * y * z * w = -1."],
    ["a range", "r(x) :- one(w), x = range(0, 2000000000), x * x * w = -1."],
    ["an aggregate", "r(s) :- one(w), s = sum x * y * z * w : { n(x), n(y), n(z) }."],
    ["calls of a functor", "r(s) :- one(w), s = max @same(x * w) : { x = range(0, 2000000000) }."],
  ])("a signal stops %s within a turn", async (_, rule) => {
    const running = start(rule, 1000);
    const controller = new AbortController();
    const run = running.run({ signal: controller.signal, onProgress: () => controller.abort() });
    await expect(run).rejects.toMatchObject({ code: "ABORTED" });
    const [{ work }] = running.engine.profile.rules;
    expect(work).toBeGreaterThan(0);
    expect(work).toBeLessThan(2 * QUANTUM);
  });

  test("two engines that take turns inside one row each get their own result", async () => {
    const sizes = [400, 401];
    const engines = sizes.map((size) => start("r(s) :- one(w), s = sum x * y * w : { n(x), n(y) }.", size));
    const works = await Promise.all(engines.map((running) => running.run()));
    expect(Math.min(...works)).toBeGreaterThan(10 * QUANTUM);
    const squareOfSum = (size) => [String((((size * (size - 1)) / 2) ** 2) | 0)];
    expect(engines.map((running) => running.rows("r"))).toEqual(sizes.map(squareOfSum));
  });
});
