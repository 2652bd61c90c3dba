import { describe, expect, test } from "vitest";
import { planOf } from "./planning.js";

const layoutOf = ({ schema, schedule }, name) =>
  schedule.relations[schema.relations.findIndex((it) => it.name === name)];

describe("subsumption", () => {
  const storage = (rule, type = "number") =>
    layoutOf(planOf(`.decl s(k: ${type}, v: ${type}) btree_delete .input s .output s ${rule}`), "s").storage;

  test("that keeps a minimum or a maximum goes by key", () => {
    expect(storage("s(k, x) <= s(k, y) :- y < x.")).toMatchObject({ kind: "best", column: 1, keep: "min" });
    expect(storage("s(x, k) <= s(y, k) :- y >= x.")).toMatchObject({ kind: "best", column: 0, keep: "max" });
    expect(storage("s(k, x) <= s(k, y) :- y < x.", "float")).toMatchObject({ kind: "best", type: "float" });
  });

  test("of any other kind has kernels", () => {
    expect(storage("s(k, x) <= s(k, y) :- y < x, y > 0.").kind).toBe("subsumed");
    expect(storage("s(j, x) <= s(k, y) :- y < x.").kind).toBe("subsumed");
  });
});

describe("a plan", () => {
  test("groups a table's rows by the columns that its recursion only hands on", () => {
    const member = (rule) => layoutOf(planOf(`r(x, y) :- a(x, y). ${rule}`), "r").storage.member;
    expect(member("r(x, z) :- r(x, y), a(y, z).")).toBe(1);
    expect(member("r(x, z) :- a(x, y), r(y, z).")).toBe(0);
  });

  test("leaves out what no output needs, and makes no rule of a fact", () => {
    const planned = planOf(".decl idle(x: number) idle(x) :- b(x, _). r(1, 2). r(x, y) :- a(x, y).");
    expect(planned.schedule.strata.flatMap(({ rules }) => rules.map(({ text }) => text))).toEqual([
      "r(x, y) :- a(x, y).",
    ]);
    expect(layoutOf(planned, "r").facts).toEqual([[1, 2]]);
  });

  test("keeps a rule on the main thread only if it calls a functor or a counter", () => {
    const isSerial = (head) =>
      planOf(`.functor f(x: number): number r(x, ${head}) :- a(x, _).`).schedule.strata.at(-1).rules[0].serial;
    expect(["@f(x)", "autoinc()", "strlen(to_string(x))"].map(isSerial)).toEqual([true, true, undefined]);
  });

  test("survives JSON", () => {
    const planned = planOf("r(x, n) :- a(x, y), b(z, t), t < y / x, !c(z, _), n = max w : { c(x, w) }.");
    expect(JSON.parse(JSON.stringify(planned))).toEqual(planned);
  });
});
