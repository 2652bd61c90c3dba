import { describe, expect, test } from "vitest";
import { parse, walk } from "../../../src/syntax/index.js";
import { errors, printed, read, warnings, withoutLocations } from "../reading.js";

/** What the text expands to, seen through `#`. */
function expansion(definitions, text) {
  const program = `${definitions}\n#define Q(...) #__VA_ARGS__\n#define SHOW(...) Q(__VA_ARGS__)\nr(SHOW(${text})).`;
  return parse(program).items[0].heads[0].args[0].value;
}

describe("macros", () => {
  test.each([
    ["are not expanded within themselves", "#define a b + 1\n#define b a * 2", "a", "a * 2 + 1"],
    ["stay unexpanded when passed on", "#define z z[0]\n#define id(x) x", "id(id(z))", "z[0]"],
    ["take arguments from after their result", "#define f(x) x * g\n#define g(x) f(x)", "f(2)(9)", "2 * 9 * g"],
    ["need a parenthesis right after the name to have parameters", "#define f (x) x", "f(1)", "(x) x(1)"],
    ["may have no parameters", "#define f() 1", "f() f", "1 f"],
    ["take empty arguments", "#define f(a, b) [a|b]", "f(,)", "[|]"],
    ["keep commas only within parentheses", "#define second(a, b) b", "second((1, 2), 3) second([4, 5])", "3 5]"],
    ["paste several pieces, some empty", "#define p(a, b, c) a##b##c", "p(x,,z) p(,,) p(1 2, 3, 4 5)", "xz 1 234 5"],
    ["paste before they expand", "#define N 1\n#define p(a) a##_x a", "p(N)", "N_x 1"],
    [
      "drop the comma before no further arguments",
      "#define f(a, ...) g(a, ##__VA_ARGS__)",
      "f(1) f(1,2)",
      "g(1) g(1,2)",
    ],
    ["may name their further arguments", "#define f(rest...) g(rest)", "f(1, 2)", "g(1, 2)"],
    ["find a parameter after a question mark", "#define f(x) ?x ?xs", "f(a)", "?a ?xs"],
    ["leave strings alone", '#define f(x) "x"', "f(1)", '"x"'],
    ["know the file and line of their use", "#define HERE __FILE__:__LINE__", "HERE", '"program.dl":4'],
  ])("%s", (_, definitions, text, expected) => {
    expect(expansion(definitions, text)).toBe(expected);
  });

  test("can supply either half of a directive", () => {
    expect(printed("#define IO(kind, r) .kind r\nIO(input, a)IO(output, b)")).toBe(".input a .output b");
  });

  test("can be given by the caller", () => {
    expect(printed("r(N, TWICE(N)).", { macros: { N: "3", "TWICE(x)": "2 * x" } })).toBe("r(3, 2 * 3).");
  });

  test("an error in a body is put at the use, and one in an argument where it was written", () => {
    const definition = "#define F(x) r(x, +).\n#define G(x) r(x).\n";
    expect(errors(`${definition}  F(1)`)).toEqual(['main.dl:3:3 expected a value, found "+"']);
    expect(errors(`${definition}G(\n  *)`)).toEqual(['main.dl:4:3 expected a value, found "*"']);
  });
});

describe("#if", () => {
  test.each([
    "2 + 3 * 4 == 14 && 10 - 3 - 2 == 5",
    "(1 | 2 ^ 3 & 4) == 3 && ~0 == -1 && !5 == 0",
    "-7 % 2 == -1 && -8 >> 1 == -4",
    "0x10 == 020 && 0b11 == 3 && '\\n' == 10",
    "-1 < 0 && -1 > 0U && 1ul << 63 > 0",
    "9223372036854775807 + 1 < 0",
    "ONE?TWO:0",
    "(0 ? 1 : 0 ? 2 : 3) == 3",
    "!(0 && 1 / 0) && (1 || 1 % 0)",
    "defined(ONE) && defined __LINE__ && !defined THREE && THREE == 0",
    "HAS_ONE",
  ])("%s", (condition) => {
    const macros = { ONE: "1", TWO: "2", HAS_ONE: "defined(ONE)" };
    const choose = (text) => printed(`#if ${text}\nyes().\n#else\nno().\n#endif`, { macros });
    expect([choose(condition), choose(`!(${condition})`)]).toEqual(["yes().", "no()."]);
  });

  test("a branch that is not taken may hold anything", () => {
    expect(printed('#if 0\n"open \' ☃\n#if 1 / 0\n#else\n#bad\n#endif\n#include "none"\n#endif\nr().')).toBe("r().");
  });
});

