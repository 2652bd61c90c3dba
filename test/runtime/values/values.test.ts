import { expect, test } from "vitest";
import { Store } from "../../../src/runtime/values/store.js";
import { Values } from "../../../src/runtime/values/values.js";

const TREE = 0;
const fields = [
  { name: "label", type: "symbol" },
  { name: "left", type: TREE },
  { name: "right", type: TREE },
];
const types = [{ kind: "record", name: "Tree", fields }];
const leaf = (label) => ({ label, left: null, right: null });

test("a lookup interns nothing", () => {
  const store = new Store();
  const values = new Values(types, store);
  const known = values.encode(TREE, leaf("a"));
  const overUnknown = { label: "a", left: leaf("b"), right: null };
  for (let attempt = 0; attempt < 2; attempt++) expect(values.find(TREE, overUnknown)).toBeUndefined();
  expect(values.find(TREE, leaf("b"))).toBeUndefined();
  expect(values.find(TREE, leaf("a"))).toBe(known);
  expect(store.symbols.size).toBe(1);
});

test("a lookup checks all of a value that it cannot find", () => {
  expect(() => new Values(types, new Store()).find(TREE, { label: "a", left: null, right: 1 })).toThrow("at .right");
});

test("a cycle is refused", () => {
  const tree = leaf("a");
  tree.right = { ...leaf("b"), left: tree };
  expect(() => new Values(types, new Store()).encode(TREE, tree)).toThrow("contains itself");
});

test("a shared subtree is walked once, in both directions", () => {
  const values = new Values(types, new Store());
  let tree = leaf("0");
  for (let depth = 1; depth <= 200; depth++) tree = { label: `${depth}`, left: tree, right: tree };
  const word = values.encode(TREE, tree);
  const decoded = values.decode(TREE, word);
  expect(decoded.left.right.label).toBe("198");
  expect(values.find(TREE, decoded)).toBe(word);
});

test("a character reads as itself, though its bytes were first given one by one", () => {
  const values = new Values([], new Store());
  const word = values.encode("symbol", "\udcc3\udca9");
  expect([values.encode("symbol", "é"), values.decode("symbol", word)]).toEqual([word, "é"]);
});
