// Programs far larger than a person would write, as generators make them.
import { runSouffle } from "tsouffle";
import { describe, expect, test } from "vitest";
import { MODES, program, relation } from "../../bindings/setup.js";
import { heads, longList } from "../../io/files.js";

const lines = (count, line) => Array.from({ length: count }, (_, at) => `${line(at)}\n`).join("");

describe.each(MODES)("in %s mode", (mode) => {
  test("a .dl may state 200,000 facts", async () => {
    const Name = relation("name", "id", "text");
    const text = `.decl name(id: number, text: symbol) .output name\n${lines(200_000, (at) => `name(${at}, "n${at}").`)}`;
    await runSouffle(program(text, [], [Name]), { mode }, async (handle) => {
      await handle.run();
      expect(handle.countFacts(Name)).toBe(200_000);
      expect(handle.getFacts(Name).filter(({ id, text }) => text !== `n${id}`)).toEqual([]);
    });
  });

  test("a list may be 100,000 records deep, going in, in the rules and coming out", async () => {
    const [Given, Reversed] = [relation("given", "list"), relation("reversed", "list")];
    const text = `.type List = [head: number, tail: List]
      .decl given(list: List) .input given
      .decl moved(rest: List, done: List)
      .decl reversed(list: List) .output reversed
      moved(list, nil) :- given(list).
      moved(rest, [head, done]) :- moved([head, rest], done).
      reversed(done) :- moved(nil, done).`;
    await runSouffle(program(text, [Given], [Reversed]), { mode }, async (handle) => {
      handle.addFact(new Given(longList(100_000)));
      await handle.run();
      expect(handle.getFacts(Reversed).map(({ list }) => heads(list).join())).toEqual([
        [...Array(100_000).keys()].join(),
      ]);
    });
  });

  test("a chain may have 5,000 strata", async () => {
    const [First, Last] = [relation("r0", "x"), relation("r5000", "x")];
    const link = (at) => `.decl r${at + 1}(x: number) r${at + 1}(x + 1) :- r${at}(x).`;
    const text = `.decl r0(x: number) .input r0 .output r5000\n${lines(5000, link)}`;
    await runSouffle(program(text, [First], [Last]), { mode }, async (handle) => {
      handle.addFact(new First(7));
      await handle.run();
      expect(handle.getFacts(Last)).toEqual([new Last(5007)]);
    });
  });
});
