// Finding and reading the files that facts come from.
import { readdirSync, type Stats, statSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { basename, dirname } from "node:path";
import { CHUNK_BYTES } from "../context.js";
import { ioFailed, systemCode } from "../faults.js";

export async function* fileChunks(path: string, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  let file: FileHandle | undefined;
  try {
    file = await open(path, "r");
    const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
    for (;;) {
      const { bytesRead } = await file.read(buffer, 0, buffer.length, null);
      signal?.throwIfAborted();
      if (bytesRead === 0) return;
      yield buffer.subarray(0, bytesRead);
    }
  } catch (error) {
    throw signal?.aborted ? error : ioFailed("read", path, error);
  } finally {
    await file?.close();
  }
}

/** False for a file that is there but cannot be reached, which must never pass for an empty relation. */
export function isMissing(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false }) === undefined;
  } catch (error) {
    return systemCode(error) === "ENOTDIR";
  }
}

// What cannot be examined is neither a file nor a folder.
export const isFile = (path: string): boolean => examine(path)?.isFile() ?? false;
export const isFolder = (path: string): boolean => examine(path)?.isDirectory() ?? false;

function examine(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

const DATA_EXTENSIONS = /(?:\.(?:facts?|csv|tsv|tab|txt|dat|json|sqlite3?|db|gz))+$/;

/** The files beside a missing one whose names differ from it only in case or extension. */
export function similarNames(path: string): string[] {
  const stem = (name: string): string => name.toLowerCase().replace(DATA_EXTENSIONS, "");
  const wanted = stem(basename(path));
  try {
    return readdirSync(dirname(path), { withFileTypes: true })
      .filter((entry) => !entry.isDirectory() && entry.name !== basename(path) && stem(entry.name) === wanted)
      .map(({ name }) => name);
  } catch {
    return [];
  }
}
