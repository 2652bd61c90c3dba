// Looking through the terms and literals of a checked rule.
import type { Literal, Rule, Term } from "./checked.js";

export const named = (name: string): Term => ({ kind: "variable", name });

const NONE: readonly Term[] = [];

function partsOf(term: Term): readonly Term[] {
  return term.kind === "record" ? term.fields : "args" in term ? term.args : NONE;
}

/** Whether any of the terms passes, or any term inside them. */
export function someTerm(terms: readonly Term[], passes: (term: Term) => boolean): boolean {
  return terms.some((term) => passes(term) || someTerm(partsOf(term), passes));
}

export function variablesOf(terms: readonly Term[], names: string[] = []): string[] {
  for (const term of terms) {
    if (term.kind === "variable") names.push(term.name);
    else variablesOf(partsOf(term), names);
  }
  return names;
}

/** The literals, and those inside their aggregates. */
export function allLiterals(literals: readonly Literal[]): Literal[] {
  const found = [...literals];
  for (const literal of found) if (literal.kind === "aggregate") found.push(...literal.body);
  return found;
}

/** The terms that stand directly in a literal. */
export function termsOf(literal: Literal): readonly Term[] {
  switch (literal.kind) {
    case "atom":
    case "negation":
      return literal.args;
    case "constraint":
      return [literal.left, literal.right];
    case "range":
      return [named(literal.variable), ...literal.args];
    case "aggregate": {
      const { variable, outer, distinct = [], target, aggregator } = literal;
      const start = typeof aggregator === "object" ? aggregator.start : undefined;
      return [...[variable, ...outer, ...distinct].map(named), target ?? [], start ?? []].flat();
    }
  }
}

export function mentions({ head, body }: Rule, ...kinds: Term["kind"][]): boolean {
  return allLiterals([head, ...body]).some((literal) =>
    someTerm(termsOf(literal), (term) => kinds.includes(term.kind)),
  );
}
