// Joins on one column of a finished relation, whose keys may be positions.
import { describe, expect, test } from "vitest";
import { scatter } from "../batches.js";
import { Running, shown, times } from "../running.js";

const KEYS = {
  "close together": (n) => n,
  "on both sides of zero": (n) => 3 * n - 900,
  "at the end of the words": (n) => 2 ** 31 - 1 - n,
  scattered: scatter,
};

describe.each([2, 3, 4])("in a relation of %i columns", (arity) => {
  const others = times(arity - 1, (at) => `c${at}`);
  const columns = others.map((name) => `${name}: number`).join(", ");
  const text = `
    .decl asked(key: number) .decl stored(key: number, ${columns}) .input asked, stored
    .decl found(key: number, ${columns}) .decl counted(key: number, rows: number) .output found, counted
    found(key, ${others}) :- asked(key), stored(key, ${others}).
    counted(key, rows) :- asked(key), rows = count : { stored(key, ${others}) }.
  `;

  test.each(Object.entries(KEYS))("keys %s are found, also among the rows of a later run", async (_, keyOf) => {
    const rowOf = (at) => [keyOf(2 * (at % 300) + 10), ...others.map((_, column) => column - at)];
    const running = new Running(text);
    const [asked, stored] = [[], []];
    for (const run of [0, 1, 2]) {
      const [keys, rows] = [times(230, (at) => keyOf(3 * at + run)), times(700, (at) => rowOf(700 * run + at))];
      asked.push(...keys);
      stored.push(...rows);
      await running
        .add("stored", rows)
        .add(
          "asked",
          keys.map((key) => [key]),
        )
        .run();
      expect(running.rows("found")).toEqual(shown(stored.filter(([key]) => asked.includes(key))));
      const counts = asked.map((key) => [key, stored.filter(([other]) => other === key).length]);
      expect(running.rows("counted")).toEqual(shown(counts));
    }
  });
});
