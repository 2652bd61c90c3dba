import { expect, test } from "vitest";
import { interpret } from "../../../src/interpreter/interpret.js";
import { plan } from "../../../src/plan/plan.js";
import { Engine } from "../../../src/runtime/evaluation/engine.js";
import { checkText } from "../../semantics/checking.js";

/** `@seen` shows which rows a run's rules have looked at. */
function open(rules) {
  const text = `
    .functor seen(x: number): number
    .decl edge(x: number, y: number)
    .decl banned(x: number)
    .input edge, banned
    .decl result(x: number)
    .output result
    ${rules}`;
  const seen = [];
  const functors = { seen: (x) => seen[seen.push(x) - 1] };
  const engine = new Engine(interpret(plan(checkText(text).program)), { functors });
  const id = (name) => engine.schema.relations.findIndex((relation) => relation.name === name);
  return {
    add: (name, ...row) => engine.input(id(name)).addAll(Int32Array.from(row), 1),
    remove: (name, ...row) => engine.input(id(name)).remove(Int32Array.from(row)),
    async run() {
      seen.length = 0;
      await engine.run();
      const result = [];
      for (const cursor = engine.output(id("result")).select(); cursor.next(); ) result.push(cursor.row[0]);
      return { result: result.sort(), seen: seen.toSorted() };
    },
  };
}

test("a later run carries on from new rows, and does nothing if there are none", async () => {
  const { add, run } = open("result(1). result(@seen(y)) :- result(x), edge(x, y).");
  add("edge", 1, 2);
  add("edge", 2, 3);
  expect(await run()).toEqual({ result: [1, 2, 3], seen: [2, 3] });
  add("edge", 3, 4);
  expect(await run()).toEqual({ result: [1, 2, 3, 4], seen: [4] });
  expect(await run()).toEqual({ result: [1, 2, 3, 4], seen: [] });
});

test("a stratum starts again when a row leaves it, or reaches it through negation", async () => {
  const { add, remove, run } = open("result(@seen(x)) :- edge(x, _), !banned(x).");
  for (const x of [1, 2, 3]) add("edge", x, 0);
  await run();
  add("banned", 2);
  expect(await run()).toEqual({ result: [1, 3], seen: [1, 3] });
  remove("edge", 1, 0);
  expect(await run()).toEqual({ result: [3], seen: [3] });
});

test("a stratum that starts again but loses nothing spares those after it", async () => {
  const { add, remove, run } = open(".decl source(x: number) source(x) :- edge(x, _). result(@seen(x)) :- source(x).");
  add("edge", 1, 8);
  add("edge", 1, 9);
  await run();
  remove("edge", 1, 8);
  expect(await run()).toEqual({ result: [1], seen: [] });
  add("edge", 0, 8);
  add("edge", 1, 7);
  remove("edge", 1, 9);
  expect(await run()).toEqual({ result: [0, 1], seen: [0] });
});
