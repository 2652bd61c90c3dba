import fc from "fast-check";
import { expect, test } from "vitest";
import { Memory } from "../../../src/runtime/storage/memory.js";
import { Rows } from "../../../src/runtime/storage/rows.js";
import { inBatches } from "../batches.js";
import { holds } from "../words.js";

/** Has the memory take its slabs from a supplier that lists them. */
function slabsOf(memory) {
  const slabs = [];
  const newSlab = (bytes) => slabs[slabs.push(new ArrayBuffer(bytes)) - 1];
  memory.moveTo({ newSlab, newHandle: () => memory.blocks.length });
  return slabs;
}

test("blocks in use never overlap, and keep their words when the memory moves", () => {
  const size = fc.oneof(fc.nat(300), fc.nat(12_000));
  const step = fc.tuple(fc.constantFrom("take", "take", "take zeroed", "free", "free"), size);
  holds(fc.array(step, { maxLength: 80, size: "max" }), fc.nat(40), (steps, moveAt) => {
    const memory = new Memory();
    const held = [];
    for (const [at, [kind, words]] of steps.entries()) {
      if (at === moveAt) slabsOf(memory);
      if (kind === "free" && held.length > 0) memory.free(held.splice(words % held.length, 1)[0].handle);
      if (!kind.startsWith("take")) continue;
      const handle = memory.allocate(words, kind === "take zeroed");
      const block = memory.blocks[handle];
      expect(block.length).toBeGreaterThanOrEqual(words);
      if (kind === "take zeroed") expect(block.some(Boolean)).toBe(false);
      held.push({ handle, mark: block.fill(at + 1)[0] });
    }
    expect(held.filter(({ handle, mark }) => memory.blocks[handle].some((word) => word !== mark))).toEqual([]);
  });
});

test("what many blocks gave back serves a large one", () => {
  const memory = new Memory();
  const slabs = slabsOf(memory);
  memory.free(memory.allocate(1 << 20));
  const handles = Array.from({ length: 128 }, () => memory.allocate(8192));
  for (const parity of [0, 1]) for (const handle of handles.filter((_, at) => at % 2 === parity)) memory.free(handle);
  memory.allocate(1 << 20);
  expect(slabs).toHaveLength(1);
});

test("a small block needs no new slab while a freed one has room", () => {
  const memory = new Memory();
  const slabs = slabsOf(memory);
  memory.free(memory.allocate(1 << 20));
  memory.allocate(16);
  expect(slabs).toHaveLength(1);
});

test.each([1, 3, 40])("rows of %i words grow without moving, once they have a whole segment", (width) => {
  const rows = new Rows(new Memory(), width);
  const given = Array.from({ length: Math.ceil(200_000 / width) }, (_, row) =>
    Array.from({ length: width }, (_, column) => row * width + column),
  );
  const append = (some) => inBatches(some, width, (words, columns, count) => rows.append(words, columns, count));
  append(given.slice(0, rows.mask + 1));
  const [first] = rows.segments;
  append(given.slice(rows.size));
  expect(rows.segments[0] === first).toBe(true);
  expect(rows.size).toBe(given.length);
  expect(given.findIndex((row, at) => row.some((word, column) => rows.get(at, column) !== word))).toBe(-1);
});
