// An operation's failure is an error only if the rest of the body has a solution, whichever kernel meets it.
import { describe, expect, test } from "vitest";
import { withRotatedKernels } from "../fuzz/engine.js";
import { KINDS, Running } from "../runtime/running.js";
import { DECLARATIONS, firstKernel, kinds, lastRule, stepsOf } from "./planning.js";

test("an operation that only feeds the head comes last, and needs no kernel of its own", () => {
  const rule = "r(x, q) :- a(x, y), q = x / y, b(y, 1).";
  expect(kinds(firstKernel(rule))).toEqual(["join", "has", "require", "insert"]);
  expect(lastRule(rule).operations[0].kernel).toBeUndefined();
});

test("one that gives a key is tried early, and its own kernel leaves out what needs its value", () => {
  const rule = "r(x, z) :- a(x, y), b(x / y, z), z > 0, !c(x, _).";
  expect(kinds(firstKernel(rule))).toContain("attempt");
  const steps = kinds(stepsOf(lastRule(rule).operations[0].kernel));
  expect(steps).toEqual(expect.arrayContaining(["fails", "lacks", "require"]));
  expect(steps).not.toContain("attempt");
});

describe.each(KINDS)("with %s kernels, a division by zero", (kernels) => {
  // Each guard rejects the row (6, 0) of `a`, until `c` gains (6, 0).
  test.each([
    ["an atom after it", "r(x, z) :- a(x, y), b(x / y, z), c(x, y)."],
    ["an atom that shares only the dividend", "r(x, z) :- c(x, w), a(x, y), w = y, b(x / y, z)."],
    ["an aggregate", "r(x, z) :- a(x, y), b(x / y, z), 0 < count : c(x, y)."],
    ["a negation", ".decl out(x: number) out(y) :- a(_, y), !c(_, y). r(x, z) :- a(x, y), b(x / y, z), !out(y)."],
    [
      "an atom, in a recursion",
      "r(x, y) :- a(x, y), y < 0. r(x, z) :- a(x, y), b(x / y, z), c(x, y). b(x, y) :- r(y, x).",
    ],
    ["an atom outside its aggregate", "r(x, z) :- a(x, y), z = max w : b(x / y, w), c(x, y)."],
  ])("is guarded by %s", async (_, rules) => {
    for (const rotation of [0, 1, 2, 3]) {
      const adapt = (executable) => withRotatedKernels(executable, rotation);
      const running = new Running(DECLARATIONS + rules, { kernels, adapt });
      running.add("a", [[6, 0]]).add("a", [[6, 2]]);
      await running
        .add("b", [[3, 7]])
        .add("c", [[6, 2]])
        .run();
      expect(running.rows("r")).toEqual(["6 7"]);
      const failure = { code: "RULE_FAILED", message: expect.stringContaining("division by zero") };
      await expect(running.add("c", [[6, 0]]).run()).rejects.toMatchObject(failure);
    }
  });
});
