import { describe, expect, test } from "vitest";
import { Edge, edges, failure, MODES, open, Path, program, Reachable, relation } from "../bindings/setup.js";

/** Runs the rules, and gives a way to ask about each of the outputs by name. */
async function ran(mode, text, arities, options = {}) {
  const classes = Object.fromEntries(
    Object.entries(arities).map(([name, arity]) => [name, relation(name, ..."abcd".slice(0, arity))]),
  );
  const handle = await open(program(text, [], Object.values(classes)), { mode, provenance: true, ...options });
  await handle.run();
  return {
    rows: (name) => handle.getFacts(classes[name]).map(Object.values),
    why: (name, ...row) => handle.explain(new classes[name](...row)),
    whyNot: (name, ...row) => handle.explainMissing(new classes[name](...row)),
  };
}

const spelt = ({ fact }) => `${fact.relation}(${fact.row})`;
const premises = (proof) => proof.premises.map(spelt);
const leaves = (proof) => (proof.rule ? proof.premises.flatMap(leaves) : [spelt(proof)]);

describe.each(MODES)("%s", (mode) => {
  test("a proof gives its rule, its place and its premises, down to the inputs", async () => {
    const handle = await open(Path, { mode, provenance: true });
    handle.addFacts(edges("ab", "bc", "cd", "ac"));
    await handle.run();
    const proof = await handle.explain(new Reachable("a", "d"));
    expect(proof).toMatchObject({
      fact: { relation: "reachable", row: ["a", "d"] },
      height: 2,
      rule: { text: "reachable(x, z) :- reachable(x, y), edge(y, z).", file: "test.dl", line: 6, column: 1 },
    });
    expect(String(proof).split("\n")).toEqual([
      'reachable("a", "d")  by test.dl:6',
      '├─ reachable("a", "c")  by test.dl:5',
      '│  └─ edge("a", "c")',
      '└─ edge("c", "d")',
    ]);
    expect(await handle.explain(new Reachable("d", "a"))).toBeUndefined();
    expect(await handle.explain(new Reachable("a", "unheard of"))).toBeUndefined();
  });

  test("branches and nil are spelt as they are written, in conditions and in what fails", async () => {
    const text = `.type Shape = Dot {} | Line { n: number } .type Side = Left {} | Right {} .type L = [h: Side, t: L]
      .decl has(n: number, s: Shape, l: L) .decl o(n: number) .output o
      has(1, $Line(7), [$Right(), nil]).
      o(n) :- has(n, $Line(k), l), l != nil, !has(k, $Dot(), [$Left(), nil]).`;
    const { why, whyNot } = await ran(mode, text, { o: 1 });
    expect((await why("o", 1)).conditions.map(({ text }) => text)).toEqual([
      "[$Right, nil] != nil",
      "!has(7, $Dot, [$Left, nil])",
    ]);
    expect((await whyNot("o", 2))[0].failed.text).toBe("has(2, $Line(k), l)");
  });

  test("magic leaves no trace in a proof", async () => {
    const text = `.decl n, o(a: number) .decl small(a: number) magic .output o
      n(1). small(x) :- n(x), x < 5. o(x) :- n(x), small(x).`;
    const { why } = await ran(mode, text, { o: 1 });
    expect((await why("o", 1)).premises.map(premises)).toEqual([[], ["n(1)"]]);
  });

  test("proofs are about the last run, whatever has been added or removed since", async () => {
    const handle = await open(Path, { mode, provenance: true });
    handle.addFacts(edges("ab", "bc"));
    await handle.run();
    handle.clearFacts();
    handle.addFact(new Edge("a", "c"));
    const [first, second] = await Promise.all([..."bc"].map((to) => handle.explain(new Reachable("a", to))));
    expect([leaves(first), leaves(second)]).toEqual([["edge(a,b)"], ["edge(a,b)", "edge(b,c)"]]);
    await handle.run();
    expect(leaves(await handle.explain(new Reachable("a", "c")))).toEqual(["edge(a,c)"]);
    expect(await handle.explain(new Reachable("a", "b"))).toBeUndefined();
  });

  test("explaining needs the option and a run", async () => {
    const fact = new Reachable("a", "b");
    const plain = await open(Path, { mode });
    await plain.run();
    expect((await failure("INVALID_STATE", plain.explain(fact))).message).toContain("provenance: true");
    const early = await open(Path, { mode, provenance: true });
    expect((await failure("INVALID_STATE", early.explainMissing(fact))).message).toContain("nothing has run");
  });

  test("negations, constraints and aggregates are conditions, with their values", async () => {
    const { why } = await ran(
      mode,
      `.decl e(a: symbol, b: float) e("x", 0.1). e("x", 2.5). e("y", 1).
       .decl banned(a: symbol, why: number) banned("y", 1).
       .decl ok(a: symbol, n: number) .output ok
       ok(a, n) :- e(a, w), !banned(a, _), w < 1, n = count : { e(a, _) }.`,
      { ok: 2 },
    );
    const proof = await why("ok", "x", 2);
    expect(proof.premises.map(({ fact }) => fact)).toEqual([{ relation: "e", row: ["x", Math.fround(0.1)] }]);
    expect(proof.conditions.toSorted((a, b) => a.kind.localeCompare(b.kind))).toEqual([
      { kind: "aggregate", text: '2 = count : { e("x", _) }' },
      { kind: "constraint", text: "0.1 < 1.0" },
      { kind: "negation", relation: "banned", text: '!banned("x", _)' },
    ]);
  });

  test("a subsumed row can be a premise, though it has no proof of its own", async () => {
    const { why, whyNot } = await ran(
      mode,
      `.decl n(x: number) btree_delete .output n
       n(0). n(x + 1) :- n(x), x < 3.
       n(x) <= n(y) :- x < y.
       .decl any() .output any
       any() :- n(_).`,
      { n: 1, any: 0 },
    );
    expect(await why("n", 2)).toBeUndefined();
    expect((await whyNot("n", 2)).map(({ failed }) => failed.text)).toEqual(["n(1)"]);
    expect([(await why("n", 3)).height, leaves(await why("n", 3))]).toEqual([3, ["n(0)"]]);
    expect(premises(await why("any"))).toEqual(["n(3)"]);
  });

  test("a proof goes through the choices that the run made", async () => {
    const { rows, why, whyNot } = await ran(
      mode,
      `.decl e(a: number, b: number) e(0, 1). e(0, 2). e(1, 3). e(2, 3). e(3, 4).
       .decl tree(a: number, b: number) choice-domain b .output tree
       tree(0, b) :- e(0, b).
       tree(a, b) :- tree(_, a), e(a, b).`,
      { tree: 2 },
    );
    const [parent] = rows("tree").find(([, child]) => child === 3);
    expect(premises(await why("tree", 3, 4))).toEqual([`tree(${parent},3)`, "e(3,4)"]);
    expect((await whyNot("tree", 3 - parent, 3)).map(String)).toEqual([expect.stringContaining("did not keep")]);
  });

  test("an eqrel proves by its laws", async () => {
    const text = ".decl same(a: number, b: number) eqrel .output same same(1, 2). same(3, 2).";
    const proof = await (await ran(mode, text, { same: 2 })).why("same", 1, 3);
    expect(proof.rule.text).toBe("same(x, z) :- same(x, y), same(y, z).");
    expect([proof.height, leaves(proof)]).toEqual([2, ["same(1,2)", "same(3,2)"]]);
  });

  test("a counter's value leads back to the row that drew it", async () => {
    const { rows, why } = await ran(
      mode,
      `.decl name(a: symbol) name("a"). name("b"). name("c").
       .decl id(a: symbol, n: number) .output id
       id(a, autoinc()) :- name(a).
       .decl round(x: number, n: unsigned) .output round
       round(0, 0). round(x + 1, recursive_iteration_cnt()) :- round(x, _), x < 3.`,
      { id: 2, round: 2 },
    );
    expect(rows("id")).toHaveLength(3);
    for (const [name, n] of rows("id")) expect(premises(await why("id", name, n))).toEqual([`name(${name})`]);
    expect(rows("round")).toHaveLength(4);
    for (const [x, n] of rows("round")) expect((await why("round", x, n)).height).toBe(x);
  });

  test("records, branches and functors are matched and shown", async () => {
    const { why } = await ran(
      mode,
      `.type List = [head: number, tail: List]
       .type Shape = Dot {} | Row { items: List }
       .functor twice(x: number): number
       .decl shape(s: Shape) shape($Dot()). shape($Row([4, [5, nil]])).
       .decl first(x: number) .output first
       first(@twice(x)) :- shape($Row([x, _])).`,
      { first: 1 },
      { functors: { twice: (x) => 2 * x } },
    );
    const [premise] = (await why("first", 8)).premises;
    expect(premise.fact.row).toEqual([{ $: "Row", items: { head: 4, tail: { head: 5, tail: null } } }]);
    expect(String(premise)).toBe("shape($Row([4, [5, nil]]))");
  });

  test("explainMissing gives the literal that fails, and the bindings that got that far", async () => {
    const { whyNot } = await ran(
      mode,
      `.decl e(a: number, b: number) e(1, 2). e(1, 3). e(3, 4). e(4, 5).
       .decl shut(a: number) shut(4).
       .decl p(a: number, b: number) .output p
       p(x, w) :- !shut(z), e(x, y), e(y, z), e(z, w).
       p(x, x) :- e(x, _).
       p(x, 10 / y) :- e(x, y).`,
      { p: 2 },
    );
    const [chain, quotient, ...rest] = await whyNot("p", 1, 7);
    expect(rest).toEqual([]);
    expect(chain).toMatchObject({
      rule: { line: 4 },
      failed: { kind: "negation", relation: "shut", text: "!shut(4)" },
      bindings: { x: 1, y: 3, z: 4, w: 7 },
    });
    expect(String(chain)).toMatch(/^test\.dl:4: p\(x, w\) :- .*\n {2}fails at !shut\(4\), with x = 1, /);
    expect(quotient.failed.text).toMatch(/^7 = \(10 \/ [23]\)$/);
    expect((await whyNot("p", 9, 9)).map(({ failed }) => failed.text)).toEqual(["e(9, y)", "e(9, _)", "e(9, y)"]);
    expect(await whyNot("p", 1, 1)).toBeUndefined();
  });
});

