// The private folder in which a handle and its evaluator exchange files. It goes when the handle
// closes, or at the latest when the process ends, however it ends.
import { mkdirSync, mkdtempSync } from "node:fs";
import { readdir, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { removeAtExit, stopIdleWatchdog } from "../../io/files/exit.js";
import { REMOVAL } from "../../io/files/leftovers.js";
import { messageOf, SouffleError } from "../../model/error.js";

export class Workspace {
  readonly path: string;
  readonly #keep: boolean;
  readonly #cancelRemoval: (() => void) | undefined;

  /** A subfolder of `parent`, or of the system's temporary folder if none can be made there. */
  constructor(parent: string, keep: boolean) {
    this.#keep = keep;
    try {
      this.path = mkdtempSync(join(parent, ".tsouffle-"));
    } catch {
      try {
        this.path = mkdtempSync(join(tmpdir(), "tsouffle-"));
      } catch (cause) {
        throw ioFailure(`make a working folder in ${parent} or in ${tmpdir()}`, cause);
      }
    }
    this.#cancelRemoval = keep ? undefined : removeAtExit(this.path);
  }

  /** Empties the folder, so that no run can take an earlier one's files for its own. */
  async reset(): Promise<void> {
    try {
      // Someone may have tidied the folder away while the handle was idle.
      mkdirSync(this.path, { recursive: true, mode: 0o700 });
      for (const name of await readdir(this.path)) await rm(join(this.path, name), REMOVAL);
    } catch (cause) {
      throw ioFailure(`empty ${this.path}`, cause);
    }
  }

  async write(name: string, text: string | Uint8Array): Promise<string> {
    const file = join(this.path, name);
    await writeFile(file, text).catch((cause) => Promise.reject(ioFailure(`write ${file}`, cause)));
    return file;
  }

  async close(): Promise<void> {
    try {
      if (!this.#keep) await rm(this.path, REMOVAL);
    } catch (cause) {
      throw ioFailure(`remove ${this.path}`, cause);
    } finally {
      this.#cancelRemoval?.();
      await stopIdleWatchdog();
    }
  }
}

function ioFailure(action: string, cause: unknown): SouffleError {
  return new SouffleError("IO_FAILED", `Cannot ${action}: ${messageOf(cause)}`, { cause });
}
