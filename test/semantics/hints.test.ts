import { expect, test } from "vitest";
import { textAt, withFix } from "../syntax/reading.js";
import { diagnose } from "./checking.js";

const DECLARATIONS = `.type Role <: symbol .type Shape = Circle {} .functor twice(n: number): number
  .decl role(user: symbol, role: Role) .decl age(user: symbol, years: number) .decl can(user: symbol) .input role, age, can
`;

test.each([
  ["can(u) :- role(u, admin).", "admin", '"admin"'],
  ["can(u) :- role(u, r), r = admin.", "admin", '"admin"'],
  ["can(u) :- can(u), 0 < count : { role(u, admin) }.", "admin", '"admin"'],
  ["role(u, admin) :- can(u).", "admin", '"admin"'],
  ["can(tom).", "tom", '"tom"'],
  ["can(u) :- age(u, years).", "years", "_"],
  ["can(u) :- role(u, r).", "r", "_"],
  ["can(u) :- role(u, ?role).", "?role", "_"],
  ["can(u) :- age(u, True).", "True", "1"],
  ["can(user) :- can(user), role(usre, _).", "usre", "user"],
  ["can(u) :- roel(u, _).", "roel", "role"],
  ['age("a", @twise(1)).', "twise", "twice"],
  ['age("a", twice(1)).', "twice", "@twice"],
  [".decl r(s: Shape) r($Circel()).", "Circel", "Circle"],
  [".decl r(s: string) .input r", "string", "symbol"],
  [".decl r(s: Rloe) .input r", "Rloe", "Role"],
  [".comp Graph {} .init g = Grahp", "Grahp", "Graph"],
  [".outptu can", ".outptu", ".output"],
  [".decl r(x: number) inlin\nr(1).", "inlin", "inline"],
  [".number_type Id", ".number_type Id", ".type Id <: number"],
  ['can("C:\\dir").', "\\d", "\\\\d"],
  ["#define ID(x) x\ncan(u) :- role(u, ID(admin)).", "admin", '"admin"'],
])("%j marks %s, and its fix writes %s", (text, marked, replacement) => {
  const program = DECLARATIONS + text;
  const [diagnostic, ...others] = diagnose(program);
  expect([textAt(program, diagnostic), diagnostic.fix.text, others]).toEqual([marked, replacement, []]);
  expect(diagnose(withFix(program, diagnostic))).toEqual([]);
});

test("quotes are suggested only where a symbol fits", () => {
  const hintOf = (text) => diagnose(DECLARATIONS + text)[0].hint;
  expect(hintOf("can(u) :- role(u, admin).")).toBe('it matches any value; for the symbol, write "admin"');
  expect(hintOf("can(u) :- age(u, admin).")).toBe("write _ or _admin if that is meant");
});

test("a missing dot is inserted where the clause ends", () => {
  const program = `${DECLARATIONS}can("a") // one\ncan("b").`;
  expect(withFix(program, diagnose(program)[0])).toBe(`${DECLARATIONS}can("a"). // one\ncan("b").`);
});

test.each([
  ["a macro's body", "#define ADMIN admin\ncan(u) :- role(u, ADMIN)."],
  ["a line that #line has renumbered", "#line 1\ncan(u) :- role(u, admin)."],
  ["a component's argument", ".comp C<T> { .decl r(x: T) .input r } .init c = C<Rloe>"],
])("a hint about %s has no fix, since the text at its span is something else", (_, text) => {
  const [{ hint, fix }] = diagnose(DECLARATIONS + text);
  expect({ hint, fix }).toEqual({ hint: expect.stringMatching(/"admin"|Role/), fix: undefined });
});
