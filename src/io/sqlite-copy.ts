// A private copy of a database. SQLite in WebAssembly takes no part in other programs' locking: it
// makes a lock folder of its own even to read, and can open a write-ahead log only exclusively. So it
// is never let near the original.
import { chmodSync, closeSync, constants, mkdtempSync, openSync, readSync, rmSync, statSync } from "node:fs";
import { copyFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import sqlite, { type Database } from "node-sqlite3-wasm";
import { isMissing } from "./input-file.js";
import { followLinks } from "./output-file.js";

const ATTEMPTS = 20;
const PAUSE_MS = 100;

export class DatabaseCopy {
  readonly database: Database;
  readonly path: string;
  private readonly folder: string;
  private readonly original: string;
  private readonly stamp: string;

  /** Copies the database and its log at a moment when neither is changing. A missing one is copied as empty. */
  static async of(path: string): Promise<DatabaseCopy> {
    const missing = isMissing(path);
    const original = missing ? path : followLinks(path);
    const folder = mkdtempSync(join(tmpdir(), "tsouffle-sqlite-"));
    try {
      for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
        const stamp = stampOf(original);
        if (missing) return new DatabaseCopy(folder, original, stamp);
        if (!isInUse(`${original}-journal`)) {
          for (const suffix of ["", "-wal"]) await copyIfThere(original + suffix, join(folder, `copy${suffix}`));
          if (stampOf(original) === stamp) return new DatabaseCopy(folder, original, stamp);
        }
        await sleep(PAUSE_MS);
      }
      throw new Error("another program is writing to it, or stopped halfway; opening it with sqlite3 repairs that");
    } catch (error) {
      rmSync(folder, { recursive: true, force: true });
      throw error;
    }
  }

  private constructor(folder: string, original: string, stamp: string) {
    this.folder = folder;
    this.original = original;
    this.stamp = stamp;
    this.path = join(folder, "copy");
    this.database = new sqlite.Database(this.path);
    this.database.exec("PRAGMA locking_mode = EXCLUSIVE");
  }

  get isCurrent(): boolean {
    return stampOf(this.original) === this.stamp;
  }

  /** Whether the original has changes that are only in its write-ahead log, as it does while a program has it open. */
  get hasLog(): boolean {
    return isInUse(`${this.original}-wal`);
  }

  discard(): void {
    if (this.database.isOpen) this.database.close();
    rmSync(this.folder, { recursive: true, force: true });
  }
}

/** A name in SQL, whatever it holds. */
export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

async function copyIfThere(from: string, to: string): Promise<void> {
  rmSync(to, { force: true });
  if (isMissing(from)) return;
  await copyFile(from, to, constants.COPYFILE_FICLONE);
  chmodSync(to, 0o600);
}

function stampOf(path: string): string {
  const stamp = (file: string): string => {
    const stats = statSync(file, { bigint: true, throwIfNoEntry: false });
    return stats?.size ? `${stats.ino} ${stats.size} ${stats.mtimeNs}` : "";
  };
  return `${stamp(path)}/${stamp(`${path}-wal`)}`;
}

/** A journal or log with nothing to apply is missing, is empty, or starts with zeros. */
function isInUse(path: string): boolean {
  if (isMissing(path)) return false;
  const descriptor = openSync(path, "r");
  try {
    const first = new Uint8Array(1);
    readSync(descriptor, first);
    return first[0] !== 0;
  } finally {
    closeSync(descriptor);
  }
}
