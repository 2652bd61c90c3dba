// Puts a body into disjunctive normal form: alternatives that are each a conjunction, with `!` pushed
// down to the atoms and constraints.
import type * as ast from "../../syntax/ast.js";

export const MAX_ALTERNATIVES = 10_000;

export interface SignedLiteral {
  readonly literal: ast.Atom | ast.Constraint | ast.Truth;
  readonly negated: boolean;
}

type Alternatives = SignedLiteral[][];

/** It gives `undefined` if there are more than `MAX_ALTERNATIVES`. */
export function alternativesOf(body: readonly ast.Literal[]): Alternatives | undefined {
  if (body.every(isSimple)) return [body.map((literal) => ({ literal, negated: false }))];
  return conjunction(body, false);
}

function isSimple(literal: ast.Literal): literal is SignedLiteral["literal"] {
  return literal.kind !== "negation" && literal.kind !== "disjunction";
}

function conjunction(literals: readonly ast.Literal[], negated: boolean): Alternatives | undefined {
  return (negated ? anyOf : allOf)(literals, (literal) => expand(literal, negated));
}

function expand(literal: ast.Literal, negated: boolean): Alternatives | undefined {
  switch (literal.kind) {
    case "negation":
      return expand(literal.operand, !negated);
    case "disjunction":
      return (negated ? allOf : anyOf)(literal.alternatives, (each) => conjunction(each, negated));
    default:
      return [[{ literal, negated }]];
  }
}

type Expand<Part> = (part: Part) => Alternatives | undefined;

function anyOf<Part>(parts: readonly Part[], expandPart: Expand<Part>): Alternatives | undefined {
  const sum: Alternatives = [];
  for (const part of parts) {
    const addend = expandPart(part);
    if (!addend || sum.length + addend.length > MAX_ALTERNATIVES) return undefined;
    for (const alternative of addend) sum.push(alternative);
  }
  return sum;
}

function allOf<Part>(parts: readonly Part[], expandPart: Expand<Part>): Alternatives | undefined {
  let product: Alternatives = [[]];
  for (const part of parts) {
    const factor = expandPart(part);
    if (!factor || product.length * factor.length > MAX_ALTERNATIVES) return undefined;
    if (factor.length > 1) product = product.flatMap((left) => factor.map((right) => left.concat(right)));
    else for (const left of product) for (const literal of factor[0]!) left.push(literal);
  }
  return product;
}
