// A body may be as long as the manual's limit allows.
import { runSouffle } from "tsouffle";
import { describe, expect, test } from "vitest";
import { MODES, program, relation, rows } from "../../bindings/setup.js";
import { times } from "../running.js";

const [Edge, Result] = [relation("e", "x", "y"), relation("r", "x", "y")];

/** A cycle of seven, and an edge into a dead end. */
const EDGES = [...times(7, (x) => [x, (x + 1) % 7]), [10, 11]];

const atoms = (count, atom) => times(count, atom).join(", ");
const around = (steps) => times(7, (x) => `${x} ${(x + steps) % 7}`);

/** For a number of atoms: the rules, and their rows. */
const SHAPES = {
  chain: (n) => [`r(x0, x${n}) :- ${atoms(n, (at) => `e(x${at}, x${at + 1})`)}.`, around(n)],
  "shuffled chain": (n) => [
    `r(x0, x${n}) :- ${atoms(n, (at) => `e(x${(at * 7) % n}, x${((at * 7) % n) + 1})`)}.`,
    around(n),
  ],
  star: (n) => [`r(x, y0) :- ${atoms(n, (at) => `e(x, y${at})`)}, y${n - 1} < 10.`, around(1)],
  "recursive chain": (n) => [
    `r(0, 0). r(0, x${n}) :- r(0, x1), ${atoms(n - 1, (at) => `e(x${at + 1}, x${at + 2})`)}.`,
    times(7, (y) => `0 ${y}`),
  ],
  "chain of recursive atoms": (n) => [
    `r(x, y) :- e(x, y), x < 10. r(x0 + 20, x${n} + 30) :- ${atoms(n, (at) => `r(x${at}, x${at + 1})`)}.`,
    [...around(1), ...times(7, (x) => `${x + 20} ${((x + n) % 7) + 30}`)],
  ],
};

describe.each(MODES)("in %s mode", (mode) => {
  describe.each([1000, 9999])("a body of %i atoms works", (length) => {
    test.each(Object.keys(SHAPES).filter((shape) => length === 1000 || shape !== "shuffled chain"))(
      "as a %s",
      async (shape) => {
        const [rules, expected] = SHAPES[shape](length);
        const text = `.decl e, r(x: number, y: number) .input e .output r ${rules}`;
        await runSouffle(program(text, [Edge], [Result]), { mode, onWarning() {} }, async (handle) => {
          handle.addFacts(EDGES.map((row) => new Edge(...row)));
          await handle.run();
          expect(rows(handle.getFacts(Result), " ")).toEqual(expected.sort());
        });
      },
    );
  });
});
