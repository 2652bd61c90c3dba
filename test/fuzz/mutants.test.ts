// Damaged programs and fact files get a result or a message that says where, and never a crash.
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { expect } from "vitest";
import { printExecutable } from "../../codegen/cache/script.js";
import { includeFrom } from "../../src/io/files/source-files.js";
import { readInputs } from "../../src/io/inputs.js";
import { writeOutputs } from "../../src/io/outputs.js";
import { checkDirectives } from "../../src/io/parameters.js";
import { SouffleError } from "../../src/model/error.js";
import { intrinsics } from "../../src/runtime/evaluation/intrinsics.js";
import { Input } from "../../src/runtime/relations/input.js";
import { Store } from "../../src/runtime/values/store.js";
import { Values } from "../../src/runtime/values/values.js";
import { check } from "../../src/semantics/check.js";
import { campaign } from "./campaign.js";
import { mutants, tokensOf } from "./mutate.js";

const inRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const filesIn = (folder, ending) =>
  readdirSync(inRoot(folder), { recursive: true })
    .filter((name) => name.endsWith(ending))
    .sort()
    .map((name) => inRoot(`${folder}/${name}`));

const programs = [...filesIn("fixtures/language", "program.dl"), ...filesIn("bench/workloads", ".dl")].map((name) => {
  const path = join(dirname(name), "options.json");
  const { includeDirs = [], ...options } = existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
  const include = includeFrom(includeDirs.map((folder) => join(dirname(name), folder)));
  // A mutant may name any path, and only the fixture's own files are to be read.
  const includeOwn = (path, from) => (/^(\.\.\/)?([\w-]+\/)*[\w-]+\.dl$/.test(path) ? include(path, from) : undefined);
  return {
    name,
    text: readFileSync(name, "utf8").replace(/^\/\/.*\n/gm, ""),
    options: { ...options, include: includeOwn },
  };
});

const AWKWARD = ["__proto__", "constructor", "2147483648", "-2147483649", "4294967296", "1e39", "0x", "1.", "nil"];
const MARKS = ["\0", "\r", "\n", "\t", '"', "\\", "\\\n", "/*", "*/", "[", "]", "(", ")", "{", "}", ",", "$", " "];

