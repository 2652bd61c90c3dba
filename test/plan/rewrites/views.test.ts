import { describe, expect, test } from "vitest";
import { hiddenIn, orders, planOf } from "../planning.js";

describe("an atom that is reached by part of a record", () => {
  const TERMS = ".type P = [a: number, b: number] .decl p(pair: P) .input p r(x, y) :- a(x, y). ";

  test.each(["p([y, z])", "p(t), t = [y, z]"])("%s is looked up by that field, in a view that rules share", (atom) => {
    const rules = `${TERMS} r(x, z) :- r(x, y), ${atom}. r(z, x) :- r(y, x), ${atom}.`;
    expect(orders(rules)).toEqual(["r [p']", "p' [r]"]);
    expect(hiddenIn(planOf(rules))).toHaveLength(1);
  });

  test("needs no view if the whole record is known", () => {
    expect(hiddenIn(planOf(`${TERMS} r(y, x) :- r(x, y), p([x, y]).`))).toEqual([]);
  });
});

describe("an atom that is reached by a computed value", () => {
  test("reads a view where the join must start from a delta", () => {
    expect(orders("r(x, z) :- a(x, y), r(y * y, z).")).toEqual(["a' [r]", "r [a']"]);
  });

  test("needs none where the join can start from it, or solve for its column", () => {
    expect(hiddenIn(planOf("r(x, z) :- a(x, y), b(y * y, z)."))).toEqual([]);
    expect(hiddenIn(planOf("r(x, z) :- a(x, y), r(y - 1, z)."))).toEqual([]);
  });

  test("reads a view where both sides of an equation are computed", () => {
    expect(orders("r(x, z) :- a(x, y), b(w, z), y / 10 = w / 7.")[0]).toBe("a [b']");
  });

  test("reads a view in an aggregate that is grouped by that value", () => {
    expect(orders("r(g, n) :- a(g, _), n = sum y : { b(x, y), g = x / 10 }.")).toEqual(["a [b']"]);
  });
});
