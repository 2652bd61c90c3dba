import fc from "fast-check";
import { expect, test } from "vitest";
import { Equivalence } from "../../../src/runtime/relations/equivalence.js";
import { Output } from "../../../src/runtime/relations/output.js";
import { anyWord } from "../words.js";

/** Rounds of pairs, over a few values so that classes meet. */
const rounds = fc.uniqueArray(anyWord, { minLength: 1, maxLength: 25, size: "max" }).chain((values) => {
  const value = fc.constantFrom(...values);
  return fc.array(fc.array(fc.tuple(value, value), { maxLength: 5 }), { minLength: 1 });
});

/** The pairs of the least equivalence that holds these. */
function closure(pairs) {
  let classes = [];
  for (const pair of pairs) {
    const touched = classes.filter((members) => pair.some((value) => members.includes(value)));
    classes = [...classes.filter((members) => !touched.includes(members)), [...new Set([...pair, ...touched.flat()])]];
  }
  return classes.flatMap((members) => members.flatMap((a) => members.map((b) => `${a},${b}`))).sort();
}

function spanned(relation, delta) {
  const { rows, size } = relation.spans(delta);
  const pairs = [];
  for (let span = 0; span < size; span++) {
    const [member, first, count] = rows.subarray(3 * span);
    for (let i = 0, node = first; i < count; i++, node = relation.next(node))
      pairs.push(`${member},${relation.value(node)}`);
  }
  return pairs.sort();
}

/** Calls `verify` after each round, with the pairs before it and after it. */
function afterEachRound(verify) {
  const property = fc.property(rounds, (rounds) => {
    const relation = new Equivalence();
    for (const [at, pairs] of rounds.entries()) {
      for (const [a, b] of pairs) relation.insert2(a, b);
      const [before, after] = [at, at + 1].map((end) => closure(rounds.slice(0, end).flat()));
      expect(relation.advance()).toBe(after.length > before.length);
      verify(relation, before, after, [...new Set(rounds.flat(2))]);
    }
  });
  fc.assert(property, { seed: 1 });
}

test("an eqrel holds the closure of its pairs", () => {
  afterEachRound((relation, _, pairs, values) => {
    expect(relation.size).toBe(pairs.length);
    expect(values.flatMap((a) => values.filter((b) => relation.has2(a, b)).map((b) => `${a},${b}`)).sort()).toEqual(
      pairs,
    );
    expect(spanned(relation, false)).toEqual(pairs);
  });
});

test("its delta covers the new pairs, and holds no false one", () => {
  afterEachRound((relation, before, after) => {
    const covered = new Set([...before, ...spanned(relation, true)]);
    expect([...covered].sort()).toEqual(after);
  });
});

test("it lists the pairs that have a given member on either side", () => {
  afterEachRound((relation, _, pairs, [value = 0]) => {
    for (const column of [0, 1]) {
      const listed = [];
      for (const cursor = new Output(relation).select([column], [value]); cursor.next(); )
        listed.push(String(cursor.row));
      expect(listed.sort()).toEqual(pairs.filter((pair) => pair.split(",")[column] === String(value)));
    }
  });
});

test("its size goes past 32 bits", () => {
  const relation = new Equivalence();
  for (let value = 1; value < 100_000; value++) relation.insert2(value, value - 1);
  expect(relation.size).toBe(10_000_000_000);
});
