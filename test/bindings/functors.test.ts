import { describe, expect, test } from "vitest";
import { failure, MODES, open, program, relation, rows } from "./setup.js";

const [Given, Made] = [relation("given", "value"), relation("made", "value")];

const mapping = (from, to) =>
  program(
    `.type List = [head: float, tail: List]
    .functor f(value: ${from}): ${to} stateful
    .decl given(value: ${from}) .input given
    .decl made(value: ${to}) .output made
    made(@f(x)) :- given(x).`,
    [Given],
    [Made],
  );

describe.each(MODES)("%s", (mode) => {
  test("a functor runs on the caller's thread, with its closure", async () => {
    const seen = new Set();
    const f = (text) => `${seen.add(text) && text.toUpperCase()}\n\udc80`;
    const handle = await open(mapping("symbol", "symbol"), { mode, threads: 2, functors: { f } });
    const texts = Array.from({ length: 500 }, (_, n) => `é\t${"a".repeat(n * n)}`.slice(0, 2 + n ** (n % 50 ? 1 : 2)));
    handle.addFacts(texts.map((text) => new Given(text)));
    await handle.run();
    expect(seen).toEqual(new Set(texts));
    expect(rows(handle.getFacts(Made))).toEqual(texts.map(f).sort());
  });

  test("a functor takes and returns deep records, and any float", async () => {
    const f = (list) => ({ head: -0, tail: { head: Number.NaN, tail: list } });
    const handle = await open(mapping("List", "List"), { mode, functors: { f } });
    let list = null;
    for (let n = 0; n < 20_000; n++) list = { head: Number.POSITIVE_INFINITY, tail: list };
    handle.addFact(new Given(list));
    await handle.run();
    expect(handle.countFacts(Made, { value: f(list) })).toBe(1);
  });

  test("open names all the functors that are missing", async () => {
    const rules = `.functor a(x: number): number .functor b(x: number): number .functor toString(x: number): number
      .decl made(value: number) .output made  made(@a(@b(@toString(1)))).`;
    const error = await failure("MISSING_FUNCTOR", program(rules).open({ mode, functors: { b: (x) => x } }));
    expect(error.message.match(/@\w+/g).sort()).toEqual(["@a", "@toString"]);
  });

  test("the cause of a failure is what the functor threw for that row, and not for one that was guarded", async () => {
    const rules = `.functor f(n: number): number
      .decl given(value: number) .input given
      .decl made(value: number) .output made
      .decl allowed(value: number)  allowed(range(0, 9)). allowed(range(100, 200)).
      made(x) :- given(x), given(@f(x)), allowed(y), y > x, y < x + 2.
      made(1 / (x - 50)) :- made(0), given(x).`;
    const thrown = [];
    const f = (n) => {
      if (n === 0) return n;
      thrown[n] = new Error(`not ${n}`);
      throw thrown[n];
    };
    const handle = await open(program(rules, [Given], [Made]), { mode, functors: { f } });
    handle.addFacts([20, 5, 30].map((n) => new Given(n)));
    const error = await failure("RULE_FAILED", handle.run());
    expect(error.message).toContain("not 5");
    expect(error.cause).toBe(thrown[5]);

    handle.removeFact(new Given(5));
    handle.addFacts([0, 50].map((n) => new Given(n)));
    const other = await failure("RULE_FAILED", handle.run());
    expect(other.message).toContain("division by zero");
    expect(thrown).not.toContain(other.cause ?? null);
  });

  test("a functor that fails names its rule, and the handle can run again", async () => {
    const thrown = new Error("no twos");
    const f = (n) => {
      if (n === 2) throw thrown;
      return n === 3 ? 0.5 : n === 4 ? Promise.reject(thrown) : -n;
    };
    const handle = await open(mapping("number", "number"), { mode, functors: { f } });
    handle.addFact(new Given(1));
    for (const [n, problem] of [
      [2, "@f threw: no twos"],
      [3, "@f returned a bad value: expected an integer"],
      [4, "got an instance of Promise"],
    ]) {
      handle.addFact(new Given(n));
      const error = await failure("RULE_FAILED", handle.run());
      expect(error.message).toContain(problem);
      expect(error.message).toContain("made(@f(x)) :- given(x).");
      if (n === 2) expect([error.cause, error.cause.cause]).toContain(thrown);
      handle.removeFact(new Given(n));
    }
    await handle.run();
    expect(rows(handle.getFacts(Made))).toEqual(["-1"]);
  });
});
