import { describe, expect, test } from "vitest";
import { MAX_ALTERNATIVES } from "../../src/semantics/clauses/disjunction.js";
import { printChecked, printPrecedenceGraph } from "../../src/semantics/print.js";
import { checkText, diagnose, errors, evaluate, lines, warnings } from "./checking.js";

const GRAPH = ".decl edge(from: number, to: number) .input edge .decl node(id: number) .output node node(0).\n";

test("errors of every kind come in one pass, in order, each at its term", () => {
  const text = [GRAPH, "node(x) :- egde(x, _).", 'node("a").', "node(x) :- edge(_, _).", "node(1) :- !node(2)."];
  expect(diagnose(text.join("\n")).map(({ line, column, message, hint }) => [line, column, message, hint])).toEqual([
    [3, 12, "relation egde is not declared", "did you mean edge?"],
    [4, 6, '"a" has type symbol, but id of node has type number', undefined],
    [5, 6, "variable x is not grounded", "no positive atom in the body binds it"],
    [6, 13, "cannot stratify: node depends on itself through negation", "node → !node"],
  ]);
});

test.each([
  [".decl r(x: numbr) .input r", "number"],
  [".output egde", "edge"],
  [".functor twice(n: number): number node(@twise(1)).", "twice"],
  [".type T = Leaf {} | Fork {} .decl r(t: T) r($Laef()).", "Leaf"],
  [".decl r(name: symbol) choice-domain nmae .input r", "name"],
  ["node(from) :- edge(from, _), edge(form, _).", "from"],
])("%s gets the suggestion %s", (text, name) => {
  expect(diagnose(GRAPH + text).map(({ hint }) => hint)).toEqual([`did you mean ${name}?`]);
});

test.each([
  [".decl r(x: string) .input r", "the built-in types are symbol"],
  [".decl r(x: symbol) r(a).", "double quotes"],
  [".decl r(x: symbol) r('a').", "double quotes"],
])("%s, a habit from another language, gets a hint", (text, hint) => {
  expect(diagnose(text)[0].hint).toContain(hint);
});

test.each([
  ["node(1, 2).", "relation node takes 1 argument, not 2"],
  ["node(x).", "variable x is not grounded"],
  ["node(autoinc()).", "a fact holds only constants"],
  ["node(_) :- edge(_, _).", "_ stands where a value is needed"],
  ["node(1) :- !edge(x, _).", "variable x is not grounded"],
  ["node(x) :- edge(x + 1, _).", "variable x is not grounded"],
  ["node(x) :- x = y, y = x, y = y.", "variable x is not grounded"],
  ["node(x) :- edge(x, _); edge(_, _).", "variable x is not grounded"],
  ["node(autoinc()) :- node(_).", "autoinc cannot be used in a recursive rule"],
  ['node(strlen("a", "b")).', "strlen takes 1 argument, not 2"],
  [".decl edge(x: number)", "relation edge is declared twice"],
  [".decl r(x: number, x: number)", "column x is declared twice"],
  [".decl r(x: number) eqrel", "eqrel r must have two columns"],
  [".decl r(x: number, y: symbol) eqrel", "the columns of eqrel r must have one type"],
  [".decl r(x: number, y: number) eqrel choice-domain x", "r is an eqrel, so it cannot have a choice-domain"],
  [".limitsize node", ".limitsize needs a number of rows"],
  ["node(x) <= edge(x, _) :- true.", "subsumption compares rows of one relation"],
  [".type L <: number .decl r(x: L<>)", "lattice L is not declared"],
  [".type L <: number .lattice L<> { Bottom -> 0 }", "lattice L has no Lub"],
  ["node(y) :- node(x), edge(x, y). .plan 1:(2, 1)", "invalid plan: the rule has only version 0"],
  ["node(y) :- node(x), edge(x, y). .plan 0:(1, 1)", "invalid plan: the order must name each of the atoms 1 to 2 once"],
])("%s is refused", (text, message) => {
  expect(errors(GRAPH + text)).toContain(message);
});

describe("warnings", () => {
  test.each([
    ["node(x) :- edge(x, y).", ["variable y occurs only once"]],
    ["node(x) :- edge(x, _y).", []],
    ["node(x) :- edge(x, y), (node(y); true).", []],
    ["edge(x, y) <= edge(_, z) :- y < z.", []],
    ["node(x) :- edge(x, _y), node(_y).", ["variable _y is marked as unused, but occurs more than once"]],
    [".decl r(x: number)", ["relation r has no rules or facts"]],
    ['.decl r(x: number) .pragma "suppress-warnings" "q,r"', []],
    ["node(x) :- edge(x, _). .plan 0:(1)", ["this plan is ignored: the rule is not recursive"]],
    ['.pragma "jobs" "1" .pragma "jobs" "2"', ["this overrides the pragma jobs at main.dl:2"]],
  ])("%s has %j", (text, expected) => {
    expect(warnings(GRAPH + text)).toEqual(expected);
  });
});