test("a proof 100,000 steps deep is built and printed", async () => {
  const { why } = await ran(
    "interpreted",
    `.decl e(a: number, b: number) e(x, x + 1) :- x = range(0, 100000).
     .decl p(a: number, b: number) .output p
     p(0, 0). p(x, z) :- p(x, y), e(y, z).`,
    { p: 2 },
  );
  const proof = await why("p", 0, 100_000);
  let steps = 0;
  for (let step = proof; step.rule; step = step.premises[0]) steps++;
  expect(steps).toBe(100_000);
  expect(String(proof).match(/ p\(0, 0\)$|^p\(0, 100000\)/gm)).toHaveLength(2);
});

test("a subproof that is needed twice is shared, and printed once", async () => {
  const text = ".decl n(x: number) .output n n(0). n(x + 1) :- n(x), n(x), x < 200.";
  const proof = await (await ran("compiled", text, { n: 1 })).why("n", 200);
  expect(proof.premises[0]).toBe(proof.premises[1]);
  expect(String(proof).match(/ by test\.dl/g)).toHaveLength(200);
});

test("a proof about a long list does not copy the list at each step", async () => {
  const text = `.type List = [head: number, tail: List]
    .decl list(n: number, l: List) list(0, nil). list(n + 1, [n, l]) :- list(n, l), n < 20000.
    .decl long() .output long long() :- list(20000, _).`;
  const proof = await (await ran("compiled", text, { long: 0 })).why("long");
  expect(proof.height).toBe(20_001);
  expect(proof.premises[0].fact.row[1].tail.head).toBe(19_998);
});

