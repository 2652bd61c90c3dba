// A shell that clears away what this process leaves, however it ends. It reads a list from a pipe, and acts when the
// system closes that pipe. So the process needs no signal listener, and SIGKILL is covered too.
import type { ChildProcess } from "node:child_process";
import { createRequire } from "node:module";
import type { Leftover } from "./leftovers.js";

/**
 * A line is a slot's number, then a path, a process id, or nothing to empty the slot. `read` fails on a line that was
 * cut short, so half a path is never removed. Only slot numbers are evaluated. The dot keeps a path's final newline.
 */
const SCRIPT = `: tsouffle watchdog
trap '' HUP INT QUIT TERM
slots=0
while read -r slot item; do
  eval "item$slot=\\$item"
  [ "$slot" -lt "$slots" ] || slots=$((slot + 1))
done
each() {
  slot=0
  while [ "$slot" -lt "$slots" ]; do eval "item=\\$item$slot"; "$1"; slot=$((slot + 1)); done
}
stop() { case $item in [1-9]*) kill -9 "-$item";; esac; }
remove() {
  case $item in /*) path=$(printf %b. "$item"); rm -rf "\${path%.}" || { sleep 1; rm -rf "\${path%.}"; };; esac
}
each stop
each remove`;

export class Watchdog {
  /** Settles when its process has ended, for whatever reason. */
  readonly ended: Promise<void>;
  readonly #shell: ChildProcess;

  private constructor(shell: ChildProcess) {
    this.#shell = shell;
    this.ended = new Promise((resolve) => shell.on("close", () => resolve()));
    shell.stdin!.on("error", ignore);
    shell.unref();
  }

  /** Gives nothing where there is no shell, or no permission or room to start one. */
  static start(): Watchdog | undefined {
    if (process.platform === "win32") return undefined;
    try {
      // The command never starts one, and an import would add to the time of its every run.
      const { spawn }: typeof import("node:child_process") = createRequire(process.execPath)("node:child_process");
      const shell = spawn("/bin/sh", ["-c", SCRIPT], {
        cwd: "/",
        env: { PATH: `/usr/bin:/bin:${process.env.PATH}` },
        // Out of reach of a signal to this process's group, such as Ctrl-C.
        detached: true,
        // It holds this process's stderr open, so whoever reads that to its end then finds nothing left.
        stdio: ["pipe", "ignore", "ignore", 2],
      }).on("error", ignore);
      return shell.pid === undefined ? undefined : new Watchdog(shell);
    } catch {
      return undefined;
    }
  }

  set(slot: number, leftover: Leftover | undefined): void {
    const item = leftover && (leftover.kind === "path" ? escaped(leftover.path) : leftover.pid);
    this.#shell.stdin!.write(`${slot} ${item ?? ""}\n`);
  }

  /** Ends it before it can clear anything away. */
  stop(): Promise<void> {
    this.#shell.ref();
    this.#shell.kill("SIGKILL");
    return this.ended;
  }
}

/** As one word of ASCII, which `printf %b` turns back into the same bytes. */
function escaped(path: string): string {
  const octal = (byte: string): string => `\\0${byte.charCodeAt(0).toString(8).padStart(3, "0")}`;
  return Buffer.from(path)
    .toString("latin1")
    .replace(/[^\w/.-]/g, octal);
}

function ignore(): void {}
