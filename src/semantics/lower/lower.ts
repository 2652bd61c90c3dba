// Lowers a typed clause to a checked rule. Casts are removed, branches become records, `range` becomes a literal,
// and each variable gets a name that no other in the rule has.
import type { Numeric, Primitive, ValueType } from "../../model/schema.js";
import type * as checked from "../checked.js";
import {
  type Aggregate,
  type Atom,
  argsOf,
  type Clause,
  constraint,
  freshVariable,
  type Literal,
  type Term,
  type TermOf,
  targetsOf,
  type Use,
  usesIn,
  type Variable,
  variablesIn,
} from "../clauses/clause.js";
import { equations, outerVariables } from "../clauses/grounding.js";
import type { Functor } from "../declarations/declarations.js";
import { numeralValue } from "../types/numerals.js";

export interface Lowering {
  /** For each of the schema's types, whether its values are bare tags. */
  readonly enumerations: readonly boolean[];
  /** The functor's position in the schema. */
  readonly functorIndex: (functor: Functor) => number;
  readonly textOf: (source: Clause["source"]) => string;
}

export function lowerClause(clause: Clause, lowering: Lowering): checked.Rule {
  return new RuleBuilder(lowering).rule(clause);
}

/** Records and ADTs compare as their ids. */
function primitiveOf({ type }: Term): Primitive {
  return typeof type === "string" ? type : "number";
}

function constant(value: number, written: checked.Written): checked.Term {
  return { kind: "constant", type: "number", value, written };
}

/** Two different branches lower to records of different lengths, so they are equated by way of a variable. */
function apart([left, right]: [Term, Term]): [Term, Term][] {
  if (left.kind !== "branch" || right.kind !== "branch") return [[left, right]];
  const variable = freshVariable("branch", left);
  return [left, right].map((side) => [variable, side]);
}

/** A longer list of arguments is split in two, so that the term is not as deep as the list is long. */
const MAX_CHAIN = 32;

/** `min` or `max` of any number of arguments, as operations on two. */
function extreme(operator: "min" | "max", type: Primitive, args: readonly checked.Term[]): checked.Term {
  const ofTwo = (left: checked.Term, right: checked.Term): checked.Term => ({
    kind: "operation",
    operator,
    type,
    args: [left, right],
  });
  if (args.length <= MAX_CHAIN) return args.reduce(ofTwo);
  const half = args.length >> 1;
  // A NaN wins if it comes first and is otherwise ignored, so both halves must start with the same float.
  const rest = type === "float" ? [args[0]!, ...args.slice(half)] : args.slice(half);
  return ofTwo(extreme(operator, type, args.slice(0, half)), extreme(operator, type, rest));
}

const NO_VARIABLES: ReadonlySet<Variable> = new Set();

class RuleBuilder {
  readonly #lowering: Lowering;
  readonly #variables = new Map<Variable, { readonly name: string; readonly type: ValueType }>();
  /** For each name that is taken, the last suffix that was tried on it. */
  readonly #suffixes = new Map<string, number>();

  constructor(lowering: Lowering) {
    this.#lowering = lowering;
  }

