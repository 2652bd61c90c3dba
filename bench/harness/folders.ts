// Where the benchmark keeps what it builds, and how it tells that a kept thing is still good.
import { createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const root = resolve(process.env.TSOUFFLE_BENCH_DIR || fileURLToPath(new URL("../.work", import.meta.url)));

/** A folder that outlives this run. */
export function keptFolder(...names: string[]): string {
  const folder = join(root, ...names);
  mkdirSync(folder, { recursive: true });
  return folder;
}

let scratch: string | undefined;

/** A new, empty folder that is removed when this process ends. */
export function scratchFolder(): string {
  if (!scratch) {
    const made = mkdtempSync(join(keptFolder("scratch"), "run-"));
    process.on("exit", () => rmSync(made, { recursive: true, force: true }));
    scratch = made;
  }
  return mkdtempSync(join(scratch, "step-"));
}

export function isFolder(path: string): boolean {
  return statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;
}

/** The paths of what a folder holds, in order. */
export function entriesOf(folder: string): string[] {
  return readdirSync(folder)
    .sort()
    .map((name) => join(folder, name));
}

/** A short name for these contents. */
export function fingerprint(...contents: readonly (string | Uint8Array)[]): string {
  const hash = createHash("sha256");
  for (const content of contents) hash.update(content).update("\0");
  return hash.digest("hex").slice(0, 16);
}
