import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readRelation, writeRelation } from "../../src/io/delimited/exchange.js";
import { COLOUR, EXPRESSION, heads, LIST, longList, PAIR, relation } from "./files.js";

async function exchange(file, dialect, rows) {
  const target = { path: file.path("rows"), relation: 0, dialect };
  const found = [];
  await writeRelation(file.context, target, file.source(rows).select());
  await readRelation(file.context, target, { addAll: (words, count) => found.push(file.decode(words, count)) });
  return found.flat();
}

function through(parameters) {
  return async (columns, rows) => {
    const file = relation(columns, { filename: "rows", ...parameters });
    await file.save(rows);
    return file.load();
  };
}

const LOSSLESS = [
  ["the escaped dialect", (columns, rows) => exchange(relation(columns), "escaped", rows)],
  ["rfc4180", through({ rfc4180: "true" })],
  ["rfc4180, compressed, with tabs", through({ rfc4180: "true", delimiter: "\\t", compress: "true" })],
  ["JSON arrays", through({ IO: "jsonfile" })],
  ["JSON objects", through({ IO: "jsonfile", format: "object" })],
  ["SQLite", through({ IO: "sqlite" })],
];

const symbol = fc.string({
  unit: fc.constantFrom(..."\t\n\r\\\"',[]()$ \0tn\uFEFF\u2028é😀", "nil", "\udcff"),
});
const float = fc.float({ noNaN: true });
const { expression } = fc.letrec((tie) => ({
  expression: fc.oneof(
    { maxDepth: 3 },
    fc.constant({ $: "Zero" }),
    fc.record({ $: fc.constant("Name"), text: symbol }),
    fc.record({ $: fc.constant("Add"), left: tie("expression"), right: tie("expression") }),
  ),
}));
const COLUMNS = { s: "symbol", n: "number", u: "unsigned", f: "float", p: PAIR, e: EXPRESSION, c: COLOUR, t: "symbol" };
const row = fc.tuple(
  symbol,
  fc.integer(),
  fc.integer({ min: 0, max: 2 ** 32 - 1 }),
  float,
  fc.option(fc.record({ key: symbol, value: float })),
  expression,
  fc.constantFrom({ $: "Red" }, { $: "Blue" }),
  symbol,
);

describe.each(LOSSLESS)("%s", (_, carry) => {
  test("carries any value", async () => {
    const rows = fc.uniqueArray(row, { selector: ([, n]) => n, maxLength: 30, size: "max" });
    const inOrder = (rows) => rows.toSorted((a, b) => a[1] - b[1]);
    const property = fc.asyncProperty(rows, async (given) => {
      expect(inOrder(await carry(COLUMNS, given))).toEqual(inOrder(given));
    });
    await fc.assert(property, { seed: 1, numRuns: 15 });
  });

  test("carries a list 100,000 records deep", async () => {
    const list = longList(100_000);
    const [[found]] = await carry({ list: LIST }, [[list]]);
    expect(heads(found).join()).toBe(heads(list).join());
  });

  test("carries the empty symbol, and the empty row", async () => {
    expect(await carry({ s: "symbol" }, [[""]])).toEqual([[""]]);
    expect(await carry({}, [[]])).toEqual([[]]);
    expect(await carry({}, [])).toEqual([]);
  });
});

test("tabs carry more rows than a chunk holds", async () => {
  const rows = Array.from({ length: 60_000 }, (_, n) => [`symbol ${n % 1000}`, Math.imul(n, 0x9e3779b1), n / 4]);
  const found = await through({})({ s: "symbol", n: "number", f: "float" }, rows);
  expect(found.join("\n")).toBe(rows.join("\n"));
});

describe("the plain dialect", () => {
  test("quotes the symbols in a record, and no others", async () => {
    const file = relation({ s: "symbol", p: PAIR });
    const rows = [['\uFEFF"a\\t', { key: 'x, "y"]', value: 1 }]];
    expect(await exchange(file, "plain", rows)).toEqual(rows);
    expect(readFileSync(file.path("rows"), "utf8")).toBe('\uFEFF"a\\t\t["x, \\"y\\"]", 1]\n');
  });

  test.each(["a\tb", "a\nb", "a\r"])("refuses %j", async (symbol) => {
    await expect(exchange(relation({ s: "symbol" }), "plain", [[symbol]])).rejects.toMatchObject({
      code: "UNSUPPORTED",
      message: expect.stringContaining(JSON.stringify(symbol)),
    });
  });
});
