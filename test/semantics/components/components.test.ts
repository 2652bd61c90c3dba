import { describe, expect, test } from "vitest";
import { expandComponents } from "../../../src/semantics/components/instantiate.js";
import { print } from "../../../src/syntax/print.js";
import { findings, read } from "../../syntax/reading.js";
import { lines } from "../checking.js";

function expand(text) {
  const { reading, diagnostics } = read(text);
  const { items } = expandComponents(reading.program, diagnostics);
  return { items: items.map(print), errors: findings(diagnostics) };
}

describe("an instance", () => {
  test("qualifies the names that it declares, wherever they are used", () => {
    const members = [
      ".type N <: T",
      ".type U = N | Other",
      ".type A = Leaf { n: N }",
      ".lattice A<> { Bottom -> $Leaf(0) }",
      ".decl r(a: A<>)",
      ".decl d = debug_delta(r)",
      ".output r",
      "r($Leaf(as(x, N))) :- !(r(_); other(x)), x = -count : { r(_) }.",
    ];
    expect(expand(`.comp C<T> { ${members.join("\n")} } .init c = C<number>`).items).toEqual([
      ".type c.N <: number",
      ".type c.U = c.N | Other",
      ".type c.A = c.Leaf { n: c.N }",
      ".lattice c.A<> { Bottom -> $c.Leaf(0) }",
      ".decl c.r(a: c.A<>)",
      ".decl c.d = debug_delta(c.r)",
      ".output c.r",
      "c.r($c.Leaf(as(x, c.N))) :- !(c.r(_); other(x)), x = -count : { c.r(_) }.",
    ]);
  });

  test("leaves other names to the instance around it", () => {
    const text =
      ".comp In { .decl own() up(), top() :- own(), up(). } .comp Out { .init i = In .decl up() } .init o = Out";
    expect(expand(text).items).toEqual([
      ".decl o.i.own()",
      ".decl o.up()",
      "o.up() :- o.i.own(), o.up().",
      "top() :- o.i.own(), o.up().",
    ]);
  });

  test("finds the nearest component of a name, and those inside its bases", () => {
    const text = `
      .comp X { .decl far() }
      .comp Base { .comp X { .decl near() } }
      .comp C : Base { .init x = X }
      .init c = C`;
    expect(expand(text).items).toEqual([".decl c.x.near()"]);
  });

  test("overrides the subsumptions of a base too", () => {
    const text = ".comp B { .decl r() overridable r() <= r() :- true. } .comp C : B { .override r r(). } .init c = C";
    expect(expand(text).items).toEqual([".decl c.r() overridable", "c.r()."]);
  });
});

test.each([
  [".init a = Grap .comp Graph {}", "1:11 component Grap is not declared"],
  [".comp C<T> { .init t = T } .init c = C<None>", "1:24 component None is not declared"],
  [".comp C<T> {} .comp D : C {}", "1:25 wrong number of arguments for component C"],
  [".comp C : C {}", "1:7 component C inherits from itself"],
  [".decl c() .comp C {} .init c = C", "1:28 instance c has the name of another declaration"],
  [".comp B { .decl r() } .comp C : B { .override r }", "1:29 component C overrides r, which is not overridable"],
  [".comp C { .decl r() .override r }", "1:7 component C overrides r, which it declares and does not inherit"],
  [".comp B { .input r } .comp C : B { .input r } .init c = C", "1:43 r has .input twice in one instance"],
])("%s is an error", (text, expected) => {
  expect(expand(text).errors).toEqual([`main.dl:${expected}`]);
});

test.each([
  ["holds itself", ".comp C0 { .init c = C0 }", "100 levels"],
  ["is its own base through a parameter", ".comp B<T> : T<T> {} .comp C0 : B<B> {}", "100 levels"],
  ["has a long chain of bases", `${lines(5000, (at) => `.comp C${at} : C${at + 1} {}`)} .comp C5000 {}`, "100 levels"],
  [
    "doubles its bases",
    `${lines(40, (at) => `.comp C${at} : C${at + 1}, C${at + 1} {}`)} .comp C40 {}`,
    "100,000 comp",
  ],
  [
    "doubles a large rule",
    `${lines(14, (at) => `.comp C${at} { .init a = C${at + 1} .init b = C${at + 1} }`)} .comp C14 { r(${"1, ".repeat(1000)}1). }`,
    "10,000,000 terms",
  ],
])("a component that %s is refused", (_, components, limit) => {
  expect(expand(`${components} .init top = C0`).errors).toEqual([
    expect.stringContaining(`past the limit of ${limit}`),
  ]);
});
