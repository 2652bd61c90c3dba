import { expect, test } from "vitest";
import { parsePattern } from "../../../src/runtime/patterns/parser.js";
import { EDGE, Simulation } from "../../../src/runtime/patterns/simulation.js";

test("a simulation gives up past its limit", () => {
  const nfa = parsePattern(".*a.{100}");
  const simulation = new Simulation(nfa, (limit) => {
    throw new Error(`past ${limit}`);
  });
  const read = (count) => {
    for (let i = 0; i < count; i++) simulation.step(97);
  };
  simulation.setLimit(0, 1000);
  simulation.load([EDGE, nfa.start]);
  read(10);
  expect(() => read(100)).toThrow("past 1000");
});
