// The form that the passes rewrite: one head, a conjunction for a body, and every name looked up.
// A variable is an object, so a fresh one cannot collide with another of the same name. An aggregate is
// a literal and not a term, so no term has a scope inside it. Every node keeps its terms in `args`.
import type { Aggregator, Comparison, Operator } from "../../model/operators.js";
import type { ValueType } from "../../model/schema.js";
import type * as ast from "../../syntax/ast.js";
import type { Functor, Relation } from "../declarations/declarations.js";
import type { Branch } from "../declarations/declare-types.js";
import type { Type } from "../types/types.js";

export interface Variable {
  readonly name: string;
}

export type Intrinsic = Operator | "ord" | "range";

export type Term = {
  readonly location: ast.NodeLocation;
  /** Set by inference. */
  readonly type?: ValueType;
} & (
  | { readonly kind: "variable"; readonly variable: Variable }
  | { readonly kind: "wildcard" | "nil" | "autoinc" | "iteration" }
  | { readonly kind: "number"; readonly text: string; readonly form: ast.NumberConstant["form"] }
  | { readonly kind: "string"; readonly value: string }
  | { readonly kind: "record"; readonly args: readonly Term[] }
  | { readonly kind: "branch"; readonly branch: Branch; readonly args: readonly Term[] }
  | { readonly kind: "cast"; readonly to: Type; readonly args: readonly Term[] }
  | { readonly kind: "operation"; readonly operator: Intrinsic; readonly args: readonly Term[] }
  | { readonly kind: "call"; readonly functor: Functor; readonly args: readonly Term[] }
);

export type TermOf<Kind extends Term["kind"]> = Term & { readonly kind: Kind };

/** A term that holds others. */
type Compound = Extract<Term, { readonly args: readonly Term[] }>;

/** A mention of a variable. */
export type Use = TermOf<"variable">;

interface Predicate {
  readonly location: ast.NodeLocation;
  readonly args: readonly Term[];
}

export interface Atom extends Predicate {
  readonly kind: "atom";
  readonly relation: Relation;
}

export interface Negation extends Predicate {
  readonly kind: "negation";
  readonly relation: Relation;
}

export interface Constraint extends Predicate {
  readonly kind: "constraint";
  readonly comparison: Comparison;
}

/** Its `args` belong to the body around it: the result, and for a functor, the value to start from. */
export interface Aggregate extends Predicate {
  readonly kind: "aggregate";
  readonly aggregator: Aggregator | Functor;
  readonly target?: Term;
  readonly body: readonly Literal[];
  /** If given, combinations that agree on these count once. */
  readonly distinct?: readonly Term[];
  /** The constraint that it was written in, if it was. */
  readonly writtenIn?: ast.Constraint;
}

export type Literal = Atom | Negation | Constraint | Aggregate;

export interface Clause {
  readonly head: Atom;
  /** The body of a subsumption starts with the head and its dominator. */
  readonly body: readonly Literal[];
  readonly source: ast.Clause | ast.Subsumption;
  /** The source's plans. A pass that changes the body's atoms drops them. */
  readonly plans?: readonly ast.Plan[];
  /** An operation that fails only drops the row. */
  readonly tolerant?: true;
}

// Building

export function freshVariable(name: string, { location, type }: Pick<Term, "location" | "type">): Use {
  return { kind: "variable", variable: { name }, location, type };
}

export function integer(value: number, location: ast.NodeLocation): Term {
  return { kind: "number", text: String(value), form: "integer", location, type: "number" };
}

export function constraint(left: Term, comparison: Comparison, right: Term): Constraint {
  return { kind: "constraint", comparison, args: [left, right], location: left.location };
}

export const OPPOSITES: Readonly<Record<Comparison, Comparison>> = {
  "=": "!=",
  "!=": "=",
  "<": ">=",
  "<=": ">",
  ">": "<=",
  ">=": "<",
  match: "!match",
  "!match": "match",
  contains: "!contains",
  "!contains": "contains",
};

// Reading. Every pass calls these for every clause, so they loop: `flatMap` is far slower.

/** The terms and all that they hold, outermost first. */
export function subterms(terms: readonly Term[], into: Term[] = []): Term[] {
  for (const term of terms) {
    into.push(term);
    if (term.kind !== "variable" && "args" in term) subterms(term.args, into);
  }
  return into;
}

export function usesIn(terms: readonly Term[], into: Use[] = []): Use[] {
  for (const term of terms) {
    if (term.kind === "variable") into.push(term);
    else if ("args" in term) usesIn(term.args, into);
  }
  return into;
}

export function variablesIn(terms: readonly Term[], into = new Set<Variable>()): Set<Variable> {
  for (const term of terms) {
    if (term.kind === "variable") into.add(term.variable);
    else if ("args" in term) variablesIn(term.args, into);
  }
  return into;
}

/** The terms of this scope alone. */
export function argsOf(body: readonly Literal[]): Term[] {
  const terms: Term[] = [];
  for (const { args } of body) for (const arg of args) terms.push(arg);
  return terms;
}

