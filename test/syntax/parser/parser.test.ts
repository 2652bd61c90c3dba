import { describe, expect, test } from "vitest";
import { parse, print, SouffleError, walk } from "../../../src/syntax/index.js";
import { errors, printed, read, warnings, withoutLocations } from "../reading.js";

const termOf = (text) => parse(`r(${text}).`).items[0].heads[0].args[0];
const bodyOf = (text) => parse(`r() :- ${text}.`).items[0].body;

function grouped(term) {
  if (term.kind === "binary") return `(${grouped(term.left)} ${term.operator} ${grouped(term.right)})`;
  return term.kind === "unary" ? `(${term.operator} ${grouped(term.operand)})` : print(term);
}

describe("terms", () => {
  test.each([
    ["a - b - c", "((a - b) - c)"],
    ["a ^ b ^ c", "(a ^ (b ^ c))"],
    ["a + b * c % d", "(a + ((b * c) % d))"],
    ["-a ^ b", "(- (a ^ b))"],
    ["-2 ^ 2", "(- (2 ^ 2))"],
    ["-a * b", "((- a) * b)"],
    ["a ^ -b * c", "((a ^ (- b)) * c)"],
    ["lnot a + b", "((lnot a) + b)"],
    [
      "a lor b lxor c land d bor e bxor f band g bshl h + i",
      "(a lor (b lxor (c land (d bor (e bxor (f band (g bshl (h + i))))))))",
    ],
    ["--1", "(- -1)"],
    ["count : a(_) + 1", "(count : { a(_) } + 1)"],
  ])("%s groups as %s", (text, expected) => {
    expect(grouped(termOf(text))).toBe(expected);
  });

  test.each([
    ["-2147483648", "-2147483648", "integer"],
    ["0xFFu", "0xFF", "unsigned"],
    ["0b10", "0b10", "integer"],
    ["-1.5", "-1.5", "float"],
    ["10.0.0.1", "167772161", "integer"],
    ["255.255.255.255", "-1", "integer"],
  ])("%s is a constant", (written, text, form) => {
    expect(termOf(written)).toMatchObject({ kind: "number", text, form });
  });

  test("a string's escapes are decoded", () => {
    expect(termOf(String.raw`"\"\'\\\a\b\f\n\r\t\v é"`).value).toBe("\"'\\\x07\b\f\n\r\t\v é");
  });

  test("min is a functor with two arguments, and an aggregate with one", () => {
    expect(termOf("min(a, b)").kind).toBe("intrinsic");
    const aggregate = termOf("min (a + b) * 2 : r(a, b)");
    expect([aggregate.kind, grouped(aggregate.target)]).toEqual(["aggregate", "((a + b) * 2)"]);
  });
});

describe("bodies", () => {
  test("a parenthesis opens a term or a group, by what is inside", () => {
    expect(bodyOf("((x) + 1) * 2 < y")).toMatchObject([{ kind: "constraint", left: { operator: "*" } }]);
    expect(bodyOf("((x) < y)")).toMatchObject([{ kind: "disjunction", alternatives: [[{ kind: "constraint" }]] }]);
  });

  test("a comma binds tighter than a semicolon", () => {
    const [{ alternatives }] = bodyOf("a(), b(); !c()");
    expect(alternatives.map((literals) => literals.map(print))).toEqual([["a()", "b()"], ["!c()"]]);
  });
});

describe("items", () => {
  test("a directive's word can end a qualified name", () => {
    expect(printed("g.type(1).plan(2). .output g.init\n.decl\nr()")).toBe(
      "g.type(1). plan(2). .output g.init .decl r()",
    );
  });

  test("a list of relations gives an item for each", () => {
    expect(printed(".decl a, b(x: T) brie .input a, b(k=v, n=1, t=true)")).toBe(
      '.decl a(x: T) brie .decl b(x: T) brie .input a(k="v", n="1", t="true") .input b(k="v", n="1", t="true")',
    );
  });

  test("legacy forms read as today's, with a warning unless they are asked for", () => {
    const text = ".type A\n.number_type B\n.decl r(x: B) output\nr($) :- true.";
    expect(printed(text)).toBe(".type A <: symbol .type B <: number .decl r(x: B) .output r r(autoinc()) :- true.");
    expect(warnings(text)).toHaveLength(4);
    expect(warnings(text, { legacy: true })).toEqual([]);
  });

  test("every node has the line and column where it starts", () => {
    const places = [];
    walk(parse("/* one\ntwo */ a(x) :-\n\tb(x + 1)."), (node) => {
      places.push(`${node.kind} ${node.location.line}:${node.location.column}`);
    });
    expect(places.join(", ")).toBe(
      "program 1:1, clause 2:8, atom 2:8, variable 2:10, atom 3:2, binary 3:4, variable 3:4, number 3:8",
    );
  });

  test.each([
    ["CRLF", "a(1).\r\n#define X \\\r\n2\r\nb(X, __LINE__).\r\n"],
    ["CR", "a(1). // one\r#define X \\\r2\rb(X, __LINE__).\r"],
    ["a byte-order mark and no last newline", "\uFEFFa(1).\n#define X \\\n2\nb(X, __LINE__). // end"],
  ])("text with %s reads like any other", (_, text) => {
    expect(printed(text)).toBe("a(1). b(2, 4).");
  });
});

