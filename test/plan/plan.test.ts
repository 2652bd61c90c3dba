import { describe, expect, test } from "vitest";
import { plan } from "../../src/plan/plan.js";
import { allExpressions, allSteps, isLoop } from "../../src/plan/steps.js";
import { checkText } from "../semantics/checking.js";

const DECLARATIONS = `
  .decl a(x: number, y: number)
  .decl b(x: number, y: number)
  .decl c(x: number, y: number)
  .input a, b, c
  .decl r(x: number, y: number)
  .output r
`;

const planOf = (rules, options?) => plan(checkText(DECLARATIONS + rules).program, options);

/** For each kernel of a phase, the relations that it loops over: `r'` is a delta, and `[r]` a lookup. */
function loops(planned, phase) {
  const { schema, schedule, strata } = planned;
  const name = ({ relation, delta }) => schema.relations[relation].name + (delta ? "'" : "");
  const show = (loop) => (loop.kind === "lookup" ? `[${name(schedule.indexes[loop.index])}]` : name(loop));
  const kernels = strata.flat().filter((kernel) => kernel.phase === phase);
  return kernels.map(({ steps }) => allSteps(steps).filter(isLoop).map(show).join(" "));
}

const stepsOf = (rules) => planOf(rules).strata.flat().at(-1).steps;
const kinds = (rules) => stepsOf(rules).map(({ kind }) => kind);

describe("an aggregate over a range search", () => {
  const folded = (aggregate) => allSteps(stepsOf(`r(x, n) :- a(x, y), n = ${aggregate}.`));

  test.each([
    ["min z : { b(x, z), z > y }", "up"],
    ["max z : { b(x, z), z > y, !c(z, _) }", "down"],
    ["min -z : { b(x, z), z > y }", undefined],
    ["min w : { b(w, z), z > y }", undefined],
  ])("%s stops early only if the index gives its values in order", (aggregate, direction) => {
    const steps = folded(aggregate);
    expect(steps.find(({ kind }) => kind === "lookup").direction).toBe(direction);
    expect(steps.find(({ kind }) => kind === "give").final).toBe(direction && true);
  });

  test("is counted without a loop", () => {
    expect(folded("count : { b(x, z), z < y }").filter(isLoop)).toHaveLength(1);
  });
});

describe("an atom that is reached by part of a record", () => {
  const TERMS = ".type P = [a: number, b: number] .decl p(pair: P) .input p r(x, y) :- a(x, y). ";

  test.each(["p([y, z])", "p(t), t = [y, z]"])("%s is looked up by that field", (atom) => {
    const planned = planOf(`${TERMS} r(x, z) :- r(x, y), ${atom}. r(z, x) :- r(y, x), ${atom}.`);
    expect(loops(planned, "round")).toEqual(["r' [p'5]", "r' [p'5]"]);
  });

  test("needs no view if the whole record is known", () => {
    const planned = planOf(`${TERMS} r(y, x) :- r(x, y), p([x, y]).`);
    expect(planned.schema.relations).toHaveLength(5);
  });
});

describe("join order", () => {
  test("starts from the delta, with the written order as its rival", () => {
    const planned = planOf("r(x, y) :- a(x, y). r(x, w) :- a(x, y), b(y, z), r(z, w).");
    expect(loops(planned, "round")).toEqual(["r' [b] [a]", "a [b] [r']"]);
  });

  test("keeps the written order where the delta first would make a cross product", () => {
    const planned = planOf("r(x, y) :- a(x, y). r(x, z) :- a(x, y), r(y * y, z).");
    expect(loops(planned, "round")).toContain("a [r']");
  });

  test("is that of .plan, and no other", () => {
    const planned = planOf("r(x, y) :- a(x, y). r(x, w) :- a(x, y), b(y, z), r(z, w). .plan 0: (2, 3, 1)");
    expect(loops(planned, "round")).toEqual(["b [r'] [a]"]);
  });

  test("reaches the rows with a constant through an index, which many rules share", () => {
    const { schedule, strata } = planOf("r(1, y) :- a(1, y). r(2, y) :- a(2, y).");
    expect(schedule.indexes).toMatchObject([{ key: [0] }]);
    expect(strata.flat().map(({ steps }) => steps[0].among?.index)).toEqual([0, 0]);
  });

  test("solves a sum for its unknown, to get a key", () => {
    const planned = planOf("r(x, y) :- a(x, y). r(x, z) :- a(x, y), r(y + 1, z).");
    expect(loops(planned, "round")).toEqual(["r' [a]"]);
  });
});

