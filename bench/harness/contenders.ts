// The ways to run a program: three of ours, and Soufflé's match for each.
import { rmSync } from "node:fs";
import { scratchFolder } from "./folders.js";
import { type Referee, readOutcome } from "./outcome.js";
import type { Peer } from "./peer.js";
import { type Command, timeProcess } from "./process.js";
import type { Attempt } from "./race.js";
import { compiledScript, TSOUFFLE } from "./tsouffle.js";

/** Soufflé goes first, so that where the rows differ it is we who are marked wrong. */
export const CONTENDERS = [
  "souffle-compiled",
  "souffle-interpreted",
  "souffle-j2",
  "compiled",
  "interpreted",
  "j2",
] as const;

export type Contender = (typeof CONTENDERS)[number];

export function isPeer(contender: Contender): boolean {
  return contender.startsWith("souffle-");
}

/** As a user starts it: by its own name, or on Windows through Node. */
async function scriptCommand(program: string): Promise<Command> {
  const script = await compiledScript(program);
  return process.platform === "win32" ? [process.execPath, script] : [script];
}

/** Builds what the contender needs, off the clock, and gives the command that then runs the program. */
export async function commandFor(contender: Contender, program: string, peer: Peer | undefined): Promise<Command> {
  if (contender === "compiled") return scriptCommand(program);
  if (contender === "j2") return [...(await scriptCommand(program)), "-j2"];
  if (contender === "interpreted") return [...TSOUFFLE, "-w", program];
  if (!peer) throw new Error(`${contender} needs --souffle`);
  if (contender === "souffle-compiled") return [await peer.executable(program, 1)];
  if (contender === "souffle-j2") return [await peer.executable(program, 2), "-j2"];
  return [peer.path, "-w", program];
}

/** An attempt to run a command on a folder of facts, with an empty cache and an empty folder for its results. */
export function attemptOn(
  facts: string,
  referee: Referee,
  contender: string,
  command: () => Promise<Command>,
): Attempt {
  return async () => {
    const [cwd, output] = [scratchFolder(), scratchFolder()];
    const { measurement, stdout } = await timeProcess([...(await command()), "-F", facts, "-D", output], {
      cwd,
      env: { TSOUFFLE_CACHE_DIR: cwd },
    });
    referee.check(contender, readOutcome(stdout, output));
    for (const folder of [cwd, output]) rmSync(folder, { recursive: true });
    return measurement;
  };
}
