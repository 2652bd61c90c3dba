// Expands the inline relations that only their callers ground, such as `even(x) :- x % 2 = 0`. They
// have no rows to store, so every use is replaced, and they are left with no rules.
import type { Diagnostics } from "../../../syntax/diagnostics.js";
import { countByVariables } from "../../clauses/aggregates.js";
import {
  type Aggregate,
  type Atom,
  type Clause,
  constraint,
  countersIn,
  type Literal,
  subterms,
  type Term,
  type Variable,
  variablesIn,
} from "../../clauses/clause.js";
import { MAX_ALTERNATIVES } from "../../clauses/disjunction.js";
import { groundedBy, groundingFaults, hasValue, isPattern } from "../../clauses/grounding.js";
import type { Relation } from "../../declarations/declarations.js";
import { place } from "../../declarations/namespace.js";
import { groupByHead, type Rules, relationsIn } from "../../lower/stratify.js";
import { confirmation, instances, refutation, sizeOf } from "./expansion.js";

/** The literals of one rule once it is expanded. */
const MAX_LITERALS = 10_000;

/** The negations and aggregates that expansions put inside each other. */
const MAX_DEPTH = 500;

/**
 * A definition with more literals than this is not copied into the definitions that use it, only into
 * the rules that finally do. Otherwise a chain of definitions would take quadratic time.
 */
const FEW_LITERALS = 32;

interface Definition {
  readonly rules: readonly Clause[];
  readonly isLarge: boolean;
  /** A rule that its own body does not ground, or the `outline` of one. */
  readonly ungrounded: Clause;
  /** The `columnInputs` of that rule, once they are needed. */
  inputs?: readonly (readonly number[])[];
}

/** Its message is the limit that an expansion has passed. */
class TooLarge extends Error {}

/** `order` has each inline relation after those that it reads. */
export function expandCallerGrounded(rules: Rules, order: readonly Relation[], diagnostics: Diagnostics): Rules {
  if (order.length === 0) return rules;
  const written = groupByHead(rules);
  const expander = new Expander(diagnostics);
  const results = new Map<Clause, readonly Clause[]>();
  for (const relation of order) {
    const clauses = written[relation.index]!;
    const kept = expander.define(relation, clauses);
    for (const [position, clause] of clauses.entries()) results.set(clause, kept[position] ?? []);
  }

  const clauses = rules.clauses.flatMap((clause) => {
    const known = results.get(clause);
    if (known) return known;
    const expansion = expander.clause(clause);
    if (expansion[0] === clause) return clause;
    const hint = `once inlined, nothing binds it in the rule at ${place(clause.head.location)}`;
    for (const fault of expansion.flatMap((rule) => groundingFaults(rule)))
      diagnostics.error(fault.location, fault.message, hint);
    return expansion;
  });
  return { ...rules, clauses };
}

/** A list whose tail other lists can share. */
type List = { readonly first: Literal; readonly rest: List } | undefined;

function prepend(literals: readonly Literal[], list: List): List {
  return literals.reduceRight<List>((rest, first) => ({ first, rest }), list);
}

class Expander {
  readonly #diagnostics: Diagnostics;
  readonly #definitions = new Map<Relation, Definition>();

  constructor(diagnostics: Diagnostics) {
    this.#diagnostics = diagnostics;
  }

