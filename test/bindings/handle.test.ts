import { runSouffle } from "tsouffle";
import { describe, expect, test } from "vitest";
import { Edge, edges, failure, MODES, open, PATH_RULES, Path, program, Reachable, relation, rows } from "./setup.js";

describe.each(MODES)("%s", (mode) => {
  test("derives instances of the output class from added facts", async () => {
    const routes = await runSouffle(Path, { mode }, async (prog) => {
      prog.addFact(new Edge("a", "b"));
      prog.addFacts(new Set(edges("bc", "ab")));
      await prog.run();
      expect(prog.findFact(new Reachable("a", "c"))).toStrictEqual(new Reachable("a", "c"));
      expect(prog.findFact(new Reachable("c", "a"))).toBeUndefined();
      expect(prog.findFact(new Reachable("a", "never seen"))).toBeUndefined();
      expect(prog.countFacts(Reachable)).toBe(3);
      expect(rows(prog.iterateFacts(Reachable))).toEqual(["ab", "ac", "bc"]);
      return prog.getFacts(Reachable);
    });
    expect(rows(routes)).toEqual(["ab", "ac", "bc"]);
    expect(routes.every((route) => route instanceof Reachable)).toBe(true);
  });

  test("refuses several facts where one is expected, and drops none in silence", async () => {
    const handle = await open(Path, { mode });
    new Set(edges("ab")).forEach(handle.addFact, handle);
    edges("bc").forEach(handle.addFact, handle);
    for (const [call, facts] of [
      ["addFact", edges("cd", "de")],
      ["removeFact", edges("ab", "bc")],
    ]) {
      expect((await failure("INVALID_VALUE", () => handle[call](...facts))).message).toContain(`${call}s`);
      expect((await failure("INVALID_VALUE", () => handle[call](facts))).message).toContain(`${call}s`);
    }
    await handle.run();
    expect(rows(handle.getFacts(Reachable))).toEqual(["ab", "ac", "bc"]);
  });

  test("has no results before the first run", async () => {
    const handle = await open(Path, { mode });
    handle.addFacts(edges("ab"));
    expect(handle.getFacts(Reachable)).toEqual([]);
    expect([...handle.iterateFacts(Reachable)]).toEqual([]);
    expect(handle.countFacts(Reachable)).toBe(0);
    expect(handle.findFact(new Reachable("a", "b"))).toBeUndefined();
  });

  test("selects by fields", async () => {
    const handle = await open(Path, { mode });
    handle.addFacts(edges("ab", "bc", "cd"));
    await handle.run();
    expect(rows(handle.getFacts(Reachable, { from: "b" }))).toEqual(["bc", "bd"]);
    expect(rows(handle.iterateFacts(Reachable, { to: "c" }))).toEqual(["ac", "bc"]);
    expect(rows(handle.getFacts(Reachable, { to: "d", from: "a" }))).toEqual(["ad"]);
    expect(rows(handle.getFacts(Reachable, { from: "c", to: undefined }))).toEqual(["cd"]);
    expect(handle.getFacts(Reachable, { from: "d" })).toEqual([]);
    expect(handle.getFacts(Reachable, { from: "never seen" })).toEqual([]);
    expect(handle.countFacts(Reachable, { from: "a" })).toBe(3);
    const misspelt = await failure("INVALID_VALUE", () => handle.getFacts(Reachable, { form: "a" }));
    expect(misspelt.message).toBe("Reachable has no field form.");
    await failure("INVALID_VALUE", () => handle.getFacts(Reachable, { from: 1 }));
    await failure("INVALID_VALUE", () => handle.iterateFacts(Reachable, "a"));

    handle.removeFact(new Edge("c", "d"));
    await handle.run();
    expect(rows(handle.getFacts(Reachable, { from: "b" }))).toEqual(["bc"]);
  });

  test("takes back added facts, and never those of the .dl", async () => {
    const handle = await open(program(`${PATH_RULES} edge("x", "y").`, [Edge], [Reachable]), { mode });
    handle.addFacts(edges("ab", "bc", "xy"));
    await handle.run();
    handle.removeFacts(edges("bc", "xy", "qq"));
    expect(rows(handle.getFacts(Reachable))).toEqual(["ab", "ac", "bc", "xy"]);
    await handle.run();
    expect(rows(handle.getFacts(Reachable))).toEqual(["ab", "xy"]);
    handle.clearFacts();
    handle.addFact(new Edge("y", "z"));
    await handle.run();
    expect(rows(handle.getFacts(Reachable))).toEqual(["xy", "xz", "yz"]);
  });

  test("a batch with a bad fact changes nothing", async () => {
    const handle = await open(Path, { mode });
    handle.addFacts(edges("ab"));
    const error = await failure("INVALID_VALUE", () => handle.addFacts([new Edge("b", "c"), new Edge("c", 7)]));
    expect(error.message).toMatch(
      /^Edge\.to does not fit column 2, "to", of edge: expected a string, got 7\..*index 1/,
    );
    await failure("SCHEMA_MISMATCH", () => handle.addFacts([new Edge("b", "c"), null]));
    await failure("INVALID_VALUE", () => handle.addFacts(new Edge("b", "c")));
    await failure("INVALID_VALUE", () => handle.removeFacts([new Edge("a", "b"), new Edge("a")]));
    function* interrupted() {
      yield new Edge("b", "c");
      throw new Error("source failed");
    }
    expect(() => handle.addFacts(interrupted())).toThrow("source failed");
    await handle.run();
    expect(rows(handle.getFacts(Reachable))).toEqual(["ab"]);
  });

  test("refuses a class in the wrong direction, or one that is not listed", async () => {
    const handle = await open(Path, { mode });
    const Twin = relation("edge", "from", "to");
    const error = await failure("SCHEMA_MISMATCH", () => handle.addFact(new Reachable("a", "b")));
    expect(error.message).toBe("The inputs of test (Edge) do not include an instance of Reachable.");
    await failure("SCHEMA_MISMATCH", () => handle.addFact(new Twin("a", "b")));
    await failure("SCHEMA_MISMATCH", () => handle.addFact({ from: "a", to: "b" }));
    await failure("SCHEMA_MISMATCH", () => handle.clearFacts(Reachable));
    await failure("SCHEMA_MISMATCH", () => handle.getFacts(Edge));
    await failure("SCHEMA_MISMATCH", () => handle.findFact(new Edge("a", "b")));
    await failure("SCHEMA_MISMATCH", () => handle.classes(Reachable));
  });

  test("serves a relation that is both input and output, nullary relations and components", async () => {
    const [Seen, On, Off] = [relation("g.seen", "n"), relation("on"), relation("off")];
    const rules = `.comp G { .decl seen(n: number) .input seen .output seen  seen(n - 1) :- seen(n), n > 1. }
      .init g = G
      .decl on() .input on .output on
      .decl off() .output off  off() :- !on().`;
    const handle = await open(program(rules, [Seen, On], [Seen, On, Off]), { mode });
    handle.addFacts([new Seen(3), new On()]);
    await handle.run();
    expect(rows(handle.getFacts(Seen))).toEqual(["1", "2", "3"]);
    expect([handle.getFacts(On), handle.getFacts(Off)]).toEqual([[new On()], []]);
    handle.addFact(new Seen(9));
    expect(handle.countFacts(Seen)).toBe(3);
    handle.removeFacts([new Seen(9), new Seen(2)]);
    handle.clearFacts(On);
    await handle.run();
    expect(rows(handle.getFacts(Seen))).toEqual(["1", "2", "3"]);
    expect([handle.findFact(new On()), handle.findFact(new Off())]).toEqual([undefined, new Off()]);
  });

  test("an iterator outlasts changes, but not the next run", async () => {
    const handle = await open(Path, { mode });
    handle.addFacts(edges("ab", "bc"));
    await handle.run();
    const [begun, unused] = [handle.iterateFacts(Reachable), handle.iterateFacts(Reachable)];
    begun.next();
    handle.clearFacts();
    expect(begun.next().done).toBe(false);
    await handle.run();
    await failure("INVALID_STATE", () => begun.next());
    await failure("INVALID_STATE", () => unused.next());
  });

  test("refuses changes, reads and a second run during a run, which goes on", async () => {
    const handle = await open(Path, { mode });
    handle.addFacts(edges("ab"));
    const running = handle.run();
    const refusals = [
      () => handle.addFact(new Edge("b", "c")),
      () => handle.removeFacts(edges("ab")),
      () => handle.clearFacts(),
      () => handle.getFacts(Reachable),
      () => handle.findFact(new Reachable("a", "b")),
      () => handle.loadFiles("."),
      () => handle.run(),
    ].map((call) => failure("INVALID_STATE", call));
    await Promise.all([running, ...refusals]);
    expect(rows(handle.getFacts(Reachable))).toEqual(["ab"]);
  });

  test("closes with `await using`, and refuses all but `close` afterwards", async () => {
    let handle: unknown;
    {
      await using scoped = await Path.open({ mode });
      handle = scoped;
    }
    await failure("INVALID_STATE", () => handle.addFact(new Edge("a", "b")));
    await failure("INVALID_STATE", () => handle.getFacts(Reachable));
    await failure("INVALID_STATE", handle.run());
    await handle.close();
  });

  test("runSouffle closes the handle when the body throws", async () => {
    let handle: unknown;
    const thrown = new Error("from the body");
    const body = (prog) => {
      handle = prog;
      throw thrown;
    };
    await expect(runSouffle(Path, { mode }, body)).rejects.toBe(thrown);
    await failure("INVALID_STATE", () => handle.countFacts(Reachable));
  });

  test("gives the same rows at any thread count", async () => {
    const handle = await open(Path, { mode, threads: 2 });
    expect(handle.threads).toBe(2);
    handle.addFacts(Array.from({ length: 400 }, (_, n) => new Edge(`${n}`, `${n + 1}`)));
    await handle.run();
    expect(handle.countFacts(Reachable)).toBe((400 * 401) / 2);
    handle.threads = "auto";
    expect(handle.threads).toBeGreaterThanOrEqual(1);
    await failure("INVALID_OPTION", () => (handle.threads = 0));
  });

  describe("an eqrel", () => {
    const [Link, Same] = [relation("link", "a", "b"), relation("same", "a", "b")];
    const rules = (type) => `.decl link(a: ${type}, b: ${type}) .input link
      .decl same(a: ${type}, b: ${type}) eqrel .output same
      same(a, b) :- link(a, b).`;

    test("reads as pairs and as classes", async () => {
      const handle = await open(program(rules("symbol"), [Link], [Same]), { mode });
      expect([handle.classes(Same), handle.classOf(Same, "a")]).toEqual([[], []]);
      handle.addFacts(["ab", "cb", "xy", "zz"].map(([a, b]) => new Link(a, b)));
      await handle.run();
      expect(handle.classOf(Same, "c").sort()).toEqual(["a", "b", "c"]);
      expect(handle.classOf(Same, "q")).toEqual([]);
      expect(rows(handle.classes(Same).map((members) => members.sort()))).toEqual(["abc", "xy", "z"]);
      expect(handle.getFacts(Same)).toHaveLength(9 + 4 + 1);
      expect(rows(handle.getFacts(Same, { b: "y" }))).toEqual(["xy", "yy"]);
    });

    test("of a million members answers without listing its pairs", async () => {
      const handle = await open(program(rules("number"), [Link], [Same]), { mode });
      handle.addFacts(Array.from({ length: 999_999 }, (_, n) => new Link(n, n + 1)));
      await handle.run();
      expect(handle.countFacts(Same)).toBe(1e12);
      expect(handle.findFact(new Same(999_999, 0))).toBeDefined();
      expect(handle.findFact(new Same(1_000_000, 0))).toBeUndefined();
      expect(handle.classOf(Same, 5).length).toBe(1e6);
      await failure("OUT_OF_MEMORY", () => handle.getFacts(Same));
    });
  });
});

test("runSouffle needs no options", async () => {
  expect(await runSouffle(Path, (prog) => prog.getFacts(Reachable))).toEqual([]);
  await failure("INVALID_OPTION", runSouffle(Path, {}));
});

test.each([
  [{ mode: "native" }, 'mode must be "interpreted" or "compiled", not "native".'],
  [{ factsDir: "." }, "open has no option factsDir."],
  [{ threads: 1.5 }, "threads must be a positive integer"],
  [{ includeDirs: "lib" }, "includeDirs must be an array"],
  [{ macros: { A: {} } }, "macros must be"],
  [{ outputDir: new URL("data:text/plain,") }, "file URL"],
])("refuses the option %j", async (options, message) => {
  expect((await failure("INVALID_OPTION", Path.open(options))).message).toContain(message);
});
