// A rule for an eqrel that is joined by classes gives the classes that the whole product would.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Running, times } from "../../runtime/running.js";
import { DECLARATIONS, hiddenIn, planOf } from "../planning.js";

const SAME = ".decl same(x: number, y: number) eqrel .output same same(x, y) :- c(x, y).";

/** With `same` in the head it is joined by classes. With `pair` there, every pair is derived. */
const rulesFor = (head, body) =>
  `${SAME} .decl pair(x: number, y: number) same(x, y) :- pair(x, y). ${head}(v, w) :- ${body}.`;

const pairs = fc.array(fc.tuple(fc.nat(5), fc.integer({ min: -6, max: 12 })), { maxLength: 9 });
const inputs = fc.record({ a: pairs, b: pairs, c: pairs.map((rows) => rows.slice(0, 3)) });

describe.each([
  "a(k, v), b(k, w)",
  "a(k, v), b(k, w), v != w",
  "a(k, v), b(k, w), v < w",
  "a(k, v), a(k, w), v >= w",
  "same(x, y), a(x, v), b(y, w)",
  "same(x, y), a(x, v), a(y, w), v != w",
  "same(x, y), a(x, v), a(y, w), x != y",
  "same(x, y), a(x, v), b(y, w), x < y",
  "same(x, y), a(x, v), b(y, w), v > y",
])("same(v, w) :- %s", (body) => {
  test("gives the classes of the product, in a first run and in later ones", async () => {
    expect(["same", "pair"].map((head) => hiddenIn(planOf(rulesFor(head, body))).length > 0)).toEqual([true, false]);
    const property = fc.asyncProperty(fc.array(inputs, { minLength: 2, maxLength: 2 }), async (runs) => {
      const both = ["same", "pair"].map((head) => new Running(DECLARATIONS + rulesFor(head, body)));
      for (const added of runs) {
        for (const running of both) {
          for (const [name, rows] of Object.entries(added)) running.add(name, rows);
          await running.run();
        }
        expect(both[0].rows("same")).toEqual(both[1].rows("same"));
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 15 });
  });

  test("takes work in the sum of the rows of one key, and not their product", async () => {
    const workAt = (size) => {
      const rows = times(size, (at) => [body.startsWith("same") ? at : 0, size + at]);
      const running = new Running(DECLARATIONS + rulesFor("same", body)).add("a", rows).add("b", rows);
      return running
        .add(
          "c",
          times(size, (at) => [0, at]),
        )
        .run();
    };
    expect(await workAt(3000)).toBeLessThan(25 * (await workAt(300)));
  });
});

test.each([
  ["two comparisons", "a(k, v), b(k, w), v < w, w < v + 3"],
  ["an atom that holds both members", "a(v, w), b(v, _)"],
  ["an operation that can fail", "a(k, v), b(k, u), w = 10 / u"],
])("a body with %s is left as it is", (_, body) => {
  expect(hiddenIn(planOf(rulesFor("same", body)))).toEqual([]);
});
