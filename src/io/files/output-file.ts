// Writing a file so that it is either whole or as it was: the bytes go to a temporary file beside it,
// which is then renamed. Where a rename cannot stand in for the file, the file itself is overwritten.
import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  rmSync,
  type Stats,
  statSync,
} from "node:fs";
import { type FileHandle, open, rename } from "node:fs/promises";
import { basename, dirname, resolve, sep } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { CHUNK_BYTES, type Chunks } from "../context.js";
import { ioFailed, systemCode } from "../faults.js";
import { removeAtExit } from "./exit.js";

/** A name for a descriptor that is already open. Its owner would not see a replacement. */
const OPEN_DESCRIPTOR = /^\/(?:dev|proc\/\w+)\/fd\/\d+$/;

/** Windows refuses a rename with one of these while a virus scanner or an indexer has either file open. */
const HELD_ON_WINDOWS = ["EPERM", "EACCES", "EBUSY"];
const RETRY_PAUSES_MS = [10, 20, 40, 80, 160, 320, 640, 1280];

/** How a rename onto a mount point fails, such as a file that is bound into a container. */
const MOUNT_POINT = ["EBUSY", "EXDEV"];

/** A part may also be a function that writes to the descriptor itself. */
export type Content = Chunks | Iterable<Uint8Array | ((descriptor: number) => Promise<void>)>;

export interface WriteOptions {
  readonly signal?: AbortSignal | undefined;
  /** Whoever may read the file may run it. */
  readonly executable?: boolean;
}

export async function replaceFile(path: string, chunks: Content, options: WriteOptions = {}): Promise<void> {
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing && (!existing.isFile() || OPEN_DESCRIPTOR.test(path))) {
      return await writeChunks(await open(path, "a"), chunks, options.signal);
    }
    if (existing) accessSync(path, constants.W_OK);
    await writeAndRename(followLinks(path), chunks, existing, options);
  } catch (error) {
    throw options.signal?.aborted || systemCode(error) === undefined ? error : ioFailed("write", path, error);
  }
}

async function writeAndRename(path: string, chunks: Content, old: Stats | undefined, options: WriteOptions) {
  const temporary = `${dirname(path)}${sep}${temporaryName()}.tmp`;
  const mode = options.executable ? runnable(old?.mode ?? 0o666) : old?.mode;
  const discard = (): void => rmSync(temporary, { force: true });
  const cancelDiscard = removeAtExit(temporary);
  let file: FileHandle | undefined;
  try {
    file = await open(temporary, "wx", mode).catch((error) => {
      if (old && isMountedInClosedFolder(path, old, error)) return undefined;
      throw error;
    });
    if (!file) return await writeChunks(await open(path, "w"), chunks, options.signal);
    const hasOwner = !old || (await takeOwnerAndMode(file, old, mode!));
    await writeChunks(file, chunks, options.signal);
    if (!(hasOwner && (await renameUnlessMounted(temporary, path, options.signal)))) await overwrite(path, temporary);
  } finally {
    if (file) discard();
    cancelDiscard();
  }
}

function temporaryName(): string {
  return `.tsouffle-${process.pid}-${Math.random().toString(36).slice(2)}`;
}

function runnable(mode: number): number {
  return mode | ((mode & 0o444) >> 2);
}

/** Whether the folder refused a new file with `error`, while the file in it comes from another mount. */
function isMountedInClosedFolder(path: string, file: Stats, error: unknown): boolean {
  const code = systemCode(error);
  return code === "EROFS" || (code === "EACCES" && statSync(dirname(path)).dev !== file.dev);
}

/** Returns false if this user may not give a file that owner or group. */
async function takeOwnerAndMode(file: FileHandle, { uid, gid }: Stats, mode: number): Promise<boolean> {
  try {
    const made = await file.stat();
    if (made.uid !== uid || made.gid !== gid) await file.chown(uid, gid);
  } catch {
    return false;
  }
  // The umask must not narrow what the old file allowed, but some file systems have no modes to set.
  await file.chmod(mode).catch(() => {});
  return true;
}

