// Replacing terms in a rule.

import type { Atom, Literal, Rule, Term } from "../semantics/checked.js";
import { named, termsOf, variablesOf } from "../semantics/terms.js";

/** Gives a term's replacement, or `undefined` to look inside the term. */
export type Replace = (term: Term) => Term | undefined;

function rewriteTerm(term: Term, replace: Replace): Term {
  const replacement = replace(term);
  if (replacement) return replacement;
  if (term.kind === "record") return { ...term, fields: term.fields.map((field) => rewriteTerm(field, replace)) };
  return "args" in term ? { ...term, args: term.args.map((arg) => rewriteTerm(arg, replace)) } : term;
}

/** The variable of a range or an aggregate can only be replaced by another. */
export function rewrite<Kind extends Literal>(literal: Kind, replace: Replace): Kind;
export function rewrite(literal: Literal, replace: Replace): Literal {
  const term = (old: Term): Term => rewriteTerm(old, replace);
  const variable = (old: string): string => variablesOf([term(named(old))])[0] ?? old;
  switch (literal.kind) {
    case "atom":
    case "negation":
      return { ...literal, args: literal.args.map(term) };
    case "constraint":
      return { ...literal, left: term(literal.left), right: term(literal.right) };
    case "range":
      return { ...literal, variable: variable(literal.variable), args: literal.args.map(term) };
    case "aggregate": {
      const { aggregator, target, body } = literal;
      return {
        ...literal,
        variable: variable(literal.variable),
        aggregator: typeof aggregator === "string" ? aggregator : { ...aggregator, start: term(aggregator.start) },
        ...(target && { target: term(target) }),
        body: body.map((inner) => rewrite(inner, replace)),
      };
    }
  }
}

/** The variables that the literals can share with each other, which leaves out the locals of aggregates. */
export function sharedVariables(literals: readonly Literal[]): string[] {
  const names = literals.flatMap((literal) =>
    literal.kind === "aggregate" ? [literal.variable, ...literal.outer] : variablesOf(termsOf(literal)),
  );
  return [...new Set(names)];
}

export function atom(relation: number, args: readonly Term[]): Atom {
  return { kind: "atom", relation, args };
}

export const NOWHERE = { file: "", line: 0, column: 0 };

export function ruleOf(head: Atom, body: readonly Literal[]): Rule {
  return { head, body, variables: [], text: "", location: NOWHERE };
}

/** A name for a generated variable or relation. No name in a program can hold a `'`, so it never clashes. */
export function primed(hint: string, number: number): string {
  return `${hint}'${number}`;
}

export function isPrimed(name: string): boolean {
  return name.includes("'");
}
