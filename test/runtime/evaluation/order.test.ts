// The driver chooses among a rule's kernels by the sizes of its relations. Work is counted in the engine's own steps.
import { describe, expect, test } from "vitest";
import { KINDS, Running, shown, times } from "../running.js";

const DECLARATIONS = `
  .decl seed(x: number, y: number)
  .decl tiny(x: number)
  .input seed, tiny
  .decl big(x: number, y: number)
  .decl r(x: number)
  .output r
  big(x, y) :- seed(x, y).
  big(x, x) :- r(x), x < 0.
`;

const pairs = (count) => times(count, (at) => [at, at + 1]);

describe.each(KINDS)("with %s kernels", (kernels) => {
  const start = (rules) => new Running(DECLARATIONS + rules, { kernels });

  test("a rule with an empty atom does no work", async () => {
    const running = start("r(y) :- big(x, y), big(y, z), tiny(z).").add("seed", pairs(10_000));
    expect(await running.run({ workFor: "r" })).toBe(0);
  });

  test("a rule with a tiny atom takes a few steps for each row of the delta, and not for each that it joins", async () => {
    const square = times(90_000, (at) => [Math.floor(at / 300), at % 300]);
    const running = start("r(x) :- big(x, y), big(y, z), x < z, tiny(z).")
      .add("seed", square)
      .add("tiny", [[2]]);
    expect(await running.run({ workFor: "r" })).toBeLessThan(30 * square.length);
    expect(running.rows("r")).toEqual(["0", "1"]);
  });

  test("later runs that each add a row soon cost the same, however large the other relation", async () => {
    const lastWorkAt = async (size) => {
      const running = start("r(x) :- big(x, y), tiny(y).").add("seed", pairs(size));
      const works = [];
      for (let y = 1; y <= 8; y++) works.push(await running.add("tiny", [[y]]).run());
      expect(running.rows("r")).toEqual(shown(times(8, (x) => [x])));
      return works.at(-1);
    };
    expect(await lastWorkAt(50_000)).toBe(await lastWorkAt(5000));
  });

  test("many rules with a tiny atom share one index of the delta, and each costs next to nothing", async () => {
    const workOf = async (count) => {
      const rules = times(count, (at) => `r(y) :- big(x + ${at}, y), tiny(x).`).join("\n");
      const running = start(rules)
        .add("seed", pairs(50_000))
        .add("tiny", [[0]]);
      const work = await running.run({ workFor: "r" });
      expect(running.rows("r")).toEqual(shown(times(count, (at) => [at + 1])));
      return work;
    };
    expect((await workOf(100)) - (await workOf(10))).toBeLessThan(90 * 500);
  });

  test.each([
    ["as written", "r(0). r(y) :- seed(x, hub), seed(y, hub), next(x, y)."],
    ["in a recursion", "r(0). r(y) :- seed(x, hub), seed(y, hub), next(x, y), r(x)."],
    ["that .plan asks for", "r(0). r(y) :- r(x), next(x, y), seed(y, hub), seed(x, hub). .plan 0: (4, 3, 2, 1)"],
  ])("a quadratic order, %s, gives way to a linear one", async (_, rules) => {
    const workAt = async (size) => {
      const running = start(`.decl next(x: number, y: number) next(x, x + 1) :- tiny(x). ${rules}`);
      running.add(
        "seed",
        times(size, (at) => [at, 0]),
      );
      const work = await running
        .add(
          "tiny",
          times(size, (at) => [at]),
        )
        .run();
      expect(running.rows("r")).toHaveLength(size);
      return work;
    };
    // The quadratic order would take a hundred times the work.
    expect(await workAt(10_000)).toBeLessThan(20 * (await workAt(1000)));
  });
});