  rule({ head, body, source, plans, tolerant }: Clause): checked.Rule {
    // Only an aggregate needs to know the variables around it.
    const hasAggregate = body.some(({ kind }) => kind === "aggregate");
    const visible = hasAggregate ? variablesIn(argsOf(body), variablesIn(head.args)) : NO_VARIABLES;
    const isSubsumption = source.kind === "subsumption";
    const literals: checked.Literal[] = [];
    const lowered = this.#atom(head, literals);
    const dominator = isSubsumption && this.#atom(body[1] as Atom, literals);
    for (const literal of isSubsumption ? body.slice(2) : body) this.#addLiteral(literal, visible, literals);
    const { file, line, column } = source.location;
    const rule = {
      head: lowered,
      body: literals,
      variables: [...this.#variables.values()],
      text: this.#lowering.textOf(source),
      location: { file, line, column },
    };
    if (dominator) return { ...rule, dominator };
    if (tolerant) return { ...rule, tolerant };
    if (!plans?.length) return rule;
    return { ...rule, plans: plans.map(({ version, order }) => ({ version, order: order.map((atom) => atom - 1) })) };
  }

  #addLiteral(literal: Literal, visible: ReadonlySet<Variable>, body: checked.Literal[]): void {
    switch (literal.kind) {
      case "atom":
        body.push(this.#atom(literal, body));
        return;
      case "negation":
        body.push({ kind: "negation", relation: literal.relation.index, args: this.#terms(literal.args, body) });
        return;
      case "aggregate":
        this.#addAggregate(literal, visible, body);
        return;
      case "constraint": {
        const { comparison } = literal;
        const sides = literal.args as [Term, Term];
        for (const [left, right] of comparison === "=" ? equations(...sides).flatMap(apart) : [sides]) {
          if (comparison === "=" && (this.#addRange(left, right, body) || this.#addRange(right, left, body))) continue;
          const type = primitiveOf(left);
          body.push({
            kind: "constraint",
            comparison,
            type,
            left: this.#term(left, body),
            right: this.#term(right, body),
          });
        }
      }
    }
  }

  #atom({ relation, args }: Atom, body: checked.Literal[]): checked.Atom {
    return { kind: "atom", relation: relation.index, args: this.#terms(args, body) };
  }

  #addRange(variable: Term, range: Term, body: checked.Literal[]): boolean {
    if (variable.kind !== "variable" || range.kind !== "operation" || range.operator !== "range") return false;
    const args = this.#terms(range.args, body);
    body.push({ kind: "range", variable: this.#name(variable), type: range.type as Numeric, args });
    return true;
  }

  #addAggregate(aggregate: Aggregate, visible: ReadonlySet<Variable>, outside: checked.Literal[]): void {
    const { aggregator, args, target, distinct } = aggregate;
    const [result, start] = args as [Term, Term?];
    // Inlining may have put a constant where the result was.
    const variable = result.kind === "variable" ? result : freshVariable("result", result);
    const name = this.#name(variable);

    const inner = new Set([...visible, ...variablesIn([...targetsOf(aggregate), ...argsOf(aggregate.body)])]);
    const body: checked.Literal[] = [];
    for (const literal of aggregate.body) this.#addLiteral(literal, inner, body);
    const steps: checked.Range[] = [];
    const measured = target && this.#term(target, steps);
    const locals = usesIn(distinct ?? []).filter((use) => !visible.has(use.variable));
    const keys = new Set([...locals.map((use) => this.#name(use)), ...steps.map((step) => step.variable)]);

    outside.push({
      kind: "aggregate",
      variable: name,
      aggregator:
        typeof aggregator === "string"
          ? aggregator
          : { functor: this.#lowering.functorIndex(aggregator), start: this.#term(start!, outside) },
      type: target ? primitiveOf(target) : "number",
      ...(measured && { target: measured }),
      body: [...body, ...steps],
      outer: outerVariables(aggregate, visible).flatMap((outer) => this.#variables.get(outer)?.name ?? []),
      ...(distinct && { distinct: [...keys] }),
    });
    if (variable !== result) this.#addLiteral(constraint(variable, "=", result), visible, outside);
  }

  #terms(terms: readonly Term[], body: checked.Literal[]): checked.Term[] {
    return terms.map((term) => this.#term(term, body));
  }

  /** The term's ranges are added to `body`. */
  #term(term: Term, body: checked.Literal[]): checked.Term {
    switch (term.kind) {
      case "variable":
        return { kind: "variable", name: this.#name(term) };
      case "wildcard":
      case "autoinc":
      case "iteration":
        return { kind: term.kind };
      case "nil":
        return constant(0, { whole: "nil" });
      case "number":
        return { kind: "constant", type: term.type as Numeric, value: numeralValue(term.text, term.type as Numeric)! };
      case "string":
        return { kind: "symbol", value: term.value };
      case "record":
        return { kind: "record", fields: this.#terms(term.args, body) };
      case "branch": {
        const { tag, name } = term.branch;
        return this.#lowering.enumerations[term.type as number]
          ? constant(tag, { whole: `$${name}` })
          : { kind: "record", fields: [constant(tag, { tag: `$${name}` }), ...this.#terms(term.args, body)] };
      }
      case "cast":
        return this.#term(term.args[0]!, body);
      case "call":
        return { kind: "call", functor: this.#lowering.functorIndex(term.functor), args: this.#terms(term.args, body) };
      case "operation":
        return this.#operation(term, body);
    }
  }

  #operation(term: TermOf<"operation">, body: checked.Literal[]): checked.Term {
    const { operator } = term;
    if (operator === "range") {
      const variable = freshVariable("step", term);
      this.#addRange(variable, term, body);
      return this.#term(variable, body);
    }
    const args = this.#terms(term.args, body);
    const type = primitiveOf(term.args[0] ?? term);
    if (operator === "ord") return args[0]!;
    if (operator === "min" || operator === "max") return extreme(operator, type, args);
    return { kind: "operation", operator: operator === "add" && type === "symbol" ? "cat" : operator, type, args };
  }

  #name({ variable, type }: Use): string {
    const known = this.#variables.get(variable);
    if (known) return known.name;
    let name = variable.name;
    let suffix = this.#suffixes.get(name) ?? 1;
    while (this.#suffixes.has(name)) name = `${variable.name}_${++suffix}`;
    this.#suffixes.set(name, 1);
    if (suffix > 1) this.#suffixes.set(variable.name, suffix);
    this.#variables.set(variable, { name, type: type! });
    return name;
  }
}
