import { expect, test } from "vitest";
import { diagnose } from "../../semantics/checking.js";
import { withFix } from "../reading.js";

const DECLARATIONS = ".decl e(x: number, y: number) .decl s(x: symbol) .decl r(x: number) .input e, s, r\n";

function onlyError(text) {
  const errors = diagnose(DECLARATIONS + text).filter(({ severity }) => severity === "error");
  expect(errors).toHaveLength(1);
  return errors[0];
}

test.each([
  ["r(x) :- e(x, y), x == y.", '"="', "r(x) :- e(x, y), x = y."],
  ["r(x) :- e(x, y), x===y.", '"="', "r(x) :- e(x, y), x=y."],
  ["r(x) :- e(x, y), x =:= y.", '"="', "r(x) :- e(x, y), x = y."],
  ["r(x) :- e(y, _), x is y + 1.", '"="', "r(x) :- e(y, _), x = y + 1."],
  ["r(x) :- e(x, y), x !== y.", '"!="', "r(x) :- e(x, y), x != y."],
  ["r(x) :- e(x, y), x <> y.", '"!="', "r(x) :- e(x, y), x != y."],
  ["r(x) :- e(x, y), x \\= y.", '"!="', "r(x) :- e(x, y), x != y."],
  ["r(x) :- e(x, y), x =\\= y.", '"!="', "r(x) :- e(x, y), x != y."],
  ["r(x) :- e(x, y), (x =< y).", '"<="', "r(x) :- e(x, y), (x <= y)."],
  ["r(x) :- e(x, _) && x > 1.", '","', "r(x) :- e(x, _), x > 1."],
  ["r(x) :- x > 1 AND e(x, _).", '","', "r(x) :- x > 1, e(x, _)."],
  ["r(x) :- e(x, _) || e(_, x).", '";"', "r(x) :- e(x, _); e(_, x)."],
  ["r(x) :- r(x), (x = 1 or x = 2).", '";"', "r(x) :- r(x), (x = 1; x = 2)."],
  ["r(n) :- n = count : { e(x, _) && x > 1 }.", '","', "r(n) :- n = count : { e(x, _), x > 1 }."],
  ["r(x) :- e(x, _), not e(_, x).", '"!"', "r(x) :- e(x, _), !e(_, x)."],
  ["r(x) :- e(x, _), NOT (e(_, x)).", '"!"', "r(x) :- e(x, _), !(e(_, x))."],
  ["r(x) :- e(x, _), not(x = 1).", '"!"', "r(x) :- e(x, _), !(x = 1)."],
  ["r(x) :- e(x, _), \\+ e(_, x).", '"!"', "r(x) :- e(x, _), !e(_, x)."],
  ["r(true).", '1 or "true"', "r(1)."],
  ["r(x) :- e(x, y), y = false.", '0 or "false"', "r(x) :- e(x, y), y = 0."],
  ["r(x) :- e(x, y), true = y.", '1 or "true"', "r(x) :- e(x, y), 1 = y."],
  ["r(n) :- e(_, x), n = count(e(x, _)).", "count : { … }", "r(n) :- e(_, x), n = count : { e(x, _) }."],
  ["r(COUNT(e(x, _), x > 1)) :- true.", "count : { … }", "r(count : { e(x, _), x > 1 }) :- true."],
  ["r(n) :- n = count { e(_, _) }.", '":"', "r(n) :- n = count : { e(_, _) }."],
  ["r(x) <- e(x, _).", '":-"', "r(x) :- e(x, _)."],
  ["r(x) if e(x, _).", '":-"', "r(x) :- e(x, _)."],
  ["r(1);\nr(2).", '"."', "r(1).\nr(2)."],
  ["r(x) :- e(x, _);\nr(x) :- e(_, x).", '"."', "r(x) :- e(x, _).\nr(x) :- e(_, x)."],
  ["r(x) :- e(x, _);", '"."', "r(x) :- e(x, _)."],
  ["r(x**2) :- e(x, _).", '"^"', "r(x^2) :- e(x, _)."],
  ["r(x<<2) :- e(x, _).", '"bshl"', "r(x bshl 2) :- e(x, _)."],
  ["r(y) :- e(x, _), y = x >>> 2.", '"bshru"', "r(y) :- e(x, _), y = x bshru 2."],
  ["r(x & 1) :- e(x, _).", '"band"', "r(x band 1) :- e(x, _)."],
  ["r(x mod 2) :- e(x, _).", '"%"', "r(x % 2) :- e(x, _)."],
  ["s('a  b').", "double quotes", 's("a  b").'],
  ["r(length(x)) :- s(x).", "not a built-in", "r(strlen(x)) :- s(x)."],
  ["s(x) :- s(x), LEN(x) > 1.", "not a built-in", "s(x) :- s(x), strlen(x) > 1."],
  ["r(x.length) :- s(x).", "no properties", "r(strlen(x)) :- s(x)."],
  ["r(n) :- s(x), n = x.length.", "no properties", "r(n) :- s(x), n = strlen(x)."],
  ["% facts about r\nr(1).", '"//"', "// facts about r\nr(1)."],
  ["r(1). -- one\nr(2).", '"//"', "r(1). // one\nr(2)."],
  [".decl q();\nq().", "does not end with", ".decl q()\nq()."],
  ["decl q()\nq().", "starts with a dot", ".decl q()\nq()."],
  [".decl q()\nq :- r(_).", "parentheses", ".decl q()\nq() :- r(_)."],
])("%j is one error that names %s, and its fix is Datalog", (text, form, fixed) => {
  const error = onlyError(text);
  expect(error.message).toContain(form);
  expect(withFix(DECLARATIONS + text, error)).toBe(DECLARATIONS + fixed);
  expect(diagnose(DECLARATIONS + fixed).filter(({ severity }) => severity === "error")).toEqual([]);
});

