import { describe, expect, test } from "vitest";
import { errors, evaluate, warnings } from "../checking.js";

const FACTS = `
  .decl a(x: number)            a(1). a(2). a(4).
  .decl b(x: number, y: number) b(1, 2). b(1, 3). b(2, 3). b(3, 3).
  .decl none(x: number)         none(0) :- false.
  .decl u(x: unsigned)          u(1). u(4000000000).
  .decl f(x: float)             f(-1.5). f(0.5). f(4).
  .type Pair = [x: number, y: number]
  .decl p(pair: Pair)           p([1, 2]). p([1, 3]). p([2, 3]). p(nil).
`;

const program = (columns, rule) =>
  `${FACTS} .decl o(${columns.map((type, at) => `c${at}: ${type}`).join(", ")}) .output o ${rule}`;
const one = (rule, type = "number") => program([type], rule);
const two = (rule) => program(["number", "number"], rule);
const rows = async (text, options) => (await evaluate(text, options)).o;

test.each([
  ["count : b(_, _)", "number", ["4"]],
  ["sum y : b(_, y)", "number", ["11"]],
  ["min l - r : b(l, r)", "number", ["-2"]],
  ["max v : u(v)", "unsigned", ["4000000000"]],
  ["min v : u(v)", "unsigned", ["1"]],
  ["min v : f(v)", "float", ["-1.5"]],
  ["sum v : f(v)", "float", ["3"]],
  ["mean v : f(v)", "float", ["1"]],
  ["mean to_float(y) : b(_, y)", "float", ["2.75"]],
  ["sum i : { i = range(1, 5) }", "number", ["10"]],
  ["count : { a(v), !b(v, _) }", "number", ["1"]],
  ["count : none(_)", "number", ["0"]],
  ["sum v : none(v)", "number", ["0"]],
  ["min v : none(v)", "number", []],
  ["mean to_float(v) : none(v)", "float", []],
])("%s, as a %s, is %j", async (aggregate, type, expected) => {
  expect(await rows(one(`o(n) :- n = ${aggregate}.`, type))).toEqual(expected);
});

describe("what counts once", () => {
  test.each([
    ["each row of a lone atom", "count : { b(v, _), v > 0 }", "4"],
    ["each row, beside an equation that says nothing", "count : { b(v, _), v = v }", "4"],
    ["each binding of a join's variables", "count : { a(v), b(v, w) }", "3"],
    ["a join's rows that differ only under _", "count : { a(v), b(v, _) }", "2"],
    ["the same, in a sum", "sum v : { a(v), b(v, _) }", "3"],
    ["a join with no variables", "count : { a(_), b(_, _) }", "1"],
    ["each record, though it differs only under _", "count : { a(v), p([v, _]) }", "3"],
    ["an alternative that only adds to another", "count : { a(v), b(v, 2); a(v) }", "3"],
    ["an atom that is written twice", "count : { a(_), a(_) }", "3"],
  ])("%s", async (_, aggregate, expected) => {
    expect(await rows(one(`o(n) :- n = ${aggregate}.`))).toEqual([expected]);
  });
});

