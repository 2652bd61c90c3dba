// A scratch folder of files, in which the built command is run.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { scratchFolder } from "../io/files.js";

export const CLI = fileURLToPath(new URL("../../dist/cli.js", import.meta.url));

export const REACHABILITY = {
  "path.dl": `.decl edge(from: symbol, to: symbol)
.input edge
.decl path(from: symbol, to: symbol)
.output path
path(x, y) :- edge(x, y).
path(x, z) :- path(x, y), edge(y, z).
`,
  "edge.facts": "a\tb\nb\tc\n",
};

export const PATHS = "a\tb\na\tc\nb\tc\n";

/** A name that ends in a slash is an empty folder. */
export function project(files) {
  const folder = scratchFolder();
  const path = (name) => join(folder, name);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(name.endsWith("/") ? path(name) : dirname(path(name)), { recursive: true });
    if (!name.endsWith("/")) writeFileSync(path(name), content);
  }
  const start = (file, args = [], options = {}) =>
    execa(file, args, { cwd: folder, reject: false, stripFinalNewline: false, input: "", ...options });
  return {
    folder,
    path,
    start,
    tsouffle: (...args) => start(process.execPath, [CLI, ...args]),
    read: (name) => (existsSync(path(name)) ? readFileSync(path(name), "utf8") : undefined),
  };
}

export const SILENT = { exitCode: 0, stdout: "", stderr: "" };