test("the last pragma wins unless it may repeat, and the caller's wins over all", () => {
  const text = '.pragma "jobs" "1" .pragma "jobs" "2" .pragma "libraries" "a" .pragma "libraries" "b" .pragma "k" "v"';
  expect(Object.fromEntries(checkText(text, { pragmas: { k: "w" } }).pragmas)).toEqual({
    jobs: ["2"],
    libraries: ["a", "b"],
    k: ["w"],
  });
});

describe("strata", () => {
  const strataOf = (text) => {
    const { schema, strata } = checkText(text).program;
    return strata.map(({ relations }) => relations.map((id) => schema.relations[id].name).join(" "));
  };

  test("hold what is mutually recursive, after what they read", () => {
    expect(strataOf(".decl d, c, b, a() d() :- !c(). c() :- b(). b() :- c(), a(). a().")).toEqual(["a", "c b", "d"]);
  });

  test("a cycle through negation is spelt out by its shortest path", () => {
    const text = ".decl a, b, c, d() a() :- !b(). b() :- d(). b() :- c(). d() :- c(). c() :- a().";
    expect(diagnose(text).map(({ hint }) => hint)).toEqual(["a → !b → c → a"]);
  });

  test("may be 5,000 in a chain", () => {
    const chain = lines(4999, (at) => `.decl r${at}() r${at}() :- !r${at + 1}().`);
    const strata = strataOf(`${chain} .decl r4999() r4999().`);
    expect([strata.length, strata[0], strata.at(-1)]).toEqual([5000, "r4999", "r0"]);
  });
});

describe("a rule", () => {
  test("stands for one rule for each head and alternative", async () => {
    const text = `.decl n, a, b(x: number) .output a, b n(range(0, 6)).
      a(x), b(x + 1) :- n(x), (x = 0; x > 1, !(x = 3; x > 4, true)).`;
    expect(await evaluate(text)).toEqual({ a: ["0", "2", "4"], b: ["1", "3", "5"] });
  });

  test("is refused by name past the limit of alternatives", () => {
    expect(errors(`${GRAPH} node(x) :- ${lines(64, (at) => `(x = ${at}; node(x)),`)} node(x).`)).toEqual([
      `the disjunctions here expand to more than ${MAX_ALTERNATIVES} rules, which is the limit`,
    ]);
  });

  test("is grounded by equations in any order", async () => {
    const text = `.decl o(x: number) .output o o(v0) :- ${lines(50, (at) => `v${at} = v${at + 1} + 1,`)} 0 = v50.`;
    expect(await evaluate(text)).toEqual({ o: ["50"] });
  });

  test("may use names that JavaScript's objects have", async () => {
    const text = `.type toString <: number .decl constructor(valueOf: toString) .output constructor
      constructor(__proto__) :- __proto__ = 1.`;
    expect(Object.entries(await evaluate(text))).toEqual([["constructor", ["1"]]]);
  });
});

test("a known lattice value matches the rows at or above it, and a shared variable is their meet", async () => {
  const text = `.type Bits <: number
    .functor or(a: Bits, b: Bits): Bits   .functor and(a: Bits, b: Bits): Bits
    .lattice Bits<> { Bottom -> 0, Lub -> @or(_, _), Glb -> @and(_, _) }
    .decl left, right, both(key: number, bits: Bits<>)   .decl has, lacks(key: number)   .output both, has, lacks
    left(1, 1). left(1, 2). left(2, 4). right(1, 6). right(2, 1).
    both(k, v) :- left(k, v), right(k, v).
    has(k) :- left(k, 2).
    lacks(k) :- k = range(1, 4), !left(k, 2).`;
  const functors = { or: (a, b) => a | b, and: (a, b) => a & b };
  expect(await evaluate(text, { functors })).toEqual({ both: ["1 2"], has: ["1"], lacks: ["2", "3"] });
});

describe("printing", () => {
  const { program } = checkText(`.decl e(x: number, y: float) .input e .decl o(x: number) .output o
    o(x + 1) :- e(x, 2), !e(0, _), 1 < count : e(x, _).`);

  test("shows each stratum, with its rules resolved and typed", () => {
    expect(printChecked(program).split("\n")).toEqual([
      "// stratum 0",
      ".decl e(x: number, y: float) input",
      "",
      "// stratum 1",
      ".decl o(x: number) output",
      "o((x + 1)) :- e(x, 2.0), !e(0, _), count = count : { e(x, _) }, 1 < count. // x: number, count: number",
      "",
    ]);
  });

  test("dashes an edge of the precedence graph that needs a complete relation", () => {
    expect(printPrecedenceGraph(program)).toBe('digraph {\n  "e";\n  "o";\n  "e" -> "o" [style = dashed];\n}\n');
  });
});
