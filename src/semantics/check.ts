// The whole front end: it turns a `.dl` file into the checked program, and reports every error in one pass.
import type { Diagnostic } from "../model/error.js";
import type { RelationSchema } from "../model/schema.js";
import type * as ast from "../syntax/ast.js";
import { Diagnostics } from "../syntax/diagnostics.js";
import { type Reading, type ReadOptions, readProgram } from "../syntax/read.js";
import type { SourceFile } from "../syntax/sources.js";
import type { CheckedProgram } from "./checked.js";
import { analyseClauses, checkDefinitions } from "./clauses/analyse.js";
import { checkPlans } from "./clauses/plans.js";
import { expandComponents } from "./components/instantiate.js";
import { declare, itemsOf, type Relation } from "./declarations/declarations.js";
import type { Composite } from "./declarations/declare-types.js";
import { assemble, describeRelation } from "./lower/assemble.js";
import { checkStrata, type Rules, stratify } from "./lower/stratify.js";
import { type Pragmas, readPragmas, type Settings, settingsOf } from "./pragmas.js";
import { compareFloats } from "./transforms/floats.js";
import { expandCallerGrounded } from "./transforms/inline/caller-grounded.js";
import { computeOnDemand } from "./transforms/inline/on-demand.js";
import { expansionOrder, inlineRelations } from "./transforms/inline/relations.js";
import { expandSelfGrounded } from "./transforms/inline/self-grounded.js";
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

export interface Diagnosis {
  /** The errors and the warnings. */
  readonly diagnostics: readonly Diagnostic[];
  readonly pragmas: Pragmas;
}

/** A check that belongs to a later stage, such as that of the parameters of `.input` and `.output`. */
export type RelationCheck = (relations: readonly RelationSchema[]) => readonly Diagnostic[];

/** Throws `INVALID_PROGRAM` if there is an error. */
export function check(main: SourceFile, options: CheckOptions = {}): Checked {
  const diagnostics = new Diagnostics();
  const { reading, expanded, pragmas, settings, composites, rules, inlineOrder } = analyse(main, options, diagnostics);
  diagnostics.throwIfErrors();

  // Floats come first, so that expanding a relation cannot change how its floats are compared.
  const whole = expandSelfGrounded(compareFloats(rules), inlineOrder);
  const restricted = restrictToDemand(computeOnDemand(whole, inlineOrder), settings.isMagic);
  const unrestricted = assemble(whole, composites);
  return {
    program: restricted === whole ? unrestricted : { ...assemble(restricted, composites), unrestricted },
    warnings: diagnostics.all,
    pragmas,
    files: reading.files,
    get text() {
      return reading.text;
    },
    stages: { parsed: reading.program, expanded },
  };
}

/** Finds what `check` finds, in less time, since it builds no program to run. An error is a result, and is not thrown. */
export function diagnose(main: SourceFile, options: CheckOptions = {}, checkRelations?: RelationCheck): Diagnosis {
  const diagnostics = new Diagnostics();
  const { pragmas, rules } = analyse(main, options, diagnostics);
  if (checkRelations && !diagnostics.hasErrors) {
    for (const error of checkRelations(rules.relations.map(describeRelation))) {
      diagnostics.error(error, error.message, error.hint);
    }
  }
  return { diagnostics: diagnostics.all, pragmas };
}

interface Analysed {
  readonly reading: Reading;
  readonly expanded: ast.Program<ast.FlatItem>;
  readonly pragmas: Pragmas;
  readonly settings: Settings;
  readonly composites: readonly Composite[];
  readonly rules: Rules;
  /** The inline relations, each after those that it reads. */
  readonly inlineOrder: readonly Relation[];
}

/** All the passes that can report something. */
function analyse(main: SourceFile, options: CheckOptions, diagnostics: Diagnostics): Analysed {
  const reading = readProgram(main, options, diagnostics);
  const expanded = expandComponents(reading.program, diagnostics);
  const pragmas = readPragmas(itemsOf(expanded, "pragma"), options.pragmas ?? {}, diagnostics);
  const settings = settingsOf(pragmas, options.legacy ?? false);

  const declarations = declare(expanded, diagnostics);
  const inline = inlineRelations(declarations.relationList, settings.isNeverInline, diagnostics);
  const written = analyseClauses(expanded, { declarations, inline, legacy: settings.legacy, diagnostics });
  checkDefinitions(written, settings.isMuted, diagnostics);
  const strata = stratify(written);
  checkStrata(written, strata, diagnostics);
  const program = { reading, expanded, pragmas, settings, composites: declarations.composites };
  // Whether a plan fits, and what inlining leaves unbound, depend on rules that an error may have dropped.
  if (!diagnostics.omissions.isEmpty) return { ...program, rules: written, inlineOrder: [] };
  const planned = checkPlans(written, strata, diagnostics);
  const inlineOrder = expansionOrder(planned, inline, diagnostics);
  return { ...program, rules: expandCallerGrounded(planned, inlineOrder, diagnostics), inlineOrder };
}
