import { describe, expect, test } from "vitest";
import { isLoop } from "../../../src/plan/steps.js";
import { firstKernel, kinds, lastRule, orders, sortingKernel, stepsOf } from "../planning.js";

describe("a rule's kernels", () => {
  test("start from each of its atoms, the written order first", () => {
    expect(orders("r(x, w) :- a(x, y), b(y, z), r(z, w).")).toEqual(["a [b] [r]", "b [a] [r]", "r [b] [a]"]);
  });

  test("put a written order that makes a cross product last", () => {
    expect(orders("r(x, w) :- a(x, y), c(z, w), b(y, z).")).toEqual(["a [b] [c]", "c [b] [a]", "b [c] [a]", "a c [b]"]);
  });

  test("put the order of a .plan first, and keep the others", () => {
    const found = orders("r(x, w) :- a(x, y), b(y, z), r(z, w). .plan 0: (2, 3, 1)");
    expect(found).toEqual(["b [r] [a]", "a [b] [r]", "b [a] [r]", "r [b] [a]"]);
  });

  test("solve a sum for its unknown, to get a key", () => {
    expect(orders("r(x, z) :- a(x, y), r(y + 1, z).")).toEqual(["a [r]", "r [a]"]);
  });

  test("take a key from an operation that can fail, wherever it is written", () => {
    expect(orders("r(x, z) :- a(x, y), b(q, z), q = x / y.")[0]).toBe("a [b]");
  });

  test("read an atom that has a key and bounds both with a sorted index and without", () => {
    const [hashed, sorted] = lastRule("r(x, z) :- a(x, y), b(x, z), z > y.").kernels.map(stepsOf);
    expect([kinds(hashed), kinds(sorted)]).toEqual([
      ["join", "join", "compare", "insert"],
      ["join", "join", "insert"],
    ]);
  });

  test("are just one if a counter would tell them apart", () => {
    expect(orders("r(x, autoinc()) :- a(x, y), b(y, _).")).toHaveLength(1);
  });
});

describe("a join", () => {
  test("stops at the first match of atoms that bind nothing for the head", () => {
    const steps = sortingKernel("r(x, y) :- a(x, y), b(y, z), c(z, w), w > x.");
    expect(kinds(steps)).toEqual(["join", "novel", "some", "append", "join", "join"]);
  });

  test("answers inequalities by a range search, and tests them no more", () => {
    const steps = firstKernel("r(x, z) :- a(x, y), b(z, t), t > y, t <= y + 9.");
    expect(Object.keys(steps.findLast(isLoop).bounds)).toEqual(["column", "type", "above", "atMost"]);
    expect(kinds(steps)).not.toContain("compare");
  });

  test("searches by a column plus a shift, and then tests the sum, which may have wrapped around", () => {
    const steps = firstKernel("r(x, z) :- a(x, y), b(z, t), t <= y, y < t + 9.");
    expect(steps.findLast(isLoop).bounds).toMatchObject({ column: 1, lowShift: { word: 9 } });
    expect(kinds(steps.slice(steps.findLastIndex(isLoop)))).toContain("compare");
  });

  test("skips repeats of the values that its later atoms need", () => {
    const steps = firstKernel("r(x, w) :- a(x, y), b(y, z), c(z, w).");
    expect(kinds(steps)).toEqual(["join", "join", "unseen", "join", "insert"]);
  });

  test("appends only if no row can come twice", () => {
    const last = (rule) => firstKernel(rule).at(-1).kind;
    expect(last("r(y, x) :- a(x, y).")).toBe("append");
    expect(last("r(x, z) :- a(x, y), b(y, z).")).toBe("insert");
    expect(last("r(x, y / 2) :- a(x, y).")).toBe("insert");
  });
});

describe("an aggregate", () => {
  const rule = (aggregate) => `r(x, n) :- a(x, y), n = ${aggregate}.`;
  const folded = (aggregate) => sortingKernel(rule(aggregate)) ?? firstKernel(rule(aggregate));

  test.each([
    ["min z : { b(x, z), z > y }", "up"],
    ["max z : { b(x, z), z > y, !c(z, _) }", "down"],
    ["min -z : { b(x, z), z > y }", undefined],
    ["min w : { b(w, z), z > y }", undefined],
  ])("%s stops early only if the index gives its values in order", (aggregate, direction) => {
    expect(folded(aggregate).find(({ bounds }) => bounds).bounds.direction).toBe(direction);
  });

  test.each(["b(x, _)", "{ b(x, z), z < y }"])("counts %s without a loop", (body) => {
    expect(kinds(folded(`count : ${body}`))).toEqual(["join", "count", "insert"]);
  });

  test("is remembered by its group", () => {
    expect(folded("sum z : b(y, z)").find(({ kind }) => kind === "fold").remembers).toBe(true);
  });

  test("gets a kernel for each atom that its body can start from", () => {
    expect(orders("r(x, n) :- a(x, y), n = sum z : { b(x, z), c(y, z), z != 0 }.")).toEqual(["a [b] [c]", "a [c] [b]"]);
  });
});
