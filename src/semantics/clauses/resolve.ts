// Turns a clause as written into clauses of one head and one alternative each. Names are looked up,
// arguments counted, and aggregates lifted out of terms. What is undeclared gets a placeholder of
// unknown type, so that the rest of the clause is still checked.
import type { Location } from "../../model/schema.js";
import type * as ast from "../../syntax/ast.js";
import type { Diagnostics } from "../../syntax/diagnostics.js";
import { print } from "../../syntax/print.js";
import type { Declarations, Functor, Relation } from "../declarations/declarations.js";
import type { Attribute } from "../declarations/declare-types.js";
import { type Named, place } from "../declarations/namespace.js";
import { UNKNOWN } from "../types/types.js";
import {
  type Aggregate,
  type Atom,
  type Clause,
  constraint,
  freshVariable,
  type Intrinsic,
  integer,
  type Literal,
  mapArgs,
  nameWildcards,
  OPPOSITES,
  type Term,
  type Variable,
} from "./clause.js";
import { alternativesOf, MAX_ALTERNATIVES, type SignedLiteral } from "./disjunction.js";

const UNARY: Readonly<Record<ast.UnaryOperator, Intrinsic>> = { "-": "neg", bnot: "bnot", lnot: "lnot" };

const ARITHMETIC = { "+": "add", "-": "sub", "*": "mul", "/": "div", "%": "mod", "^": "pow" } as const;

/** The fewest and the most arguments. */
const ARITIES: Readonly<Record<ast.IntrinsicName, readonly [number, number]>> = {
  cat: [0, Infinity],
  min: [1, Infinity],
  max: [1, Infinity],
  range: [2, 3],
  substr: [3, 3],
  ord: [1, 1],
  strlen: [1, 1],
  to_float: [1, 1],
  to_number: [1, 1],
  to_string: [1, 1],
  to_unsigned: [1, 1],
};

/** The `index` of the placeholder for a relation that is undeclared, or used with the wrong number of arguments. */
export const UNDECLARED = -1;

/** Resolves the parts of one written clause, which share their variables. */
export class Resolver {
  readonly #declarations: Declarations;
  readonly #diagnostics: Diagnostics;
  readonly #variables = new Map<string, Variable>();

  constructor(declarations: Declarations, diagnostics: Diagnostics) {
    this.#declarations = declarations;
    this.#diagnostics = diagnostics;
  }

  /** The variables that the text names, as opposed to those that stand for an aggregate or a wildcard. */
  get writtenVariables(): Iterable<Variable> {
    return this.#variables.values();
  }

