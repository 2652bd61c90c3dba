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

export function warnOfSingletons({ resolved, typed, variables }: WrittenClause, diagnostics: Diagnostics): void {
  const firstUses = new Map<Variable, Use>();
  const repeats = new Map<Variable, Use>();
  const inHeads = new Set<Variable>();
  for (const { head, body, source } of resolved) {
    for (const { variable } of usesIn(head.args)) inHeads.add(variable);
    const seen = new Set<Variable>();
    // A subsumption's head is in its body too.
    for (const use of usesIn([...(source.kind === "clause" ? head.args : []), ...allTerms(body)])) {
      if (seen.has(use.variable)) repeats.set(use.variable, use);
      else if (!firstUses.has(use.variable)) firstUses.set(use.variable, use);
      seen.add(use.variable);
    }
  }

  let hintFor: ReturnType<typeof singletonHints> | undefined;
  for (const variable of variables) {
    const { name } = variable;
    const repeat = repeats.get(variable);
    const first = firstUses.get(variable);
    if (name.startsWith("_")) {
      const message = `variable ${name} is marked as unused, but occurs more than once`;
      if (repeat) diagnostics.warning("var-appears-once", repeat.location, message);
    } else if (first && !repeat && !inHeads.has(variable)) {
      hintFor ??= singletonHints(variables, typed);
      diagnostics.warning("var-appears-once", first.location, `variable ${name} occurs only once`, hintFor(first));
    }
  }
}
