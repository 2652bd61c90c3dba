// Replaces the atoms of `inline` relations by their rules. It never changes a result.
//
// A relation whose rules are grounded only by their callers must be replaced everywhere, and is left
// with no rules. Any other keeps its rules, so a use that would grow too large just reads its rows.
import type { Diagnostics } from "../../syntax/diagnostics.js";
import { distinctOverVariables } from "../clauses/aggregates.js";
import {
  type Aggregate,
  type Atom,
  allLiterals,
  atLeaves,
  type Clause,
  constraint,
  countersIn,
  freshVariable,
  integer,
  isRule,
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
} from "../clauses/clause.js";
import { MAX_ALTERNATIVES } from "../clauses/disjunction.js";
import { equations, groundingFaults, isPattern } from "../clauses/grounding.js";
import { mergesRows, type Relation } from "../declarations/declarations.js";
import { place } from "../declarations/namespace.js";
import { components, isCyclic } from "../graph.js";
import { type Definitions, groupByHead, type Rules, relationsIn } from "../lower/stratify.js";

/** The literals of one rule once it is inlined. */
const MAX_LITERALS = 10_000;

/** Past these, a relation that can be stored is. */
const WORTHWHILE = { rules: 256, literals: 32 };

/** Those marked `inline`, unless they are excluded or their rows depend on each other. */
export function inlineRelations(
  relations: readonly Relation[],
  isExcluded: (relation: Relation) => boolean,
  diagnostics: Diagnostics,
): Set<Relation> {
  const isInline = (relation: Relation): boolean => {
    const { name, location, qualifiers, directives } = relation;
    if (!qualifiers.includes("inline") || isExcluded(relation)) return false;
    if (directives[0]) diagnostics.error(location, `${name} has .${directives[0].kind}, so it cannot be inline`);
    return directives.length === 0 && !mergesRows(relation);
  };
  return new Set(relations.filter(isInline));
}

interface Definition {
  /** Already inlined themselves. */
  readonly rules: readonly Clause[];
  readonly use: "must inline" | "may inline" | "stored";
}

export function inlineClauses(rules: Rules, inline: ReadonlySet<Relation>, diagnostics: Diagnostics): Rules {
  if (inline.size === 0) return rules;
  const definitions = groupByHead(rules);
  const inliner = new Inliner(diagnostics);
  const results = new Map<Clause, readonly Clause[]>();
  for (const relation of inDependencyOrder([...inline], definitions, diagnostics)) {
    const written = definitions[relation.index]!;
    const expansions = written.map((clause) => inliner.clause(clause));
    const isKept = inliner.define(relation, expansions.flat()).use !== "must inline";
    for (const [position, clause] of written.entries()) results.set(clause, isKept ? expansions[position]! : []);
  }

  const clauses = rules.clauses.flatMap((clause) => {
    const known = results.get(clause);
    if (known) return known;
    const expansion = inliner.clause(clause);
    if (expansion[0] === clause) return clause;
    const hint = `once inlined, nothing binds it in the rule at ${place(clause.head.location)}`;
    for (const fault of expansion.flatMap((rule) => groundingFaults(rule)))
      diagnostics.error(fault.location, fault.message, hint);
    return expansion;
  });
  return { ...rules, clauses };
}

function inDependencyOrder(
  relations: readonly Relation[],
  definitions: Definitions,
  diagnostics: Diagnostics,
): Relation[] {
  const positions = new Map(relations.map((relation, position) => [relation, position]));
  const graph = relations.map(({ index }) =>
    definitions[index]!.flatMap(({ body, source }) =>
      source.kind === "clause" ? relationsIn(body).flatMap((read) => positions.get(read) ?? []) : [],
    ),
  );
  return components(graph).flatMap((component) => {
    const members = component.map((position) => relations[position]!);
    if (!isCyclic(graph, component)) return members;
    const message = `inline relations cannot be recursive: ${members.map(({ name }) => name).join(", ")}`;
    diagnostics.error(members[0]!.location, message, "take inline off one of them");
    return [];
  });
}

class Inliner {
  readonly #diagnostics: Diagnostics;
  readonly #definitions = new Map<Relation, Definition>();

  constructor(diagnostics: Diagnostics) {
    this.#diagnostics = diagnostics;
  }

  define(relation: Relation, rules: readonly Clause[]): Definition {
    const [fault] = rules.flatMap((rule) => groundingFaults(rule));
    const needsRows = rules.some((rule) => rule.source.kind === "subsumption" || hasCounter(rule));
    if (fault && needsRows) this.#diagnostics.error(fault.location, fault.message, fault.hint);
    const isWorthwhile = rules.some(isRule) && rules.every(({ body }) => sizeOf(body) <= WORTHWHILE.literals);
    const use = needsRows ? "stored" : fault ? "must inline" : isWorthwhile ? "may inline" : "stored";
    const definition = { rules, use } as const;
    this.#definitions.set(relation, definition);
    return definition;
  }

