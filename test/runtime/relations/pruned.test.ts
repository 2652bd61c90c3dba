// The relations that keep only some of their rows, round after round, against the definition of each.
import fc from "fast-check";
import { expect, test } from "vitest";
import { ChoiceRelation } from "../../../src/runtime/relations/choice.js";
import { BestRelation, LatticeRelation } from "../../../src/runtime/relations/keyed.js";
import { SubsumedRelation } from "../../../src/runtime/relations/pruned.js";
import { Table } from "../../../src/runtime/relations/table.js";
import { Memory } from "../../../src/runtime/storage/memory.js";
import { floatToWord, wordToNumber } from "../../../src/runtime/values/words.js";
import { finish, inBatches, liveRows } from "../batches.js";
import { anyWord, holds } from "../words.js";

const newTable = () => new Table(new Memory(), { arity: 2, losesRows: true });
const distinct = (rows) => [...new Set(rows.map(String))].sort();

function runRound(relation, rows) {
  inBatches(rows, 2, (words, columns, count) => relation.insert(words, columns, count));
  finish(relation.endRound());
  relation.table.advance();
}

/** `kept` says which rows should be left of all that have been derived. */
function expectToKeep(create, value, kept) {
  const round = fc.array(fc.tuple(fc.nat(3), value), { maxLength: 12 });
  holds(fc.array(round, { maxLength: 12, size: "max" }), (rounds) => {
    const relation = create(newTable());
    for (const [at, rows] of rounds.entries()) {
      runRound(relation, rows);
      expect(liveRows(relation.table).sort()).toEqual(distinct(kept(rounds.slice(0, at + 1).flat())));
    }
    finish(relation.finish());
    expect([relation.table.lost, liveRows(relation.table).sort()]).toEqual([0, distinct(kept(rounds.flat()))]);
  });
}

const float = fc.constantFrom(0, -0, Number.NaN, 1.5, -2, Number.POSITIVE_INFINITY).map(floatToWord);

test.each([
  ["min", "number", anyWord],
  ["max", "unsigned", anyWord],
  ["min", "float", float],
  ["max", "float", float],
])("a relation that keeps the %s %s has the rows that no other beats", (keep, type, value) => {
  const sign = keep === "min" ? 1 : -1;
  const beats = ([k, a], [j, b]) => k === j && sign * wordToNumber(type, a) < sign * wordToNumber(type, b);
  expectToKeep(
    (table) => new BestRelation(table, { column: 1, type, keep, strict: true }),
    value,
    (rows) => rows.filter((row) => !rows.some((other) => beats(other, row))),
  );
});

test("a best value that improves in every round leaves few lost rows behind", () => {
  const relation = new BestRelation(newTable(), { column: 1, type: "number", keep: "min", strict: true });
  for (let round = 0; round < 2000; round++)
    runRound(
      relation,
      [0, 1, 2].map((key) => [key, key > 0 ? -round : 0]),
    );
  expect(liveRows(relation.table).sort()).toEqual(["0,0", "1,-1999", "2,-1999"]);
  expect(relation.table.rows.size).toBeLessThan(400);
});

test("a lattice has, for each key, the least upper bound of its values", () => {
  expectToKeep(
    (table) => new LatticeRelation(table, [{ column: 1, lub: (a, b) => a | b }]),
    fc.nat(31).map((bit) => 1 << bit),
    (rows) => rows.map(([key]) => [key, rows.reduce((all, [other, bit]) => (other === key ? all | bit : all), 0)]),
  );
});

test("a choice takes each row whose values are still free in all its domains", () => {
  const isFree = (chosen, [a, b]) => chosen.every((other) => other[0] !== a && other[1] !== b);
  expectToKeep(
    (table) => new ChoiceRelation(table, { domains: [[0], [1]] }),
    fc.nat(4),
    (rows) => rows.reduce((chosen, row) => (isFree(chosen, row) ? chosen.concat([row]) : chosen), []),
  );
});

test.each([
  ["alone", (table) => new SubsumedRelation(table)],
  ["with a choice", (table) => new ChoiceRelation(table, { domains: [[0]], subsumed: true })],
])("a row that a subsumption %s has taken stays until the sweep, and does not come back", (_, create) => {
  const relation = create(newTable());
  runRound(relation, [[1, 10]]);
  relation.discard(0);
  expect(liveRows(relation.table)).toEqual(["1,10"]);
  relation.sweep();
  runRound(
    relation,
    [10, 11].map((value) => [1, value]),
  );
  expect(liveRows(relation.table)).toEqual(["1,11"]);
});