/** The terms in an aggregate's scope that are outside its body. */
export function targetsOf({ target, distinct = [] }: Aggregate): readonly Term[] {
  return target ? [target, ...distinct] : distinct;
}

/** The literals of a body and of its aggregates, at any depth. */
export function allLiterals(body: readonly Literal[], into: Literal[] = []): Literal[] {
  for (const literal of body) {
    into.push(literal);
    if (literal.kind === "aggregate") allLiterals(literal.body, into);
  }
  return into;
}

/** The terms of a body and of its aggregates, at any depth. */
export function allTerms(body: readonly Literal[]): Term[] {
  const terms: Term[] = [];
  for (const literal of allLiterals(body)) {
    for (const arg of literal.args) terms.push(arg);
    if (literal.kind === "aggregate") for (const target of targetsOf(literal)) terms.push(target);
  }
  return terms;
}

export function termsInside(aggregate: Aggregate): Term[] {
  return [...targetsOf(aggregate), ...allTerms(aggregate.body)];
}

export function isRange(term: Term): boolean {
  return term.kind === "operation" && term.operator === "range";
}

/** Whether it is a rule, and not a fact. */
export function isRule({ body }: Clause): boolean {
  return body.length > 0;
}

/** Several passes ask for a rule's counters, and inlining asks at each of its literals. */
const COUNTERS = new WeakMap<Clause, readonly Term[]>();

/** The terms whose values depend on when the clause runs. */
export function countersIn(clause: Clause): readonly Term[] {
  const { head, body } = clause;
  const counters =
    COUNTERS.get(clause) ??
    subterms(allTerms(body), subterms(head.args)).filter(({ kind }) => kind === "autoinc" || kind === "iteration");
  if (isRule(clause)) COUNTERS.set(clause, counters);
  return counters;
}

// Rewriting

export type Rewrite = (term: Term) => Term;

export function mapArgs<Holder extends Literal | Compound>(holder: Holder, rewrite: Rewrite): Holder {
  return withArgs(holder, holder.args.map(rewrite)) as Holder;
}

// The next two functions copy nearly every node of a program. A spread would be many times slower,
// and would give the copies so many hidden classes that every later pass is slowed too.

function withArgs(node: Literal | Compound, args: readonly Term[]): Literal | Term {
  const { location } = node;
  switch (node.kind) {
    case "atom":
    case "negation":
      return { kind: node.kind, relation: node.relation, args, location };
    case "constraint":
      return { kind: "constraint", comparison: node.comparison, args, location };
    case "aggregate":
      return { ...node, args };
    default:
      return copyTerm(node, node.type, args);
  }
}

/** `args` replace those of a term that has any. */
export function copyTerm(term: Term, type: ValueType | undefined, args: readonly Term[]): Term {
  const { location } = term;
  switch (term.kind) {
    case "variable":
      return { kind: "variable", variable: term.variable, location, type };
    case "number":
      return { kind: "number", text: term.text, form: term.form, location, type };
    case "string":
      return { kind: "string", value: term.value, location, type };
    case "record":
      return { kind: "record", args, location, type };
    case "branch":
      return { kind: "branch", branch: term.branch, args, location, type };
    case "cast":
      return { kind: "cast", to: term.to, args, location, type };
    case "operation":
      return { kind: "operation", operator: term.operator, args, location, type };
    case "call":
      return { kind: "call", functor: term.functor, args, location, type };
    default:
      return { kind: term.kind, location, type };
  }
}

/** Rewrites the terms of a literal, and of all that is inside it. */
export function mapLiteral<Of extends Literal>(literal: Of, rewrite: Rewrite): Of {
  const mapped = mapArgs(literal, rewrite);
  return mapped.kind === "aggregate" ? { ...mapped, ...mapInside(mapped, rewrite) } : mapped;
}

export function mapInside(aggregate: Aggregate, rewrite: Rewrite): Aggregate {
  const { target, body, distinct } = aggregate;
  return {
    ...aggregate,
    target: target && rewrite(target),
    body: body.map((literal) => mapLiteral(literal, rewrite)),
    distinct: distinct?.map(rewrite),
  };
}

/** Extends a rewrite of variables, wildcards and constants to whole terms. */
export function atLeaves(replace: Rewrite): Rewrite {
  const rewrite: Rewrite = (term) => ("args" in term ? mapArgs(term, rewrite) : replace(term));
  return rewrite;
}

/** Gives each chosen variable a fresh one of the same name. */
export function renaming(isChosen: (variable: Variable) => boolean): Rewrite {
  const fresh = new Map<Variable, Variable>();
  return atLeaves((term) => {
    if (term.kind !== "variable" || !isChosen(term.variable)) return term;
    if (!fresh.has(term.variable)) fresh.set(term.variable, { name: term.variable.name });
    return { kind: "variable", variable: fresh.get(term.variable)!, location: term.location, type: term.type };
  });
}

export const nameWildcards: Rewrite = atLeaves((term) =>
  term.kind === "wildcard" ? freshVariable("any", term) : term,
);
