// The checked program: what a `.dl` means, with nothing left to look up or infer. Components,
// disjunction, several heads, `inline`, overloading, casts, ADTs and witnesses are gone.
// Every value is one 32-bit word.
import type { Aggregator, Comparison, Operator } from "../model/operators.js";
import type { Location, Numeric, Primitive, Schema, ValueType } from "../model/schema.js";

/** For printing alone: a constant that is `nil` or a branch of an enumeration, or the tag in a branch's record. */
export type Written = { readonly whole: string } | { readonly tag: string };

export type Term =
  /** Names are unique in a rule: two aggregates never share a local. */
  | { readonly kind: "variable"; readonly name: string }
  /** Only as an argument of a body atom, or a field of a record in one or in an equation. */
  | { readonly kind: "wildcard" }
  /** `value` is the number as written, not its bits. `nil` is the number 0, and a tag is a number. */
  | { readonly kind: "constant"; readonly type: Numeric; readonly value: number; readonly written?: Written }
  | { readonly kind: "symbol"; readonly value: string }
  /** Builds or matches a record. An ADT's branch is a record whose first field is its tag. */
  | { readonly kind: "record"; readonly fields: readonly Term[] }
  /** `type` is that of the first operand. */
  | {
      readonly kind: "operation";
      readonly operator: Operator;
      readonly type: Primitive;
      readonly args: readonly Term[];
    }
  | { readonly kind: "call"; readonly functor: number; readonly args: readonly Term[] }
  | { readonly kind: "autoinc" }
  /** `recursive_iteration_cnt()` */
  | { readonly kind: "iteration" };

export interface Atom {
  readonly kind: "atom";
  readonly relation: number;
  readonly args: readonly Term[];
}

/** Holds if no row matches. Its records may hold wildcards. */
export interface Negation {
  readonly kind: "negation";
  readonly relation: number;
  readonly args: readonly Term[];
}

/**
 * `=` is equality of words, for floats too, as is a match in an atom or a negation. It also binds a variable, or takes
 * a record apart, on either side. The other comparisons of floats follow IEEE 754, whose equality is written as the
 * pair `a <= b, a >= b`. Records compare as numbers.
 */
export interface Constraint {
  readonly kind: "constraint";
  readonly comparison: Comparison;
  readonly type: Primitive;
  readonly left: Term;
  readonly right: Term;
}

/** `variable = range(from, to[, step])`. It filters, if something else binds the variable. */
export interface Range {
  readonly kind: "range";
  readonly variable: string;
  readonly type: Numeric;
  readonly args: readonly Term[];
}

/**
 * `variable = aggregator target : { body }`, over every combination of rows that satisfies the body.
 * Over nothing, `count` and `sum` give 0, a fold gives its start, and the others fail.
 */
export interface Aggregate {
  readonly kind: "aggregate";
  readonly variable: string;
  readonly aggregator: Aggregator | { readonly functor: number; readonly start: Term };
  /** The type of the target; `number` for `count`. */
  readonly type: Primitive;
  readonly target?: Term;
  readonly body: readonly Literal[];
  /** The variables, at any depth, that the literals around this one must bind first. */
  readonly outer: readonly string[];
  /** If given, combinations that agree on these local variables count once. */
  readonly distinct?: readonly string[];
}

export type Literal = Atom | Negation | Constraint | Range | Aggregate;

/**
 * A rule, or with an empty body a fact. Some order of the body binds every variable before its use.
 * An operation's failure is an error if the rest of the body, less what depends on the failed value, has a solution.
 */
export interface Rule {
  readonly head: Atom;
  /** In written order. */
  readonly body: readonly Literal[];
  /** Makes it `head <= dominator :- body`: a row that matches the head is removed if another matches this. */
  readonly dominator?: Atom;
  /** From `.plan`: for a version, the order of the body's atoms, counting atoms only and from 0. */
  readonly plans?: readonly { readonly version: number; readonly order: readonly number[] }[];
  /** An operation that fails only drops the row. The rules that compute `magic`'s demand are tolerant. */
  readonly tolerant?: true;
  /** The type of each variable, those inside aggregates included. */
  readonly variables: readonly { readonly name: string; readonly type: ValueType }[];
  /** The clause that it came from, on one line. */
  readonly text: string;
  readonly location: Location;
}

/** What a declaration says beyond its columns. */
export interface RelationTraits {
  /** The columns of each `choice-domain`. */
  readonly choices?: readonly (readonly number[])[];
  /** Rows that agree on all other columns merge into one, each of these columns by its least upper bound. */
  readonly lattices?: readonly { readonly column: number; readonly lub: number }[];
  /** From `.limitsize`. */
  readonly limit?: number;
}

/** Relations that depend on each other, and otherwise only on earlier strata. */
export interface Stratum {
  readonly relations: readonly number[];
  /** In written order. */
  readonly rules: readonly Rule[];
}

export interface CheckedProgram {
  readonly schema: Schema;
  /** One for each relation of the schema. */
  readonly traits: readonly RelationTraits[];
  /** Every relation is in exactly one. */
  readonly strata: readonly Stratum[];
  /** If `magic` or `inline` has restricted a relation to the keys asked for: the program before, which proofs refer to. */
  readonly unrestricted?: CheckedProgram;
}
