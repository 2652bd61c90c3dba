// Which variables a body binds. An atom binds the patterns in its arguments, an equation binds a
// pattern from a value on either side, and an aggregate binds its result.
import type { NodeLocation } from "../../syntax/ast.js";
import {
  type Aggregate,
  argsOf,
  type Clause,
  type Constraint,
  type Literal,
  subterms,
  type Term,
  targetsOf,
  termsInside,
  usesIn,
  type Variable,
  variablesIn,
} from "./clause.js";

type Variables = ReadonlySet<Variable>;

type Needs = (aggregate: Aggregate) => readonly Variable[];

export interface Fault {
  readonly location: NodeLocation;
  readonly message: string;
  readonly hint: string;
  /** The variable that nothing binds, if that is the fault. */
  readonly variable?: Variable;
}

/** A term that can be taken apart, and not just computed. */
export function isPattern(term: Term): term is Term & { readonly kind: "record" | "branch" | "cast" } {
  return term.kind === "record" || term.kind === "branch" || term.kind === "cast";
}

/** `left = right` as equations between their parts, as far as both sides spell the parts out. */
export function equations(left: Term, right: Term): [Term, Term][] {
  if (left.kind === "wildcard" || right.kind === "wildcard") return [];
  const areAlike =
    (left.kind === "record" && right.kind === "record" && left.args.length === right.args.length) ||
    (left.kind === "branch" && right.kind === "branch" && left.branch === right.branch);
  return areAlike ? left.args.flatMap((part, position) => equations(part, right.args[position]!)) : [[left, right]];
}

export function hasValue(term: Term, grounded: Variables): boolean {
  if (term.kind === "variable") return grounded.has(term.variable);
  return "args" in term ? term.args.every((arg) => hasValue(arg, grounded)) : term.kind !== "wildcard";
}

/** The variables that are given, and those that the body binds. An aggregate waits for the variables that `needs` names. */
export function groundedBy(
  body: readonly Literal[],
  given: Iterable<Variable>,
  needs: Needs = () => [],
): Set<Variable> {
  const grounding = new Grounding(given, needs);
  for (const literal of body) grounding.add(literal);
  return grounding.grounded;
}

/** The variables that a growing body binds. */
export class Grounding {
  readonly grounded: Set<Variable>;
  readonly #needs: Needs;
  readonly #matched: Term[] = [];
  /** A binding waits on one missing variable at a time, so a long chain of equations takes linear time. */
  readonly #waiting = new Map<Variable, Binding[]>();

  constructor(given: Iterable<Variable>, needs: Needs = () => []) {
    this.grounded = new Set(given);
    this.#needs = needs;
  }

