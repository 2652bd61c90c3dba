// What stands in the place of an inline relation's atom: plain, negated, or inside an aggregate.
import {
  type Aggregate,
  type Atom,
  allLiterals,
  atLeaves,
  type Clause,
  constraint,
  freshVariable,
  integer,
  isRange,
  type Literal,
  mapArgs,
  mapLiteral,
  type Negation,
  nameWildcards,
  OPPOSITES,
  renaming,
  subterms,
  type Term,
  type Variable,
  variablesIn,
} from "../../clauses/clause.js";
import { equations, isPattern } from "../../clauses/grounding.js";
import { isFloat } from "../floats.js";

export function sizeOf(body: readonly Literal[]): number {
  return allLiterals(body).length;
}

/** The body of each rule whose head can match the arguments, with variables of its own. */
export function instances({ args }: Atom, rules: readonly Clause[]): Literal[][] {
  return rules.flatMap((rule) => {
    const rename = renaming(() => true);
    const parameters = mapArgs(rule.head, rename).args;
    const values = new Map<Variable, Term>();
    // What the caller computes stands before the body, and what the head computes after it.
    const before: Literal[] = [];
    const after: Literal[] = [];
    for (const [parameter, arg] of parameters.flatMap((each, position) => equations(each, args[position]!))) {
      if (parameter.kind === "variable" && !values.has(parameter.variable) && isPlain(arg)) {
        values.set(parameter.variable, nameWildcards(arg));
      } else {
        (isPlain(parameter) ? before : after).push(constraint(arg, "=", parameter));
      }
    }
    const substitute = atLeaves((term) => (term.kind === "variable" && values.get(term.variable)) || term);
    const body = [...before, ...rule.body.map((literal) => mapLiteral(literal, rename)), ...after];
    const instance = body.map((literal) => mapLiteral(literal, substitute));
    return instance.some(neverHolds) ? [] : [instance];
  });
}

/** It can be written any number of times, and means the same each time. */
function isPlain(term: Term): boolean {
  return "args" in term ? isPattern(term) && term.args.every(isPlain) : term.kind !== "autoinc";
}

/** An equation between two different branches or strings. */
function neverHolds(literal: Literal): boolean {
  if (literal.kind !== "constraint" || literal.comparison !== "=") return false;
  return equations(literal.args[0]!, literal.args[1]!).some(
    ([left, right]) =>
      (left.kind === "branch" && right.kind === "branch") ||
      (left.kind === "string" && right.kind === "string" && left.value !== right.value),
  );
}

/**
 * Literals that hold if none of the atom's bodies does.
 *
 * With NaN, neither `x < y` nor `x >= y` holds, so a comparison of floats can be negated in two ways: by its
 * `opposite`, as `!(x < y)` is, or by its exact `complement`, as a stored relation would be.
 */
export function refutation(
  negation: Negation,
  bodiesOf: (atom: Atom) => Literal[][],
  floats: "opposite" | "complement",
): Literal[] {
  // What the arguments compute, a `range` above all, belongs outside the negation.
  const args = negation.args.map((arg) => (isPlain(arg) ? arg : freshVariable("value", arg)));
  const computed = args.flatMap((arg, at) =>
    arg === negation.args[at] ? [] : constraint(arg, "=", negation.args[at]!),
  );
  const given = variablesIn(args);
  const isClosed = (term: Term): boolean =>
    term.kind === "variable" ? given.has(term.variable) : term.kind !== "wildcard" && !isRange(term);
  const comparesFloats = (literal: Literal): boolean =>
    literal.kind === "constraint" && subterms(literal.args).some(isFloat);

  const oppositeOf = (literal: Literal): Literal | undefined => {
    if (literal.kind === "aggregate" || !subterms(literal.args).every(isClosed)) return undefined;
    if (literal.kind !== "constraint") return { ...literal, kind: literal.kind === "atom" ? "negation" : "atom" };
    if (floats === "complement" && comparesFloats(literal)) return undefined;
    return { ...literal, comparison: OPPOSITES[literal.comparison] };
  };
  const noSolution = (body: readonly Literal[]): Literal[] => {
    const count = counting(body, negation);
    return [count, constraint(count.args[0]!, "=", integer(0, negation.location))];
  };
  const deny = (body: readonly Literal[]): Literal[] => {
    const only = body.length === 1 && oppositeOf(body[0]!);
    if (only) return [only];
    return noSolution(
      body.flatMap((literal) => {
        const opposite = comparesFloats(literal) && oppositeOf(literal);
        return opposite ? noSolution([opposite]) : literal;
      }),
    );
  };
  return [...computed, ...bodiesOf({ ...negation, kind: "atom", args }).flatMap(deny)];
}

/** Literals that hold, once, if any of the bodies does. They bind nothing. */
export function confirmation(bodies: readonly Literal[][], atom: Literal): Literal[] {
  const { location } = atom;
  const counts = bodies.map((body) => counting(body, atom));
  const args = [integer(0, location), ...counts.map((count) => count.args[0]!)];
  const most: Term = { kind: "operation", operator: "max", args, location, type: "number" };
  return [...counts, constraint(most, ">", integer(0, location))];
}

function counting(body: readonly Literal[], { location }: Literal): Aggregate {
  const result = freshVariable("count", { location, type: "number" });
  return { kind: "aggregate", aggregator: "count", args: [result], body, location };
}