describe("scope", () => {
  test.each([
    ["an outer variable groups", "o(k, n) :- a(k), n = count : b(k, _).", ["1 2", "2 1", "4 0"]],
    ["it may be bound later", "o(k, n) :- n = sum y : b(k, y), a(k).", ["1 5", "2 3", "4 0"]],
    ["it may only be tested", "o(k, n) :- a(k), n = count : { a(v), v < k }.", ["1 0", "2 1", "4 2"]],
    ["it may be in a record", "o(k, n) :- a(k), n = max y : p([k, y]).", ["1 3", "2 3"]],
    ["the target shadows it", "o(k, n) :- a(k), n = sum k : b(k, _).", ["1 7", "2 7", "4 7"]],
    ["siblings share no local", "o(m, n) :- m = min v : a(v), n = max v : b(v, _).", ["1 3"]],
    ["one reads another's result", "o(m, n) :- n = count : b(_, m), m = max v : b(v, _).", ["3 3"]],
    ["a bound result filters", "o(k, n) :- b(k, n), n = max y : b(k, y).", ["1 3", "2 3", "3 3"]],
    ["it stands in a head", "o(k, 1 + count : b(k, _)) :- a(k).", ["1 3", "2 2", "4 1"]],
    ["it stands in an atom", "o(k, k) :- b(k, count : a(_)).", ["1 1", "2 2", "3 3"]],
    ["a nested one reads the middle scope", "o(0, n) :- n = sum c : { a(k), c = count : b(k, _) }.", ["0 3"]],
    [
      "a nested one reads the outermost scope",
      "o(k, n) :- a(k), n = count : { a(v), v < max y : b(k, y) }.",
      ["1 2", "2 2", "4 0"],
    ],
  ])("%s", async (_, rule, expected) => {
    expect(await rows(two(rule))).toEqual(expected);
  });

  test("a target's variable that only the outer body binds is that one", async () => {
    expect(await rows(two("o(k, n) :- a(k), n = sum k * y : b(1, y)."))).toEqual(["1 5", "2 10", "4 20"]);
  });

  test("an outer variable that defines the target still groups", async () => {
    const rule = "o(k, n) :- a(k), n = sum v : { b(k, y), v = k * y }.";
    expect(await rows(two(rule))).toEqual(["1 5", "2 6", "4 0"]);
  });
});

describe("a witness", () => {
  test.each([
    ["comes from each row that reaches the extreme", "o(w, n) :- n = max y : b(w, y).", ["1 3", "2 3", "3 3"]],
    ["may be in a computed target", "o(l, r) :- _ = min l + r : b(l, r).", ["1 2"]],
    ["may be in a record", "o(w, n) :- n = min y : p([w, y]).", ["1 2"]],
    ["may be filtered outside", "o(w, n) :- n = max y : b(w, y), w > 2.", ["3 3"]],
    ["is not found over nothing", "o(w, n) :- n = max y : { b(w, y), y > 9 }.", []],
    ["may come from a nested aggregate", "o(w, n) :- n = count : { a(v), v > min y : b(w, y) }.", ["1 1"]],
  ])("%s", async (_, rule, expected) => {
    expect(await rows(two(rule))).toEqual(expected);
  });

  test("groups its aggregate by the other locals, with a warning", async () => {
    const text = two("o(w, n) :- n = max y : { b(w, y), a(k), y <= k }.");
    expect(await rows(text)).toEqual(["1 2", "1 3", "2 3", "3 3"]);
    expect(warnings(text)).toEqual(["this aggregate has a witness, so it is taken once for each k"]);
  });

  test.each(["count", "sum y"])("cannot leave %s", (aggregator) => {
    expect(errors(two(`o(w, n) :- n = ${aggregator} : b(w, y).`))).toContain(
      "variable w is bound only inside this aggregate, but used outside it",
    );
  });
});

describe("a user's aggregate", () => {
  const functors = { times: (product, next) => product * next };
  const TIMES = ".functor times(product: number, next: number): number";

  test("folds each group from its start", async () => {
    const text = `${TIMES} ${two("o(k, n) :- a(k), n = @@times y : k * 10, { b(k, y) }.")}`;
    expect(await rows(text, { functors })).toEqual(["1 60", "2 60", "4 40"]);
  });

  test("must agree with its functor", () => {
    expect(errors(`${TIMES} ${one("o(n) :- n = @@times v : 1, { f(v) }.")}`)).toEqual([
      "variable v has type float, but next of @times has type number",
    ]);
  });
});

test.each([
  ["o(n) :- n = sum v : a(_).", "variable v is not grounded"],
  ["o(n) :- n = count : { a(v), v < k }.", "variable k is not grounded"],
  ["o(n) :- n = count : o(_).", "cannot stratify: o depends on itself through an aggregate"],
  ["o(n) :- n = count : { (a(v); none(v)) }.", "an aggregate cannot hold a disjunction"],
  ["o(m) :- m = count : { a(v), v < n }, n = count : { a(v), v < m }.", "aggregates depend on each other"],
])("%s is refused", (rule, message) => {
  expect(errors(one(rule))).toContain(message);
});