campaign("a damaged program is compiled or refused with a diagnostic", { cases: 400, share: 0.75 }, (tally) => {
  const vocabulary = new Set([...programs.flatMap(({ text }) => tokensOf(text)), "\u2028", "\ufeff", "\udc80"]);
  const keywords = [...vocabulary].filter((token) => /^[^\w"]|^[a-z_]+$/.test(token));
  return fc.property(mutants(programs, [...keywords, ...AWKWARD, ...MARKS]), ({ name, text, options }) => {
    let checked: ReturnType<typeof check>;
    try {
      checked = check({ name, text }, options);
      checkDirectives(checked.program.schema);
    } catch (error) {
      if (!(error instanceof SouffleError)) throw error;
      expect(error.code).toBe("INVALID_PROGRAM");
      expect(error.diagnostics.map(({ severity }) => severity)).toContain("error");
      for (const { file, line, column, endLine, endColumn, message } of error.diagnostics) {
        expect(endLine - line || endColumn - column).toBeGreaterThanOrEqual(0);
        expect(`${file}:${line}:${column}: ${message}`).toMatch(/^.+:[1-9]\d*:[1-9]\d*: \S/s);
      }
      return tally("refused");
    }
    const executable = {
      ...new Function(`return ${printExecutable(checked.program)}`)(),
      intrinsics,
    };
    // The compiler's own relations follow the declared ones, and have a mark that no written name can hold.
    const declared = checked.stages.expanded.items.filter(({ kind }) => kind === "relation");
    const { relations } = executable.schema;
    const compiled = relations.filter(({ name }) => !/['@]/.test(name));
    expect(compiled.map(({ name }) => name)).toEqual(declared.map(({ name }) => name));
    expect(relations.slice(0, declared.length)).toEqual(checked.program.schema.relations.slice(0, declared.length));
    for (const [at, { columns, deltaOf }] of declared.entries()) {
      if (!deltaOf) expect(compiled[at].columns.map(({ name }) => name)).toEqual(columns.map(({ name }) => name));
    }
    expect(executable.schedule.relations).toHaveLength(relations.length);
    tally("compiled");
  });
});

const FORMATS = [
  {},
  { headers: "true" },
  { delimiter: ";" },
  { rfc4180: "true" },
  { IO: "jsonfile" },
  { IO: "jsonfile", format: "object" },
];

function contextOf({ types }, relation, kind, parameters) {
  const schema = { relations: [{ ...relation, directives: [{ kind, parameters }] }], types, functors: [] };
  return { schema, store: new Store(), warn() {} };
}

async function read(context, chunks) {
  const { words, count } = (await readInputs(context, { folder: ".", stdin: () => chunks })).get(0) ?? { count: 0 };
  return { words, count };
}

/** The fixtures' rows in every format, each as a string of bytes. */
async function factFiles() {
  const folder = mkdtempSync(join(tmpdir(), "tsouffle-fuzz-"));
  const files = [];
  for (const { name, text, options } of programs) {
    const { schema } = check({ name, text }, options).program;
    for (const relation of schema.relations) {
      const paths = ["facts", "csv"].map((extension) => join(dirname(name), `${relation.name}.${extension}`));
      const path = paths.find((path) => existsSync(path));
      if (!path) continue;
      const context = contextOf(schema, relation, "input", { IO: "stdin" });
      const { words, count } = await read(context, [readFileSync(path)]);
      const rows = new Input(context.store.memory, { arity: relation.columns.length });
      if (count > 0) rows.addAll(words, count);
      for (const format of FORMATS) {
        const writing = contextOf(schema, relation, "output", { ...format, filename: "rows" });
        await writeOutputs({ ...writing, store: context.store }, { folder }, () => rows);
        const parameters = { ...format, IO: format.IO ? "json" : "stdin" };
        const text = readFileSync(join(folder, "rows"), "latin1");
        files.push({ name: `${path} as ${JSON.stringify(format)}`, text, schema, relation, parameters });
      }
    }
  }
  rmSync(folder, { recursive: true });
  return files;
}

/** The rows, or the message. */
async function outcome({ schema, relation, parameters }, chunks) {
  const context = contextOf(schema, relation, "input", parameters);
  const values = new Values(schema.types, context.store);
  try {
    const { words, count } = await read(context, chunks);
    const { columns } = relation;
    return Array.from({ length: count }, (_, row) =>
      columns.map(({ type }, at) => values.decode(type, words[row * columns.length + at])),
    );
  } catch (error) {
    if (!(error instanceof SouffleError)) throw error;
    expect(error.code).toBe("INVALID_INPUT");
    expect(error.message).toMatch(/^<stdin>:[1-9]/);
    return error.message;
  }
}

const files = await factFiles();

campaign("a damaged fact file is read or refused, the same in any pieces", { cases: 800, share: 0.25 }, (tally) => {
  const bytes = ["\xef\xbb\xbf", "\xff\xfe", "\xfe\xff", "\xc3", "\xe2\x80\xa8", "\r\n", ";", ":", '""', "null", "\\u"];
  const damaged = mutants(files, [...AWKWARD, ...MARKS, ...bytes]);
  return fc.asyncProperty(damaged, fc.integer({ min: 1, max: 40 }), async (file, size) => {
    const whole = Buffer.from(file.text, "latin1");
    const pieces = [];
    for (let at = 0; at < whole.length; at += size) pieces.push(Buffer.from(whole.subarray(at, at + size)));
    const [result, piecewise] = [await outcome(file, [whole]), await outcome(file, pieces)];
    // A file with two faults may be refused for either.
    if (typeof result === "string") expect(piecewise).toBeTypeOf("string");
    else expect(piecewise).toEqual(result);
    tally(typeof result === "string" ? "refused" : "read");
  });
});