async function renameUnlessMounted(from: string, to: string, signal: AbortSignal | undefined): Promise<boolean> {
  const isWindows = process.platform === "win32";
  for (let attempt = 0; ; attempt++) {
    try {
      await rename(from, to);
      return true;
    } catch (error) {
      const code = systemCode(error) ?? "";
      if (!isWindows && MOUNT_POINT.includes(code)) return false;
      if (!isWindows || !HELD_ON_WINDOWS.includes(code) || attempt === RETRY_PAUSES_MS.length) throw error;
    }
    await sleep(RETRY_PAUSES_MS[attempt]);
    signal?.throwIfAborted();
  }
}

/** The bytes past the old end go first, so that a full disk shows before any old byte is lost. */
async function overwrite(path: string, source: string): Promise<void> {
  const [oldSize, newSize] = [statSync(path).size, statSync(source).size];
  const from = await open(source, "r");
  let to: FileHandle | undefined;
  try {
    to = await open(path, constants.O_WRONLY);
    try {
      await copyRange(from, to, oldSize, newSize);
    } catch (error) {
      await to.truncate(oldSize);
      throw error;
    }
    await copyRange(from, to, 0, Math.min(oldSize, newSize));
    await to.truncate(newSize);
  } finally {
    await Promise.all([from.close(), to?.close()]);
  }
}

async function copyRange(from: FileHandle, to: FileHandle, start: number, end: number): Promise<void> {
  const buffer = Buffer.allocUnsafe(CHUNK_BYTES);
  for (let at = start; at < end; ) {
    const { bytesRead } = await from.read(buffer, 0, Math.min(buffer.length, end - at), at);
    if (bytesRead === 0) throw Object.assign(new Error("its temporary copy was cut short"), { code: "EIO" });
    at += (await to.write(buffer, 0, bytesRead, at)).bytesWritten;
  }
}

/** Each chunk is written while the next is made. It closes the file whatever happens. */
export async function writeChunks(file: FileHandle, chunks: Content, signal?: AbortSignal): Promise<void> {
  let copy = new Uint8Array(0);
  let writing: Promise<void> = Promise.resolve();
  const write = async (chunk: Uint8Array): Promise<void> => {
    const { length } = chunk;
    if (length > copy.length) copy = new Uint8Array(length + (length >> 2));
    copy.set(chunk);
    for (let at = 0; at < length; ) at += (await file.write(copy, at, length - at)).bytesWritten;
  };
  try {
    for await (const chunk of chunks) {
      await writing;
      signal?.throwIfAborted();
      writing = typeof chunk === "function" ? chunk(file.fd) : write(chunk);
      // Its failure is heard of when it is next awaited.
      writing.catch(() => {});
    }
    await writing;
    signal?.throwIfAborted();
  } finally {
    await writing.catch(() => {});
    await file.close();
  }
}

/** Unlike `realpath`, it follows a link to a file that is not there yet. Call `stat` first, which refuses a cycle. */
export function followLinks(path: string): string {
  let target = path;
  while (lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink()) {
    target = resolve(realpathSync.native(dirname(target)), readlinkSync(target));
  }
  return target;
}

/** Whether the disk takes two spellings for one name. Only the disk knows, so a file is made and looked for. */
export function areOneName(first: string, second: string): boolean {
  const prefix = temporaryName();
  const probe = (path: string): string => `${dirname(path)}${sep}${prefix}${basename(path)}`;
  try {
    closeSync(openSync(probe(first), "wx"));
  } catch {
    // Writing the output will meet the same error, and report it.
    return false;
  }
  try {
    return lstatSync(probe(second), { throwIfNoEntry: false }) !== undefined;
  } finally {
    rmSync(probe(first));
  }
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
