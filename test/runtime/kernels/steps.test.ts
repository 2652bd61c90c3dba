// Each step of a kernel against the same loop in JavaScript, on enough rows that its batches fill and split. Every
// kernel of a rule is tried alone, since the driver would seldom choose the others.
import { describe, expect, test } from "vitest";
import { withRotatedKernels } from "../../fuzz/engine.js";
import { draw } from "../batches.js";
import { KINDS, Running, shown, times } from "../running.js";
import { GREATEST, LEAST } from "../words.js";

/** Runs the rules once for each of their kernels, and expects these rows of `r` each time. */
async function expectRows(text, inputs, rows, kernels) {
  for (const rotation of [0, 1, 2, 3]) {
    const running = new Running(text, { kernels, adapt: (executable) => withRotatedKernels(executable, rotation) });
    for (const [name, given] of Object.entries(inputs)) running.add(name, given);
    await running.run();
    expect(running.rows("r").join(), `kernel ${rotation}`).toBe(shown(rows).join());
  }
  expect(rows.length).toBeGreaterThan(0);
}

const unique = (rows) => [...new Map(rows.map((row) => [String(row), row])).values()];

// Key 0 has more matches than a batch holds, and the keys from 30 on have none.
const a = unique(times(700, (i) => [draw(i, 1, 600) - 300, draw(i, 2, 40)]));
const b = unique(times(1400, (i) => [i % 2 && draw(i, 3, 30), i - 700]));
const wide = unique(times(900, (i) => [draw(i, 4, 40), draw(i, 5, 3), draw(i, 6, 9), draw(i, 7, 40)]));

const DECLARATIONS = `
  .type Pair = [x: number, y: number]
  .decl a, b, r(x: number, y: number)
  .decl wide(w: number, x: number, y: number, z: number)
  .input a, b, wide
  .output r
`;

const matches = (key) => b.flatMap(([k, z]) => (k === key ? z : []));
const eachA = (values) => a.flatMap(([x, y]) => values(x, y).map((value) => [x, value]));
const holdsFor = (passes) => a.filter(([x, y]) => passes(x, y));
const sum = (values) => values.reduce((total, value) => total + value, 0);
const extreme = (pick, values) => (values.length > 0 ? [pick(...values)] : []);
const column = (rows, at) => rows.map((row) => row[at]);

describe.each(KINDS)("%s kernels", (kernels) => {
  test.each([
    ["join", "r(x, z) :- a(x, y), b(y, z).", eachA((_, y) => matches(y))],
    [
      "join on several columns and a constant",
      "r(x, z) :- a(x, y), wide(y, 1, z, y).",
      eachA((_, y) =>
        column(
          wide.filter((row) => row[0] === y && row[1] === 1 && row[3] === y),
          2,
        ),
      ),
    ],
    ["start from a constant", "r(z, z) :- b(0, z).", matches(0).map((z) => [z, z])],
    ["test a whole row", "r(x, y) :- a(x, y), !b(y, x).", holdsFor((x, y) => !matches(y).includes(x))],
    ["test a key", "r(x, y) :- a(x, y), !b(y, _).", holdsFor((_, y) => matches(y).length === 0)],
    [
      "search for one match",
      "r(x, y) :- a(x, y), b(y, z), z % 97 = x.",
      holdsFor((x, y) => matches(y).some((z) => z % 97 === x)),
    ],
    [
      "search between bounds",
      "r(x, z) :- a(x, y), b(y, z), z > x, z <= x + 40.",
      eachA((x, y) => matches(y).filter((z) => z > x && z <= x + 40)),
    ],
    [
      "loop over a range",
      "r(x, z) :- a(x, y), y < 2, z = range(x, x - 1800, -3).",
      eachA((x, y) => (y < 2 ? times(600, (at) => x - 3 * at) : [])),
    ],
    [
      "count between bounds",
      "r(x, n) :- a(x, y), n = count : { b(y, z), z < x }.",
      eachA((x, y) => [matches(y).filter((z) => z < x).length]),
    ],
    ["sum by a group", "r(x, n) :- a(x, y), n = sum z : b(y, z).", eachA((_, y) => [sum(matches(y))])],
    [
      "take the first of an ordered search that passes a test",
      "r(x, n) :- a(x, y), n = max z : { b(y, z), z < x, z % 7 = 0 }.",
      eachA((x, y) =>
        extreme(
          Math.max,
          matches(y).filter((z) => z < x && z % 7 === 0),
        ),
      ),
    ],
    [
      "count distinct combinations",
      "r(x, n) :- a(x, y), n = count : { wide(y, _, z, _), b(z, _) }.",
      eachA((_, y) => [
        new Set(
          column(
            wide.filter((row) => row[0] === y && matches(row[2]).length > 0),
            2,
          ),
        ).size,
      ]),
    ],
    [
      "pack, find and unpack records",
      ".decl p(pair: Pair) p([y, z]) :- b(y, z). r(x, y) :- a(x, y), p([y, x]). r(z, 99) :- p([5, z]).",
      [...holdsFor((x, y) => matches(y).includes(x)), ...matches(5).map((z) => [z, 99])],
    ],
  ])("%s", (_, rules, rows) => expectRows(DECLARATIONS + rules, { a, b, wide }, rows, kernels));

  describe.each([
    ["number", (value) => value | 0],
    ["unsigned", (value) => value >>> 0],
  ])("search a %s column whose sum with a shift wraps around", (type, wrap) => {
    const values = [0, LEAST, GREATEST + 9].flatMap((centre) => times(13, (at) => wrap(centre + at - 6)));
    const shifts = [0, 1, 5, -4, LEAST, GREATEST].map(wrap);
    const probes = values.flatMap((x) => shifts.map((shift) => [x, shift]));

    test.each([
      ["t + d > x", (x, d, t) => wrap(t + d) > x],
      ["t - d <= x", (x, d, t) => wrap(t - d) <= x],
      ["t <= x, x < t + d", (x, d, t) => t <= x && x < wrap(t + d)],
      ["t - d < x, x <= t + 3", (x, d, t) => wrap(t - d) < x && x <= wrap(t + 3)],
    ])("%s", (bounds, passes) => {
      const text = `.decl probe(x: ${type}, d: ${type}) .decl value(t: ${type}) .input probe, value
        .decl r(x: ${type}, d: ${type}, t: ${type}) .output r
        r(x, d, t) :- probe(x, d), value(t), ${bounds}.`;
      const rows = probes.flatMap(([x, d]) => values.filter((t) => passes(x, d, t)).map((t) => [x, d, t]));
      return expectRows(text, { probe: probes, value: values.map((t) => [t]) }, rows, kernels);
    });
  });

  test.each([
    ["x < y", (x, y) => x < y],
    ["x >= y", (x, y) => x >= y],
  ])("search floats by value for %s, so the zeros are equal and NaN is nowhere", (bound, passes) => {
    const floats = [0, -0, 2 ** -149, -1.5, Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
    const text = `.decl f(x: float) .input f .decl r(x: float, y: float) .output r r(x, y) :- f(x), f(y), ${bound}.`;
    const rows = floats.flatMap((x) => floats.filter((y) => passes(x, y)).map((y) => [x, y]));
    return expectRows(text, { f: floats.map((x) => [x]) }, rows, kernels);
  });
});
