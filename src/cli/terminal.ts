// A command's printing and its exit code. Node builds a standard stream when it is first used, so a run that prints
// nothing uses none.
import { debuglog } from "node:util";
import { systemCode } from "../io/faults.js";
import { claimProcess } from "../io/files/exit.js";
import { printTo } from "../io/outputs.js";
import { messageOf, SouffleError } from "../model/error.js";

/** What a shell reports for a program that SIGPIPE ended, as it ends Soufflé. */
const BROKEN_PIPE = 141;

export async function print(text: string | Uint8Array): Promise<void> {
  ignoreErrorEvents(process.stdout);
  await printTo(1)(typeof text === "string" ? Buffer.from(text) : text);
}

export function printError(text: string): void {
  ignoreErrorEvents(process.stderr);
  process.stderr.write(text);
}

/** Runs a command and sets the exit code. An error becomes a message and the code 1, with no stack trace. */
export async function runCommand(command: () => Promise<number>): Promise<void> {
  claimProcess();
  try {
    process.exitCode = await command();
  } catch (error) {
    const isBrokenPipe = error instanceof SouffleError && systemCode(error.cause) === "EPIPE";
    process.exitCode = isBrokenPipe ? BROKEN_PIPE : 1;
    if (!isBrokenPipe) printError(formatError(error));
    debuglog("tsouffle")("%O", error);
  }
}

export function formatError(error: unknown): string {
  if (error instanceof SouffleError) return `${error.diagnostics.length > 0 ? "" : "error: "}${error.message}\n`;
  return `internal error: ${messageOf(error)}\n  NODE_DEBUG=tsouffle shows where, for a bug report\n`;
}

/** A failed write is also an event, which would end the process if nothing listened. */
function ignoreErrorEvents(stream: NodeJS.WriteStream): void {
  if (!stream.listeners("error").includes(ignore)) stream.on("error", ignore);
}

function ignore(): void {}
