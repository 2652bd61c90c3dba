// `.dl` files from the disk, in whichever Unicode encoding they were saved.
import { isUtf8 } from "node:buffer";
import { readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, join, resolve, sep } from "node:path";
import { SouffleError } from "../../model/error.js";
import { decodeText } from "../../runtime/values/utf8.js";
import type { Includer, SourceFile } from "../../syntax/sources.js";
import { finding, ioFailed } from "../faults.js";
import { detectEncoding, SAMPLE_BYTES } from "./encoding.js";
import { isMissing, similarNames } from "./input-file.js";

/** Its name is the path as given, and its id the real, absolute path. `remedy` is for a file that is missing. */
export function readSourceFile(path: string, remedy?: string): SourceFile {
  if (isMissing(path)) {
    const [similar] = similarNames(path);
    const hint = similar === undefined ? remedy : `did you mean ${similar}?`;
    throw new SouffleError("INVALID_PROGRAM", finding(path, "no such file", hint));
  }
  try {
    const text = decodeSource(readFileSync(path), path);
    // A pipe has no real path.
    return { name: path, id: statSync(path).isFile() ? realpathSync.native(path) : resolve(path), text };
  } catch (error) {
    throw ioFailed("read", path, error);
  }
}

/**
 * Looks beside the including file, beside its target if it is a link, and then in each of the folders.
 * `onLook` is called with each path before it is tried.
 */
export function includeFrom(folders: readonly string[] = [], onLook?: (path: string) => void): Includer {
  return (path, from) => {
    const candidates = isAbsolute(path)
      ? [path]
      : [dirname(from.name), dirname(from.id ?? from.name), ...folders].map((folder) => within(folder, path));
    const found = candidates.find((candidate) => {
      onLook?.(candidate);
      return !isMissing(candidate) && !statSync(candidate).isDirectory();
    });
    return found === undefined ? undefined : readSourceFile(found);
  };
}

/** `join` would resolve `..` by spelling, which goes wrong where the folder is a link. */
function within(folder: string, path: string): string {
  return path.includes("..") && folder !== "." ? folder + sep + path : join(folder, path);
}

function decodeSource(saved: Buffer, path: string): string {
  const { encoding, markLength } = detectEncoding(saved.subarray(0, SAMPLE_BYTES));
  const bytes = saved.subarray(markLength);
  if (encoding === "utf-8") return isUtf8(bytes) ? bytes.toString() : decodeText(bytes, 0, bytes.length);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    const problem = encoding === "utf-32" ? "this file is UTF-32" : "this file is damaged UTF-16";
    throw new SouffleError("INVALID_PROGRAM", finding(path, problem, "save it as UTF-8"), { cause });
  }
}
