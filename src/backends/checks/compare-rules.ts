// Compares the rules of a generated module with those of its source, as syntax trees. Comments and layout then do not
// count, and a module from any release can be checked.
import { ProgramFiles, type Stamp, stampOf } from "../../io/files/program-files.js";
import type { Diagnostic } from "../../model/error.js";
import type { ModuleHeader } from "../../model/module.js";
import type { Item } from "../../syntax/ast.js";
import { Diagnostics } from "../../syntax/diagnostics.js";
import { print } from "../../syntax/print.js";
import { type ReadOptions, readProgram } from "../../syntax/read.js";
import type { Includer, SourceFile } from "../../syntax/sources.js";
import { spanIn } from "../../syntax/spans.js";

export interface Source {
  readonly path: string;
  /** In place of the file's own. */
  readonly text: string | undefined;
  readonly includeDirs: readonly string[];
}

interface Comparison {
  readonly source: string;
  readonly stamps: ReadonlyMap<string, Stamp>;
  readonly warnings: readonly Diagnostic[];
}

/** A server may open a handle for each request, and then pays only for a look at the files' stamps. */
const lastComparisons = new WeakMap<ModuleHeader, Comparison>();

/** One warning if the rules differ. A source with an include that cannot be found is not compared. */
export function compareRules(module: ModuleHeader, source: Source): readonly Diagnostic[] {
  const key = JSON.stringify(source);
  const last = lastComparisons.get(module);
  if (last?.source === key && [...last.stamps].every(([path, stamp]) => stampOf(path) === stamp)) return last.warnings;
  const files = new ProgramFiles(source.path, source.includeDirs);
  const warnings = compare(module, files, files.readMain(source.text));
  lastComparisons.set(module, { source: key, stamps: files.stamps, warnings });
  return warnings;
}

function compare({ name, text, macros }: ModuleHeader, files: ProgramFiles, main: SourceFile): Diagnostic[] {
  let isWhole = true;
  const include: Includer = (path, from) => {
    const found = files.include(path, from);
    isWhole &&= found !== undefined;
    return found;
  };
  const now = itemsOf(main, { macros, include });
  if (!isWhole) return [];
  const then = itemsOf({ name, text }, { preprocess: false })?.map((item) => print(item)) ?? [];
  const changed = now?.find((item, at) => print(item) !== then[at]);
  if (!changed && now?.length === then.length) return [];
  // Where rules were only removed from the end, or the source does not parse, the span is the start of the file.
  const { file, line, column, endLine, endColumn } = changed?.location ?? spanIn(main.name, main.text, 0, 0);
  return [
    {
      severity: "warning",
      kind: "stale-module",
      file: files.pathOf(file),
      line,
      column,
      endLine,
      endColumn,
      message: `the rules have changed since the module for ${name} was generated`,
      hint: "compiled mode runs the old rules until you run tsouffle generate again",
    },
  ];
}

/** Gives nothing if there is a syntax error. `--legacy` adds a pragma to a module's text, so that one is left out. */
function itemsOf(file: SourceFile, options: ReadOptions): Item[] | undefined {
  const diagnostics = new Diagnostics();
  const { items } = readProgram(file, options, diagnostics).program;
  return diagnostics.hasErrors ? undefined : items.filter((item) => item.kind !== "pragma" || item.key !== "legacy");
}
