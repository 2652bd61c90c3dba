// Where a program's rules and folders are on disk. It is apart from the checker, so that asking loads nothing.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf, SouffleError } from "../model/error.js";
import type { RulesRequest } from "./platform/platform.js";

export function absolutePath(path: string | URL): string {
  try {
    return resolve(typeof path === "string" ? path : fileURLToPath(path));
  } catch (cause) {
    if (typeof path === "string") {
      const message = `Cannot find ${path}, since the working directory is gone or unreadable: ${messageOf(cause)}`;
      throw new SouffleError("IO_FAILED", message, { cause });
    }
    throw new SouffleError("INVALID_OPTION", `${path} is not a path or a file URL: ${messageOf(cause)}`, { cause });
  }
}

/** That of its `source`, or else of `<name>.dl`. Rules that are given as text count as saved under the latter. */
export function rulesPath({ name, source, datalogDir }: RulesRequest): string {
  if (source instanceof URL) return absolutePath(source);
  const path = typeof source === "string" ? source : `${name}.dl`;
  return datalogDir === undefined ? absolutePath(path) : resolve(datalogDir, path);
}

export function rulesText({ source }: RulesRequest): string | undefined {
  return typeof source === "object" && "text" in source ? source.text : undefined;
}