  /** Returns the expansion of each clause if the relation grounds itself, and otherwise nothing. */
  define(relation: Relation, written: readonly Clause[]): Clause[][] {
    const needsRows = written.some((rule) => rule.source.kind === "subsumption" || countersIn(rule).length > 0);
    const isLarge = (read: Relation): boolean => this.#definitions.get(read)?.isLarge ?? false;
    if (!needsRows && written.some(({ body }) => relationsIn(body).some(isLarge))) {
      const ungrounded = written.map((rule) => this.#outline(rule)).find(hasUngroundedHead);
      if (ungrounded) {
        this.#definitions.set(relation, { rules: written, isLarge: true, ungrounded });
        return [];
      }
    }

    const expansions = written.map((clause) => this.clause(clause));
    const rules = expansions.flat();
    const ungrounded = rules.find((rule) => groundingFaults(rule).length > 0);
    if (!ungrounded) return expansions;
    if (needsRows) {
      const { location, message, hint } = groundingFaults(ungrounded)[0]!;
      this.#diagnostics.error(location, message, hint);
      return expansions;
    }
    const size = rules.reduce((sum, { body }) => sum + 1 + sizeOf(body), 0);
    this.#definitions.set(relation, { rules, isLarge: size > FEW_LITERALS, ungrounded });
    return [];
  }

  /** The clause itself, if it has nothing to expand. */
  clause(clause: Clause): Clause[] {
    if (!relationsIn(clause.body).some((relation) => this.#definitions.has(relation))) return [clause];
    try {
      return this.#bodies(clause.body, 0).map((body) => ({ ...clause, body, plans: undefined }));
    } catch (error) {
      if (!(error instanceof TooLarge)) throw error;
      const message = `inlining expands this rule to more than ${error.message}, which is the limit`;
      const hint = "split it, or ground the inline relations in their own rules";
      this.#diagnostics.error(clause.source.location, message, hint);
      return [];
    }
  }

  /** The alternatives that a body expands to. It loops, since a chain of definitions may be thousands long. */
  #bodies(written: readonly Literal[], depth: number): Literal[][] {
    if (depth > MAX_DEPTH) throw new TooLarge(`${MAX_DEPTH} levels of nesting`);
    const bodies: Literal[][] = [];
    const body: Literal[] = [];
    // Each alternative that is still to be tried keeps the first `length` literals of `body`.
    const alternatives = [{ length: 0, size: 0, pending: prepend(written, undefined) }];
    for (let next = alternatives.pop(); next; next = alternatives.pop()) {
      let { size, pending } = next;
      body.length = next.length;
      for (; pending && !this.#isExpandable(pending.first); pending = pending.rest) {
        const literals = this.#nested(pending.first, depth + 1);
        size += sizeOf(literals);
        if (size > MAX_LITERALS) throw new TooLarge(`${MAX_LITERALS} literals`);
        body.push(...literals);
      }
      if (pending) {
        const atom = pending.first as Atom;
        for (const instance of instances(atom, this.#definitions.get(atom.relation)!.rules).reverse())
          alternatives.push({ length: body.length, size, pending: prepend(instance, pending.rest) });
      } else if (bodies.push([...body]) > MAX_ALTERNATIVES) {
        throw new TooLarge(`${MAX_ALTERNATIVES} rules`);
      }
    }
    return bodies;
  }

  #isExpandable(literal: Literal): boolean {
    return literal.kind === "atom" && this.#definitions.has(literal.relation);
  }

  /** Expands what a negation or an aggregate holds. */
  #nested(literal: Literal, depth: number): Literal[] {
    if (literal.kind === "aggregate") return [this.#aggregate(literal, depth)];
    if (literal.kind !== "negation" || !this.#definitions.has(literal.relation)) return [literal];
    return refutation(literal, (atom) => this.#bodies([atom], depth), "opposite");
  }

  /** An aggregate's body has no alternatives, and must count each of the relation's rows once. */
  #aggregate(written: Aggregate, depth: number): Aggregate {
    const aggregate = written.body.some((literal) => this.#isExpandable(literal)) ? countByVariables(written) : written;
    const body = aggregate.body.flatMap((literal) => {
      const bodies = this.#bodies([literal], depth);
      // If no rule can match, the atom stays: it reads an empty relation, and still binds its variables.
      if (bodies.length === 0) return literal;
      return bodies.length === 1 ? bodies[0]! : confirmation(bodies, literal);
    });
    return { ...aggregate, body };
  }

  /**
   * The rule with each expandable atom replaced by equations that say which of its arguments follow from
   * which. They ground at least what the expansion would.
   */
  #outline(rule: Clause): Clause {
    const body = rule.body.flatMap((literal): Literal | Literal[] => {
      const definition = literal.kind === "atom" && this.#definitions.get(literal.relation);
      // A pattern may be known in part, and a string may rule out the ungrounded rule.
      if (!definition || subterms(literal.args).some((term) => isPattern(term) || term.kind === "string"))
        return literal;
      definition.inputs ??= columnInputs(definition.ungrounded);
      return definition.inputs.map((inputs, column) => {
        const args = inputs.map((input) => literal.args[input]!);
        const value: Term = { kind: "operation", operator: "max", args, location: literal.location };
        return constraint(literal.args[column]!, "=", value);
      });
    });
    return { ...rule, body };
  }
}

function hasUngroundedHead({ head, body }: Clause): boolean {
  const grounded = groundedBy(body, []);
  return !head.args.every((arg) => hasValue(arg, grounded));
}

/** For each column, those that a caller must bind for the rule to give it a value. They may include the column itself. */
function columnInputs({ head: { args }, body }: Clause): number[][] {
  const groundedWithout = (...columns: number[]): Set<Variable> =>
    groundedBy(body, variablesIn(args.filter((_, column) => !columns.includes(column))));
  return args.map((arg, column) => [...args.keys()].filter((other) => !hasValue(arg, groundedWithout(column, other))));
}
