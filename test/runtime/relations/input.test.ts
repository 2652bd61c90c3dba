import fc from "fast-check";
import { expect, test } from "vitest";
import { Input } from "../../../src/runtime/relations/input.js";
import { Memory } from "../../../src/runtime/storage/memory.js";

test("rows that come in bulk are each kept once, whenever they are removed or read", () => {
  const batch = fc.array(fc.tuple(fc.nat(40), fc.integer({ min: -9, max: 9 })), { maxLength: 900, size: "max" });
  const change = fc.tuple(fc.constantFrom("add", "add", "remove", "run"), batch);
  fc.assert(
    fc.property(fc.array(change, { maxLength: 6 }), (changes) => {
      const input = new Input(new Memory(), { arity: 2 });
      const model = new Set();
      for (const [kind, rows] of changes) {
        if (kind === "run") input.takeChanges();
        if (kind === "add") input.addAll(Int32Array.from(rows.flat()), rows.length);
        for (const row of rows) {
          if (kind === "add") model.add(row.join());
          if (kind !== "remove") continue;
          input.remove(Int32Array.from(row));
          model.delete(row.join());
        }
      }
      const held = [];
      for (const cursor = input.select(); cursor.next(); ) held.push(cursor.row.join());
      expect(held.sort()).toEqual([...model].sort());
    }),
    { seed: 7, numRuns: 60 },
  );
});