  add(literal: Literal): void {
    const matched = this.#matched;
    if (literal.kind === "atom") for (const arg of literal.args) matched.push(arg);
    else if (literal.kind !== "negation") for (const binding of bindingsOf(literal, this.#needs)) this.#offer(binding);
    for (const term of matched) {
      if (isPattern(term)) {
        for (const part of term.args) matched.push(part);
      } else if (term.kind === "variable" && !this.grounded.has(term.variable)) {
        this.grounded.add(term.variable);
        for (const binding of this.#waiting.get(term.variable) ?? []) this.#offer(binding);
      }
    }
    matched.length = 0;
  }

  #offer(binding: Binding): void {
    const missing = binding.inputs.find((variable) => !this.grounded.has(variable));
    if (!missing) this.#matched.push(binding.pattern);
    else if (this.#waiting.has(missing)) this.#waiting.get(missing)!.push(binding);
    else this.#waiting.set(missing, [binding]);
  }
}

/** The variables that matching the terms would bind: those that are not inside an operation. */
export function patternVariables(terms: readonly Term[], into = new Set<Variable>()): Set<Variable> {
  for (const term of terms) {
    if (term.kind === "variable") into.add(term.variable);
    else if (isPattern(term)) patternVariables(term.args, into);
  }
  return into;
}

/** A pattern that is matched against a value, once the inputs are known. */
interface Binding {
  readonly pattern: Term;
  readonly inputs: readonly Variable[];
}

function bindingsOf(literal: Aggregate | Constraint, needs: Needs): Binding[] {
  if (literal.kind === "aggregate") return [{ pattern: literal.args[0]!, inputs: needs(literal) }];
  const bindings: Binding[] = [];
  const bind = (pattern: Term, value: Term): void => {
    if (!hasWildcard(value)) bindings.push({ pattern, inputs: usesIn([value]).map((use) => use.variable) });
  };
  for (const [left, right] of equationsOf(literal)) {
    bind(right, left);
    bind(left, right);
  }
  return bindings;
}

/** The variables of the scopes around an aggregate that it reads. Its own must have been renamed apart. */
export function outerVariables(aggregate: Aggregate, visible: Variables): Variable[] {
  return [...variablesIn(termsInside(aggregate))].filter((variable) => visible.has(variable));
}

/** What must be known before the aggregate starts. */
export function inputsOf(aggregate: Aggregate, visible: Variables): Variable[] {
  return [...outerVariables(aggregate, visible), ...variablesIn(aggregate.args.slice(1))];
}

/** Why the clause cannot be evaluated, if it cannot. */
export function groundingFaults({ head, body }: Clause, given: Variables = new Set()): Fault[] {
  return scopeFaults(body, head.args, given);
}

/** `results` are the terms that the body is there to compute: a head's arguments, or a target. */
function scopeFaults(body: readonly Literal[], results: readonly Term[], given: Variables): Fault[] {
  const faults: Fault[] = [];
  const visible = groundedBy(body, given);
  for (const { variable, location } of usesIn(argsOf(body), usesIn(results))) {
    if (visible.has(variable)) continue;
    visible.add(variable);
    const hint =
      body.length > 0
        ? "no positive atom in the body binds it"
        : "a fact holds only constants, and a symbol goes in double quotes";
    faults.push({ location, message: `variable ${variable.name} is not grounded`, hint, variable });
  }

  const misplaced = wildcardsIn(results);
  for (const literal of body) {
    if (literal.args.some(hasWildcard)) for (const wildcard of misplacedWildcards(literal)) misplaced.push(wildcard);
  }
  for (const { location } of misplaced) {
    faults.push({ location, message: "_ stands where a value is needed", hint: "use a variable that an atom binds" });
  }

  const aggregates = body.filter((literal) => literal.kind === "aggregate");
  if (aggregates.length === 0) return faults;
  if (faults.length === 0) {
    const needs = (aggregate: Aggregate): Variable[] => inputsOf(aggregate, visible);
    const inTime = groundedBy(body, given, needs);
    for (const aggregate of aggregates) {
      const late = needs(aggregate).find((variable) => !inTime.has(variable));
      if (!late) continue;
      const hint = `this one needs ${late.name}, which is not known until it is done`;
      faults.push({ location: aggregate.location, message: "aggregates depend on each other", hint });
    }
  }
  return faults.concat(aggregates.flatMap((aggregate) => scopeFaults(aggregate.body, targetsOf(aggregate), visible)));
}

function equationsOf(literal: Literal): [Term, Term][] {
  const isEquation = literal.kind === "constraint" && literal.comparison === "=";
  return isEquation ? equations(literal.args[0]!, literal.args[1]!) : [];
}

/** A wildcard can only be matched: against a column, or against the other side of an equation. */
function misplacedWildcards(literal: Literal): Term[] {
  const unmatched = (term: Term): Term[] => {
    if (term.kind === "wildcard") return [];
    return isPattern(term) ? term.args.flatMap(unmatched) : wildcardsIn([term]);
  };
  if (literal.kind === "atom" || literal.kind === "negation") {
    return literal.args.filter((arg) => arg.kind !== "variable" && arg.kind !== "wildcard").flatMap(unmatched);
  }
  if (literal.kind === "aggregate" || literal.comparison !== "=") return wildcardsIn(literal.args);
  return equationsOf(literal).flatMap(([left, right]) => {
    const inLeft = wildcardsIn([left]);
    if (inLeft.length === 0) return unmatched(right);
    return wildcardsIn([right]).length === 0 ? unmatched(left) : inLeft;
  });
}

function hasWildcard(term: Term): boolean {
  return term.kind !== "variable" && (term.kind === "wildcard" || ("args" in term && term.args.some(hasWildcard)));
}

function wildcardsIn(terms: readonly Term[]): Term[] {
  return subterms(terms).filter((term) => term.kind === "wildcard");
}
