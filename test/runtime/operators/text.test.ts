import { expect, onTestFinished, test, vi } from "vitest";
import { interpret } from "../../../src/interpreter/interpret.js";
import { plan } from "../../../src/plan/plan.js";
import { Engine } from "../../../src/runtime/evaluation/engine.js";
import { Pattern } from "../../../src/runtime/patterns/pattern.js";
import { checkText } from "../../semantics/checking.js";

const open = (text, options) => new Engine(interpret(plan(checkText(text).program)), options);

test("matching long texts is work, so an abort is seen after a few rows", async () => {
  // The engine reads the clock when its meter runs out. This one is always late, and aborts once rows are being matched.
  const controller = new AbortController();
  const engine = open(`
    .decl line(t: symbol)
    line(cat("${"a".repeat(200_000)}", to_string(n))) :- n = range(0, 50).
    .decl hit(t: symbol)
    .output hit
    hit(t) :- line(t), match("[ab]*\\\\d+", t).`);
  const matches = vi.spyOn(Pattern.prototype, "matches");
  let time = 0;
  vi.spyOn(performance, "now").mockImplementation(() => {
    if (matches.mock.calls.length > 0) controller.abort();
    time += 10;
    return time;
  });
  onTestFinished(() => vi.restoreAllMocks());
  await expect(engine.run({ signal: controller.signal })).rejects.toMatchObject({ code: "ABORTED" });
  expect(matches.mock.calls.length).toBeLessThan(5);
});

test("a malformed pattern gives neither answer, and one warning that says why", async () => {
  const warnings = [];
  const text = `
    .decl hit(n: number)
    .output hit
    hit(n) :- n = range(0, 3), (match("(a", to_string(n)); !match("(a", to_string(n))).`;
  const engine = open(text, { warn: (message) => warnings.push(message) });
  await engine.run();
  expect(engine.output(0).size).toBe(0);
  expect(warnings).toEqual(['wrong pattern provided for match("(a","0"): a ( has no ), at byte 2.']);
});