  clauses(source: ast.Clause | ast.Subsumption): Clause[] {
    const heads = source.kind === "clause" ? source.heads : [source.dominated];
    const alternatives = this.#alternatives(source.body, source.location);
    const clauses: Clause[] = [];
    for (const written of heads) {
      for (const alternative of alternatives) {
        const body: Literal[] = [];
        let head = this.#atom(written, body);
        if (source.kind === "subsumption") {
          head = mapArgs(head, nameWildcards);
          body.unshift(head, this.#atom(source.dominator, body));
        }
        for (const literal of alternative) this.#addLiteral(literal, body);
        clauses.push({ head, body, source, plans: source.plans });
      }
    }
    return clauses;
  }

  /** The term's aggregates are added to `body`, and variables for their results replace them. */
  term(term: ast.Term, body: Literal[], writtenIn?: ast.Constraint): Term {
    const { location } = term;
    if (term.kind === "variable")
      return { kind: "variable", variable: this.#variable(term.name), location, type: undefined };
    const each = (args: readonly ast.Term[]): Term[] => args.map((arg) => this.term(arg, body, writtenIn));
    switch (term.kind) {
      case "wildcard":
      case "number":
      case "string":
      case "nil":
      case "autoinc":
      case "iteration":
        return term;
      case "record":
        return { kind: "record", args: each(term.args), location };
      case "branch": {
        const found = this.#declarations.branches.lookUp(term);
        const fits = found && this.#takes(`branch $${term.name}`, found.fields.length, term);
        const branch = fits ? found : { name: term.name, fields: unknowns(term.args.length), of: UNKNOWN, tag: 0 };
        return { kind: "branch", branch, args: each(term.args), location };
      }
      case "cast": {
        const to = this.#declarations.types.lookUp(term.type) ?? UNKNOWN;
        return { kind: "cast", to, args: each([term.operand]), location };
      }
      case "unary":
        return { kind: "operation", operator: UNARY[term.operator], args: each([term.operand]), location };
      case "binary": {
        const operator = isArithmetic(term.operator) ? ARITHMETIC[term.operator] : term.operator;
        return { kind: "operation", operator, args: each([term.left, term.right]), location };
      }
      case "intrinsic": {
        const [fewest, most] = ARITIES[term.name];
        const args = each(term.args);
        return this.#takes(term.name, Math.max(fewest, Math.min(most, args.length)), term)
          ? { kind: "operation", operator: term.name, args, location }
          : { kind: "call", functor: unknownFunctor(term.name, args.length), args, location };
      }
      case "call":
        return { kind: "call", functor: this.#functor(term, term.args.length), args: each(term.args), location };
      case "aggregate":
      case "fold": {
        const result = freshVariable(term.kind === "fold" ? term.name : term.aggregator, term);
        body.push(this.#aggregate(term, result, body, writtenIn));
        return result;
      }
    }
  }

  #variable(name: string): Variable {
    let variable = this.#variables.get(name);
    if (!variable) {
      variable = { name };
      this.#variables.set(name, variable);
    }
    return variable;
  }

  #alternatives(body: readonly ast.Literal[], location: Location): SignedLiteral[][] {
    const alternatives = alternativesOf(body);
    if (alternatives) return alternatives;
    const message = `the disjunctions here expand to more than ${MAX_ALTERNATIVES} rules, which is the limit`;
    this.#diagnostics.error(location, message, "give some of them a relation of their own");
    return [];
  }

  #addLiteral({ literal, negated }: SignedLiteral, body: Literal[]): void {
    const { location } = literal;
    switch (literal.kind) {
      case "atom": {
        const atom = this.#atom(literal, body);
        body.push(negated ? { kind: "negation", relation: atom.relation, args: atom.args, location } : atom);
        return;
      }
      case "truth":
        if (literal.value === negated) body.push(constraint(integer(0, location), "=", integer(1, location)));
        return;
      case "constraint":
        body.push(this.#constraint(literal, negated, body));
        return;
    }
  }

  #constraint(written: ast.Constraint, negated: boolean, body: Literal[]): Literal {
    const comparison = negated ? OPPOSITES[written.operator] : written.operator;
    const { left, right } = written;
    const term = (side: ast.Term): Term => this.term(side, body, written);
    if (comparison === "=") {
      const [name, value] = left.kind === "variable" ? [left, right] : [right, left];
      if (name.kind === "variable" && isAggregate(value)) return this.#aggregate(value, term(name), body, written);
      const [blank, other] = left.kind === "wildcard" ? [left, right] : [right, left];
      if (blank.kind === "wildcard" && other.kind !== "record" && !isAggregate(other)) {
        this.#diagnostics.error(blank.location, "_ cannot be compared", "it only stands for a column or a field");
      }
    }
    return { kind: "constraint", comparison, args: [term(left), term(right)], location: written.location };
  }

  #aggregate(written: ast.Aggregate | ast.Fold, result: Term, outer: Literal[], writtenIn?: ast.Constraint): Aggregate {
    const { location } = written;
    // A literal that is written twice counts once, and so does an alternative that only adds to another.
    const [literals = new Map<string, SignedLiteral>(), ...others] = this.#alternatives(written.body, location)
      .map((alternative) => new Map(alternative.map((each) => [`${each.negated} ${print(each.literal)}`, each])))
      .sort((a, b) => a.size - b.size);
    if (others.some((other) => [...literals.keys()].some((text) => !other.has(text)))) {
      this.#diagnostics.error(location, "an aggregate cannot hold a disjunction", "give it a relation of its own");
    }
    const body: Literal[] = [];
    for (const literal of literals.values()) this.#addLiteral(literal, body);
    const target = written.target && this.term(written.target, body);

    const aggregator = written.kind === "fold" ? this.#functor(written, 2) : written.aggregator;
    const args = written.kind === "fold" ? [result, this.term(written.start, outer)] : [result];
    if (written.kind === "fold" && !target) this.#diagnostics.error(location, `@@${written.name} needs a target`);
    return { kind: "aggregate", aggregator, args, target, body, location, writtenIn };
  }

  #atom(atom: ast.Atom, body: Literal[]): Atom {
    const { name, location } = atom;
    const args = atom.args.map((arg) => this.term(arg, body));
    const found = this.#declarations.relations.lookUp(atom);
    if (found?.columns.length === args.length) return { kind: "atom", relation: found, args, location };
    if (found)
      this.#takes(`relation ${name}`, found.columns.length, atom, `it is declared at ${place(found.location)}`);
    return { kind: "atom", relation: unknownRelation(atom), args, location };
  }

  #functor(use: Named, arity: number): Functor {
    const found = this.#declarations.functors.lookUp(use);
    const given = { location: use.location, args: { length: arity } };
    return found && this.#takes(`@${use.name}`, found.parameters.length, given)
      ? found
      : unknownFunctor(use.name, arity);
  }

  #takes(what: string, arity: number, use: { location: Location; args: { length: number } }, hint?: string): boolean {
    const given = use.args.length;
    if (given === arity) return true;
    this.#diagnostics.error(
      use.location,
      `${what} takes ${arity} argument${arity === 1 ? "" : "s"}, not ${given}`,
      hint,
    );
    return false;
  }
}

function isArithmetic(operator: ast.BinaryOperator): operator is keyof typeof ARITHMETIC {
  return operator in ARITHMETIC;
}

function isAggregate(term: ast.Term): term is ast.Aggregate | ast.Fold {
  return term.kind === "aggregate" || term.kind === "fold";
}

function unknowns(length: number): Attribute[] {
  return Array.from({ length }, () => ({ name: "", type: UNKNOWN }));
}

function unknownFunctor(name: string, arity: number): Functor {
  return { name, parameters: unknowns(arity), result: UNKNOWN };
}

function unknownRelation({ name, location, args }: ast.Atom): Relation {
  const columns = unknowns(args.length);
  return { index: UNDECLARED, name, location, columns, qualifiers: [], choices: [], directives: [] };
}
