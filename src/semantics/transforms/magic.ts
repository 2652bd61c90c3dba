// The `magic` transform: a relation derives only the rows that some rule asks for. Each set of known
// columns with which it is asked gets a relation of the keys, and a copy of the rules guarded by that.
//
// It changes no result. A relation that is negated, aggregated or not monotone stays whole, and so
// does all that it depends on.
import { type Clause, countersIn, isRule } from "../clauses/clause.js";
import { isResult, mergesRows, type Relation } from "../declarations/declarations.js";
import { reach } from "../graph.js";
import { type Definitions, groupByHead, type Rules, relationsIn, type Strata, stratify } from "../lower/stratify.js";
import { declareKeys, type Keys, keyRule, neededRelations, passDemand } from "./demand.js";

/** A relation that is asked for in more ways than this is computed whole. */
const MAX_DEMANDS = 8;

/** One way to ask for a relation's rows. */
interface Demand {
  readonly relation: Relation;
  /** It is absent if no column is known. */
  readonly keys: Keys | undefined;
  /** The relation's rules, guarded by the keys. */
  readonly guarded: Clause[];
  /** The rules that add the keys which the guarded rules ask other relations for. */
  readonly requests: { readonly of: Relation; readonly rule: Clause }[];
}

export function restrictToDemand(rules: Rules, isMagic: (relation: Relation) => boolean): Rules {
  if (!rules.relations.some(isMagic)) return rules;
  const definitions = groupByHead(rules);
  const strata = stratify(rules);
  const needed = neededRelations(rules, strata);
  const whole = reach(
    strata.dependencies,
    needed.flatMap((relation) => mustBeWhole(relation, definitions).map(({ index }) => index)),
  );
  const isRestricted = (relation: Relation): boolean =>
    isMagic(relation) && !whole.has(relation.index) && !isResult(relation) && definitions[relation.index]!.some(isRule);
  return new Demands(rules, definitions, strata, new Set(needed.filter(isRestricted))).apply(needed);
}

/** Among a relation and those that its rules read, the ones of which a part would give wrong rows. */
function mustBeWhole(relation: Relation, definitions: Definitions): Relation[] {
  const rules = definitions[relation.index]!.filter(isRule);
  const isMonotone =
    !mergesRows(relation) && rules.every((rule) => rule.source.kind === "clause" && countersIn(rule).length === 0);
  if (!isMonotone) return [relation];
  return rules.flatMap(({ body }) => relationsIn(body.filter(({ kind }) => kind !== "atom")));
}

class Demands {
  readonly #clauses: readonly Clause[];
  readonly #relations: Relation[];
  readonly #definitions: Definitions;
  readonly #strata: Strata;
  readonly #restricted: ReadonlySet<Relation>;
  /** By relation, and then by the known columns. */
  readonly #byRelation = new Map<Relation, Map<string, Demand>>();
  readonly #all: Demand[] = [];

  constructor(rules: Rules, definitions: Definitions, strata: Strata, restricted: ReadonlySet<Relation>) {
    this.#clauses = rules.clauses;
    this.#relations = [...rules.relations];
    this.#definitions = definitions;
    this.#strata = strata;
    this.#restricted = restricted;
  }

  apply(needed: readonly Relation[]): Rules {
    for (const relation of needed) if (!this.#restricted.has(relation)) this.#demand(relation, []);
    for (const demand of this.#all) {
      for (const rule of this.#definitions[demand.relation.index]!.filter(isRule)) this.#guard(rule, demand);
    }
    const isWhole = (relation: Relation): boolean => this.#byRelation.get(relation)?.has("") ?? true;
    const added = this.#all.flatMap(({ relation, keys, guarded, requests }) =>
      keys && isWhole(relation) ? [] : guarded.concat(requests.flatMap(({ of, rule }) => (isWhole(of) ? [] : rule))),
    );
    const kept = this.#clauses.filter((clause) => !isRule(clause) || isWhole(clause.head.relation));
    return { relations: this.#relations, clauses: kept.concat(added) };
  }

  #demand(relation: Relation, columns: readonly number[]): Demand {
    const demands = this.#byRelation.get(relation) ?? new Map<string, Demand>();
    this.#byRelation.set(relation, demands);
    const known = demands.get("") ?? demands.get(columns.join());
    if (known) return known;
    if (demands.size === MAX_DEMANDS && columns.length > 0) return this.#demand(relation, []);
    const keys = columns.length > 0 ? declareKeys(relation, columns, this.#relations) : undefined;
    const demand = { relation, keys, guarded: [], requests: [] };
    demands.set(columns.join(), demand);
    this.#all.push(demand);
    return demand;
  }

  #guard(rule: Clause, demand: Demand): void {
    const { stratumOf } = this.#strata;
    const guarded = passDemand(rule, demand.keys, {
      isRestricted: (relation) => this.#restricted.has(relation),
      isReadable: () => true,
      isRecursive: ({ index }) => stratumOf[index] === stratumOf[demand.relation.index],
      answer: (request) => {
        const { relation, keys } = this.#demand(request.atom.relation, request.columns);
        if (keys) demand.requests.push({ of: relation, rule: keyRule(request, keys, rule) });
        return relation;
      },
    });
    if (demand.keys) demand.guarded.push(guarded);
  }
}