describe("a join", () => {
  test("stops at the first match of atoms that bind nothing for the head", () => {
    expect(kinds("r(x, y) :- a(x, y), b(y, z), c(z, w), w > x.")).toEqual(["scan", "exists", "append"]);
  });

  test("answers inequalities by a range search", () => {
    const [, lookup, ...rest] = stepsOf("r(x, z) :- a(x, y), b(z, t), t > y, t <= y + 9.");
    expect(lookup).toMatchObject({ kind: "lookup", low: { offset: 1 }, high: { offset: 0 } });
    expect(rest.map(({ kind }) => kind)).toEqual(["insert"]);
  });

  test("remembers an aggregate by its group", () => {
    const fold = stepsOf("r(x, n) :- a(x, y), n = sum z : { b(y, z) }.").find(({ kind }) => kind === "fold");
    expect(fold.key).toEqual([{ kind: "variable", name: "y" }]);
  });

  test("counts one atom's rows from its index", () => {
    const steps = stepsOf("r(x, n) :- a(x, _), n = count : { b(x, _) }.");
    expect(allSteps(steps).filter(isLoop)).toHaveLength(1);
    expect(allExpressions(steps).map(({ kind }) => kind)).toContain("count");
  });

  test("divides only after the atoms that guard the division", () => {
    const order = kinds("r(x, q) :- a(x, y), q = x / y, b(y, 1).");
    expect(order.indexOf("let")).toBeGreaterThan(order.indexOf("has"));
  });

  test("appends only if no row can come twice", () => {
    expect(kinds("r(y, x) :- a(x, y).").at(-1)).toBe("append");
    expect(kinds("r(x, z) :- a(x, y), b(y, z).").at(-1)).toBe("insert");
    expect(kinds("r(x, y / 2) :- a(x, y).").at(-1)).toBe("insert");
  });

  test("of two equivalences goes by classes", () => {
    const planned = planOf(`
      .decl e(x: number, y: number) eqrel
      e(x, y) :- a(x, y).
      e(v, w) :- e(x, y), b(x, v), c(y, w).
      r(x, y) :- e(x, y).`);
    const rounds = planned.strata.flat().filter(({ phase }) => phase === "round");
    expect(rounds.map(({ steps }) => steps.filter(isLoop).map(({ kind }) => kind))).toEqual([
      ["scan", "lookup"],
      ["scan", "lookup"],
    ]);
  });
});

describe("subsumption", () => {
  const storage = (rule) => {
    const { schema, schedule } = planOf(`.decl s(k: number, v: number) btree_delete .input s .output s ${rule}`);
    return schedule.relations[schema.relations.findIndex(({ name }) => name === "s")].storage;
  };

  test("that keeps a minimum or a maximum goes by key", () => {
    expect(storage("s(k, x) <= s(k, y) :- y < x.")).toMatchObject({ kind: "best", column: 1, keep: "min" });
    expect(storage("s(x, k) <= s(y, k) :- y >= x.")).toMatchObject({ kind: "best", column: 0, keep: "max" });
  });

  test("of any other kind has kernels", () => {
    expect(storage("s(k, x) <= s(k, y) :- y < x, y > 0.").kind).toBe("pruned");
    expect(storage("s(j, x) <= s(k, y) :- y < x.").kind).toBe("pruned");
  });
});

describe("a plan", () => {
  const pivots = (rule) => planOf(`r(x, y) :- a(x, y). ${rule}`).schedule.strata.at(-1).pivots;

  test("finds the column that a recursion only hands on", () => {
    expect(pivots("r(x, z) :- r(x, y), a(y, z).")).toEqual([0]);
    expect(pivots("r(x, z) :- a(x, y), r(y, z).")).toEqual([1]);
    expect(pivots("r(x, z) :- r(x, y), r(y, z).")).toBeUndefined();
    expect(pivots("r(x, y) :- r(y, x).")).toBeUndefined();
  });

  test("leaves out what no output needs", () => {
    const { schedule } = planOf(".decl idle(x: number) idle(x) :- b(x, _). r(x, y) :- a(x, y).");
    expect(schedule.rules.map(({ text }) => text)).toEqual(["r(x, y) :- a(x, y)."]);
  });

  test("has kernels for later runs only on request", () => {
    const rules = "r(x, z) :- a(x, y), b(y, z).";
    expect(loops(planOf(rules), "update")).toEqual([]);
    expect(loops(planOf(rules, { incremental: true }), "update")).toEqual(["a' [b]", "b' [a]"]);
  });

  test("survives JSON", () => {
    const planned = planOf("r(x, n) :- a(x, y), b(z, t), t < y, !c(z, _), n = max w : { c(x, w) }.");
    expect(JSON.parse(JSON.stringify(planned))).toEqual(planned);
  });
});