describe("includes", () => {
  test("an error names the included file and its own line", () => {
    const files = { "a.dl": '#include "b.dl"\n!.', "b.dl": "#define X \\\n 1\n+." };
    const places = errors('#include "a.dl"\n*.', { files }).map((error) => error.split(" ")[0]);
    expect(places).toEqual(["main.dl:2:1", "a.dl:2:1", "b.dl:3:1"]);
  });

  test("each file is listed once", () => {
    const files = { "a.dl": '#pragma once\na().\n#include "a.dl"', "b.dl": '.once\nb().\n.include "b.dl"' };
    const text = '#include "a.dl"\n.include "b.dl"\n#include <a.dl>\n#include "b.dl"\nc().';
    expect(printed(text, { files })).toBe("a(). b(). c().");
    expect(read(text, { files }).reading.files).toEqual(["main.dl", "a.dl", "b.dl"]);
  });

  test("a file that .include reads is not preprocessed", () => {
    const text = '#define N 1\n#define BOTH .include "a.dl" b(N).\nBOTH';
    const files = { "a.dl": "#define M 2\na(N, M, __INCL__)." };
    expect(printed(text, { files })).toBe('a(N, M, "main.dl:3:1"). b(1).');
    expect(warnings(text, { files })).toEqual(["a.dl:1:1 this #define is ignored"]);
  });

  test("without the preprocessor a string may span lines, and #line still counts", () => {
    expect(printed('# 7 "x.dl"\nr("a\nb", __FILE__, __LINE__).', { preprocess: false })).toBe('r("a\\nb", "x.dl", 8).');
  });
});

test.each([
  ["#error not for N", "1:1 #error not for N"],
  ["#defin X", "1:1 unknown directive #defin"],
  ["#define 1", "1:9 #define needs a macro's name"],
  ["#define F(a, a) a", "1:10 the parameters of F must be distinct names between ( and )"],
  ["#define F(a) #b", "1:14 # must be followed by a parameter of F"],
  ["#define F(a) a ##", "1:16 ## needs a token on each side"],
  ["#define F(a)\nF(1, 2)", "2:1 wrong number of arguments for macro F"],
  ["#define F(a)\nF(1", "2:1 the arguments of macro F are never closed"],
  ["#define X /* open\nr().", "1:11 this comment is never closed"],
  ["#ifdef X\n", "1:1 this #if has no #endif"],
  ["#endif", "1:1 this #endif has no #if"],
  ["#if 1\n#else\n#elif 1\n#endif", "3:1 this #elif comes after an #else"],
  ["#if 1 +\n#endif", "1:1 cannot evaluate this condition: a value is missing at its end"],
  ["#if 1 / 0\n#endif", "1:1 cannot evaluate this condition: it divides by zero"],
  ["#if 1.5\n#endif", "1:1 cannot evaluate this condition: expected an operator, found ."],
  ["#include none", '1:1 #include needs a file, as "path" or <path>'],
  ['#include "none.dl"', "1:10 cannot find the included file none.dl"],
  ["#line x", '1:1 #line needs a line number, and may have a "file" after it'],
])("%j is an error", (text, expected) => {
  expect(errors(text)).toEqual([`main.dl:${expected}`]);
});

describe("the preprocessed text", () => {
  const files = {
    "lib/a.dl": "#define LOW -1\n/// An edge.\\ \n.decl e(x: number)\n\n\ne(LOW).",
    "b.dl": 'b("x\ny").',
  };
  const text = '#include "lib/a.dl"\n/* gap */ r(n) :-\n  n = @@f x:LOW, e(x).\n.include "b.dl"\nlast(__LINE__).';

  test.each([true, false])("gives the same tree on the same lines, with preprocess: %s", (preprocess) => {
    const linesOf = (program) => {
      const lines = [];
      walk(program, ({ location }) => lines.push(`${location.file}:${location.line}`));
      return lines;
    };
    const { reading } = read(text, { files });
    const again = parse(reading.text, { file: "main.dl", preprocess });
    expect(withoutLocations(again)).toEqual(withoutLocations(reading.program));
    expect(linesOf(again)).toEqual(linesOf(reading.program));
  });

  test("comes from the files as they were read", () => {
    const changing = { "a.dl": "before()." };
    const { reading } = read('#include "a.dl"', { files: changing });
    changing["a.dl"] = "after().";
    expect(reading.text).toBe('#line 1 "a.dl"\nbefore().\n');
  });

  test("holds no absolute path", () => {
    const { reading } = read('#include "/opt/rules/a.dl"', { files: { "/opt/rules/a.dl": "a()." } });
    expect(reading.text).toBe('#line 1 "a.dl"\na().\n');
  });
});
