// Gives `=` on floats one meaning, whatever order a body is run in.
//
// Rows are told apart by their bits, and so are variables that are joined or equated. A constant or a
// computed float is compared as IEEE 754 has it: 0.0 equals -0.0, and NaN equals nothing. This pass
// writes each such comparison as `a <= b, a >= b`, so every `=` that it leaves is an equality of words.
import { countByVariables } from "../clauses/aggregates.js";
import {
  type Aggregate,
  allTerms,
  argsOf,
  type Clause,
  type Constraint,
  constraint,
  freshVariable,
  type Literal,
  mapArgs,
  subterms,
  type Term,
  type Variable,
  variablesIn,
} from "../clauses/clause.js";
import { equations, Grounding, hasValue, inputsOf, isPattern, outerVariables } from "../clauses/grounding.js";
import type { Rules } from "../lower/stratify.js";

type Variables = ReadonlySet<Variable>;

/** It computes a float for its first argument. That defines the argument, unless something else gives it a value. */
type Computation = Constraint | Aggregate;

export function compareFloats(rules: Rules): Rules {
  return { ...rules, clauses: rules.clauses.map(rewriteClause) };
}

function rewriteClause(clause: Clause): Clause {
  if (!subterms(allTerms(clause.body)).some(isFloat)) return clause;
  const body = new Scope(clause.body, new Set(), false).rewrite();
  if (clause.source.kind === "clause") return { ...clause, body };
  // The body of a subsumption must still start with its two heads.
  const heads = body.filter((literal) => literal.kind === "atom").slice(0, 2);
  return { ...clause, head: heads[0]!, body: [...new Set([...heads, ...body])] };
}

/** The body of a rule or of an aggregate. */
class Scope {
  readonly #outer: Variables;
  readonly #visible: Variables;
  readonly #comparesOuterByValue: boolean;
  readonly #computations = new Set<Computation>();
  /** The body, with each computed float moved out of its atom or pattern into one of the computations. */
  readonly #literals: readonly Literal[];

  constructor(body: readonly Literal[], outer: Variables, comparesOuterByValue: boolean) {
    this.#outer = outer;
    this.#visible = new Set([...outer, ...variablesIn(argsOf(body))]);
    this.#comparesOuterByValue = comparesOuterByValue;
    this.#literals = body.flatMap((literal) => this.#split(literal));
  }

  rewrite(): Literal[] {
    const tests = this.#findTests();
    return this.#literals.flatMap((literal) => (tests.has(literal) ? asTest(literal) : asDefinition(literal)));
  }

