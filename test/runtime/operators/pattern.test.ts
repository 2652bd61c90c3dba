// The expected answers are Soufflé's.
import { expect, test } from "vitest";
import { compilePattern } from "../../../src/runtime/operators/pattern.js";

const compile = (pattern) => compilePattern(new TextEncoder().encode(pattern));

test.each([
  ["a{2,}", "aa"],
  ["a{1}{2}", "aa"],
  ["a+*", "aa"],
  ["a}]", "a}]"],
  ["[{]\\{", "{{"],
  ["(a)\\1", "aa"],
  ["(?=a)a|", "a"],
  ["[[:alpha:]]", "b"],
  ["[:alpha:]", ":"],
  ["[[.a.]][[=a=]]", "aa"],
  ["[\\w-]", "-"],
  ["\\x41\\u0041", "AA"],
])("%s matches %s, and nothing longer", (pattern, text) => {
  expect([text, `${text}!`].map((each) => compile(pattern).test(each))).toEqual([true, false]);
});

test.each([
  ...["a{x}", "a{", "a{,2}", "a{2,1}", "^*a", "(?=a)*a"],
  ...["(?<=a)b", "(?<n>a)", "a)(b", "(a", "\\1(a)", "(a\\1)"],
  ...["[a", "[[:foo:]]", "[\\w-.]", "[z-a]", "\\x4", "\\c", "a\\"],
])("%s is not a pattern", (pattern) => {
  expect(compile(pattern)).toBeNull();
});
