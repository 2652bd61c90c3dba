// Writing a file so that it is either whole or as it was: the bytes go to a new file beside it, which
// then takes its name. What cannot be replaced, such as a pipe or a device, is written in place.
import {
  accessSync,
  constants,
  fstatSync,
  lstatSync,
  readlinkSync,
  realpathSync,
  rmSync,
  type Stats,
  statSync,
} from "node:fs";
import { type FileHandle, open, rename } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import type { Chunks } from "../context.js";
import { ioFailed, systemCode } from "../faults.js";
import { atExit } from "./exit.js";

/** A name for a descriptor that is already open. Its owner would not see a replacement. */
const OPEN_DESCRIPTOR = /^\/(?:dev|proc\/\w+)\/fd\/\d+$/;

export interface WriteOptions {
  readonly signal?: AbortSignal | undefined;
  /** Whoever may read the file may run it. */
  readonly executable?: boolean;
}

export async function replaceFile(path: string, chunks: Chunks, options: WriteOptions = {}): Promise<void> {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing && (!existing.isFile() || OPEN_DESCRIPTOR.test(path))) {
      return await writeChunks(await open(path, "a"), chunks, options.signal);
    }
    if (existing) accessSync(path, constants.W_OK);
    await writeAndRename(followLinks(path), chunks, existing?.mode, options);
  } catch (error) {
    throw options.signal?.aborted || systemCode(error) === undefined ? error : ioFailed("write", path, error);
  }
}

async function writeAndRename(path: string, chunks: Chunks, oldMode: number | undefined, options: WriteOptions) {
  const draft = join(dirname(path), `.tsouffle-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  const mode = options.executable ? runnable(oldMode ?? 0o666) : oldMode;
  const discard = (): void => rmSync(draft, { force: true });
  const stopWatching = atExit(discard);
  try {
    const file = await open(draft, "wx", mode);
    try {
      // The umask must not narrow what the old file allowed, but some file systems have no modes to set.
      if (oldMode !== undefined) await file.chmod(mode!).catch(() => {});
      await writeChunks(file, chunks, options.signal);
      await rename(draft, path);
    } catch (error) {
      discard();
      throw error;
    }
  } finally {
    stopWatching();
  }
}

function runnable(mode: number): number {
  return mode | ((mode & 0o444) >> 2);
}

/** Closes the file whatever happens. */
export async function writeChunks(file: FileHandle, chunks: Chunks, signal?: AbortSignal): Promise<void> {
  try {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; ) at += (await file.write(chunk, at)).bytesWritten;
      signal?.throwIfAborted();
    }
  } finally {
    await file.close();
  }
}

/** Unlike `realpath`, it follows a link to a file that is not there yet. A cycle has already failed `stat`. */
export function followLinks(path: string): string {
  let target = path;
  while (lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) {
    target = resolve(realpathSync.native(dirname(target)), readlinkSync(target));
  }
  return target;
}

/** Whether a path such as `/dev/stdout` names the stream that this process has open as `descriptor`. */
export function namesStream(path: string, descriptor: number): boolean {
  let file: Stats;
  let stream: Stats;
  try {
    [file, stream] = [statSync(path), fstatSync(descriptor)];
  } catch {
    return false;
  }
  return file.ino !== 0 && file.ino === stream.ino && file.dev === stream.dev;
}
