import { mkdirSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { MAX_ROW_BYTES } from "../../../src/io/delimited/line-blocks.js";
import { loadInputs } from "../../../src/io/inputs.js";
import { COLOUR, EXPRESSION, LIST, PAIR, relation } from "../files.js";

const PEOPLE = { name: "symbol", age: "number" };
const ROWS = [
  ["Zoë", 31],
  [" Li ", -4],
  ["", 0],
];

const utf16 = (text) => Buffer.from(text, "utf16le");

describe.each([
  ["tabs", "\t", {}],
  ["a delimiter", "::", { delimiter: "::" }],
  ["rfc4180", ",", { rfc4180: "true" }],
])("a file with %s", (_, delimiter, parameters) => {
  const clean = ROWS.map((row) => `${row.join(delimiter)}\n`).join("");

  test.each([
    ["as it should be", clean],
    ["with CRLF", clean.replaceAll("\n", "\r\n")],
    ["with CR", clean.replaceAll("\n", "\r")],
    ["with a byte-order mark", `\uFEFF${clean}`],
    ["in UTF-16LE", utf16(`\uFEFF${clean}`)],
    ["in UTF-16BE", utf16(`\uFEFF${clean}`).swap16()],
    ["in UTF-16 with no mark", utf16(clean)],
    ["with no last newline", clean.trimEnd()],
    ["with empty rows", `\n${clean.replaceAll("\n", `\n\n  \n${delimiter}\n`)}`],
    ["with spaces around numbers", clean.replace(/-?\d+/g, "  $& ")],
    ["gzipped", gzipSync(clean)],
  ])("reads the same %s", async (_, content) => {
    const file = relation(PEOPLE, parameters);
    expect(await file.read(content)).toEqual(ROWS);
    expect(file.warnings).toEqual([]);
  });

  test("reads the same wherever its chunks end", async () => {
    const saved = Buffer.from(`\uFEFF${clean.replaceAll("\n", "\r\n").repeat(20)}`);
    const stdin = () => Array.from(saved, (byte) => Uint8Array.of(byte));
    const rows = await relation(PEOPLE, { ...parameters, IO: "stdin" }).load({ stdin });
    expect(rows).toEqual(Array(20).fill(ROWS).flat());
  });

  test("names the line of a fault far down", async () => {
    const content = `${`a${delimiter}1\n`.repeat(70_000)}b${delimiter}x\n`;
    await expect(relation(PEOPLE, parameters).read(content)).rejects.toThrow(/r\.facts:70001:2: .*"x" is not a number/);
  });

  test("skips a header when told to", async () => {
    const file = relation(PEOPLE, { ...parameters, headers: "true" });
    expect(await file.read(`who${delimiter}7\n${clean}`)).toEqual(ROWS);
  });

  test("picks and orders columns", async () => {
    const file = relation(PEOPLE, { ...parameters, columns: "2:0" });
    const content = ["1 x a y", "2 x b y"].map((line) => `${line.replaceAll(" ", delimiter)}\n`).join("");
    expect(await file.read(content)).toEqual([
      ["a", 1],
      ["b", 2],
    ]);
    expect(file.warnings).toEqual([]);
  });

  test("ignores further columns, with one warning", async () => {
    const file = relation(PEOPLE, parameters);
    expect(await file.read(clean.replaceAll("\n", `${delimiter}more\n`))).toEqual(ROWS);
    expect(file.warnings).toEqual([expect.stringMatching(/r\.facts:1:3: 3 columns, but r has 2/)]);
  });

  test("keeps bytes that are not UTF-8, with one warning", async () => {
    const file = relation(PEOPLE, parameters);
    const rows = await file.read(Buffer.from(`a${delimiter}1\né${delimiter}2\nè${delimiter}3\n`, "latin1"));
    expect(rows.map(([name]) => name)).toEqual(["a", "\udce9", "\udce8"]);
    expect(file.warnings).toEqual([expect.stringMatching(/r\.facts:2:1: .*not UTF-8.*\n.*encoding=/)]);
  });

  test("refuses a row past the limit", async () => {
    const content = Buffer.alloc(MAX_ROW_BYTES + 1, "a");
    await expect(relation(PEOPLE, parameters).read(content)).rejects.toThrow(/r\.facts:1:1: .*limit of 64 MiB/);
  });
});

test("an empty line is the empty symbol, where that is a whole row", async () => {
  expect(await relation({ word: "symbol" }).read("a\n\n b\r\n")).toEqual([["a"], [""], [" b"]]);
});

test("a carriage return within a line is part of its symbol", async () => {
  expect(await relation({ word: "symbol" }).read("a\rb\nc\r\r\n")).toEqual([["a\rb"], ["c\r"]]);
});

test("any line makes a relation with no columns true", async () => {
  expect(await relation({}).read("()\n")).toEqual([[]]);
  expect(await relation({}).read("")).toEqual([]);
});

test("a code page is read by name", async () => {
  const file = relation({ word: "symbol" }, { encoding: "windows-1252" });
  expect(await file.read(Buffer.from([0x80, 0xe9, 0x0a]))).toEqual([["€é"]]);
  await expect(relation(PEOPLE, { encoding: "klingon" }).read("")).rejects.toThrow('unknown encoding "klingon"');
});

test("a header that would pass for a row gets a warning", async () => {
  const file = relation({ from: "symbol", to: "symbol" });
  expect(await file.read("From\tTo\na\tb\n")).toHaveLength(2);
  expect(file.warnings).toEqual([expect.stringMatching(/r\.facts:1:1: .*header.*\n.*headers=true/)]);
});

test("a row of single letters is not taken for a header", async () => {
  const file = relation({ a: "symbol", b: "symbol" });
  expect(await file.read("a\tb\n")).toEqual([["a", "b"]]);
  expect(file.warnings).toEqual([]);
});

test("a header with the columns in another order gets a warning", async () => {
  const file = relation({ from: "symbol", to: "symbol" }, { headers: "true" });
  expect(await file.read("to\tfrom\na\tb\n")).toEqual([["a", "b"]]);
  expect(file.warnings).toEqual([expect.stringContaining('add columns="1:0"')]);
});

test.each([
  ["name,city\nZoë,Oslo\n", "true", /:2:3: too few columns.*\n {2}the header has no column "age"/],
  ["name,city\nZoë,Oslo\n", undefined, /:1:3: too few columns.*\n {2}the header has no column "age"/],
  ["name\nZoë\n", "true", /\n {2}the header has no column "age" or "city"/],
  ["who,where\nZoë,Oslo\n", "true", /\n {2}the header too has only 2 columns/],
  ["name,city,email\nZoë,Oslo,z\n", "true", /"Oslo" is not a number\n {2}the header has no column "age"/],
  ["name,age,city\nZoë,old,Oslo\n", "true", /\n {2}correct the value/],
  ["name,age,city\nZoë,31\n", "true", /\n {2}separate the columns/],
  ["Staff\nname,age,city\nZoë,31,Oslo\n", "true", /\n.*remove any title/],
])("the hint for %j with headers=%s blames a title only if there is one", async (content, headers, message) => {
  const file = relation({ ...PEOPLE, city: "symbol" }, { rfc4180: "true", headers });
  await expect(file.read(content)).rejects.toThrow(message);
});

test("a bad value beside a good one is not blamed on a header", async () => {
  await expect(relation({ x: "number", y: "number" }).read("N/A\t1\n")).rejects.toThrow(/\n {2}correct the value/);
});

test("the delimiter is guessed even where the expected one is in the text", async () => {
  const file = relation({ a: "symbol", b: "symbol", c: "symbol" }, { rfc4180: "true" });
  await expect(file.read("a;b;Lisbon, PT\n")).rejects.toThrow('add delimiter=";"');
});

test("running out of memory names the relation", async () => {
  const file = relation(PEOPLE, { IO: "stdin" });
  const full = () => ({ addAll: () => new ArrayBuffer(2 ** 52) });
  await expect(
    loadInputs(file.context, { folder: ".", stdin: () => [Buffer.from("a\t1\n")] }, full),
  ).rejects.toMatchObject({
    code: "OUT_OF_MEMORY",
    message: "Out of memory while reading r.",
  });
});

test.each([
  ["a title with empty cells", "Staff\t\nname\tage\n", /:1:2: .*\n.*headers=true/],
  ["a header", "name\tage\na\t1\n", /:1:2: .*\n.*headers=true/],
  ["a title", "Staff list\na\t1\n", /:1:2: too few columns.*\n.*headers=true/],
  ["commas", "a,1\n", /:1:2: .*\n.*delimiter=","/],
  ["semicolons", "a;1\n", /:1:2: .*\n.*delimiter=";"/],
  ["quoted commas", '"a",1\n', /delimiter=",", rfc4180=true/],
  ["too few columns", "a\t1\nb\n", /:2:2: too few columns: this line has 1, but r has 2/],
  ["a missing number", "a\t1\nb\t\n", /:2:2: .*a number is missing/],
  ["a malformed number", "a\t1\nb\t12x\n", /:2:2: .*"12x" is not a number/],
  ["a fraction", "a\t1\nb\t1.5\n", /:2:2: .*\n.*declare the column float/],
  ["a decimal comma", "a\t1\nb\t1,5\n", /:2:2: .*\n.*decimal comma/],
  ["UTF-32", Buffer.from([0xff, 0xfe, 0, 0, 97, 0, 0, 0]), /:1:1: this file is UTF-32/],
  ["half a UTF-16 character", utf16("\uFEFFa\t1\n\ud800\t2\n"), /:2:1: these bytes are not utf-16le/],
  ["gzip that is cut short", gzipSync("a\t1\n").subarray(0, -4), /gzip file is damaged or cut short/],
])("%s is refused with its place and remedy", async (_, content, message) => {
  await expect(relation(PEOPLE).read(content)).rejects.toMatchObject({
    code: "INVALID_INPUT",
    message: expect.stringMatching(message),
  });
});

describe("numbers", () => {
  // A first line is read with more care than the rest, so each numeral is tried in both places.
  const readTwice = (type, numeral) => relation({ x: type }).read(`${numeral}\n${numeral}\n`);

  test.each([
    ["number", "2147483647", 2147483647],
    ["number", "-2147483648", -2147483648],
    ["number", "+007", 7],
    ["number", "-0", 0],
    ["number", "00000000000000000012", 12],
    ["unsigned", "4294967295", 4294967295],
    ["unsigned", "0xFF", 255],
    ["unsigned", "0b101", 5],
    ["float", "0.1", Math.fround(0.1)],
    ["float", "-.5e1", -5],
    ["float", "16777217", 16777216],
    ["float", "-inf", Number.NEGATIVE_INFINITY],
    ["float", "nan", Number.NaN],
  ])("the %s %s is read", async (type, numeral, value) => {
    expect(await readTwice(type, numeral)).toEqual([[value], [value]]);
  });

  test.each([
    ["number", "2147483648"],
    ["number", "-2147483649"],
    ["number", "4294967297"],
    ["number", "42949672970"],
    ["unsigned", "4294967296"],
    ["float", "1e39"],
    ["float", "1e-60"],
  ])("the %s %s does not fit", async (type, numeral) => {
    await expect(relation({ x: type }).read(`1\n${numeral}\n`)).rejects.toThrow(/:2:1: .*does not fit in 32 bits/);
  });

  test("an unsigned number cannot be negative", async () => {
    await expect(readTwice("unsigned", "-1")).rejects.toThrow('"-1" is negative');
  });
});

describe("rfc4180", () => {
  const csv = () => relation({ text: "symbol", n: "number" }, { rfc4180: "true" });

  test("quotes hold delimiters, quotes and line ends", async () => {
    expect(await csv().read('"a,""b""\r\n\nc","1"\r\n5" nail,2\n')).toEqual([
      ['a,"b"\r\n\nc', 1],
      ['5" nail', 2],
    ]);
  });

  test.each([
    ['"a\nb",1\n"c,2\n', /:3:1: this field's quote is never closed/],
    ['"a"b,1\n', /:1:1: expected "," after the closing quote/],
    ['a,1\n"a\nb",2\nc,"3" \n', /:4:2: expected "," after the closing quote/],
    ['"a"b,1,"""a""b"\n', /:1:1: expected "," after the closing quote/],
    ['"a""b"c,1\n', /:1:1: expected "," after the closing quote/],
    ['""a,1\n', /:1:1: expected "," after the closing quote/],
    ['"a"\r,1\n', /:1:1: expected "," after the closing quote/],
  ])("%j is refused", async (content, message) => {
    await expect(csv().read(content)).rejects.toThrow(message);
  });

  test("any quoting of any rows reads the same, wherever the chunks end", async () => {
    const field = fc.record({ text: fc.string({ unit: fc.constantFrom(...'"\n\r,:[ aé') }), quoted: fc.boolean() });
    const rows = fc.array(fc.tuple(field, field), { minLength: 1, maxLength: 20 });
    const forms = [fc.constantFrom(",", "::", "é"), fc.constantFrom("\n", "\r\n"), fc.integer({ min: 1, max: 300 })];
    const property = fc.asyncProperty(rows, ...forms, async (given, delimiter, ending, size) => {
      const spell = ({ text, quoted }) =>
        quoted || /^"|[\n\r]/.test(text) || text.includes(delimiter[0]) ? `"${text.replaceAll('"', '""')}"` : text;
      // The decoder gathers the first 256 bytes into one chunk.
      const first = ["x".repeat(256), ""];
      const lines = [first, ...given.map((row) => row.map(spell))].map((row) => row.join(delimiter) + ending);
      const saved = Buffer.from(lines.join(""));
      const stdin = function* () {
        for (let at = 0; at < saved.length; at += size) yield saved.subarray(at, at + size);
      };
      const file = relation({ a: "symbol", b: "symbol" }, { IO: "stdin", rfc4180: "true", delimiter });
      expect(await file.load({ stdin })).toEqual([first, ...given.map((row) => row.map(({ text }) => text))]);
    });
    await fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test("a field may have more lines than a chunk holds", async () => {
    const text = 'a "line"\n'.repeat(100_000);
    const content = `a,1\n"${text.replaceAll('"', '""')}",2\nb,3\n`;
    expect(await csv().read(content)).toEqual([
      ["a", 1],
      [text, 2],
      ["b", 3],
    ]);
    await expect(csv().read(`${content}c,x\n`)).rejects.toThrow(":100004:2: ");
  });

  test("a quote that is never closed ends the load at the limit on a row", async () => {
    const lines = Buffer.from(`${"a".repeat(1023)}\n`.repeat(1024));
    const stdin = function* () {
      yield Buffer.from('a,1\n"');
      for (;;) yield lines;
    };
    const file = relation(PEOPLE, { IO: "stdin", rfc4180: "true" });
    await expect(file.load({ stdin })).rejects.toThrow(/:2:1: .*limit of 64 MiB\n.*close the quote/);
  });
});

describe("records and ADTs", () => {
  test("are read with or without spaces and quotes", async () => {
    const file = relation({ list: LIST, pair: PAIR, sum: EXPRESSION, colour: COLOUR });
    expect(await file.read(' [1,[ 2 , nil ]]\t["a, \\"b]", 0.5]\t$Add($Zero(), $Name(x y))\t$Red\n')).toEqual([
      [
        { head: 1, tail: { head: 2, tail: null } },
        { key: 'a, "b]', value: 0.5 },
        { $: "Add", left: { $: "Zero" }, right: { $: "Name", text: "x y" } },
        { $: "Red" },
      ],
    ]);
  });

  test("keep their commas in a file with commas", async () => {
    const file = relation({ list: LIST, sum: EXPRESSION, n: "number" }, { delimiter: "," });
    expect(await file.read("[1, nil],$Add($Zero, $Zero),3\n")).toEqual([
      [{ head: 1, tail: null }, { $: "Add", left: { $: "Zero" }, right: { $: "Zero" } }, 3],
    ]);
  });

  test("a bracket that is never closed is text", async () => {
    const file = relation({ a: "symbol", b: "symbol" }, { delimiter: "," });
    expect(await file.read("x,y\n[a,b],c\n[a,b\n(a,b)\n")).toEqual([
      ["x", "y"],
      ["[a,b]", "c"],
      ["[a", "b"],
      ["(a", "b)"],
    ]);
  });

  test.each([
    [LIST, "[1]", 'expected ","'],
    [LIST, "[1, nil, 2]", 'expected "]"'],
    [LIST, "[1, nil] 2", "expected the end of the field"],
    [PAIR, '["a, 1]', "expected a closing quote"],
    [COLOUR, "$Green", /"\$Green" is not a branch of Colour\n.*\$Blue, \$Red/],
  ])("type %i refuses %s", async (type, text, message) => {
    await expect(relation({ x: type }).read(`${text}\n`)).rejects.toThrow(message);
  });
});

describe("a missing file", () => {
  test.each(["R.facts", "r.csv", "r.facts.txt"])("is told apart from %s", async (name) => {
    const file = relation(PEOPLE, { filename: name === "R.facts" ? "r.tsv" : "r.facts" });
    writeFileSync(file.path(name), "a\t1\n");
    await expect(file.load()).rejects.toThrow(`add filename="${name}"`);
  });

  test("may be an empty relation, and a file of a similar name then gets a warning", async () => {
    const file = relation(PEOPLE);
    writeFileSync(file.path("r.csv"), "this is the relation's own output\n");
    expect(await file.load({ optional: "all" })).toEqual([]);
    expect(file.warnings).toEqual([]);
    writeFileSync(file.path("r.tsv"), "a\t1\n");
    expect(await file.load({ optional: "all" })).toEqual([]);
    expect(file.warnings).toEqual([expect.stringContaining("r.tsv is there")]);
  });

  test("is not the same as one that cannot be read", async () => {
    const file = relation(PEOPLE);
    mkdirSync(file.path("r.facts"));
    await expect(file.load({ optional: "all" })).rejects.toMatchObject({ code: "IO_FAILED" });
  });
});

test.each([
  [{ IO: "tape" }, 'IO="tape" is unknown'],
  [{ columns: "0:0" }, "does not pick 2 different columns"],
  [{ delimiter: "" }, "the delimiter cannot be empty"],
  [{ rfc4180: "true", delimiter: '"' }, "the delimiter cannot hold a quote"],
])("the parameters %j are an error in the program", async (parameters, message) => {
  await expect(relation(PEOPLE, parameters).load()).rejects.toMatchObject({
    code: "INVALID_PROGRAM",
    diagnostics: [{ file: "r.dl", line: 1, message: expect.stringContaining(message) }],
  });
});
