// Computes an inline relation, where its atom could not be expanded, only for the values asked for.
//
// Each such atom reads a copy of the relation that is guarded by the atom's own keys. With one copy for
// all atoms, the keys of one could depend on a negation in another, which could not be stratified.
import { type Clause, countersIn, isRule, type Literal } from "../../clauses/clause.js";
import { mergesRows, type Relation } from "../../declarations/declarations.js";
import { type Definitions, groupByHead, type Rules, relationsIn, stratify } from "../../lower/stratify.js";
import {
  declareHelper,
  declareKeys,
  type Keys,
  keyRule,
  neededRelations,
  passDemand,
  type Request,
} from "../demand.js";
import { restrictNumbered } from "./numbered.js";

/** `order` has each inline relation after those that it reads. */
export function computeOnDemand(rules: Rules, order: readonly Relation[]): Rules {
  if (order.length === 0) return rules;
  const definitions = groupByHead(rules);
  const derived = order.filter(({ index }) => definitions[index]!.some(isRule));
  const copiable = derived.filter(({ index }) => definitions[index]!.every(isMonotone));
  return new Copier(restrictNumbered(rules, derived), copiable).apply();
}

function isMonotone(rule: Clause): boolean {
  return rule.source.kind === "clause" && countersIn(rule).length === 0;
}

/** A copy of an inline relation that holds only the rows for some keys. */
interface Copy {
  readonly original: Relation;
  readonly relation: Relation;
  readonly keys: Keys;
}

class Copier {
  readonly #rules: Rules;
  readonly #relations: Relation[];
  readonly #added: Clause[] = [];
  readonly #definitions: Definitions;
  readonly #members: readonly (readonly number[])[];
  /** A copy counts as a member of its original's stratum. */
  readonly #stratumOf: number[];
  readonly #inline: ReadonlySet<Relation>;
  /** The inline relations whose copies would negate or aggregate other copies. */
  readonly #negating = new Set<Relation>();
  /** The relations that are computed whole: a needed one that is not inline, or that is read with no column known. */
  readonly #whole: Set<Relation>;
  readonly #copyCounts = new Map<Relation, number>();

  constructor(rules: Rules, inline: readonly Relation[]) {
    const strata = stratify(rules);
    const { members, stratumOf } = strata;
    this.#rules = rules;
    this.#relations = [...rules.relations];
    this.#definitions = groupByHead(rules);
    this.#members = members;
    this.#stratumOf = [...stratumOf];
    this.#inline = new Set(inline);
    this.#whole = new Set(neededRelations(rules, strata).filter((relation) => !this.#inline.has(relation)));
    for (const relation of inline) {
      if (this.#definitions[relation.index]!.some(({ body }) => this.#negates(body))) this.#negating.add(relation);
    }
  }

  apply(): Rules {
    const rewritten = new Map<Clause, Clause>();
    for (const { index } of this.#whole) {
      for (const rule of this.#definitions[index]!.filter(isRule)) {
        if (relationsIn(rule.body).some(this.#isRestricted)) rewritten.set(rule, this.#rewrite(rule));
      }
    }
    if (this.#added.length === 0) return this.#rules;
    const clauses = this.#rules.clauses.map((clause) => rewritten.get(clause) ?? clause);
    return { relations: this.#relations, clauses: clauses.concat(this.#added) };
  }

  readonly #isRestricted = (relation: Relation): boolean => this.#inline.has(relation) && !this.#whole.has(relation);

  /** Whether the body negates or aggregates an inline relation, or reads one that does. */
  #negates(body: readonly Literal[]): boolean {
    return body.some((literal) =>
      relationsIn([literal]).some((read) => (literal.kind === "atom" ? this.#negating : this.#inline).has(read)),
    );
  }

  #rewrite(rule: Clause): Clause {
    const stratum = this.#stratumOf[rule.head.relation.index]!;
    // Keys that come from the rule's own stratum bring the copies into it, so all of it must be monotone.
    const mayRecur =
      !this.#negates(rule.body) &&
      this.#members[stratum]!.every(
        (id) => !mergesRows(this.#relations[id]!) && this.#definitions[id]!.every(isMonotone),
      );
    const isReadable = (relation: Relation): boolean =>
      !this.#isRestricted(relation) && (mayRecur || this.#stratumOf[relation.index] !== stratum);
    return passDemand(rule, undefined, {
      isRestricted: this.#isRestricted,
      isReadable,
      followsWrittenOrder: true,
      answer: (request) => this.#copyFor(request, rule, isReadable),
    });
  }

  /** Copies the relation, and the inline relations that it reads in its turn. Their atoms share those copies. */
  #copyFor(request: Request, rule: Clause, isReadable: (relation: Relation) => boolean): Relation {
    const copies = new Map<string, Copy>();
    const answer = (request: Request, from: Clause): Relation => {
      const { atom, columns } = request;
      if (columns.length === 0) this.#whole.add(atom.relation);
      if (this.#whole.has(atom.relation)) return atom.relation;
      const id = `${atom.relation.index}:${columns}`;
      if (!copies.has(id)) copies.set(id, this.#declareCopy(atom.relation, columns));
      const { relation, keys } = copies.get(id)!;
      this.#added.push(keyRule(request, keys, from));
      return relation;
    };

    const result = answer(request, rule);
    // Keys that are read from shared copies make cycles among them, which must hold no negation.
    const readsCopies = !this.#negating.has(request.atom.relation);
    const isCopy = ({ index }: Relation): boolean => index >= this.#rules.relations.length;
    for (const { original, relation, keys } of copies.values()) {
      for (const clause of this.#definitions[original.index]!) {
        const copied = { ...clause, head: { ...clause.head, relation } };
        const policy = {
          isRestricted: this.#isRestricted,
          isReadable: (read: Relation) => isReadable(read) && (readsCopies || !isCopy(read)),
          answer: (inner: Request) => answer(inner, clause),
        };
        this.#added.push(isRule(clause) ? passDemand(copied, keys, policy) : copied);
      }
    }
    return result;
  }

  /** The first copy of `pair` is `pair@1`. */
  #declareCopy(original: Relation, columns: readonly number[]): Copy {
    const number = (this.#copyCounts.get(original) ?? 0) + 1;
    this.#copyCounts.set(original, number);
    const relation = declareHelper({ ...original, name: `${original.name}@${number}` }, this.#relations);
    this.#stratumOf[relation.index] = this.#stratumOf[original.index]!;
    return { original, relation, keys: declareKeys(relation, columns, this.#relations) };
  }
}
