// Finding a program's rules and checking them: its `source`, else `<name>.dl`, else the text in its module.
import { isMissing } from "../io/files/input-file.js";
import { includeFrom, readSourceFile } from "../io/files/source-files.js";
import { checkDirectives } from "../io/parameters.js";
import { type Checked, type CheckOptions, check } from "../semantics/check.js";
import type { Includer, SourceFile } from "../syntax/sources.js";
import { refuseOtherMacros } from "./macros.js";
import { rulesPath, rulesText } from "./paths.js";
import type { RulesRequest } from "./platform/platform.js";

export function checkRules(rules: RulesRequest): Checked {
  const { name, source, module } = rules;
  // The module's own macros apply to its `.dl` too, or the two modes would give different rows.
  const macros = { ...module?.macros, ...rules.macros };
  const include = includeFrom(rules.includeDirs);
  const [path, text] = [rulesPath(rules), rulesText(rules)];

  if (text !== undefined) {
    const main = { name: `${name}.dl`, text };
    const asIfSaved: Includer = (included, from) =>
      include(included, from.name === main.name ? { ...from, name: path } : from);
    return checkWhole(main, { macros, include: asIfSaved });
  }
  if (source === undefined && module && isMissing(path)) return checkModule(rules);
  return checkWhole(readSourceFile(path, whereRulesAre(source)), { macros, include });
}

function whereRulesAre(source: RulesRequest["source"]): string | undefined {
  if (source instanceof URL) return undefined;
  const folder = "datalogDir, which is the working directory unless it or DATALOG_DIR is set";
  return source === undefined
    ? `the rules are <name>.dl in ${folder}; for another file, give the Program a source`
    : `a string as source is a path from ${folder}; for the rules themselves, write source: { text }`;
}

export function checkModule(rules: RulesRequest): Checked {
  refuseOtherMacros(rules);
  const { name, text } = rules.module!;
  return checkWhole({ name: `${name}.dl`, text }, { preprocess: false });
}

function checkWhole(main: SourceFile, options: CheckOptions): Checked {
  const checked = check(main, options);
  checkDirectives(checked.program.schema);
  return checked;
}
