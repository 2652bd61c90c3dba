// Gives every term of a clause its type. A positive atom narrows its arguments to its columns' types.
// The head and negations only fix the base type of theirs, and the head's arguments must then turn out
// to be subtypes of its columns.
import type { Comparison } from "../../model/operators.js";
import type { Numeric } from "../../model/schema.js";
import type { Diagnostics } from "../../syntax/diagnostics.js";
import {
  type Aggregate,
  type Atom,
  type Clause,
  type Constraint,
  copyTerm,
  type Intrinsic,
  type Literal,
  mapArgs,
  mapLiteral,
  type Negation,
  type Term,
  type TermOf,
  targetsOf,
  type Variable,
} from "../clauses/clause.js";
import type { Attribute, Composite } from "../declarations/declare-types.js";
import { numeralValue, RANGES } from "./numerals.js";
import { isSubtype, type Type, UNKNOWN } from "./types.js";
import { describeSorts, Sorts, type TypeVariable, Unifier } from "./unification.js";

/** One mask for an operator whose operands and result share a base. The last operand's mask repeats. */
type Signature = number | { readonly operands: readonly number[]; readonly result: number };

const SIGNATURES: Readonly<Record<Intrinsic, Signature>> = {
  neg: Sorts.signed,
  add: Sorts.primitive,
  min: Sorts.primitive,
  max: Sorts.primitive,
  sub: Sorts.numeric,
  mul: Sorts.numeric,
  div: Sorts.numeric,
  pow: Sorts.numeric,
  range: Sorts.numeric,
  mod: Sorts.integer,
  bnot: Sorts.integer,
  band: Sorts.integer,
  bor: Sorts.integer,
  bxor: Sorts.integer,
  bshl: Sorts.integer,
  bshr: Sorts.integer,
  bshru: Sorts.integer,
  lnot: Sorts.integer,
  land: Sorts.integer,
  lor: Sorts.integer,
  lxor: Sorts.integer,
  ord: { operands: [Sorts.any], result: Sorts.number },
  to_number: { operands: [Sorts.primitive], result: Sorts.number },
  to_unsigned: { operands: [Sorts.primitive], result: Sorts.unsigned },
  to_float: { operands: [Sorts.primitive], result: Sorts.float },
  to_string: { operands: [Sorts.primitive], result: Sorts.symbol },
  cat: { operands: [Sorts.symbol], result: Sorts.symbol },
  strlen: { operands: [Sorts.symbol], result: Sorts.number },
  substr: { operands: [Sorts.symbol, Sorts.number], result: Sorts.symbol },
};

const COMPARED_SORTS: Readonly<Record<Comparison, number>> = {
  "=": Sorts.any,
  "!=": Sorts.any,
  "<": Sorts.primitive,
  "<=": Sorts.primitive,
  ">": Sorts.primitive,
  ">=": Sorts.primitive,
  match: Sorts.symbol,
  "!match": Sorts.symbol,
  contains: Sorts.symbol,
  "!contains": Sorts.symbol,
};

const SYMBOLS: Partial<Record<Intrinsic, string>> = {
  neg: "-",
  add: "+",
  sub: "-",
  mul: "*",
  div: "/",
  mod: "%",
  pow: "^",
};

const NO_TERMS: readonly Term[] = [];

export interface Typing {
  readonly composites: readonly Composite[];
  /** Lets a head take values from outside its columns' subsets. */
  readonly legacy: boolean;
  readonly diagnostics: Diagnostics;
}

export function inferTypes(clause: Clause, typing: Typing): Clause {
  return new Inference(typing).clause(clause);
}

class Inference {
  readonly #typing: Typing;
  readonly #unifier: Unifier;
  readonly #typeVariables = new Map<Term | Variable, TypeVariable>();
  /** Records whose fields cannot be typed until the record's type is known, innermost first. */
  #records: TermOf<"record">[] = [];

  constructor(typing: Typing) {
    this.#typing = typing;
    this.#unifier = new Unifier(typing.composites);
  }

  clause(clause: Clause): Clause {
    const { head, body, source, plans } = clause;
    // Declared types come first, so that a conflict is blamed on the term that goes against them.
    this.#positiveAtoms(body);
    this.#fixBases(head);
    this.#otherLiterals(body);
    this.#typeRecords();
    if (!this.#typing.legacy && !this.#unifier.hasMetUnknownType) this.#checkHead(head);
    const annotate = (term: Term): Term => this.#annotate(term, annotate);
    return { head: mapArgs(head, annotate), body: body.map((literal) => mapLiteral(literal, annotate)), source, plans };
  }

  // Literals

  #positiveAtoms(body: readonly Literal[]): void {
    for (const literal of body) {
      if (literal.kind === "atom") this.#narrowEach(literal.args, literal.relation.columns, literal.relation.name);
      else if (literal.kind === "aggregate") this.#positiveAtoms(literal.body);
    }
  }

