// Running an evaluator's process to its end, and saying why if it fails.
import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import type { Duplex, Readable } from "node:stream";
import spawn from "cross-spawn";
import { killAtExit } from "../../io/files/exit.js";
import { clearAway } from "../../io/files/leftovers.js";
import { messageOf, SouffleError } from "../../model/error.js";

export interface Command {
  /** What messages call it. */
  readonly title: string;
  readonly file: string;
  readonly args: readonly string[];
  /** Changes to this process's own environment. */
  readonly env?: Readonly<NodeJS.ProcessEnv>;
  /** Is given the other end of the process's descriptor 3. */
  readonly connect?: (channel: Duplex) => void;
}

/** How much of the end of stdout and stderr is kept, and how much of that a message quotes. */
const KEPT_CHARACTERS = 1 << 24;
const QUOTED_CHARACTERS = 4000;

/** Gives what the process printed, if it exits with 0. It is dead by the time this settles. */
export async function execute(
  command: Command,
  signal: AbortSignal,
): Promise<{ readonly stdout: string; readonly stderr: string }> {
  signal.throwIfAborted();
  const child = await start(command);
  const pid = child.pid!;
  const cancelKill = killAtExit(pid);
  const [readStdout, readStderr] = [collect(child.stdout!), collect(child.stderr!)];
  const stop = (): void => {
    clearAway([{ kind: "process", pid }]);
    // A wrapper script's child that has left the group may still hold the pipes open.
    for (const stream of child.stdio) stream?.destroy();
  };
  // A pipe breaks when the process dies, and the exit status says more about that.
  for (const stream of child.stdio) stream?.on("error", () => {});
  command.connect?.(child.stdio[3] as Duplex);
  signal.addEventListener("abort", stop);
  if (signal.aborted) stop();
  const [exitCode, killer] = await once(child, "close")
    .catch((cause) => Promise.reject(notStarted(command, cause)))
    .finally(() => {
      signal.removeEventListener("abort", stop);
      cancelKill();
    });
  signal.throwIfAborted();

  const [stdout, stderr] = [readStdout(), readStderr()];
  if (exitCode === 0) return { stdout, stderr };
  const ending = killer ? `was killed by ${killer}` : `exited with code ${exitCode}`;
  const printed = stderr.trim().slice(-QUOTED_CHARACTERS);
  throw new SouffleError("EVALUATOR_FAILED", `${command.title} ${ending}${printed ? `:\n${printed}` : "."}`, {
    cause: { exitCode: exitCode ?? undefined, signal: killer ?? undefined, stdout, stderr },
  });
}

/** Node throws some failures to start, and reports others by an `error` event on a child that has no pipes. */
async function start(command: Command): Promise<ChildProcess> {
  const { file, args, env, connect } = command;
  try {
    const child = spawn(file, args, {
      env: { ...process.env, ...env },
      stdio: ["ignore", "pipe", "pipe", connect ? "pipe" : "ignore"],
      // In a group of its own, a wrapper script can be killed with its children. A Ctrl-C that the host handles
      // also leaves the run alone, as in compiled mode.
      detached: process.platform !== "win32",
      windowsHide: true,
    });
    if (child.pid === undefined) await once(child, "spawn");
    return child;
  } catch (cause) {
    throw notStarted(command, cause);
  }
}

function notStarted({ title }: Command, cause: unknown): SouffleError {
  return new SouffleError("EVALUATOR_FAILED", `${title} could not be started (${messageOf(cause)}).`, { cause });
}

function collect(stream: Readable): () => string {
  let text = "";
  stream.setEncoding("utf8").on("data", (chunk: string) => {
    text += chunk;
    if (text.length > 2 * KEPT_CHARACTERS) text = text.slice(-KEPT_CHARACTERS);
  });
  return () => text;
}
