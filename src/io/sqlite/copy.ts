// A private copy of a database. SQLite in WebAssembly takes no part in other programs' locking: it
// makes a lock folder of its own even to read, and can open a write-ahead log only exclusively. So it
// is never let near the original.
import { chmodSync, closeSync, constants, mkdtempSync, openSync, readSync, rmSync, statSync } from "node:fs";
import { copyFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import sqlite, { type Database } from "node-sqlite3-wasm";
import { removeAtExit } from "../files/exit.js";
import { isMissing } from "../files/input-file.js";
import { followLinks } from "../files/output-file.js";

const ATTEMPTS = 20;
const PAUSE_MS = 100;
const ENCODING_OFFSET = 56;

export class DatabaseCopy {
  readonly database: Database;
  readonly path: string;
  readonly #folder: PrivateFolder;
  readonly #original: string;
  readonly #stamp: string;

  /** Copies the database and its log at a moment when neither is changing. A missing one is copied as empty. */
  static async of(path: string): Promise<DatabaseCopy> {
    const missing = isMissing(path);
    const original = missing ? path : followLinks(path);
    if (isUtf16(original)) throw new Error("it is in UTF-16; copy its tables to a database in UTF-8");
    const folder = privateFolder();
    try {
      for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
        const stamp = stampOf(original);
        if (missing) return new DatabaseCopy(folder, original, stamp);
        if (!isInUse(`${original}-journal`)) {
          for (const suffix of ["", "-wal"]) await copyIfThere(original + suffix, join(folder.path, `copy${suffix}`));
          if (stampOf(original) === stamp) return new DatabaseCopy(folder, original, stamp);
        }
        await sleep(PAUSE_MS);
      }
      throw new Error("another program is writing to it, or stopped halfway; opening it with sqlite3 repairs that");
    } catch (error) {
      folder.remove();
      throw error;
    }
  }

  private constructor(folder: PrivateFolder, original: string, stamp: string) {
    this.#folder = folder;
    this.#original = original;
    this.#stamp = stamp;
    this.path = join(folder.path, "copy");
    this.database = new sqlite.Database(this.path);
    this.database.exec("PRAGMA locking_mode = EXCLUSIVE");
  }

  get isCurrent(): boolean {
    return stampOf(this.#original) === this.#stamp;
  }

  /** Whether the original has changes that are only in its write-ahead log, as it does while a program has it open. */
  get hasLog(): boolean {
    return isInUse(`${this.#original}-wal`);
  }

  discard(): void {
    if (this.database.isOpen) this.database.close();
    this.#folder.remove();
  }
}

/** A name in SQL, whatever it holds. */
export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

interface PrivateFolder {
  readonly path: string;
  remove(): void;
}

/** It goes when the process ends, at the latest. */
function privateFolder(): PrivateFolder {
  const path = mkdtempSync(join(tmpdir(), "tsouffle-sqlite-"));
  const remove = (): void => {
    stopWatching();
    rmSync(path, { recursive: true, force: true });
  };
  const stopWatching = removeAtExit(path);
  return { path, remove };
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
  return headerOf(path)[0] !== 0;
}

/** This build of SQLite would call such a database malformed. */
function isUtf16(path: string): boolean {
  const header = headerOf(path);
  return header.toString("latin1").startsWith("SQLite format 3") && header.readUInt32BE(ENCODING_OFFSET) > 1;
}

/** Zeros stand for what is not there. */
function headerOf(path: string): Buffer {
  const header = Buffer.alloc(ENCODING_OFFSET + 4);
  if (isMissing(path)) return header;
  const descriptor = openSync(path, "r");
  try {
    readSync(descriptor, header);
    return header;
  } finally {
    closeSync(descriptor);
  }
}
