// What the tests of the bindings share: the reachability program, and short ways to make others.
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { Fact, input, output, Program, SouffleError } from "tsouffle";
import { expect, onTestFinished } from "vitest";
import { Project } from "../codegen/project.js";

export const MODES = ["interpreted", "compiled"];

export class Edge extends Fact<"edge"> {
  constructor(
    readonly from: string,
    readonly to: string,
  ) {
    super();
  }
}
input("edge")(Edge);

export class Reachable extends Fact<"reachable"> {
  constructor(
    readonly from: string,
    readonly to: string,
  ) {
    super();
  }
}
output("reachable")(Reachable);

export const PATH_RULES = `.decl edge(from: symbol, to: symbol)
.input edge
.decl reachable(from: symbol, to: symbol)
.output reachable
reachable(x, y) :- edge(x, y).
reachable(x, z) :- reachable(x, y), edge(y, z).
`;

export const program = (text, inputs = [], outputs = []) =>
  new Program({ name: "test", source: { text }, inputs, outputs });

export const Path = program(PATH_RULES, [Edge], [Reachable]);

/** A class for both directions, which keeps each column in the field of that name. */
export function relation(name, ...fields) {
  class Row extends Fact {
    constructor(...values) {
      super();
      for (const [at, field] of fields.entries()) this[field] = values[at];
    }
  }
  Object.defineProperty(Row, "name", { value: name[0].toUpperCase() + name.slice(1) });
  return input(name)(output(name)(Row));
}

/** A handle that closes with the test. */
export async function open(program, options) {
  const handle = await program.open(options);
  onTestFinished(() => handle.close());
  return handle;
}

/** A folder that goes with the test. */
export function folder(files = {}) {
  const path = realpathSync(mkdtempSync(join(tmpdir(), "tsouffle-test-")));
  onTestFinished(() => rmSync(path, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), content, { mode: name.endsWith(".mjs") ? 0o755 : 0o644 });
  }
  return path;
}

/** The default export of the module that `tsouffle generate` writes for these rules. */
export async function generated(rules, ...flags) {
  const project = Project.linked({ "path.dl": rules });
  const { stderr, exitCode } = await project.tsouffle("generate", "path.dl", "-o", "path.js", ...flags);
  expect(exitCode, stderr).toBe(0);
  return (await import(pathToFileURL(project.path("path.js")).href)).default;
}

/** `edges("ab", "bc")` */
export const edges = (...pairs) => pairs.map(([from, to]) => new Edge(from, to));

/** Each fact's fields run together, sorted. */
export const rows = (facts, separator = "") => Array.from(facts, (fact) => Object.values(fact).join(separator)).sort();

/** Checks that a call throws or rejects with this code, and gives the error. */
export async function failure(code, call) {
  let thrown: unknown;
  try {
    await (typeof call === "function" ? call() : call);
  } catch (error) {
    thrown = error;
  }
  expect(thrown).toBeInstanceOf(SouffleError);
  expect(thrown.code, thrown.message).toBe(code);
  return thrown;
}
