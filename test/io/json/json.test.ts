import { expect, test } from "vitest";
import { EXPRESSION, LIST, relation } from "../files.js";

const COLUMNS = { name: "symbol", list: LIST };
const ROWS = [
  ['a "b"', { head: 1, tail: null }],
  ["]", null],
];
const json = (columns = COLUMNS, more = {}) => relation(columns, { IO: "jsonfile", filename: "r.json", ...more });

test("rows are arrays, or objects", async () => {
  expect(JSON.parse(await json().write(ROWS))).toEqual([
    ['a "b"', [1, null]],
    ["]", null],
  ]);
  expect(JSON.parse(await json(COLUMNS, { format: "object" }).write(ROWS))).toEqual(
    ROWS.map(([name, list]) => ({ name, list })),
  );
});

test("either form is read, however it is laid out", async () => {
  const rows = [['a "b"', { tail: null, head: 1 }], { list: null, name: "]" }];
  expect(await json().read(`\uFEFF${JSON.stringify(rows, null, 2)}`)).toEqual(ROWS);
});

test("IO=json uses the standard streams", async () => {
  const file = relation(COLUMNS, { IO: "json" });
  const printed = await file.save(ROWS);
  expect(await file.load({ stdin: () => [Buffer.from(printed)] })).toEqual(ROWS);
});

test("a branch is named first, or under $", async () => {
  const name = { $: "Name", text: "x" };
  expect(await json({ e: EXPRESSION }).write([[name]])).toBe('[[["Name", "x"]]]\n');
  expect(await json({ e: EXPRESSION }).read(JSON.stringify([{ e: name }]))).toEqual([[name]]);
});

test.each([
  ['{"name": "a", "list": {"head": 1, "tail": null}, "__proto__": 1}', 'a row of r has no field "__proto__"'],
  ['{"name": "a", "list": {"head": 1, "tail": null, "note": 1}}', 'list has no field "note"'],
  ['["a", [1, null], 2]', "3 columns, but r has 2"],
])("what %s has too much of is ignored, with one warning", async (row, warning) => {
  const file = json();
  expect(await file.read(`[\n${row},\n${row}]`)).toEqual(Array(2).fill(["a", { head: 1, tail: null }]));
  expect(file.warnings).toEqual([expect.stringContaining(`r.json:2:1: ${warning}`)]);
});

test("bytes that are not UTF-8 are kept, with one warning", async () => {
  const file = json({ name: "symbol" });
  expect(await file.read(Buffer.from('[["a"],\n["é"],\n["è"]]', "latin1"))).toEqual([["a"], ["\udce9"], ["\udce8"]]);
  expect(file.warnings).toEqual([expect.stringMatching(/r\.json:2:1: .*not UTF-8.*\n.*encoding=/)]);
});

test.each([
  ["", ":1:1: expected a JSON array of rows"],
  ['{"a": 1}', ":1:1: expected a JSON array of rows"],
  ['[["a", null],\n ["b", null]', ":2:2: the file ends before its array does"],
  ['[["a", null],]', ":1:14: this row is not JSON"],
  ['[["a", null]] []', ":1:15: expected nothing after the array"],
  ['[\n["a"]]', ":2:1: a row of r has 1 value, not 2"],
  ["[[1, null]]", "name should be a JSON string, but is 1"],
  ['[["a", [1.5, null]]]', '"1.5" is not a number'],
  ['[["a", [4294967296, null]]]', "does not fit in 32 bits"],
  ['[{"name": "a"}]', 'lacks "list"'],
  ['[{"name": "a", "lsit": null}]', 'lacks "list"'],
  ['[["\\ud800", null]]', "half of a surrogate pair"],
])("%j is refused", async (content, message) => {
  await expect(json().read(content)).rejects.toMatchObject({
    code: "INVALID_INPUT",
    message: expect.stringContaining(message),
  });
});
