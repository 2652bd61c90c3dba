import { expect, test } from "vitest";
import { formatDiagnostic } from "../../src/syntax/diagnostics.js";
import { diagnose, lines } from "../semantics/checking.js";

const DECLARATIONS = ".decl n(x: number) .decl s(x: symbol) .input n, s\n";
/** The report of the first diagnostic, without its heading. */
const quoted = (text) =>
  formatDiagnostic(diagnose(DECLARATIONS + text)[0])
    .split("\n")
    .slice(1);

test("a report says what is wrong, underlines all of it, and says what to do", () => {
  const text =
    ".decl role(user: symbol, role: symbol) .input role\n.decl can(user: symbol)\n\ncan(u) :- role(u, admin).";
  expect(formatDiagnostic(diagnose(text)[0]).split("\n")).toEqual([
    "main.dl:4:19: warning: variable admin occurs only once",
    "  4 | can(u) :- role(u, admin).",
    '    |                   ^^^^^ it matches any value; for the symbol, write "admin"',
  ]);
});

test("tabs are as wide in the underline as in the quote", () => {
  expect(quoted("\ts(1\t+ 2.5).")).toEqual([
    expect.stringContaining("  2 |     s(1    + 2.5)."),
    "    |       ^^^^^^^^^^",
  ]);
});

test.each([
  ["é", 1],
  ["e\u0301", 1],
  ["𝑥", 1],
  ["日本", 4],
  ["ｱ", 1],
  ["😀", 2],
  ["👩🏽‍💻", 2],
  ["🇫🇷", 2],
])("%s fills %d cells, before the span and inside it", (text, cells) => {
  expect(quoted(`s("${text}"). n("${text}").`)[1]).toBe(`    | ${" ".repeat(9 + cells)}${"^".repeat(2 + cells)}`);
});

test("each line of a span is underlined, and the hint follows the last", () => {
  expect(quoted(`${"\n".repeat(7)}s("a") :- n(1,  \n\n   2), n(3).`)).toEqual([
    '   9 | s("a") :- n(1,  ',
    "     |           ^^^^",
    "  10 |",
    "  11 |    2), n(3).",
    "     |    ^^ it is declared at main.dl:1",
  ]);
});

test("the middle of a very long span is left out", () => {
  const margins = quoted(`n(\n${lines(50, () => "1,")}\n1).`).map((row) => row.split("|")[0].trim());
  expect(margins.filter(Boolean)).toEqual(["2", "3", "4", "5", "…", "50", "51", "52", "53"]);
  const [quote, marks] = quoted(`n("${"x".repeat(5000)}").`);
  expect([quote, marks]).toEqual([`  2 | n("${"x".repeat(99)}…${"x".repeat(99)}").`, `    |   ${"^".repeat(201)}`]);
});

test("an error in a macro's body underlines the whole use", () => {
  expect(quoted('#define PAIR(x) n("a"), n(x)\nn(1) :- PAIR(2).')[1]).toBe("    |         ^^^^^^^");
});

test("no control character of the source reaches the terminal", () => {
  expect(quoted('n("\x1b[2J").')).toEqual(['  2 | n("\uFFFD[2J").', "    |   ^^^^^^"]);
});
