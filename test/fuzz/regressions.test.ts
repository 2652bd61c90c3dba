// The smallest form of each fault that a random program has shown, with rows worked out by hand.
import { runSouffle } from "tsouffle";
import { describe, expect, test } from "vitest";
import { MODES, program, relation } from "../bindings/setup.js";

const Result = relation("result", "x");

describe.each(MODES)("in %s mode", (mode) => {
  const result = (rules) =>
    runSouffle(program(`.decl result(x: number) .output result\n${rules}`, [], [Result]), { mode }, async (handle) => {
      await handle.run({ signal: AbortSignal.timeout(100_000) });
      return Array.from(handle.iterateFacts(Result), ({ x }) => x).sort((a, b) => a - b);
    });

  test("an operand that starts with a call keeps its parentheses", async () => {
    expect(await result("result(((x bshr 1) band 3) + 1) :- x = range(6, 9).")).toEqual([1, 4]);
  });

  test("a rule ends although a search before its first loop outlasts a slice", async () => {
    const rules = `.decl big(x: number) big(x) :- x = range(0, 100000).
      .decl small(x: number) small(1). small(2).
      result(x) :- big(y), y > 5, y % 99999 = 0, small(x).`;
    expect(await result(rules)).toEqual([1, 2]);
  });
});
