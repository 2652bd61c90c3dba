// Our side, reached as a user reaches it: through the built command and the modules that it writes.
import { mkdirSync, statSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build } from "esbuild";
import { execa } from "execa";
import type { CompiledProgram } from "tsouffle";
import { scratchFolder } from "./folders.js";
import type { Command } from "./process.js";
import { libraryFlags, type Source } from "./programs.js";

const packageRoot = fileURLToPath(new URL("../..", import.meta.url));
const cli = join(packageRoot, "dist", "cli.js");

export const TSOUFFLE: Command = [process.execPath, cli];

/** The result of `tsouffle -o`. */
export const compiledScript = oncePerProgram(async (source) => {
  const path = join(scratchFolder(), "program");
  await execa(process.execPath, [cli, "-w", ...libraryFlags(source), "-o", path, source.program]);
  return path;
});

/** The command that runs the program's generated module through a compiled handle. */
export const handleCommand = oncePerProgram(async ({ program, lib }): Promise<Command> => {
  const module = await generateModule(program, "rules.mjs");
  const host = join(dirname(module), "host.mjs");
  await build({ entryPoints: [fileURLToPath(new URL("./handle-host.ts", import.meta.url))], outfile: host });
  return [process.execPath, host, module, ...(lib ? [join(lib, "functors.mjs")] : [])];
});

/** The size of the TypeScript module that `tsouffle generate` writes. */
export async function moduleBytes(program: string): Promise<number> {
  return statSync(await generateModule(program, "rules.ts")).size;
}

/** The default export of the generated module. */
export async function compiledRules(program: string): Promise<CompiledProgram> {
  return (await import(pathToFileURL(await generateModule(program, "rules.mts")).href)).default;
}

/** Generates in a new project that depends on this package. */
async function generateModule(program: string, file: string): Promise<string> {
  const project = scratchFolder();
  mkdirSync(join(project, "node_modules"));
  symlinkSync(packageRoot, join(project, "node_modules", "tsouffle"), "junction");
  const module = join(project, file);
  await execa(process.execPath, [cli, "generate", "-w", program, "-o", module]);
  return module;
}

/** What we build is kept only for this process, as the engine may have changed by the next. */
function oncePerProgram<T>(make: (source: Source) => Promise<T>): (source: Source) => Promise<T> {
  const made = new Map<string, Promise<T>>();
  return (source) => {
    if (!made.has(source.program)) made.set(source.program, make(source));
    return made.get(source.program)!;
  };
}