describe("annotations", () => {
  test("adjacent doc lines are one comment, and a row of slashes is none", () => {
    const [{ annotations }] = parse("//////\n/// one\n///   two\n\n/// three\n@[tag(1)]\n.decl r()").items;
    expect(withoutLocations(annotations)).toEqual([
      { kind: "doc", inner: false, text: "one\n  two" },
      { kind: "doc", inner: false, text: "three" },
      { kind: "tag", inner: false, name: "tag", input: ["(", "1", ")"] },
    ]);
  });

  test("a doc comment where none belongs is an ordinary comment", () => {
    expect(printed("a(x) :- /// why\n b(x), //! because\n c(x).")).toBe("a(x) :- b(x), c(x).");
  });

  test("a doc comment passes through a macro, but not out of its file", () => {
    expect(printed("#define D .decl r()\n/// doc\nD")).toBe("/// doc\n.decl r()");
    const files = { "a.dl": "/// stray" };
    expect(printed('#include "a.dl"\nr().', { files })).toBe("r().");
    expect(warnings('#include "a.dl"\nr().', { files })).toEqual(["a.dl:1:1 this doc comment describes nothing"]);
  });
});

describe("errors", () => {
  test.each([
    [".dcl r()", "1:1 unknown directive .dcl"],
    [".decl r(count: number)", '1:9 expected a name and its type, found "count"'],
    [".decl r() brie eqrel", "1:16 this relation is already brie"],
    ["a(x) :- b(x)\n\n", '1:13 expected ",", ";" or ".", found the end of the file'],
    ["a(1), b(1).", '1:11 expected ":-", found "."'],
    ["a(x) :- x + 1.", '1:14 expected a comparison, found "."'],
    ["a(f(1)).", "1:3 f is not a built-in functor"],
    ["a(sum).", "1:3 sum is an aggregate, and cannot name a variable"],
    ["a(count x : b(x)).", '1:3 count takes no value before its ":"'],
    ['a("open).\nb(1).', "1:3 this string is never closed"],
    ['a("\\d").', "1:4 unknown escape \\d in a string"],
    ["a(“x”).", "1:3 expected a value, found the character U+201C"],
    ["a(1.2.3.256).", "1:3 a part of this IP address is past 255"],
    ["a(1). /* open", "1:7 this comment is never closed"],
    [".comp C {\n a(1).", "1:9 component C is never closed"],
    ['.comp C { .pragma "x" }', "1:11 a component cannot hold a .pragma"],
    [".override r", "1:1 only a component can hold an .override"],
    ["a(1). .plan 0:(1)", "1:7 a .plan must follow a rule"],
    ["@[tag(]] a(1).", '1:7 expected ")", found "]"'],
  ])("%j", (text, expected) => {
    expect(errors(text)).toEqual([`main.dl:${expected}`]);
  });

  test("each broken item is reported once, and the others are kept", () => {
    const text = [
      "a(1,).",
      "b(1).",
      ".decl c(x number)",
      ".comp C { d(x) :- x = count : { e(, }.",
      "  f(1). }",
      ".comp D<> { .decl g() }",
      "h(x) :- +.",
      ".plan 0:(1)",
      ".output i",
    ].join("\n");
    expect(errors(text).map((error) => error.split(":")[1])).toEqual(["1", "3", "4", "6", "7"]);
    expect(read(text).items.map(print)).toEqual(["b(1).", ".comp C {\n  f(1).\n}", ".output i"]);
  });

  test("parse throws them all, with their lines", () => {
    const attempt = () => parse("a(1)\nb(2).\n.tpye T", { file: "x.dl" });
    expect(attempt).toThrow(SouffleError);
    expect(attempt).toThrow(
      /^x\.dl:2:1: error: .*\n {2}2 \| b\(2\)\.\n.*line before\nx\.dl:3:1: .*did you mean \.type\?$/s,
    );
  });
});
