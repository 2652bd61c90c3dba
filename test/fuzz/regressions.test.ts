// The smallest form of each fault that odd programs have shown, with rows worked out by hand.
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

  test("two different branches are not equal, whatever their numbers of fields", async () => {
    const rules = `.type Shape = Dot {} | Line { length: number } | Box { width: number, height: number }
      result(0). result(x) :- $Line(x) = $Dot(). result(x) :- $Line(1) = $Box(x, _).`;
    expect(await result(rules)).toEqual([0]);
  });

  test("a rule ends although a search before its first loop outlasts a slice", async () => {
    const rules = `.decl big(x: number) big(x) :- x = range(0, 100000).
      .decl small(x: number) small(1). small(2).
      result(x) :- big(y), y > 5, y % 99999 = 0, small(x).`;
    expect(await result(rules)).toEqual([1, 2]);
  });

  test("a counter numbers each match once, in a join long enough for two orders to race", async () => {
    const rules = `.decl item(x: number, group: number) item(x, 0) :- x = range(0, 2000).
      .decl tag(group: number, name: number) tag(0, name) :- name = range(0, 2000).
      .decl wanted(name: number) wanted(7).
      .decl numbered(x: number, id: number)
      numbered(x, autoinc()) :- item(x, group), wanted(name), tag(group, name).
      result(n) :- n = count : numbered(_, _).`;
    expect(await result(rules)).toEqual([2000]);
  });
});
