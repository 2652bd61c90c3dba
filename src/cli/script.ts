// `-o`: a compiled program and the runtime, as one executable file.

import { realpathSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { compileToScript } from "../../codegen/cache/cache.js";
import { dataLiteral } from "../../codegen/literals.js";
import { isFile } from "../io/files/input-file.js";
import { replaceFile } from "../io/files/output-file.js";
import { TUNABLES } from "../model/tunables.js";
import { trace } from "../provenance/trace.js";
import type { Checked } from "../semantics/check.js";
import { usageError } from "./flags/flags.js";
import { RUN_FLAGS, type RunFlags } from "./flags/souffle-flags.js";
import { findLibraries } from "./libraries.js";
import { threadsOf } from "./run.js";

export async function writeScript(
  path: string,
  { program, files }: Checked,
  flags: RunFlags,
  explains: boolean,
): Promise<void> {
  if (isFile(path) && files.includes(realpathSync(path)))
    throw usageError(`-o would overwrite ${path}, which holds the program`);
  if (/\.[cm]?ts$/.test(path)) {
    throw usageError(`-o writes an executable script; for a TypeScript module, use tsouffle generate, or -g ${path}`);
  }
  await threadsOf(flags);
  const defaults = [
    ...Array.from(flags.entries).filter(
      ([name]) => name === "no-warn" || name === "wno" || Object.hasOwn(RUN_FLAGS, name),
    ),
    ["libraries", findLibraries(program.schema, flags)],
  ];
  const runtime = await readFile(new URL(explains ? "./explain.txt" : "./standalone.txt", import.meta.url), "utf8");
  const traced = explains ? trace(program).program : program;
  // The nearest package.json decides whether this is CommonJS or an ES module, so it is valid as both.
  const script = `${launcher()}
// A Datalog program, compiled by tsouffle. Run it with --help.
"use strict";

const executable = ${await compileToScript(traced)};

const defaults = ${JSON.stringify(defaults)};

const rules = ${dataLiteral(explains ? program : undefined)};

// The parentheses tell V8 to compile this at once, rather than to skim it first.
const runtime = (function (module, require, installation) {
${runtime}
return module.exports;
});

function start({ createRequire }) {
  // SQLite is loaded from here, if the program uses it.
  const installation = ${JSON.stringify(import.meta.url)};
  runtime({}, createRequire(installation), installation).main(executable, defaults, rules);
}

if (typeof require === "function") start(require("node:module"));
else import("node:module").then(start);
`;
  await replaceFile(path, [Buffer.from(script)], { executable: true });
}

/** Two lines that the shell runs and JavaScript ignores. */
function launcher(): string {
  const commands = [
    `export GLIBC_TUNABLES="\${GLIBC_TUNABLES-${TUNABLES}}"`,
    // Node picks a loader by the extension of a file's real name, and may have none for `.exe` or `.v2`.
    `case "\${0##*/}" in *.*) ;; *) [ -L "$0" ] || exec node -- "$0" "$@";; esac`,
    `exec node -e 'eval(require("node:fs").readFileSync(process.argv[1], "utf8"))' -- "$0" "$@"`,
  ];
  return `#!/bin/sh\n":" //; ${commands.join("; ")}`;
}
