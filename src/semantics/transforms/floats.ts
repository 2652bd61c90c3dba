// Rows are told apart by their bits, but Soufflé compares a float with a computed value as IEEE 754
// does: 0.0 equals -0.0, and NaN equals nothing. Two inequalities say that, and can still use an index.
import {
  type Aggregate,
  type Clause,
  constraint,
  freshVariable,
  isRule,
  type Literal,
  mapArgs,
  subterms,
  type Term,
  termsInside,
  type Variable,
} from "../clauses/clause.js";
import { groundedBy, hasValue, inputsOf } from "../clauses/grounding.js";
import type { Rules } from "../lower/stratify.js";

export function compareFloats(rules: Rules): Rules {
  // A subsumption's body starts with its two heads, which must stay where they are.
  const isPlainRule = (clause: Clause): boolean => isRule(clause) && clause.source.kind === "clause";
  const clauses = rules.clauses.map((clause) =>
    isPlainRule(clause) ? { ...clause, body: rewrite(clause.body, new Set()) } : clause,
  );
  return { ...rules, clauses };
}

function rewrite(written: readonly Literal[], given: ReadonlySet<Variable>): Literal[] {
  const body: Literal[] = [];
  const needs = (aggregate: Aggregate): Variable[] => inputsOf(aggregate, groundedBy(written, given));
  for (const [position, literal] of written.entries()) {
    const groundedWithout = (): Set<Variable> => groundedBy([...body, ...written.slice(position + 1)], given, needs);
    if (literal.kind === "aggregate") {
      const hasFloats = subterms(termsInside(literal)).some(isAmbiguous);
      body.push(hasFloats ? { ...literal, body: rewrite(literal.body, groundedBy(written, given)) } : literal);
    } else if (literal.kind === "atom" && literal.args.some(isAmbiguous)) {
      const tests: Literal[] = [];
      const atom = mapArgs(literal, (arg) => {
        if (!isAmbiguous(arg)) return arg;
        const stored = freshVariable("float", arg);
        tests.push(...numericEquality(stored, arg));
        return stored;
      });
      body.push(atom, ...tests);
    } else if (literal.kind === "constraint" && literal.comparison === "=" && literal.args.some(isAmbiguous)) {
      const grounded = groundedWithout();
      const isTest = literal.args.every((side) => hasValue(side, grounded));
      body.push(...(isTest ? numericEquality(literal.args[0]!, literal.args[1]!) : [literal]));
    } else {
      body.push(literal);
    }
  }
  return body;
}

/** A float that may be a zero or a NaN, and is not just the bits of a variable. */
function isAmbiguous(term: Term): boolean {
  if (term.type !== "float") return false;
  return term.kind === "number" ? Number(term.text) === 0 : term.kind === "operation" || term.kind === "call";
}

function numericEquality(...sides: [Term, Term]): Literal[] {
  const definitions: Literal[] = [];
  const [left, right] = sides.map((side) => {
    if (!("args" in side)) return side;
    const value = freshVariable("value", side);
    definitions.push(constraint(value, "=", side));
    return value;
  }) as [Term, Term];
  return [...definitions, constraint(left, "<=", right), constraint(left, ">=", right)];
}