test("a functor that changes its mind is reported", async () => {
  let calls = 0;
  const text = ".functor next(): number .decl n(x: number) .output n n(x) :- x = @next().";
  const { rows, why } = await ran("compiled", text, { n: 1 }, { functors: { next: () => calls++ } });
  expect((await failure("RULE_FAILED", why("n", ...rows("n")[0]))).message).toContain("same result");
});

test("close stops an explanation that is under way", async () => {
  const Same = relation("same", "a", "b");
  const text = ".decl same(a: number, b: number) eqrel .output same same(x, x + 1) :- x = range(0, 3000).";
  const handle = await program(text, [], [Same]).open({ mode: "compiled", provenance: true });
  await handle.run();
  await Promise.all([failure("ABORTED", handle.explain(new Same(0, 3000))), handle.close()]);
});

test("a proof holds only the rules that were written, even under magic", async () => {
  const text = `.decl e(a: number, b: number) e(1, 2). e(2, 3).
    .decl p(a: number, b: number) magic p(x, y) :- e(x, y). p(x, z) :- p(x, y), e(y, z).
    .decl q(b: number) .output q q(y) :- p(1, y).`;
  const proof = await (await ran("compiled", text, { q: 1 })).why("q", 3);
  expect([premises(proof), premises(proof.premises[0])]).toEqual([["p(1,3)"], ["p(1,2)", "e(2,3)"]]);
});

test("a run on two threads has the same proofs", async () => {
  const text = `.decl e(a: number, b: number) e(x, x + 1) :- x = range(0, 300).
    .decl p(a: number, b: number) .output p p(x, y) :- e(x, y). p(x, z) :- p(x, y), e(y, z).`;
  const proof = await (await ran("compiled", text, { p: 2 }, { threads: 2 })).why("p", 0, 300);
  expect([proof.height, premises(proof)]).toEqual([301, ["p(0,299)", "e(299,300)"]]);
});

test("a row of a lattice is a leaf", async () => {
  const text = `.type Most <: number .functor most(a: Most, b: Most): Most stateful
    .lattice Most<> { Bottom -> 0, Lub -> @most(_, _), Glb -> @most(_, _) }
    .decl top(n: Most<>) top(as(x, Most)) :- x = range(1, 4).
    .decl seen(n: number) .output seen seen(n) :- top(n).`;
  const { why } = await ran("compiled", text, { seen: 1 }, { functors: { most: Math.max } });
  expect(leaves(await why("seen", 3))).toEqual(["top(3)"]);
});
