import { describe, expect, onTestFinished, test } from "vitest";
import { WorkerPool } from "../../src/threads/pool.js";
import { KINDS, Running, shown, times } from "../runtime/running.js";

const N = 120;
const RING = `
  .type Pair = [a: number, b: symbol]
  .decl edge(from: number, to: number) .input edge
  .decl result(a: number, b: number) .output result
`;
const CLOSURE = "result(x, y) :- edge(x, y). result(x, z) :- result(x, y), edge(y, z).";

const ring = (size) => times(size, (x) => [x, (x + 1) % size]);
const ahead = (a, b) => (b - a + N) % N;
const pairs = (holds) => shown(times(N * N, (at) => [Math.floor(at / N), at % N]).filter(([a, b]) => holds(a, b)));

function poolFor({ engine }, threads, options = { eager: true }) {
  const pool = new WorkerPool(engine, threads, options);
  onTestFinished(() => pool.close());
  return pool;
}

/** Runs, and fails unless a worker has done some of the work. */
async function runHelped(running, pool) {
  const before = pool.jobsHelped;
  await running.run({ helpers: pool });
  expect({ helped: pool.jobsHelped > before, broken: pool.broken }).toEqual({ helped: true, broken: false });
}

describe.each(KINDS)("with %s kernels", (kernels) => {
  const start = (rules, options = {}) => new Running(RING + rules, { kernels, ...options }).add("edge", ring(N));

  test.each([
    ["a linear recursion", CLOSURE, () => true],
    [
      "a recursion through two atoms",
      "result(x, y) :- edge(x, y), x < y. result(x, z) :- result(x, y), result(y, z).",
      (a, b) => a < b,
    ],
    [
      "negation, a range search and an aggregate",
      "result(x, y) :- edge(x, _), edge(y, _), y > x, !edge(x, y), 3 > count : { edge(z, _), z >= x, z < y }.",
      (a, b) => b === a + 2,
    ],
    [
      "wide rows that many threads derive at once",
      `.decl wide(a: number, b: number, c: number, d: number)
       wide(y, -y, z % 3, y * 1000003) :- edge(x, _), edge(y, _), edge(z, _), z < 9, x < z.
       result(y, n) :- edge(y, _), n = count : wide(y, _, _, _).`,
      (_, b) => b === 3,
    ],
  ])("workers do their part of %s", async (_, rules, holds) => {
    const running = start(rules);
    await runHelped(running, poolFor(running, 3));
    expect(running.rows("result").join()).toBe(pairs(holds).join());
  });

  test("a symbol or a record is one value, whichever threads make it", async () => {
    const running = start(`.decl made(pair: Pair) .output made
      made([(x + y) % 50, cat("s", to_string(x * y))]) :- edge(x, _), edge(y, _).
      result(a, strlen(b)) :- made([a, b]), b = "s9".`);
    await runHelped(running, poolFor(running, 3));
    const made = times(N * N, (at) => [Math.floor(at / N), at % N]).map(([x, y]) => [
      { a: (x + y) % 50, b: `s${x * y}` },
    ]);
    expect(running.rows("made").join()).toBe(shown(made).join());
    expect(running.rows("result")).toEqual(["10 2", "6 2"]);
  });

  test.each([
    ["in the head", "result(x, 1 / (x - y)) :- edge(x, _), edge(y, _), y = 77."],
    ["in a key", "result(x, z) :- edge(x, _), edge(1 / (x - 77), z)."],
  ])("a failure %s on a worker is the rule's error, and the pool works on", async (_, rule) => {
    const running = start(rule);
    const pool = poolFor(running, 2);
    const message = expect.stringMatching(/division by zero, in the rule result/);
    await expect(running.run({ helpers: pool })).rejects.toMatchObject({ code: "RULE_FAILED", message });
    await runHelped(running.remove("edge", [[77, 78]]), pool);
  });

  test.each([
    ['result(x, y) :- edge(x, _), edge(y, _), substr("abc", 4 + (x + y) % 2, 1) = "".', 2, N * N],
    ['result(x, strlen(substr("abc", 4 + (x + y) % 2, 1))) :- edge(x, _), edge(y, _).', 2, N],
    ['result(x, y) :- edge(x, _), edge(y, _), match("(", to_string(x + y)).', 1, 0],
  ])("the warnings of %s come once each", async (rule, warnings, rows) => {
    const running = start(rule);
    await runHelped(running, poolFor(running, 3));
    expect([running.warnings.length, running.rows("result").length]).toEqual([warnings, rows]);
  });

  test("a signal stops workers inside a job, and the next run is right", async () => {
    const running = start(`result(x, n) :- edge(x, y), n = max z * y : { z = range(0, 2 + (y / ${N}) * 2000000000) }.`);
    const pool = poolFor(running, 2);
    const endless = times(4, (x) => [x, N + x]);
    const controller = new AbortController();
    const onProgress = () => pool.isBusy && controller.abort();
    const run = running.add("edge", endless).run({ helpers: pool, signal: controller.signal, onProgress });
    await expect(run).rejects.toMatchObject({ code: "ABORTED" });
    expect(pool.isBusy).toBe(false);
    await runHelped(running.remove("edge", endless), pool);
    expect(running.rows("result")).toEqual(shown(ring(N)));
  });

  test("the number of threads can change between runs", async () => {
    const running = new Running(
      `${RING + CLOSURE} .decl made(pair: Pair) .output made made([x, to_string(y)]) :- result(x, y).`,
      { kernels },
    );
    for (const [step, threads] of [1, 3, 2, 1, 2].entries()) {
      running.add(
        "edge",
        times(40, (at) => [40 * step + at, 40 * step + at + 1]),
      );
      const pool = threads > 1 ? poolFor(running, threads) : undefined;
      await (pool ? runHelped(running, pool) : running.run());
      pool?.close();
      const paths = times(40 * step + 41, (y) => times(y, (x) => [x, y])).flat();
      expect(running.rows("result").join()).toBe(shown(paths).join());
      expect(running.rows("made").join()).toBe(shown(paths.map(([a, b]) => [{ a, b: String(b) }])).join());
    }
  });

  test("with the thresholds that users get, a small run starts no worker and a large one is shared", async () => {
    const running = start(`.decl walk(a: number, b: number, label: symbol)
      walk(x, y, to_string(x + y)) :- edge(x, _), edge(y, _).
      result(x, n) :- edge(x, _), n = sum y * strlen(label) : { walk(x, y, label), x + y < 10 }.`);
    const pool = poolFor(running, 2, {});
    await running.run({ helpers: pool });
    expect(pool.jobsHelped).toBe(0);
    // The main thread never waits for a worker, so on a busy machine it can take some runs until one joins in.
    for (let tries = 0; tries < 20 && pool.jobsHelped === 0; tries++) {
      running.remove("edge", [[0, 1]]).add(
        "edge",
        times(700, (x) => [x, tries + 2]),
      );
      await running.remove("edge", [[0, tries + 1]]).run({ helpers: pool });
      expect(running.rows("result")).toEqual(shown(times(700, (x) => [x, x < 10 ? ((9 - x) * (10 - x)) / 2 : 0])));
    }
    expect({ helped: pool.jobsHelped > 0, broken: pool.broken }).toEqual({ helped: true, broken: false });
  });
});

test("the main thread takes back the work of a worker that cannot run the kernels", async () => {
  // These functions are not closed, as if a coverage tool had rewritten them.
  const unclosed = (code) => Object.defineProperty((...args) => code(...args), "length", { value: code.length });
  const adapt = (executable) => ({ ...executable, strata: executable.strata.map((rules) => rules.map(unclosed)) });
  const running = new Running(`${RING} result(x, y) :- edge(x, y). result(x, z) :- result(x, y), edge(y, z), y < z.`, {
    kernels: "generated",
    adapt,
  });
  await running.add("edge", ring(N)).run({ helpers: poolFor(running, 2) });
  expect(running.rows("result").join()).toBe(pairs((a, b) => a < b || ahead(a, 0) === 1).join());
});