  /** The clause itself, if it uses no inline relation. */
  clause(clause: Clause): Clause[] {
    if (!relationsIn(clause.body).some((relation) => this.#definitions.has(relation))) return [clause];
    let bodies: Literal[][] = [[]];
    for (const literal of clause.body) {
      const choices = this.#literal(literal, hasCounter(clause) ? 0 : WORTHWHILE.rules / bodies.length);
      if (bodies.length * choices.length > MAX_ALTERNATIVES) return this.#refuse(clause, `${MAX_ALTERNATIVES} rules`);
      bodies = bodies.flatMap((body) => choices.map((choice) => body.concat(choice)));
      if (sizeOf(bodies[0] ?? []) > MAX_LITERALS) return this.#refuse(clause, `${MAX_LITERALS} literals`);
    }
    return bodies.map((body) => ({ ...clause, body, plans: undefined }));
  }

  /** Alternatives for the literal. `room` is how many are welcome, where there is a choice. */
  #literal(literal: Literal, room: number): Literal[][] {
    if (literal.kind === "constraint") return [[literal]];
    if (literal.kind === "aggregate") return [[this.#aggregate(literal)]];
    const definition = this.#definitions.get(literal.relation);
    if (!definition) return [[literal]];

    const wildcard = literal.kind === "negation" && subterms(literal.args).find(({ kind }) => kind === "wildcard");
    if (wildcard) {
      const message = `${literal.relation.name} is inline, so it cannot be negated with a _`;
      this.#diagnostics.error(wildcard.location, message, "take inline off it, or give the negation a value");
      return [[literal]];
    }
    const { rules, use } = definition;
    if (use === "stored" || (use === "may inline" && rules.length > room)) return [[literal]];
    return literal.kind === "atom" ? instances(literal, rules) : [refutation(literal, rules)];
  }

  /** An aggregate's body has no alternatives, and must count each of the relation's rows once. */
  #aggregate(written: Aggregate): Aggregate {
    const mustInline = (literal: Literal): literal is Atom =>
      literal.kind === "atom" && this.#definitions.get(literal.relation)?.use === "must inline";
    const aggregate =
      written.distinct || !written.body.some(mustInline) ? written : distinctOverVariables(written, nameWildcards);
    const body = aggregate.body.flatMap((literal) => {
      const choices = this.#literal(literal, 0);
      return choices.length === 1 ? choices[0]! : confirmation(choices, literal);
    });
    return { ...aggregate, body };
  }

  #refuse({ source }: Clause, limit: string): Clause[] {
    const message = `inlining expands this rule to more than ${limit}, which is the limit`;
    this.#diagnostics.error(source.location, message, "split it, or ground the inline relations in their own rules");
    return [];
  }
}

function hasCounter(clause: Clause): boolean {
  return countersIn(clause).length > 0;
}

function sizeOf(body: readonly Literal[]): number {
  return allLiterals(body).length;
}

/** The body of each rule whose head can match the arguments, with variables of its own. */
function instances({ args }: Atom | Negation, rules: readonly Clause[]): Literal[][] {
  return rules.flatMap((rule) => {
    const rename = renaming(() => true);
    const parameters = mapArgs(rule.head, rename).args;
    const own = variablesIn(parameters);
    const values = new Map<Variable, Term>();
    const unified: Literal[] = [];
    for (const [parameter, arg] of parameters.flatMap((each, position) => equations(each, args[position]!))) {
      if (parameter.kind === "variable" && !values.has(parameter.variable) && isPlain(arg)) {
        values.set(parameter.variable, nameWildcards(arg));
      } else {
        unified.push(constraint(arg, "=", parameter));
      }
    }
    const substitute = atLeaves(
      (term) => (term.kind === "variable" && own.has(term.variable) && values.get(term.variable)) || term,
    );
    const body = [...unified, ...rule.body.map((literal) => mapLiteral(literal, rename))];
    const instance = body.map((literal) => mapLiteral(literal, substitute));
    return instance.some(isAbsurd) ? [] : [instance];
  });
}

/** It can be written any number of times, and means the same each time. */
function isPlain(term: Term): boolean {
  return "args" in term ? isPattern(term) && term.args.every(isPlain) : term.kind !== "autoinc";
}

function isAbsurd(literal: Literal): boolean {
  if (literal.kind !== "constraint" || literal.comparison !== "=") return false;
  return equations(literal.args[0]!, literal.args[1]!).some(
    ([left, right]) =>
      (left.kind === "branch" && right.kind === "branch") ||
      (left.kind === "string" && right.kind === "string" && left.value !== right.value),
  );
}

/** Literals that hold if no rule gives the row. */
function refutation(negation: Negation, rules: readonly Clause[]): Literal[] {
  const { location } = negation;
  // What the arguments compute, a `range` above all, belongs outside the negation.
  const args = negation.args.map((arg) => (isPlain(arg) ? arg : freshVariable("value", arg)));
  const computed = args.flatMap((arg, at) =>
    arg === negation.args[at] ? [] : constraint(arg, "=", negation.args[at]!),
  );
  const given = variablesIn(args);
  const isClosed = (term: Term): boolean =>
    term.kind === "variable" ? given.has(term.variable) : term.kind !== "wildcard" && !isRange(term);

  const denials = instances({ ...negation, args }, rules).flatMap((body): Literal[] => {
    const [only] = body;
    if (only && body.length === 1 && only.kind !== "aggregate" && subterms(only.args).every(isClosed)) {
      if (only.kind === "constraint") return [{ ...only, comparison: OPPOSITES[only.comparison] }];
      return [{ ...only, kind: only.kind === "atom" ? "negation" : "atom" }];
    }
    const count = counting(body, negation);
    return [count, constraint(count.args[0]!, "=", integer(0, location))];
  });
  return [...computed, ...denials];
}

function isRange(term: Term): boolean {
  return term.kind === "operation" && term.operator === "range";
}

/** Literals that hold, once, if any of the bodies does. They bind nothing. */
function confirmation(bodies: readonly Literal[][], literal: Literal): Literal[] {
  const { location } = literal;
  const counts = bodies.map((body) => counting(body, literal));
  const args = [integer(0, location), ...counts.map((count) => count.args[0]!)];
  const most: Term = { kind: "operation", operator: "max", args, location, type: "number" };
  return [...counts, constraint(most, ">", integer(0, location))];
}

function counting(body: readonly Literal[], { location }: Literal): Aggregate {
  const result = freshVariable("count", { location, type: "number" });
  return { kind: "aggregate", aggregator: "count", args: [result], body, location };
}
