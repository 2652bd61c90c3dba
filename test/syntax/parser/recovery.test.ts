import { expect, test } from "vitest";
import { diagnose } from "../../semantics/checking.js";

const FIRST = ".type Even <: number .decl n(x: number) .decl even(x: Even) .input n, even";

/** The line of each diagnostic, counted from the line after the declarations. */
const blamed = (text) => diagnose(`${FIRST}\n${text}`).map(({ line }) => line - 1);

test.each([
  "n(1,).",
  "n(1)",
  "n(1",
  'n("open).',
  "n(x) :- n(x)",
  "n(x) :- n(x) n(x).",
  "n(x) :- n(x. y), n(y).",
  ".decl r(x number)",
  ".decl r(x: number) inlin",
  ".decl r(x: number).",
  ".type T = [a: number",
  ".comp C< { .decl r() r(). }",
  ".init = C",
  "#defin X",
  '#include "missing.dl"',
])("the syntax error in %j does not hide the type errors around it", (broken) => {
  const errors = diagnose(`${FIRST}\nn("before").\n${broken}\nn("after") :- n(_).`).filter(
    ({ severity }) => severity === "error",
  );
  expect(errors.map(({ message }) => message.replace(/ has type.*/, ""))).toEqual([
    '"before"',
    expect.any(String),
    '"after"',
  ]);
});

test("nor does it hide one on its own line", () => {
  expect(diagnose(`${FIRST} n(1,). n("a").`).map(({ message }) => message)).toEqual([
    'expected a value, found ")"',
    '"a" has type symbol, but x of n has type number',
  ]);
});

test("a string that swallows its rule's dot does not hide the fact on the next line", () => {
  expect(blamed('n(x) :- n(x), x = strlen("open). \nn("a").')).toEqual([1, 2]);
});

test.each([
  ["a relation", ".decl r(x number)\n.output r\nr(1).\nn(x) :- r(x)."],
  ["a relation's name", ".decl (x: number)\nn(x) :- r(x)."],
  ["a body after a stray dot", "n(x) :- . even(y), n(x)."],
  ["a relation that narrows a type", ".decl r(x Even)\neven(x) :- n(x), r(x)."],
  ["a relation of large numbers", ".decl r(x unsigned)\nr(4000000000)."],
  ["an inline relation", ".decl r(x number) inline\nr(x) :- x > 1."],
  ["a qualifier", ".decl r(x: number) inlin\nr(x) :- x > 1."],
  ["a relation that is logged", ".decl r(x number)\n.decl d = debug_delta(r)\nn(x) :- d(x, _)."],
  ["a type", ".type T = [a number]\n.decl r(x: T)\nr([1])."],
  ["a type that looks like the legacy form", ".type T : number\n.decl r(x: T)\nr(1)."],
  ["half of a union", ".type T = Even number\n.decl r(x: T)\nr(x) :- n(x)."],
  ["an ADT", ".type T = A { x number } | B {}\n.decl r(x: T)\nr($A(1)). r($B())."],
  ["a functor", ".functor f(number) number\nn(@f(1))."],
  ["a component", ".comp C : B< { r(1). .decl s() }\n.comp B { .decl r(x: number) }\n.init c = C\nn(x) :- c.r(x)."],
  ["an instance", ".init c C\n.comp C { .decl r(x: number) r(1). }\nn(x) :- c.r(x)."],
  ["a declaration that hides another", '.comp C { .decl n(x symbol)\nn("a"). }\n.init c = C'],
  ["a component's end", ".comp C {\n.decl r(x: number)\n.init c = C"],
  ["a relation's only rule", "r(x) :- n(x),.\n.decl r(x: number)"],
  ["a relation's input", ".input r(IO=)\n.decl r(x: number)"],
  [
    "the rule that a plan counts on",
    "a(x) :- b(x),.\n.decl a, b(x: number) .output b\nb(x) :- a(x), b(x). .plan 1:(2, 1)",
  ],
  ["the rest of a body", "n(x) :- n(x,,),\n  even(y),\n  n(y)."],
  ["the rest of a body that is not indented", "n(x) :- n(x,,),\neven(y),\nn(y)."],
  ["an include", '#include "missing.dl"\nn(LIMIT) :- other(SOME).'],
  ["a macro", "#define F(a, a) a\nn(F)."],
])("losing %s to a syntax error causes no other diagnostic", (_, text) => {
  expect(blamed(text)).toEqual([1]);
});

test("a name that the broken item does not mention is still undeclared, and other rules are still grounded", () => {
  expect(blamed(".decl r(x number)\nn(x) :- other(x).\nn(x) :- r(_).")).toEqual([1, 2, 3]);
});
