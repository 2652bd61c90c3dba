// The private folder in which a handle and its evaluator exchange files. It goes when the handle
// closes, or at the latest when the process ends, by Ctrl-C too.
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { readdir, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { atExit } from "../../io/files/exit.js";
import { messageOf, SouffleError } from "../../model/error.js";

// An evaluator that was just killed may still be adding a file, or on Windows holding one.
const REMOVAL = { recursive: true, force: true, maxRetries: 5 };

const open = new Set<Workspace>();
let stopListening: (() => void) | undefined;

export class Workspace {
  readonly path: string;
  /** The process that is working here. */
  evaluator: { kill(): unknown } | undefined;
  readonly #keep: boolean;

  /** A subfolder of `parent`, or of the system's temporary folder if `parent` will not have one. */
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
    open.add(this);
    stopListening ??= atExit(() => {
      for (const workspace of open) workspace.#abandon();
    });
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
      open.delete(this);
      if (open.size === 0) {
        stopListening?.();
        stopListening = undefined;
      }
    }
  }

  #abandon(): void {
    this.evaluator?.kill();
    try {
      if (!this.#keep) rmSync(this.path, REMOVAL);
    } catch {
      // The process is ending, and other folders still need their turn.
    }
  }
}

function ioFailure(action: string, cause: unknown): SouffleError {
  return new SouffleError("IO_FAILED", `Cannot ${action}: ${messageOf(cause)}`, { cause });
}
