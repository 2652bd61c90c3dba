// biome-ignore-all lint/suspicious/noTemplateCurlyInString: such text is what must stay text
import { runInThisContext } from "node:vm";
import fc from "fast-check";
import { expect, test } from "vitest";
import { dataLiteral, docComment, lineComment, stringLiteral, templateLiteral } from "../../codegen/literals.js";

const PIECES = [..."\"'`\\${}*/\n\r\t\0a \u2028\u2029\ufeff\u202e", "\udc80", "😀", "${", "*/", "__proto__"];
const text = fc.string({ unit: fc.constantFrom(...PIECES) });

/** Through UTF-8, as a file would go. */
const evaluate = (code) => runInThisContext(Buffer.from(`"use strict"; (${code})`).toString());
const always = (arbitrary, check) =>
  fc.assert(
    fc.property(arbitrary, (value) => void check(value)),
    { seed: 1, numRuns: 500 },
  );

test.each([stringLiteral, templateLiteral])("any text comes back from %o", (literal) => {
  always(text, (value) => expect(evaluate(literal(value))).toBe(value));
});

test("no text leaves a comment", () => {
  always(text, (value) => expect(evaluate(`1 // ${lineComment(value)}\n`)).toBe(1));
  always(text, (value) => expect(evaluate(`1 /** ${docComment(value)} */`)).toBe(1));
});

test("data comes back from its literal, on one line or on many", () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(text, fc.double(), fc.boolean()),
      fc.array(tie("value")),
      fc.array(fc.tuple(text, tie("value"))).map(Object.fromEntries),
    ),
  }));
  always(value, (data) => expect(evaluate(dataLiteral(data))).toEqual(data));
});

test("a key called __proto__ makes a property, not a prototype", () => {
  const value = evaluate(dataLiteral(JSON.parse('{ "__proto__": { "a": 1 } }')));
  expect(Object.keys(value)).toEqual(["__proto__"]);
  expect(value.a).toBeUndefined();
});