  /** The computations that define nothing. Atoms give variables their values first, and then the earliest computation. */
  #findTests(): Set<Literal> {
    const tests = new Set<Literal>(this.#computations);
    const needs = (aggregate: Aggregate): Variable[] => inputsOf(aggregate, this.#visible);
    const grounding = new Grounding(this.#outer, needs);
    const { grounded } = grounding;
    for (const literal of this.#literals) if (!tests.has(literal)) grounding.add(literal);

    const isReady = (computation: Computation): boolean =>
      computation.kind === "aggregate"
        ? needs(computation).every((variable) => grounded.has(variable))
        : hasValue(computation.args[1]!, grounded);
    let open = [...this.#computations];
    for (;;) {
      open = open.filter(({ args }) => !hasValue(args[0]!, grounded));
      const definition = open.find(isReady);
      if (!definition || !tests.delete(definition)) return tests;
      grounding.add(definition);
    }
  }

  #split(literal: Literal): Literal[] {
    if (literal.kind === "aggregate") {
      const aggregate = this.#aggregate(literal);
      return [isFloat(aggregate.args[0]!) ? this.#computation(aggregate) : aggregate];
    }
    if (literal.kind === "atom") return this.#detach(literal);
    if (literal.kind === "negation" || literal.comparison !== "=") return [literal];
    return equations(literal.args[0]!, literal.args[1]!).flatMap(([left, right]) => {
      if (left.kind === "variable" && this.#isByValue(right)) return this.#computation(constraint(left, "=", right));
      if (right.kind === "variable" && this.#isByValue(left)) return this.#computation(constraint(right, "=", left));
      return this.#detach({ ...literal, args: [left, right] });
    });
  }

  #isByValue(side: Term): boolean {
    if (side.kind !== "variable") return isComputed(side);
    return this.#comparesOuterByValue && isFloat(side) && this.#outer.has(side.variable);
  }

  #detach(literal: Literal): Literal[] {
    const computations: Literal[] = [];
    const detach = (term: Term): Term => {
      const changesType = term.kind === "cast" && term.type !== term.args[0]!.type;
      if (isPattern(term) && !changesType) return mapArgs(term, detach);
      if (!isComputed(term)) return term;
      const variable = freshVariable("float", term);
      computations.push(this.#computation(constraint(variable, "=", term)));
      return variable;
    };
    return [mapArgs(literal, detach), ...computations];
  }

  #computation(computation: Computation): Computation {
    this.#computations.add(computation);
    return computation;
  }

  #aggregate(written: Aggregate): Aggregate {
    const atoms = written.body.filter((literal) => literal.kind === "atom");
    // Soufflé joins a longer body in a rule of its own. There an outer variable is like any other, and rows
    // that differ only in the sign of a zero which one term matches count once.
    const isOverOneAtom = atoms.length === 1 && !written.body.some(({ kind }) => kind === "aggregate");
    const mayRepeat = !isOverOneAtom && subterms(argsOf(atoms)).some(isComputed);
    const aggregate = mayRepeat ? countByVariables(written) : written;
    const outer = new Set(outerVariables(aggregate, this.#visible));
    return { ...aggregate, body: new Scope(aggregate.body, outer, isOverOneAtom).rewrite() };
  }
}

export function isFloat({ type }: Term): boolean {
  return type === "float";
}

/** A constant other than zero does not count, since it equals the same floats by bits as by value. */
function isComputed(term: Term): boolean {
  if (!isFloat(term)) return false;
  return term.kind === "number" ? Number(term.text) === 0 : term.kind === "operation" || term.kind === "call";
}

/** Soufflé compares an aggregate's result with itself, so a result that is NaN gives no row. */
function asDefinition(literal: Literal): Literal[] {
  if (literal.kind !== "aggregate") return [literal];
  const result = literal.args[0]!;
  return isFloat(result) ? [literal, constraint(result, "<=", result)] : [literal];
}

function asTest(computation: Literal): Literal[] {
  const [subject, written] = computation.args as [Term, Term];
  const between = (value: Term): Literal[] => [constraint(subject, "<=", value), constraint(subject, ">=", value)];
  if (computation.kind === "constraint" && !("args" in written)) return between(written);
  const value = freshVariable("value", subject);
  return [{ ...computation, args: computation.args.with(0, value) }, ...between(value)];
}

/** Whether the two literals are `a <= b, a >= b` for a float variable `a`, as this pass writes an equality. */
export function isNumericEquality(first: Literal, second: Literal | undefined): boolean {
  if (first.kind !== "constraint" || second?.kind !== "constraint") return false;
  if (first.comparison !== "<=" || second.comparison !== ">=" || !isFloat(first.args[0]!)) return false;
  return first.args.every((side, at) => {
    const other = second.args[at]!;
    if (side.kind === "number") return at === 1 && other.kind === "number" && other.text === side.text;
    return side.kind === "variable" && other.kind === "variable" && other.variable === side.variable;
  });
}

/** Binds the variable to the value, and for a zero to both zeros: `sign * (sign * value + 0.0)` for each sign. */
export function bindToEqualFloats(variable: Term, value: Term): Literal[] {
  const { location } = value;
  const float = (text: string): Term => ({ kind: "number", text, form: "float", location, type: "float" });
  const apply = (operator: "range" | "mul" | "add", ...args: Term[]): Term => ({
    kind: "operation",
    operator,
    args,
    location,
    type: "float",
  });
  const sign = freshVariable("sign", value);
  return [
    constraint(sign, "=", apply("range", float("-1"), float("2"), float("2"))),
    constraint(variable, "=", apply("mul", sign, apply("add", apply("mul", sign, value), float("0")))),
  ];
}