  #otherLiterals(body: readonly Literal[]): void {
    for (const literal of body) {
      if (literal.kind === "negation") this.#fixBases(literal);
      else if (literal.kind === "constraint") this.#constraint(literal);
      else if (literal.kind === "aggregate") this.#aggregate(literal);
    }
  }

  #fixBases({ relation, args }: Atom | Negation): void {
    args.forEach((arg, position) => {
      const column = relation.columns[position]!;
      if (!this.#unifier.rebase(this.#term(arg), column.type)) this.#mismatch(arg, column, relation.name);
    });
  }

  #checkHead({ relation, args }: Atom): void {
    args.forEach((arg, position) => {
      const column = relation.columns[position]!;
      const bound = this.#unifier.boundOf(this.#term(arg));
      if (!bound || bound.base !== column.type.base || isSubtype(bound, column.type)) return;
      this.#mismatch(arg, column, relation.name, `if it always fits, say so with as(…, ${column.type.name})`);
    });
  }

  #constraint({ comparison, args }: Constraint): void {
    const [left, right] = args as [Term, Term];
    const operator = comparison === "!match" || comparison === "!contains" ? comparison.slice(1) : comparison;
    const fits = args.map((side) => this.#restrict(side, COMPARED_SORTS[comparison], operator));
    if (!fits.includes(false)) this.#unify(left, right);
  }

  #aggregate(aggregate: Aggregate): void {
    const { aggregator, args, target } = aggregate;
    const [result, start] = args as [Term, Term?];
    this.#otherLiterals(aggregate.body);
    for (const term of targetsOf(aggregate)) this.#term(term);
    if (typeof aggregator !== "string") {
      const returned = { name: "result", type: aggregator.result };
      this.#narrowEach([result, start!], [returned, returned], `@${aggregator.name}`);
      if (target) this.#narrowEach([target], aggregator.parameters.slice(1), `@${aggregator.name}`);
    } else if (!target) {
      this.#restrict(result, Sorts.number, aggregator);
    } else if (this.#restrict(target, aggregator === "mean" ? Sorts.float : Sorts.numeric, aggregator)) {
      this.#unify(result, target);
    }
  }

  // Terms

  #term(term: Term): TypeVariable {
    const key = term.kind === "variable" ? term.variable : term;
    let variable = this.#typeVariables.get(key);
    if (!variable) {
      variable = this.#introduce(term);
      this.#typeVariables.set(key, variable);
    }
    return variable;
  }

  #introduce(term: Term): TypeVariable {
    const unifier = this.#unifier;
    switch (term.kind) {
      case "variable":
      case "wildcard":
        return unifier.fresh();
      case "number":
        return unifier.fresh(term.form === "integer" ? Sorts.numeric : Sorts[term.form]);
      case "string":
        return unifier.fresh(Sorts.symbol);
      case "nil":
        return unifier.fresh(Sorts.record);
      case "autoinc":
        return unifier.fresh(Sorts.number);
      case "iteration":
        return unifier.fresh(Sorts.unsigned);
      case "record":
        for (const field of term.args) this.#term(field);
        this.#records.push(term);
        return unifier.fresh(Sorts.record);
      case "branch":
        this.#narrowEach(term.args, term.branch.fields, `$${term.branch.name}`);
        return unifier.of(term.branch.of);
      case "call":
        this.#narrowEach(term.args, term.functor.parameters, `@${term.functor.name}`);
        return unifier.of(term.functor.result);
      case "cast":
        this.#cast(term.args[0]!, term.to);
        return unifier.of(term.to);
      case "operation":
        return this.#operation(term);
    }
  }

  /** A cast keeps the bits of whatever it is given, but a constant is read as the type that it is cast to. */
  #cast(operand: Term, to: Type): void {
    const variable = this.#term(operand);
    const { kind } = operand;
    if (kind !== "number" && kind !== "string" && kind !== "nil" && kind !== "record") return;
    if (!this.#unifier.rebase(variable, to)) this.#error(operand, `, and cannot be read as ${to.name}`);
  }

  #operation({ operator, args }: TermOf<"operation">): TypeVariable {
    const signature = SIGNATURES[operator];
    const name = SYMBOLS[operator] ?? operator;
    if (typeof signature !== "number") {
      const { operands, result } = signature;
      for (const [position, arg] of args.entries()) this.#restrict(arg, operands[position] ?? operands.at(-1)!, name);
      return this.#unifier.fresh(result);
    }
    const result = this.#unifier.fresh(signature);
    for (const arg of args) {
      if (!this.#restrict(arg, signature, name) || this.#unifier.shareBase(result, this.#term(arg))) continue;
      const hint = "convert one with to_number, to_unsigned, to_float or to_string";
      this.#error(arg, `, but the other operand of ${name} has type ${this.#unifier.describe(result)}`, hint);
    }
    return result;
  }

  /** A record's type gives its fields theirs. Records that never get one must agree among themselves. */
  #typeRecords(): void {
    while (this.#records.length > 0) {
      this.#typeDeclaredRecords();
      const waiting = this.#records.length;
      const firsts = new Map<object, TermOf<"record">>();
      for (const record of this.#records) {
        const typeClass = this.#unifier.classOf(this.#term(record));
        const first = firsts.get(typeClass);
        if (!first) firsts.set(typeClass, record);
        else if (this.#hasFields(record, first.args.length, "the one that it is compared with")) {
          for (const [position, field] of record.args.entries()) this.#unify(first.args[position]!, field);
        }
      }
      this.#records = [...firsts.values()];
      if (this.#records.length === waiting) return;
    }
  }

  /** Typing a record's fields may reveal the type of other records, which are then taken up again. */
  #typeDeclaredRecords(): void {
    const classOf = (term: Term): object => this.#unifier.classOf(this.#term(term));
    const typed = new Set<Term>();
    const waiting = new Map<object, TermOf<"record">[]>();
    const queue = this.#records.toReversed();
    for (const record of queue) {
      if (this.#typeDeclaredRecord(record)) {
        typed.add(record);
        for (const typeClass of record.args.map(classOf)) {
          for (const other of waiting.get(typeClass) ?? []) queue.push(other);
          waiting.delete(typeClass);
        }
      } else if (waiting.has(classOf(record))) waiting.get(classOf(record))!.push(record);
      else waiting.set(classOf(record), [record]);
    }
    this.#records = this.#records.filter((record) => !typed.has(record));
  }

  #typeDeclaredRecord(record: TermOf<"record">): boolean {
    const type = this.#unifier.compositeOf(this.#term(record));
    if (type?.kind !== "record") return false;
    if (this.#hasFields(record, type.fields.length, type.name)) this.#narrowEach(record.args, type.fields, type.name);
    return true;
  }

  #hasFields({ args, location }: TermOf<"record">, count: number, owner: string): boolean {
    if (args.length === count) return true;
    const fields = `${args.length} field${args.length === 1 ? "" : "s"}`;
    this.#typing.diagnostics.error(location, `this record has ${fields}, but ${owner} has ${count}`);
    return false;
  }

  #annotate(term: Term, annotate: (arg: Term) => Term): Term {
    const variable = this.#term(term);
    const type = this.#unifier.choose(variable);
    const isGuess = this.#unifier.hasMetUnknownType && this.#unifier.isOpen(variable);
    if (term.kind === "number" && !isGuess && numeralValue(term.text, type as Numeric) === undefined) {
      const hint = `${type} runs from ${RANGES[type as Numeric].join(" to ")}`;
      this.#typing.diagnostics.error(term.location, `${term.text} does not fit in type ${type}`, hint);
    }
    if (term.kind === "call" && !isSubtype(term.functor.result, this.#unifier.boundOf(variable) ?? UNKNOWN)) {
      const message = `@${term.functor.name} returns ${term.functor.result.name}, but is used as ${this.#unifier.describe(variable)}`;
      this.#typing.diagnostics.error(term.location, message, "if it always fits, say so with as");
    }
    return copyTerm(term, type, term.kind !== "variable" && "args" in term ? term.args.map(annotate) : NO_TERMS);
  }

  // Constraints on types, and the errors when they cannot be met

  #narrowEach(args: readonly Term[], attributes: readonly Attribute[], owner: string): void {
    args.forEach((arg, position) => {
      const attribute = attributes[position]!;
      if (!this.#unifier.narrow(this.#term(arg), attribute.type)) this.#mismatch(arg, attribute, owner);
    });
  }

  #restrict(term: Term, sorts: number, user: string): boolean {
    if (this.#unifier.restrict(this.#term(term), sorts)) return true;
    this.#error(term, `, but ${user} works on ${describeSorts(sorts)}`);
    return false;
  }

  #unify(left: Term, right: Term): void {
    const variable = this.#term(left);
    if (this.#unifier.unify(variable, this.#term(right))) return;
    this.#error(right, `, but ${nameOf(left, "the other side")} has type ${this.#unifier.describe(variable)}`);
  }

  #mismatch(arg: Term, { name, type }: Attribute, owner: string, hint?: string): void {
    this.#error(arg, `, but ${name === "" ? "the parameter" : name} of ${owner} has type ${type.name}`, hint);
  }

  #error(term: Term, conflict: string, hint?: string): void {
    const message = `${nameOf(term, "this term")} has type ${this.#unifier.describe(this.#term(term))}${conflict}`;
    this.#typing.diagnostics.error(term.location, message, hint);
  }
}

function nameOf(term: Term, otherwise: string): string {
  switch (term.kind) {
    case "variable":
      return `variable ${term.variable.name}`;
    case "number":
      return term.text;
    case "string":
      return JSON.stringify(term.value);
    case "nil":
      return "nil";
    default:
      return otherwise;
  }
}
