// Running an evaluator's process to its end, and saying why if that end is a bad one.
import type { Duplex } from "node:stream";
import { execa } from "execa";
import { SouffleError } from "../../model/error.js";
import type { Workspace } from "./workspace.js";

export interface Command {
  /** What messages call it. */
  readonly title: string;
  readonly file: string;
  readonly args: readonly string[];
  /** Changes to this process's own. */
  readonly env?: Readonly<NodeJS.ProcessEnv>;
  /** Is given the other end of the process's descriptor 3. */
  readonly connect?: (channel: Duplex) => void;
}

/** How much of the end of stderr a message quotes. */
const QUOTED_CHARACTERS = 4000;

/** Gives what the process printed, if it exits with 0. It is dead by the time this settles. */
export async function execute(
  { title, file, args, env = {}, connect }: Command,
  workspace: Workspace,
  signal: AbortSignal,
): Promise<{ readonly stdout: string; readonly stderr: string }> {
  signal.throwIfAborted();
  const subprocess = execa(file, args, {
    env,
    stdio: ["ignore", "pipe", "pipe", connect ? "pipe" : "ignore"],
    buffer: { fd3: false },
    // Nothing that an evaluator leaves behind is wanted, so it gets no chance to linger.
    killSignal: "SIGKILL",
    cleanup: false,
    stripFinalNewline: false,
    reject: false,
  });
  const stop = (): void => {
    subprocess.kill();
    // A wrapper script's own child may outlive it and hold the pipes open.
    for (const stream of subprocess.stdio) stream?.destroy();
  };
  workspace.evaluator = subprocess;
  signal.addEventListener("abort", stop);
  // A process that could not start has no descriptors.
  if (subprocess.pid !== undefined) connect?.(subprocess.stdio[3] as unknown as Duplex);
  const result = await subprocess;
  signal.removeEventListener("abort", stop);
  workspace.evaluator = undefined;
  signal.throwIfAborted();

  const { stdout = "", stderr = "", exitCode } = result;
  if (exitCode === 0) return { stdout, stderr };
  const fate =
    result.signal !== undefined
      ? `was killed by ${result.signal}`
      : exitCode !== undefined
        ? `exited with code ${exitCode}`
        : `could not be started (${result.originalMessage})`;
  const printed = stderr.trim().slice(-QUOTED_CHARACTERS);
  throw new SouffleError("EVALUATOR_FAILED", `${title} ${fate}${printed ? `:\n${printed}` : "."}`, { cause: result });
}
