// After any sequence of changes and runs, a handle's outputs are those of a fresh run on the facts that remain.
import fc from "fast-check";
import { runSouffle } from "tsouffle";
import { describe, expect } from "vitest";
import { campaign } from "../fuzz/campaign.js";
import { MODES, program, relation, rows } from "./setup.js";

const [Edge, Mark] = [relation("edge", "a", "b"), relation("mark", "a", "b")];
const outputs = [relation("first", "a", "b"), relation("second", "a", "b")];

const RULES = {
  recursion: `.decl first, second(a: number, b: number)
    edge(0, 1).
    first(a, b) :- edge(a, b).
    first(a, c) :- first(a, b), first(b, c).
    mark(b, a) :- mark(a, b), first(a, b).
    second(a, c) :- mark(a, b), first(b, c).`,
  negation: `.decl first, second(a: number, b: number)
    first(a, b) :- edge(a, b), !mark(a, _).
    first(a, c) :- first(a, b), edge(b, c), !mark(b, c).
    second(a, b) :- edge(a, _), edge(_, b), !first(a, b).`,
  aggregates: `.decl first, second(a: number, b: number)
    first(a, n) :- edge(a, _), n = count : { mark(a, _) }.
    first(a, n) :- mark(a, _), n = sum b : { edge(a, b) }.
    second(a, n) :- n = max m : { first(a, m) }.`,
  eqrel: `.decl first(a: number, b: number) eqrel .decl second(a: number, b: number)
    first(a, b) :- edge(a, b).
    first(b, d) :- first(a, c), mark(a, b), mark(c, d).
    second(a, b) :- mark(a, _), mark(_, b), !first(a, b).`,
  subsumption: `.decl first, second(a: number, b: number) btree_delete
    first(a, d) :- mark(a, d).
    first(b, d + 1) :- first(a, d), edge(a, b), d < 20.
    first(a, far) <= first(a, near) :- near < far.
    second(a, b) :- first(a, b); edge(a, b).
    second(a, b) <= second(c, d) :- a <= c, b <= d, a + b < c + d.`,
  "strata of every kind": `.decl first, second, left, open, best(a: number, b: number) .decl same(a: number, b: number) eqrel
    left(a, b) :- edge(a, b).
    left(a, c) :- open(a, b), edge(b, c).
    open(a, b) :- left(a, b), !mark(b, b).
    same(a, b) :- open(a, b), open(b, a).
    best(a, b) :- same(a, c), mark(c, b).
    best(a, low) <= best(a, high) :- low < high.
    first(a, n) :- left(a, _), n = count : { same(a, _) }.
    second(a, c) :- best(a, b), left(b, c), a <= c.
    second(a, b) :- mark(a, b), !edge(_, b).`,
};

const node = fc.integer({ min: 0, max: 4 });
const fact = fc.tuple(fc.constantFrom(Edge, Edge, Mark), node, node).map(([Class, a, b]) => new Class(a, b));
const change = fc.oneof(
  { weight: 6, arbitrary: fc.record({ add: fc.array(fact, { minLength: 1, maxLength: 3 }) }) },
  // A large batch takes another path.
  { weight: 1, arbitrary: fc.record({ add: fact.map((one) => Array(300).fill(one)) }) },
  { weight: 2, arbitrary: fc.record({ removeHeld: fc.nat() }) },
  { weight: 1, arbitrary: fc.record({ remove: fact }) },
  { weight: 1, arbitrary: fc.record({ clear: fc.constantFrom(Edge, Mark, undefined) }) },
);
/** The changes before each run. */
const history = fc.array(fc.array(change, { maxLength: 4 }), { minLength: 4, maxLength: 6 });

async function resultsOf(handle) {
  await handle.run();
  // The lookups use indexes and sets that an earlier run may have left behind.
  return outputs.map((Class) => ({
    all: rows(handle.getFacts(Class), " "),
    selected: rows(handle.getFacts(Class, { b: 1 }), " "),
    found: [0, 1, 2].map((b) => handle.findFact(new Class(1, b)) !== undefined),
  }));
}

describe.each(MODES)("%s", (mode) => {
  for (const [name, rules] of Object.entries(RULES)) {
    const text = `.decl edge, mark(a: number, b: number) .input edge, mark ${rules} .output first, second`;
    const changing = program(text, [Edge, Mark], outputs);
    const replay = (steps) =>
      runSouffle(changing, { mode }, async (handle) => {
        let held = [];
        for (const changes of steps) {
          for (const step of changes) {
            const gone = "removeHeld" in step ? held[step.removeHeld % held.length] : step.remove;
            if (step.add) {
              handle.addFacts(step.add);
              held.push(...step.add);
            } else if ("clear" in step) {
              handle.clearFacts(step.clear);
              held = held.filter((fact) => step.clear && !(fact instanceof step.clear));
            } else if (gone) {
              handle.removeFact(gone);
              held = held.filter(
                (fact) => fact.constructor !== gone.constructor || fact.a !== gone.a || fact.b !== gone.b,
              );
            }
          }
          const fresh = await runSouffle(changing, { mode: "compiled" }, (other) => {
            other.addFacts(held);
            return resultsOf(other);
          });
          expect(await resultsOf(handle)).toEqual(fresh);
        }
      });
    // Each interpreted run starts a process.
    const extent = { cases: mode === "compiled" ? 40 : 2, share: 1 / 12 };
    campaign(`with ${name}`, extent, (tally) =>
      fc.asyncProperty(history, (steps) => replay(steps).then(() => tally("histories"))),
    );
  }
});
