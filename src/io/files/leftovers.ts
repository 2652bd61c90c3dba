// What this process must not leave behind when it ends.
import { rmSync } from "node:fs";

export type Leftover =
  /** A file or a folder, by its absolute path. */
  | { readonly kind: "path"; readonly path: string }
  /** A child process. Except on Windows it leads a process group, which goes with it. */
  | { readonly kind: "process"; readonly pid: number };

/** Processes go first, since they may still be writing to the paths. It never throws. */
export function clearAway(leftovers: readonly Leftover[]): void {
  for (const leftover of leftovers) if (leftover.kind === "process") attempt(() => kill(leftover.pid));
  for (const leftover of leftovers) if (leftover.kind === "path") attempt(() => rmSync(leftover.path, REMOVAL));
}

/** A process that was just killed may still be adding a file, or on Windows holding one. */
export const REMOVAL = { recursive: true, force: true, maxRetries: 5 };

function kill(pid: number): void {
  process.kill(process.platform === "win32" ? pid : -pid, "SIGKILL");
}

function attempt(step: () => void): void {
  try {
    step();
  } catch {
    // It has gone already, or cannot go. The others still need their turn.
  }
}
