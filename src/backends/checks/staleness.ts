// Whether a generated module is older than its source. Every `open` of a module asks, so the usual answer, no, is
// reached without loading the parser.
import { readFileSync, statSync } from "node:fs";
import type { Diagnostic } from "../../model/error.js";
import type { ModuleHeader } from "../../model/module.js";
import { rulesPath, rulesText } from "../paths.js";
import type { RulesRequest } from "../platform/platform.js";

/** A string, which is kept, or a run of comments and white space. */
const LAYOUT = /("(?:\\.|[^"\\])*")|(?:\s|\/\/(?:\\\r?\n|.)*|\/\*[\s\S]*?\*\/)+/g;

/** For each module, the last source that had its text. */
const matchingSources = new WeakMap<ModuleHeader, string>();

/** A warning if the rules have a module, and a source at hand that differs from it. It never throws. */
export async function stalenessWarnings(rules: RulesRequest): Promise<readonly Diagnostic[]> {
  const { module, includeDirs } = rules;
  if (!module) return [];
  try {
    const [path, text] = [rulesPath(rules), rulesText(rules)];
    if (text === undefined && !statSync(path, { throwIfNoEntry: false })?.isFile()) return [];
    if (hasSameText(module, text ?? readFileSync(path, "utf8"))) return [];
    return (await import("./compare-rules.js")).compareRules(module, { path, text, includeDirs });
  } catch {
    // A module needs no source, so one that cannot be read must not stop it.
    return [];
  }
}

/** False for a source with includes or macros, even if its rules are the same. */
function hasSameText(module: ModuleHeader, source: string): boolean {
  const withoutLayout = (text: string): string => text.replace(LAYOUT, (_, string = " ") => string).trim();
  if (matchingSources.get(module) !== source && withoutLayout(source) !== withoutLayout(module.text)) return false;
  matchingSources.set(module, source);
  return true;
}