test.each([
  ["r(n) :- n = sum(e(x, _)).", "sum x : { relation(x) }"],
  ["r(n) :- n = count(*).", "count : { relation(x) }"],
  ["r(n) :- e(x, _), n = avg(x).", "mean x : {"],
  ["r(n) :- findall(x, e(x, _), n).", "count : {"],
  ['s(x) :- s(x), x LIKE "a%".', "match("],
  ["r(x) :- r(x), x IN (1, 2).", "(x = 1; x = 2)"],
  ["r(x) :- r(x), x NOT IN (1, 2).", "!(x = 1; x = 2)"],
  ["r(x) :- r(x), x BETWEEN 1 AND 2.", "low <= x, x <= high"],
  ["r(x) :- r(x), x IS NOT NULL.", "!relation(x, _)"],
  ["r(x) :- r(x), 1 < x < 5.", "a < b, b < c"],
  ["r(y) :- r(x), y = x > 1 ? 1 : 0.", "a < b, b < c"],
  ["r(y) :- r(x), y = x ? 1 : 0.", "an alternative for each case"],
  ["r(x) :- r(x), const y = 1.", "x = 1"],
  ["r(x) :- e(x, _), !.", "choice-domain"],
  ["r(x) :- e(x: x, y: 1).", "in the declared order"],
  ["r(x) :- e(x, y > 1).", "compare it in the body"],
  ["r(x) :- r(x), e(x, _) = 1.", "give the result a column"],
  ["r({ a: 1 }).", "[a, b]"],
  ["r([h|t]) :- r(h).", "[head, tail]"],
  ["s(x) :- s(y), x = `a$" + "{y}`.", "cat("],
  ["e(x, _) => r(x).", "head :- body"],
  ["?- r(x).", ".output"],
  ["SELECT x FROM e;", "write a rule"],
  ["r(null).", "nil"],
  ["r(x) :- r(x), x = min(f(x), 2).", "@f"],
])("%j is one error that advises %s", (text, advice) => {
  expect(onlyError(text).hint).toContain(advice);
});

test("the words of other languages are still ordinary names", () => {
  const text = ".decl not, and, select(is: number) .input not, and select(or) :- not(or), and(in), or = in.";
  expect(diagnose(text)).toEqual([]);
});
