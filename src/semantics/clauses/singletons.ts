// A variable that is written once is often a misspelling. A name that starts with `_` says that it is meant.
import { type Diagnostics, didYouMean } from "../../syntax/diagnostics.js";
import { allTerms, type Clause, type Use, usesIn, type Variable } from "./clause.js";

/** `clauses` are all that one written clause stands for. */
export function warnOfSingletons(
  clauses: readonly Clause[],
  written: readonly Variable[],
  diagnostics: Diagnostics,
): void {
  const firstUses = new Map<Variable, Use>();
  const repeats = new Map<Variable, Use>();
  const inHeads = new Set<Variable>();
  for (const { head, body, source } of clauses) {
    for (const { variable } of usesIn(head.args)) inHeads.add(variable);
    const seen = new Set<Variable>();
    // A subsumption's head is in its body too.
    for (const use of usesIn([...(source.kind === "clause" ? head.args : []), ...allTerms(body)])) {
      if (seen.has(use.variable)) repeats.set(use.variable, use);
      else if (!firstUses.has(use.variable)) firstUses.set(use.variable, use);
      seen.add(use.variable);
    }
  }

  for (const variable of written) {
    const { name } = variable;
    const repeat = repeats.get(variable);
    const first = firstUses.get(variable);
    if (name.startsWith("_")) {
      const message = `variable ${name} is marked as unused, but occurs more than once`;
      if (repeat) diagnostics.warning("var-appears-once", repeat.location, message);
    } else if (first && !repeat && !inHeads.has(variable)) {
      const names = written.map((other) => other.name);
      const hint = didYouMean(name, names) ?? `write _ or _${name} if that is meant`;
      diagnostics.warning("var-appears-once", first.location, `variable ${name} occurs only once`, hint);
    }
  }
}
