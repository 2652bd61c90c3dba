// Hints for a name that reads as a variable, and was probably meant as something else.
import type { NodeLocation } from "../../syntax/ast.js";
import { correction, type Hint, replacement } from "../../syntax/hints.js";
import { allTerms, type Clause, isRule, type Use, usesIn, type Variable } from "./clause.js";
import type { Fault } from "./grounding.js";

/** Looking for a misspelling compares every two variables, so it is not tried in a clause with more than this. */
const MAX_COMPARED_VARIABLES = 200;

/** The hint for each variable that occurs only once in a written clause, given the typed clauses that it stands for. */
export function singletonHints(variables: readonly Variable[], typed: readonly Clause[]): (use: Use) => Hint {
  const names = variables.length > MAX_COMPARED_VARIABLES ? [] : variables.map(({ name }) => name);
  const symbols = symbolUses(typed);
  return ({ variable: { name }, location }) => {
    const foreign = foreignValueHint(name, location);
    if (foreign) return foreign;
    const quoting = symbols.has(location) && !name.startsWith("?") ? `for the symbol, write "${name}"` : undefined;
    const misspelt = correction(name, location, names);
    if (misspelt) return quoting ? { ...misspelt, hint: `${misspelt.hint} Or, ${quoting}` } : misspelt;
    if (quoting && !isVariableName(name)) return replacement(location, `"${name}"`, `it matches any value; ${quoting}`);
    return replacement(location, "_", `write _ or _${name} if that is meant${quoting ? `; ${quoting}` : ""}`);
  };
}

/** The hint for each fault of a typed clause: the fault's own, with a replacement if the variable looks like a constant. */
export function groundingHints(typed: Clause): (fault: Fault) => Hint {
  const symbols = symbolUses([typed]);
  return ({ variable, location, hint }) => {
    if (!variable) return hint;
    const { name } = variable;
    const foreign = foreignValueHint(name, location);
    if (foreign) return foreign;
    if ((isRule(typed) && isVariableName(name)) || !symbols.has(location)) return hint;
    return replacement(location, `"${name}"`, isRule(typed) ? `${hint}; for the symbol, write "${name}"` : hint);
  };
}

/** Whether it follows a convention for variables: `x`, `y2` or `?name`. */
function isVariableName(name: string): boolean {
  return /^(?:\?|[a-z]\d*$)/i.test(name);
}

/** For the constants of other languages, which are ordinary names in Datalog. */
function foreignValueHint(name: string, location: NodeLocation): Hint | undefined {
  if (/^(?:null|NULL|undefined)$/.test(name)) {
    return `Datalog has no ${name}: leave the row out, or write nil for a record, or "${name}" for a symbol`;
  }
  if (!/^(?:true|false)$/i.test(name)) return undefined;
  const number = /^t/i.test(name) ? "1" : "0";
  return replacement(location, number, `Datalog has no booleans: write ${number}, or "${name}" for a symbol`);
}

/** Where the variables of type symbol are written. Passes copy a term, but keep its location object. */
function symbolUses(typed: readonly Clause[]): Set<NodeLocation> {
  const locations = new Set<NodeLocation>();
  for (const { head, body } of typed) {
    for (const use of usesIn([...head.args, ...allTerms(body)])) if (use.type === "symbol") locations.add(use.location);
  }
  return locations;
}
