// The whole front end: it turns a `.dl` file into the checked program, and reports every error in one pass.
import type { Diagnostic } from "../model/error.js";
import type * as ast from "../syntax/ast.js";
import { Diagnostics } from "../syntax/diagnostics.js";
import { type ReadOptions, readProgram } from "../syntax/read.js";
import type { SourceFile } from "../syntax/sources.js";
import type { CheckedProgram } from "./checked.js";
import { analyseClauses, checkDefinitions } from "./clauses/analyse.js";
import { checkPlans } from "./clauses/plans.js";
import { expandComponents } from "./components/instantiate.js";
import { declare, itemsOf } from "./declarations/declarations.js";
import { assemble } from "./lower/assemble.js";
import { checkStrata, stratify } from "./lower/stratify.js";
import { type Pragmas, readPragmas, type Settings, settingsOf } from "./pragmas.js";
import { compareFloats } from "./transforms/floats.js";
import { inlineClauses, inlineRelations } from "./transforms/inline.js";
import { restrictToDemand } from "./transforms/magic.js";

export interface CheckOptions extends ReadOptions {
  /** As `-P` gives them. They override the program's own. */
  readonly pragmas?: Readonly<Record<string, string>> | undefined;
}

export interface Checked {
  readonly program: CheckedProgram;
  readonly warnings: readonly Diagnostic[];
  readonly pragmas: Pragmas;
  /** The id of each file that was read, the main one first. */
  readonly files: readonly string[];
  /** The program with its includes and macros resolved. It is made when first asked for. */
  readonly text: string;
  /** The intermediate trees, for `--show`. */
  readonly stages: { readonly parsed: ast.Program; readonly expanded: ast.Program<ast.FlatItem> };
}

/** Throws `INVALID_PROGRAM` if there is an error. */
export function check(main: SourceFile, options: CheckOptions = {}): Checked {
  const diagnostics = new Diagnostics();
  const reading = readProgram(main, options, diagnostics);
  const expanded = expandComponents(reading.program, diagnostics);

  const pragmas = readPragmas(itemsOf(expanded, "pragma"), options.pragmas ?? {}, diagnostics);
  const program = checkItems(expanded, settingsOf(pragmas, options.legacy ?? false), diagnostics);
  return {
    program,
    warnings: diagnostics.all,
    pragmas,
    files: reading.files,
    get text() {
      return reading.text;
    },
    stages: { parsed: reading.program, expanded },
  };
}

function checkItems(program: ast.Program<ast.FlatItem>, settings: Settings, diagnostics: Diagnostics): CheckedProgram {
  const declarations = declare(program, diagnostics);
  const inline = inlineRelations(declarations.relationList, settings.isNeverInline, diagnostics);
  const written = analyseClauses(program, { declarations, inline, legacy: settings.legacy, diagnostics });
  checkDefinitions(written, settings.isMuted, diagnostics);
  const strata = stratify(written);
  checkStrata(written, strata, diagnostics);
  // Whether a plan fits, and what inlining leaves unbound, depend on rules that may have been dropped.
  if (!diagnostics.omissions.isEmpty) diagnostics.throwIfErrors();
  const inlined = inlineClauses(checkPlans(written, strata, diagnostics), inline, diagnostics);
  diagnostics.throwIfErrors();

  const whole = compareFloats(inlined);
  const restricted = restrictToDemand(whole, settings.isMagic);
  const unrestricted = assemble(whole, declarations.composites);
  return restricted === whole ? unrestricted : { ...assemble(restricted, declarations.composites), unrestricted };
}
