// The ways to run a program: four of ours, and three of Soufflé's.
import { rmSync } from "node:fs";
import { delimiter } from "node:path";
import type { Trial } from "./benchmark.js";
import { scratchFolder } from "./folders.js";
import type { OutputCheck } from "./outcome.js";
import { type Command, timeProcess } from "./process.js";
import { libraryFlags, type Source } from "./programs.js";
import type { Souffle } from "./souffle.js";
import { compiledScript, handleCommand, TSOUFFLE } from "./tsouffle.js";

/** Soufflé goes first, so that where the rows differ it is we who are marked wrong. */
export const MODES = [
  "souffle-compiled",
  "souffle-interpreted",
  "souffle-j2",
  "compiled",
  "interpreted",
  "j2",
  "handle",
] as const;

export type Mode = (typeof MODES)[number];

export function isSouffle(mode: Mode): boolean {
  return mode.startsWith("souffle-");
}

/** As a user starts it: by its own name, or on Windows through Node. */
async function scriptCommand(source: Source): Promise<Command> {
  const script = await compiledScript(source);
  return process.platform === "win32" ? [process.execPath, script] : [script];
}

/** Builds what the mode needs, off the clock, and gives the command that then runs the program. */
export async function commandFor(mode: Mode, source: Source, souffle: Souffle | undefined): Promise<Command> {
  const interpret = ["-w", ...libraryFlags(source), source.program];
  if (mode === "compiled") return scriptCommand(source);
  if (mode === "j2") return [...(await scriptCommand(source)), "-j2"];
  if (mode === "handle") return handleCommand(source);
  if (mode === "interpreted") return [...TSOUFFLE, ...interpret];
  if (!souffle) throw new Error(`${mode} needs --souffle`);
  if (mode === "souffle-compiled") return [await souffle.executable(source, 1)];
  if (mode === "souffle-j2") return [await souffle.executable(source, 2), "-j2"];
  return [souffle.path, ...interpret];
}

/** What all the runs of one program have in common. */
export interface Setup {
  readonly facts: string;
  readonly outputs: OutputCheck;
  readonly hugePages: boolean;
  /** The folder of a shared library that Soufflé's executable loads. */
  readonly lib?: string;
}

/** A trial of a command, with an empty cache and an empty folder for its results. */
export function trialOn(
  { facts, outputs, hugePages, lib }: Setup,
  mode: string,
  command: () => Promise<Command>,
): Trial {
  const libraries = {
    LD_LIBRARY_PATH: [lib, process.env.LD_LIBRARY_PATH].filter(Boolean).join(delimiter) || undefined,
  };
  return async () => {
    const [cwd, output] = [scratchFolder(), scratchFolder()];
    try {
      const { measurement, stdout } = await timeProcess([...(await command()), "-F", facts, "-D", output], {
        cwd,
        hugePages,
        env: { TSOUFFLE_CACHE_DIR: cwd, ...libraries },
      });
      outputs.check(mode, outputs.read(stdout, output));
      return measurement;
    } finally {
      for (const folder of [cwd, output]) rmSync(folder, { recursive: true });
    }
  };
}
