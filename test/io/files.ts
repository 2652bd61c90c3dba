// A folder, and a program of one relation `r`, for trying readers and writers with no engine.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { readInputs } from "../../src/io/inputs.js";
import { writeOutputs } from "../../src/io/outputs.js";
import { Input } from "../../src/runtime/relations/input.js";
import { Store } from "../../src/runtime/values/store.js";
import { Values } from "../../src/runtime/values/values.js";

const fields = (types) => Object.entries(types).map(([name, type]) => ({ name, type }));

export const [LIST, PAIR, EXPRESSION, COLOUR] = [0, 1, 2, 3];

const types = [
  { kind: "record", name: "List", fields: fields({ head: "number", tail: LIST }) },
  { kind: "record", name: "Pair", fields: fields({ key: "symbol", value: "float" }) },
  {
    kind: "adt",
    name: "Expression",
    branches: [
      { name: "Add", fields: fields({ left: EXPRESSION, right: EXPRESSION }) },
      { name: "Name", fields: fields({ text: "symbol" }) },
      { name: "Zero", fields: [] },
    ],
  },
  { kind: "adt", name: "Colour", branches: ["Blue", "Red"].map((name) => ({ name, fields: [] })) },
];

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "tsouffle-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** `r` has these columns, and an `.input` and an `.output` with these parameters. */
export function relation(columnTypes, parameters = {}) {
  const folder = scratchFolder();
  const columns = fields(columnTypes);
  const directives = ["input", "output"].map((kind) => ({ kind, parameters }));
  const schema = {
    relations: [{ name: "r", columns, directives, location: { file: "r.dl", line: 1, column: 7 } }],
    types,
    functors: [],
  };
  const warnings = [];
  const context = { schema, store: new Store(), warn: (message) => warnings.push(message.replace(folder, "")) };
  const values = new Values(types, context.store);
  const decode = (words, count) =>
    Array.from({ length: count }, (_, row) =>
      columns.map(({ type }, column) => values.decode(type, words[row * columns.length + column])),
    );
  const source = (rows) => {
    const input = new Input(context.store.memory, { arity: columns.length });
    for (const row of rows)
      input.addAll(
        Int32Array.from(columns, ({ type }, at) => values.encode(type, row[at])),
        1,
      );
    return input;
  };
  const load = async (options = {}) => {
    const rows = (await readInputs(context, { folder, ...options })).get(0);
    return rows ? decode(rows.words, rows.count) : [];
  };
  const save = async (rows, options = {}) => {
    const printed = [];
    const stdout = (chunk) => void printed.push(Buffer.from(chunk));
    await writeOutputs(context, { folder, stdout, ...options }, () => source(rows));
    return Buffer.concat(printed).toString();
  };
  const path = (name) => join(folder, name);
  return {
    context,
    folder,
    warnings,
    path,
    decode,
    source,
    load,
    /** Resolves to what was printed. */
    save,
    read(content) {
      writeFileSync(path(parameters.filename ?? "r.facts"), content);
      return load();
    },
    async write(rows) {
      await save(rows);
      return readFileSync(path(parameters.filename ?? "r.csv"), "utf8");
    },
  };
}

/** The list `[length - 1, [length - 2, … nil]]`. */
export function longList(length) {
  let list = null;
  for (let head = 0; head < length; head++) list = { head, tail: list };
  return list;
}

export function heads(list) {
  const found = [];
  for (let rest = list; rest !== null; rest = rest.tail) found.push(rest.head);
  return found;
}
