// Our side, reached as a user reaches it: through the built command and the modules that it writes.
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { execa } from "execa";
import type { CompiledProgram } from "tsouffle";
import { scratchFolder } from "./folders.js";
import type { Command } from "./process.js";

const packageRoot = fileURLToPath(new URL("../..", import.meta.url));
const cli = join(packageRoot, "dist", "cli.js");

export const TSOUFFLE: Command = [process.execPath, cli];

const scripts = new Map<string, Promise<string>>();

/** The result of `tsouffle -o`. It is made anew for each run of the benchmark, as the engine may have changed. */
export function compiledScript(program: string): Promise<string> {
  let script = scripts.get(program);
  if (!script) {
    const path = join(scratchFolder(), "program");
    script = execa(process.execPath, [cli, "-w", "-o", path, program]).then(() => path);
    scripts.set(program, script);
  }
  return script;
}

/** The default export of the module that `tsouffle generate` writes, in a project that depends on this package. */
export async function compiledRules(program: string): Promise<CompiledProgram> {
  const project = scratchFolder();
  mkdirSync(join(project, "node_modules"));
  symlinkSync(packageRoot, join(project, "node_modules", "tsouffle"), "junction");
  const module = join(project, "rules.mts");
  await execa(process.execPath, [cli, "generate", program, "-o", module]);
  return (await import(pathToFileURL(module).href)).default;
}
