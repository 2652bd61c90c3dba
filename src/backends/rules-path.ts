// Where a program's rules are on disk. It is apart from the checker, so that asking loads nothing.
import { resolve } from "node:path";
import { platform, type RulesRequest } from "./platform/platform.js";

/** That of its `source`, or else of `<name>.dl`. Rules that are given as text count as saved under the latter. */
export function rulesPath({ name, source, datalogDir = "" }: RulesRequest): string {
  if (source instanceof URL) return platform.resolve(source);
  return resolve(datalogDir, typeof source === "string" ? source : `${name}.dl`);
}

export function rulesText({ source }: RulesRequest): string | undefined {
  return typeof source === "object" && "text" in source ? source.text : undefined;
}
