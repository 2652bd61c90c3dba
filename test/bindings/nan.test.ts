// A NaN has many bit patterns, and JavaScript shows them all as one value.
import { describe, expect, test } from "vitest";
import { folder, MODES, open, program, relation, rows } from "./setup.js";

const [Ratio, Boxed, Same] = [relation("ratio", "id", "x"), relation("boxed", "box"), relation("same", "a", "b")];
const Given = relation("given", "id", "x");

const RULES = `.type Box = Empty {} | Full { pair: Pair }
  .type Pair = [id: number, x: float]
  .decl given(id: number, x: float) .input given .output given
  .decl ratio(id: number, x: float) .output ratio
  .decl boxed(box: Box) .output boxed
  .decl same(a: float, b: float) eqrel .output same
  .decl zero(x: float)  zero(0).
  // One of the first two has its sign set, on any processor.
  ratio(1, z / z), ratio(2, -(z / z)), ratio(3, -z), ratio(4, z) :- zero(z).
  ratio(5, as(0x7fc00123, float)).
  boxed($Full([id, x])) :- ratio(id, x).
  boxed($Empty()).
  same(x, 7) :- ratio(1, x) ; ratio(2, x).`;
const Floats = program(RULES, [Given], [Given, Ratio, Boxed, Same]);

const box = (id, x) => ({ $: "Full", pair: { id, x } });

describe.each(MODES)("%s", (mode) => {
  test("a lookup finds each NaN that getFacts shows, and tells -0 from 0", async () => {
    const handle = await open(Floats, { mode, provenance: true });
    await handle.run();
    const ids = (where) =>
      handle
        .getFacts(Ratio, where)
        .map(({ id }) => id)
        .sort();
    const nans = handle.getFacts(Ratio).filter(({ x }) => Number.isNaN(x));
    expect(nans.map(({ id }) => id)).toEqual(expect.arrayContaining([1, 2]));
    expect(ids({ x: Number.NaN })).toEqual(nans.map(({ id }) => id).sort());
    expect([ids({ id: 2, x: Number.NaN }), ids({ id: 3, x: Number.NaN })]).toEqual([[2], []]);
    expect([ids({ x: -0 }), ids({ x: 0 })]).toEqual([[3], [4]]);

    for (const Class of [Ratio, Boxed, Same]) {
      for (const fact of handle.getFacts(Class)) expect(handle.findFact(fact)).toBe(fact);
    }
    for (const { id } of nans) {
      expect(handle.findFact(new Ratio(id, Number.NaN))).toBeDefined();
      expect(handle.getFacts(Boxed, { box: box(id, Number.NaN) })).toEqual([new Boxed(box(id, Number.NaN))]);
      expect((await handle.explain(new Boxed(box(id, Number.NaN))))?.fact.relation).toBe("boxed");
      expect(await handle.explainMissing(new Ratio(id, Number.NaN))).toBeUndefined();
    }
    expect(handle.findFact(new Ratio(4, Number.NaN))).toBeUndefined();
    expect(handle.findFact(new Boxed(box(4, Number.NaN)))).toBeUndefined();
    expect(handle.classOf(Same, Number.NaN).map(String).sort()).toEqual(["7", "NaN", "NaN"]);
  });

  test("removeFact takes back a NaN, whether it was added or loaded", async () => {
    const handle = await open(Floats, { mode });
    const [negative] = new Float32Array(Int32Array.of(0xffc00000).buffer);
    handle.addFacts([new Given(1, negative), new Given(1, Number.NaN), new Given(2, negative)]);
    handle.removeFact(new Given(2, Number.NaN));
    await handle.loadFiles(folder({ "given.facts": "3\tnan\n3\t-nan\n4\t-nan\n5\t-nan\n" }));
    handle.removeFact(new Given(3, Number.NaN));
    handle.removeFacts([new Given(4, Number.NaN)]);
    await handle.run();
    expect(rows(handle.getFacts(Given), " ")).toEqual(["1 NaN", "5 NaN"]);
  });
});
