import fc from "fast-check";
import { expect, test } from "vitest";
import { Equivalence } from "../../../src/runtime/relations/equivalence.js";
import { Output } from "../../../src/runtime/relations/output.js";
import { Table } from "../../../src/runtime/relations/table.js";
import { Memory } from "../../../src/runtime/storage/memory.js";
import { finish, inBatches, liveRows } from "../batches.js";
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

/** The pairs as a kernel reads them: two rows with one leader. For a `delta`, at least one of the two is new. */
function joined({ table }, delta = false) {
  const { rows, deltaStart } = table;
  const live = Array.from({ length: rows.size }, (_, row) => row).filter((row) => table.isLive(row));
  const joins = (a, b) => rows.get(a, 1) === rows.get(b, 1) && (!delta || Math.max(a, b) >= deltaStart);
  return live.flatMap((a) => live.filter((b) => joins(a, b)).map((b) => `${rows.get(a, 0)},${rows.get(b, 0)}`)).sort();
}

const newRelation = () => new Equivalence(new Table(new Memory(), { arity: 2, losesRows: true }));

function runRound(relation, pairs) {
  inBatches(pairs, 2, (words, columns, count) => relation.insert(words, columns, count));
  finish(relation.endRound());
  return relation.table.advance();
}

/** Calls `verify` after each round, with the pairs before it and after it. */
function afterEachRound(verify) {
  const property = fc.property(rounds, (rounds) => {
    const relation = newRelation();
    for (const [at, pairs] of rounds.entries()) {
      const [before, after] = [at, at + 1].map((end) => closure(rounds.slice(0, end).flat()));
      expect(runRound(relation, pairs)).toBe(after.length > before.length);
      verify(relation, before, after, [...new Set(rounds.flat(2))]);
    }
  });
  fc.assert(property, { seed: 1 });
}

test("an eqrel holds the closure of its pairs", () => {
  afterEachRound((relation, _, pairs, values) => {
    const has = (a, b) => new Output(relation).has(Int32Array.of(a, b));
    expect(relation.size).toBe(pairs.length);
    expect(values.flatMap((a) => values.filter((b) => has(a, b)).map((b) => `${a},${b}`)).sort()).toEqual(pairs);
    expect(joined(relation)).toEqual(pairs);
  });
});

test("its delta covers the new pairs, and holds no false one", () => {
  afterEachRound((relation, before, after) => {
    expect([...new Set([...before, ...joined(relation, true)])].sort()).toEqual(after);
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
  const relation = newRelation();
  const chain = Array.from({ length: 99_999 }, (_, value) => [value + 1, value]);
  runRound(relation, chain);
  expect(relation.size).toBe(10_000_000_000);
});

test("classes that merge in pairs leave each member one row", () => {
  const relation = newRelation();
  for (let size = 1; size < 4096; size *= 2) {
    const pairs = Array.from({ length: 2048 / size }, (_, at) => [2 * at * size, (2 * at + 1) * size]);
    runRound(relation, pairs);
  }
  expect(relation.table.generation).toBeGreaterThan(0);
  const leader = relation.leader(0);
  expect(liveRows(relation.table).sort()).toEqual(Array.from({ length: 4096 }, (_, at) => `${at},${leader}`).sort());
});
