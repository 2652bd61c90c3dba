// Expands the inline relations that ground their own variables. It changes no result. They keep their
// rules, so an atom that cannot be expanded in place stays as it is.
import { countByVariables } from "../../clauses/aggregates.js";
import {
  type Aggregate,
  type Atom,
  argsOf,
  type Clause,
  countersIn,
  isRange,
  isRule,
  type Literal,
  subterms,
  type Variable,
  variablesIn,
} from "../../clauses/clause.js";
import { groundedBy, hasValue, outerVariables, patternVariables } from "../../clauses/grounding.js";
import type { Relation } from "../../declarations/declarations.js";
import { groupByHead, type Rules, relationsIn } from "../../lower/stratify.js";
import { confirmation, instances, refutation, sizeOf } from "./expansion.js";

/** The rules that one clause may become. */
const MAX_RULES = 256;

/** Those rules may hold this many literals in all, or twice as many as the clause and the definitions that it uses. */
const MAX_LITERALS = 256;

/** A rule that has gained this many literals takes no further expansion. */
const MAX_GAIN = 1000;

/**
 * A definition may be of any length as written. If the inline relations that it uses add more literals
 * than this, it is not expanded in its turn, since definitions can double in size at each level.
 */
const MAX_NESTED_GAIN = 64;

/** An atom that could not be expanded counts as this many literals, for the rules that will compute its rows. */
const UNEXPANDED_ATOM = 16;

/** `order` has each inline relation after those that it reads. */
export function expandSelfGrounded(rules: Rules, order: readonly Relation[]): Rules {
  if (order.length === 0) return rules;
  const written = groupByHead(rules);
  const expander = new Expander();
  const results = new Map<Clause, readonly Clause[]>();
  for (const relation of order) {
    const clauses = written[relation.index]!;
    const expansions = expander.define(relation, clauses);
    for (const [position, clause] of clauses.entries()) results.set(clause, expansions[position]!);
  }
  return { ...rules, clauses: rules.clauses.flatMap((clause) => results.get(clause) ?? expander.clause(clause)) };
}

class Expander {
  /** The literals in the rules of each inline relation that has any. One with only facts is simply read. */
  readonly #derived = new Map<Relation, number>();
  /** The expanded rules of those that can be put in the place of an atom. */
  readonly #definitions = new Map<Relation, readonly Clause[]>();

  /** Returns the expansion of each clause. */
  define(relation: Relation, written: readonly Clause[]): Clause[][] {
    const expansions = written.map((clause) => this.clause(clause));
    const rules = expansions.flat();
    if (!rules.some(isRule)) return expansions;
    const weigh = ({ body }: Clause): number =>
      sizeOf(body) + UNEXPANDED_ATOM * relationsIn(body).filter((read) => this.#derived.has(read)).length;
    const hasGrown = written.some(({ body }, at) =>
      expansions[at]!.some((rule) => weigh(rule) > sizeOf(body) + MAX_NESTED_GAIN),
    );
    const needsRows = rules.some((rule) => rule.source.kind === "subsumption" || countersIn(rule).length > 0);
    if (!needsRows && !hasGrown && rules.length <= MAX_RULES) this.#definitions.set(relation, rules);
    this.#derived.set(relation, Math.min(this.#weigh(rules.flatMap(({ body }) => body)), MAX_GAIN));
    return expansions;
  }

  clause(clause: Clause): Clause[] {
    if (!relationsIn(clause.body).some((relation) => this.#derived.has(relation))) return [clause];
    const visible = variablesIn(argsOf(clause.body));
    // A counter gives a row for each way in which the body holds, so an expansion must add none.
    const hasCounter = countersIn(clause).length > 0;
    let bodies: Literal[][] = [[]];
    let gain = 0;
    // The weights of the literals that are still to come, and of those in all the bodies so far.
    let rest = this.#weigh(clause.body);
    let total = 0;
    const budget = Math.max(MAX_LITERALS, 2 * rest);
    const totalWith = (choices: readonly Literal[][]): number =>
      choices.length * total + bodies.length * this.#weigh(choices.flat());
    for (const literal of clause.body) {
      rest -= this.#weigh([literal]);
      let choices = [[literal]];
      if (literal.kind !== "atom") {
        if (gain < MAX_GAIN) choices = [this.#nested(literal, visible)];
      } else {
        const rules = this.#definitions.get(literal.relation);
        const fits = rules && gain < MAX_GAIN && (!hasCounter || derivesRowsOnce(rules));
        const expansion = fits ? instances(literal, rules) : choices;
        const count = bodies.length * expansion.length;
        const isAffordable = count <= MAX_RULES && totalWith(expansion) + count * rest <= budget;
        if (expansion.length <= 1 || isAffordable) choices = expansion;
      }
      total = totalWith(choices);
      gain += Math.max(1, ...choices.map(sizeOf)) - sizeOf([literal]);
      bodies = bodies.flatMap((body) => choices.map((choice) => body.concat(choice)));
    }
    return bodies.map((body) => ({ ...clause, body, plans: undefined }));
  }

  /** The number of literals, with those of each inline relation that they read, since it is expanded or copied. */
  #weigh(literals: readonly Literal[]): number {
    return relationsIn(literals).reduce((sum, read) => sum + (this.#derived.get(read) ?? 0), sizeOf(literals));
  }

  /** Expands what a negation or an aggregate holds. */
  #nested(literal: Literal, visible: ReadonlySet<Variable>): Literal[] {
    if (literal.kind === "aggregate") return [this.#aggregate(literal, outerVariables(literal, visible))];
    const rules = literal.kind === "negation" && this.#definitions.get(literal.relation);
    return rules ? refutation(literal, (atom) => instances(atom, rules), "complement") : [literal];
  }

  /** An aggregate's body has no alternatives, and must count each of the relation's rows once. */
  #aggregate(written: Aggregate, outer: readonly Variable[]): Aggregate {
    const rulesOf = (literal: Literal): readonly Clause[] | undefined =>
      literal.kind === "atom" ? this.#definitions.get(literal.relation) : undefined;
    const mayRepeat = written.body.map(rulesOf).some((rules) => rules && !derivesRowsOnce(rules));
    const aggregate = mayRepeat ? countByVariables(written) : written;
    const visible = new Set([...outer, ...variablesIn(argsOf(aggregate.body))]);
    const plain = aggregate.body.filter((each) => each.kind !== "aggregate" && (rulesOf(each)?.length ?? 1) === 1);
    const known = groundedBy(plain, outer);

    const body = aggregate.body.flatMap((literal) => {
      const rules = rulesOf(literal);
      if (!rules) return this.#nested(literal, visible);
      const bodies = instances(literal as Atom, rules);
      if (bodies.length === 1) return bodies[0]!;
      const isTest = rules.length > 1 && literal.args.every((arg) => hasValue(arg, known));
      return isTest ? confirmation(bodies, literal) : literal;
    });
    return { ...aggregate, body };
  }
}

/** Whether the relation has one rule, whose head shows all that distinguishes one solution of its body from another. */
function derivesRowsOnce([rule, ...others]: readonly Clause[]): boolean {
  if (!rule || others.length > 0) return false;
  if (subterms([...rule.head.args, ...argsOf(rule.body)]).some(isRange)) return false;
  const shown = patternVariables(rule.head.args);
  return subterms(argsOf(rule.body.filter(({ kind }) => kind === "atom"))).every((term) =>
    term.kind === "variable" ? shown.has(term.variable) : term.kind !== "wildcard",
  );
}
