import { describe, expect, test } from "vitest";
import { failure, MODES, open, program, relation } from "./setup.js";

const TYPES = `.type List = [head: number, tail: List]
  .type Odd = [__proto__: List, constructor: symbol]
  .type Expr = Add { left: Expr, right: Expr } | Name { text: symbol } | Zero {}
  .type Colour = Red {} | Green {}`;

const [Given, Copy] = [relation("given", "value"), relation("copy", "value")];

const copying = (type) =>
  program(
    `${TYPES} .decl given(value: ${type}) .input given .decl copy(value: ${type}) .output copy copy(x) :- given(x).`,
    [Given],
    [Copy],
  );

const AWKWARD = [
  ...["", " ", " a ", "a\tb", "a\nb", "a\r", "\r\n", "\\", "\\t", '"', "a, b]", ")", "nil", "$Zero", "\0"],
  ...["\ufeffa", "\u2028", "é", "😀", "\udc80", "a\udcff", "\udcff\udcfe", "__proto__", "x".repeat(200_000)],
];

describe.each(MODES)("%s", (mode) => {
  test.each([
    ["symbol", AWKWARD],
    ["number", [0, -1, 2 ** 31 - 1, -(2 ** 31)]],
    ["unsigned", [0, 2 ** 31, 2 ** 32 - 1]],
    ["float", [0.5, -0, Math.fround(0.1), 2 ** -149, 2 ** 127, Number.NEGATIVE_INFINITY, Number.NaN]],
    ["List", [null, { head: 1, tail: { head: 2, tail: null } }]],
    ["Odd", AWKWARD.map((text) => ({ ["__proto__"]: { head: 1, tail: null }, constructor: text }))],
    ["Expr", AWKWARD.map((text) => ({ $: "Add", left: { $: "Name", text }, right: { $: "Zero" } }))],
    ["Colour", [{ $: "Red" }, { $: "Green" }]],
  ])("a %s comes back as it went in", async (type, values) => {
    const handle = await open(copying(type), { mode });
    handle.addFacts(values.map((value) => new Given(value)));
    await handle.run();
    const copies = handle.getFacts(Copy).map(({ value }) => value);
    const sorted = (list) => list.map((value) => (Object.is(value, -0) ? "-0" : `${JSON.stringify(value)}`)).sort();
    expect(sorted(copies)).toEqual(sorted(values));
    for (const value of values) expect(handle.countFacts(Copy, { value })).toBe(1);
  });

  test("a float is rounded to 32 bits, in lookups too", async () => {
    const handle = await open(copying("float"), { mode });
    handle.addFact(new Given(0.1));
    await handle.run();
    expect(handle.getFacts(Copy)).toEqual([new Copy(Math.fround(0.1))]);
    expect(handle.findFact(new Copy(0.1))).toBeDefined();
  });

  test("a list may be 100,000 deep", async () => {
    const handle = await open(copying("List"), { mode });
    let list = null;
    for (let head = 1; head <= 100_000; head++) list = { head, tail: list };
    handle.addFact(new Given(list));
    await handle.run();
    let sum = 0;
    for (let node = handle.getFacts(Copy)[0].value; node !== null; node = node.tail) sum += node.head;
    expect(sum).toBe(5_000_050_000);
    expect(handle.findFact(new Copy(list)) !== undefined).toBe(true);
  });
});

test.each([
  ["symbol", "\ud800", "half of a surrogate pair"],
  ["symbol", "a\udc7f", "half of a surrogate pair"],
  ["symbol", undefined, "expected a string, got undefined"],
  ["number", 1.5, "got 1.5"],
  ["number", 2 ** 31, "from -2147483648 to 2147483647"],
  ["number", "1", 'got "1"'],
  ["number", 1n, "got 1n"],
  ["unsigned", -1, "from 0 to 4294967295"],
  ["unsigned", 2 ** 32, "got 4294967296"],
  ["float", new Date(0), "got an instance of Date"],
  ["List", { head: 1, tail: { head: 2 } }, "at .tail.tail, expected a List, as { head, tail }, got undefined"],
  ["List", [1, null], "got an instance of Array"],
  ["Odd", { constructor: "" }, "at .__proto__, expected a List"],
  ["Expr", { $: "Mul" }, 'a branch of Expr (Add, Name, Zero), got "Mul"'],
  ["Expr", null, "got null"],
  ["Colour", "Red", 'got "Red"'],
])("a %s refuses %o", async (type, value, message) => {
  const handle = await open(copying(type));
  expect((await failure("INVALID_VALUE", () => handle.addFact(new Given(value)))).message).toContain(message);
  await failure("INVALID_VALUE", () => handle.findFact(new Copy(value)));
});
