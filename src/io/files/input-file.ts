// Finding and reading the files that facts come from.
import { readdirSync, type Stats, statSync } from "node:fs";
import { type FileHandle, open } from "node:fs/promises";
import { basename, dirname } from "node:path";
import { CHUNK_BYTES } from "../context.js";
import { ioFailed, systemCode } from "../faults.js";

/** A large file's next chunk is read while the last is in use. */
export async function* fileChunks(path: string, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  let file: FileHandle | undefined;
  let ahead: Promise<Uint8Array> | undefined;
  try {
    const opened = await open(path, "r");
    const buffers: Buffer[] = [];
    const read = async (turn: number): Promise<Uint8Array> => {
      buffers[turn] ??= Buffer.allocUnsafe(CHUNK_BYTES);
      return buffers[turn].subarray(0, (await opened.read(buffers[turn], 0, CHUNK_BYTES, null)).bytesRead);
    };
    file = opened;
    for (let turn = 0; ; turn ^= +(ahead !== undefined)) {
      const chunk: Uint8Array = await (ahead ?? read(turn));
      signal?.throwIfAborted();
      if (chunk.length === 0) return;
      // A pipe never fills a chunk, and a read from one might never end.
      ahead = chunk.length === CHUNK_BYTES ? read(turn ^ 1) : undefined;
      ahead?.catch(() => {});
      yield chunk;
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
export const sizeOf = (path: string): number => (isFile(path) ? (examine(path)?.size ?? 0) : 0);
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
