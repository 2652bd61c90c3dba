import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parseCommandLine } from "../../src/cli/flags/flags.js";
import { refusals, SOUFFLE_FLAGS } from "../../src/cli/flags/souffle-flags.js";

function parse(line) {
  const { flags, operands } = parseCommandLine(SOUFFLE_FLAGS, line.split(" "));
  return { ...Object.fromEntries(flags.entries), operands };
}

test.each([
  "-w -F facts a.dl",
  "a.dl -wFfacts",
  "--no-warn a.dl --fact-dir=facts",
  "--fact-dir facts --no-w -- a.dl",
  "-w --facts=facts a.dl",
  "-w --fact facts a.dl",
])("%s is read as getopt reads it", (line) => {
  expect(parse(line)).toEqual({ "no-warn": [""], "fact-dir": ["facts"], operands: ["a.dl"] });
});

test("a value may start with a dash", () => {
  expect(parse("-D - -I --help -I-x")).toEqual({ "output-dir": ["-"], "include-dir": ["--help", "-x"], operands: [] });
});

test("a whole name beats a longer one that starts with it", () => {
  expect(parse("--compile")).toEqual({ compile: [""], operands: [] });
});

test.each([
  ["--fact-dri=x", "unknown flag --fact-dri; did you mean --fact-dir?"],
  ["-f", "unknown flag -f"],
  ["--constructor", "unknown flag --constructor"],
  ["--lib x", "--lib could be --libraries or --library-dir"],
  ["-F", "-F needs a value"],
  ["--legacy=no", "--legacy takes no value"],
  ["-F a -F b", "-F may be given only once"],
])("%s is refused", (line, message) => {
  expect(() => parse(line)).toThrow(message);
});

test("a flag that cannot be honoured is refused by name, unless its value asks for nothing", () => {
  const refused = (...args) => refusals(parseCommandLine(SOUFFLE_FLAGS, args).flags);
  expect(refused("-p", "log")).toEqual([expect.stringMatching(/^--profile \(-p\) is not supported: --stats/)]);
  expect(refused("--preprocessor=m4")).toHaveLength(1);
  expect(refused("--preprocessor=gcc", "-m*", "-v")).toEqual([]);
});

test("the manual names every flag", () => {
  const manual = readFileSync(new URL("../../docs/command.md", import.meta.url), "utf8");
  const named = new Set(manual.match(/(?<=--)[a-z-]+/g));
  expect(Object.keys(SOUFFLE_FLAGS).filter((name) => !named.has(name))).toEqual([]);
});
