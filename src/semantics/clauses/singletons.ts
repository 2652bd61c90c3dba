// Warns of a variable that is written only once. It matches any value, and is often a misspelling or a
// symbol without its quotes. A name that starts with `_` says that one use is intended.
import type { Diagnostics } from "../../syntax/diagnostics.js";
import { allTerms, type Clause, type Use, usesIn, type Variable } from "./clause.js";
import { singletonHints } from "./variable-hints.js";

/** All the clauses that one written clause stands for. */
export interface WrittenClause {
  readonly resolved: readonly Clause[];
  /** The same clauses after type inference, which has also renamed the local variables of aggregates. */
  readonly typed: readonly Clause[];
  readonly variables: readonly Variable[];
}

interface Occurrences {
  readonly first: Use;
  lastClause: Clause;
  /** A use that is not the first in its clause. */
  repeat: Use | undefined;
  isInHead: boolean;
}

export function warnOfSingletons({ resolved, typed, variables }: WrittenClause, diagnostics: Diagnostics): void {
  const occurrences = new Map<Variable, Occurrences>();
  for (const clause of resolved) {
    const note = (use: Use): void => {
      const known = occurrences.get(use.variable);
      if (!known) occurrences.set(use.variable, { first: use, lastClause: clause, repeat: undefined, isInHead: false });
      else if (known.lastClause === clause) known.repeat = use;
      else known.lastClause = clause;
    };
    const inHead = usesIn(clause.head.args);
    // A subsumption's head is in its body too.
    if (clause.source.kind === "clause") inHead.forEach(note);
    usesIn(allTerms(clause.body)).forEach(note);
    for (const { variable } of inHead) occurrences.get(variable)!.isInHead = true;
  }

  let hintFor: ReturnType<typeof singletonHints> | undefined;
  for (const variable of variables) {
    const { name } = variable;
    const known = occurrences.get(variable);
    if (!known) continue;
    const { first, repeat, isInHead } = known;
    if (name.startsWith("_")) {
      const message = `variable ${name} is marked as unused, but occurs more than once`;
      if (repeat) diagnostics.warning("var-appears-once", repeat.location, message);
    } else if (!repeat && !isInHead) {
      hintFor ??= singletonHints(variables, typed);
      diagnostics.warning("var-appears-once", first.location, `variable ${name} occurs only once`, hintFor(first));
    }
  }
}
