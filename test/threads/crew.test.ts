import { describe, expect, test } from "vitest";
import { printExecutable } from "../../codegen/cache/script.js";
import { interpret } from "../../src/interpreter/interpret.js";
import { plan } from "../../src/plan/plan.js";
import { Engine } from "../../src/runtime/evaluation/engine.js";
import { intrinsics } from "../../src/runtime/evaluation/intrinsics.js";
import { Crew } from "../../src/threads/crew.js";
import { checkText } from "../semantics/checking.js";

const MODES = {
  interpreted: (text) => interpret(plan(checkText(text).program, { incremental: true })),
  compiled: (text) => ({
    ...new Function(`return ${printExecutable(checkText(text).program, { incremental: true })}`)(),
    intrinsics,
  }),
};

const N = 300;
const RING = `
  .decl edge(from: number, to: number)
  edge(x, (x + 1) % ${N}) :- x = range(0, ${N}).
  .decl result(a: number, b: number)
  .output result
`;

function rowsOf(engine) {
  const cursor = engine.output(engine.schema.relations.findIndex(({ name }) => name === "result")).select();
  const rows = [];
  while (cursor.next()) rows.push(cursor.row.join());
  return rows.sort();
}

function pairs(holds) {
  const rows = [];
  for (let a = 0; a < N; a++) for (let b = 0; b < N; b++) if (holds(a, b)) rows.push(`${a},${b}`);
  return rows.sort();
}

async function runWith(executable, threads, options = {}) {
  const engine = new Engine(executable);
  const crew = new Crew(executable, threads, { eager: true });
  try {
    await engine.run({ crew, ...options });
    return { rows: rowsOf(engine), broken: crew.broken };
  } finally {
    crew.close();
  }
}

const ahead = (a, b) => (b - a + N) % N;

describe.each(Object.entries(MODES))("%s", (_, make) => {
  test.each([
    ["a recursion with a pivot", "result(x, y) :- edge(x, y). result(x, z) :- result(x, y), edge(y, z).", () => true],
    [
      "a recursion without one",
      "result(x, y) :- edge(x, y), x < y. result(x, z) :- result(x, y), result(y, z).",
      (a, b) => a < b,
    ],
    ["a join that appends", "result(x, y) :- edge(x, y), edge(y, _).", (a, b) => ahead(a, b) === 1],
    [
      "negation, a range search and an aggregate",
      "result(x, y) :- edge(x, _), edge(y, _), y > x, !edge(x, y), 3 > count : { edge(z, _), z >= x, z < y }.",
      (a, b) => b === a + 2,
    ],
    [
      "subsumption with a pivot",
      `.decl cost(from: number, to: number, n: number) btree_delete
       cost(x, x, 0) :- edge(x, _).
       cost(x, z, n + 1), cost(x, (z + 1) % ${N}, n + 1) :- cost(x, y, n), edge(y, z).
       cost(x, y, n) <= cost(x, y, m) :- m < n.
       result(x, y) :- cost(x, y, 2).`,
      (a, b) => ahead(a, b) === 3 || ahead(a, b) === 4,
    ],
    [
      "fields of records and constant symbols",
      `.type Pair = [a: number, b: number]
       .decl boxed(kind: symbol, pair: Pair)
       boxed("on", [x, y]), boxed("back", [y, x]) :- edge(x, y).
       result(x, y) :- boxed("back", [x, y]).`,
      (a, b) => ahead(b, a) === 1,
    ],
    [
      "a negation of many rows with a few scattered values",
      `.decl most(a: number, b: number)
       most(x, y * 1000003) :- edge(x, y).
       most(x, z * 1000003) :- most(x, m), edge(m / 1000003, z), z != x.
       result(x, y) :- edge(x, _), edge(y, _), !most(x, y * 1000003).`,
      (a, b) => a === b,
    ],
  ])("workers do their part of %s", async (_, rules, holds) => {
    expect(await runWith(make(RING + rules), 3)).toEqual({ rows: pairs(holds), broken: false });
  });

  test("an error in a worker is the rule's error", async () => {
    const run = runWith(make(`${RING} result(x, 1 / y) :- edge(x, y).`), 2);
    await expect(run).rejects.toMatchObject({ code: "RULE_FAILED", message: expect.stringContaining("1 / y") });
  });

  test("a signal stops workers that would never end", async () => {
    const endless = make(`${RING} result(x, 0) :- edge(x, _). result(x, n + 1) :- result(x, n).`);
    await expect(runWith(endless, 2, { signal: AbortSignal.timeout(150) })).rejects.toMatchObject({ code: "ABORTED" });
  });
});

test.each([
  ["scan", "result(x, y) :- edge(x, y).", (a, b) => ahead(a, b) === 1],
  [
    "recursion",
    "result(x, x) :- x = range(0, 300). result(x, z) :- result(x, y), edge(y, z), y < z.",
    (a, b) => a <= b,
  ],
  [
    "recursion that remembers its searches",
    "result(x, x) :- x = range(0, 300). result(x, y) :- edge(x, y), result(x, z), edge(z, w), w > z. .plan 0: (1, 2, 3)",
    (a, b) => b === a || b === a + 1,
  ],
])("the main thread takes back a %s from a worker that cannot run the kernels", async (_, rules, holds) => {
  const executable = MODES.compiled(RING + rules);
  // These functions are not closed, as if a coverage tool had rewritten them.
  const strata = executable.strata.map((stratum) => (db) => stratum(db));
  expect(await runWith({ ...executable, strata }, 2)).toEqual({ rows: pairs(holds), broken: true });
});
