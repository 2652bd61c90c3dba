// A user's project in a temporary folder, which depends on the built package.
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { folderWith, root } from "../examples/example.js";

export const REACHABILITY = `
.decl edge(from: symbol, to: symbol)
.input edge
.decl reachable(from: symbol, to: symbol)
.output reachable
reachable(x, y) :- edge(x, y).
reachable(x, z) :- reachable(x, y), edge(y, z).
`;

/** A script that runs the module of REACHABILITY on a → b → c, and what it prints. */
export const reachabilityScript = (specifier) => `
import { runSouffle } from "tsouffle";
import { Edge, program, Reachable } from ${JSON.stringify(specifier)};

runSouffle(program, async (handle) => {
  handle.addFacts([new Edge("a", "b"), new Edge("b", "c")]);
  await handle.run();
  console.log(handle.getFacts(Reachable).map(({ from, to }) => from + to).sort().join());
});
`;
export const ROUTES = "ab,ac,bc";

const STRICTEST = {
  target: "es2022",
  lib: ["es2023", "dom", "esnext.disposable"],
  module: "nodenext",
  types: [],
  strict: true,
  noUncheckedIndexedAccess: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  noImplicitReturns: true,
  noImplicitOverride: true,
  noPropertyAccessFromIndexSignature: true,
  exactOptionalPropertyTypes: true,
  allowUnusedLabels: false,
  allowUnreachableCode: false,
  erasableSyntaxOnly: true,
  verbatimModuleSyntax: true,
  allowArbitraryExtensions: true,
};

export class Project {
  constructor(files, compilerOptions = {}) {
    this.folder = folderWith({
      "package.json": '{ "type": "module" }',
      "tsconfig.json": JSON.stringify({ compilerOptions: { ...STRICTEST, ...compilerOptions } }),
      ...files,
    });
  }

  static linked(files, compilerOptions?) {
    const project = new Project(files, compilerOptions);
    project.link("tsouffle", root);
    return project;
  }

  link(name, target) {
    mkdirSync(this.path("node_modules"), { recursive: true });
    symlinkSync(target, this.path("node_modules", name), "junction");
  }

  path(...names) {
    return join(this.folder, ...names);
  }

  read(name) {
    return readFileSync(this.path(name), "utf8");
  }

  list(folder) {
    const names = readdirSync(this.path(folder), { recursive: true, encoding: "utf8" });
    return names.map((name) => name.replaceAll("\\", "/")).sort();
  }

  /** The development tools of this repository are on the path. */
  run(command, args, options = {}) {
    return execa(command, args, { cwd: this.folder, preferLocal: true, localDir: root, reject: false, ...options });
  }

  tsouffle(...args) {
    return this.run(process.execPath, [this.path("node_modules/tsouffle/dist/cli.js"), ...args]);
  }

  /** What a command prints. It must succeed. */
  async output(command, ...args) {
    return (await this.run(command, args, { reject: true })).stdout;
  }
}
