// Runs each folder of fixtures/language through both evaluators, in this process.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { compile } from "../codegen/cache/cache.js";
import { interpret } from "../src/interpreter/interpret.js";
import { includeFrom, readSourceFile } from "../src/io/files/source-files.js";
import { loadInputs } from "../src/io/inputs.js";
import { writeOutputs } from "../src/io/outputs.js";
import { plan } from "../src/plan/plan.js";
import { Engine } from "../src/runtime/evaluation/engine.js";
import { check } from "../src/semantics/check.js";
import { scratchFolder } from "./io/files.js";

const FIXTURES = fileURLToPath(new URL("../fixtures/language", import.meta.url));

const features = readdirSync(FIXTURES, { withFileTypes: true })
  .filter((entry) => entry.isDirectory())
  .map(({ name }) => name);

const evaluators = {
  interpreted: (program, options) => interpret(plan(program, options)),
  compiled: compile,
};

/** The sorted lines of each `.csv` file. */
function rowsIn(folder) {
  const files = readdirSync(folder).filter((file) => file.endsWith(".csv"));
  return new Map(files.map((file) => [file, readFileSync(join(folder, file), "utf8").split(/\r?\n/).sort()]));
}

async function load(folder) {
  const [settings, library] = [join(folder, "options.json"), join(folder, "functors.mjs")];
  const { includeDirs = [], ...options } = existsSync(settings) ? JSON.parse(readFileSync(settings, "utf8")) : {};
  const include = includeFrom(includeDirs.map((name) => join(folder, name)));
  const { program } = check(readSourceFile(join(folder, "program.dl")), { include, ...options });
  return { program, functors: existsSync(library) ? await import(pathToFileURL(library).href) : undefined };
}

async function rowsOf(executable, folder, options) {
  const warn = (message) => expect.unreachable(message);
  const engine = new Engine(executable, { ...options, warn });
  const context = { schema: executable.schema, store: engine, warn };
  const output = scratchFolder();
  try {
    await loadInputs(context, { folder }, (relation) => engine.input(relation));
    await engine.run({});
    await writeOutputs(context, { folder: output }, (relation) => engine.output(relation));
  } finally {
    await engine.close();
  }
  return rowsIn(output);
}

describe.each(Object.entries(evaluators))("%s", (_, build) => {
  test.each(features)("%s", async (feature) => {
    const folder = join(FIXTURES, feature);
    const { program, functors } = await load(folder);
    const expected = rowsIn(folder);
    expect(expected.size).toBeGreaterThan(0);
    // The command plans for one run, and a handle for many.
    for (const once of [false, true]) {
      const rows = await rowsOf(await build(program), folder, { functors, once });
      expect(rows, `once: ${once}`).toEqual(expected);
    }
  });
});
