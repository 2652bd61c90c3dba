// The `magic` transform: a relation derives only the rows that some rule asks for. Each way of asking,
// a set of known columns, gets a relation of the keys asked for, and a copy of the rules guarded by it.
//
// It never changes a result. Keys are constants or parts of rows that exist, so they are finite, and
// whatever is read by a negation or is not monotone stays whole, with all that it depends on.
import {
  type Atom,
  type Clause,
  countersIn,
  isRule,
  type Literal,
  mapArgs,
  type Term,
  type Variable,
  variablesIn,
} from "../clauses/clause.js";
import { hasValue, isPattern } from "../clauses/grounding.js";
import { isResult, mergesRows, type Relation } from "../declarations/declarations.js";
import { reach } from "../graph.js";
import { type Definitions, groupByHead, type Rules, relationsIn, stratify } from "../lower/stratify.js";

/** A relation that is asked for in more ways than this is computed whole. */
const MAX_DEMANDS = 8;

/** One way to ask for a relation's rows. */
interface Demand {
  readonly relation: Relation;
  readonly columns: readonly number[];
  /** Holds the values asked for. It is absent if no column is known. */
  readonly keys: Relation | undefined;
  readonly guarded: Clause[];
  /** The rules by which the guarded ones ask for rows in their turn. */
  readonly requests: { readonly of: Relation; readonly rule: Clause }[];
}

export function restrictToDemand(rules: Rules, isMagic: (relation: Relation) => boolean): Rules {
  if (!rules.relations.some(isMagic)) return rules;
  const definitions = groupByHead(rules);
  const whole = reach(stratify(rules).dependencies, mustBeComplete(rules));
  const isRestricted = (relation: Relation): boolean =>
    isMagic(relation) && !whole.has(relation.index) && !isResult(relation) && definitions[relation.index]!.some(isRule);
  return new Demands(rules, definitions, isRestricted).apply();
}

function mustBeComplete({ relations, clauses }: Rules): number[] {
  const complete = relations.filter(mergesRows);
  for (const clause of clauses.filter(isRule)) {
    const { head, body, source } = clause;
    if (source.kind === "subsumption" || countersIn(clause).length > 0) complete.push(head.relation);
    for (const relation of relationsIn(body.filter(({ kind }) => kind !== "atom"))) complete.push(relation);
  }
  return complete.map(({ index }) => index);
}

class Demands {
  readonly #clauses: readonly Clause[];
  readonly #relations: Relation[];
  readonly #definitions: Definitions;
  readonly #isRestricted: (relation: Relation) => boolean;
  /** By relation, and then by the known columns. */
  readonly #byRelation = new Map<Relation, Map<string, Demand>>();
  readonly #all: Demand[] = [];

  constructor({ relations, clauses }: Rules, definitions: Definitions, isRestricted: (relation: Relation) => boolean) {
    this.#clauses = clauses;
    this.#relations = [...relations];
    this.#definitions = definitions;
    this.#isRestricted = isRestricted;
  }

  apply(): Rules {
    for (const relation of this.#relations) if (!this.#isRestricted(relation)) this.#demand(relation, []);
    for (const demand of this.#all) {
      for (const clause of this.#definitions[demand.relation.index]!.filter(isRule)) this.#guard(clause, demand);
    }
    const isWhole = (relation: Relation): boolean => this.#byRelation.get(relation)?.has("") ?? false;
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
    const keys = columns.length > 0 ? this.#declareKeys(relation, columns) : undefined;
    const demand = { relation, columns, keys, guarded: [], requests: [] };
    demands.set(columns.join(), demand);
    this.#all.push(demand);
    return demand;
  }

  /** Named as the literature adorns it: `path@bf` asks with the first column bound and the second free. */
  #declareKeys({ name, location, columns: all }: Relation, known: readonly number[]): Relation {
    const keys = {
      index: this.#relations.length,
      name: `${name}@${all.map((_, column) => (known.includes(column) ? "b" : "f")).join("")}`,
      location,
      columns: known.map((column) => all[column]!),
      qualifiers: [],
      choices: [],
      directives: [],
    };
    this.#relations.push(keys);
    return keys;
  }

  /** Walks the atoms in an order that passes values along, and asks for each with what is known by then. */
  #guard(clause: Clause, demand: Demand): void {
    const sources: Literal[] = clause.body.filter(isAssignment);
    if (demand.keys) {
      const guard = keyAtom(mapArgs(clause.head, blankComputed), demand);
      sources.push(guard);
      // Last, so that a term which can fail still waits for the atoms that were written to protect it.
      demand.guarded.push({ ...clause, body: [...clause.body, guard], plans: undefined });
    }

    const known = variablesIn(sources.flatMap(({ args }) => args));
    const waiting = clause.body
      .filter((literal) => literal.kind === "atom")
      .map((atom) => mapArgs(atom, blankComputed));
    while (waiting.some(({ relation }) => this.#isRestricted(relation))) {
      const ranks = waiting.map((atom) => this.#rank(atom, known));
      const [atom] = waiting.splice(ranks.indexOf(ranks.reduce((a, b) => Math.max(a, b))), 1) as [Atom];
      const asked = this.#demand(atom.relation, knownColumns(atom, known));
      if (asked.keys) {
        const rule = { head: keyAtom(atom, asked), body: [...sources], source: clause.source };
        demand.requests.push({ of: atom.relation, rule });
      }
      sources.push(atom);
      for (const variable of variablesIn(atom.args)) known.add(variable);
    }
  }

  /** A lookup comes before a scan, and of two that are alike, the one that needs no asking. */
  #rank(atom: Atom, known: ReadonlySet<Variable>): number {
    return (knownColumns(atom, known).length > 0 ? 2 : 0) + (this.#isRestricted(atom.relation) ? 0 : 1);
  }
}

function keyAtom({ args, location }: Atom, { keys, columns }: Demand): Atom {
  return { kind: "atom", relation: keys!, args: columns.map((column) => args[column]!), location };
}

function isConstant({ kind }: Term): boolean {
  return kind === "number" || kind === "string" || kind === "nil";
}

/** `variable = constant` */
function isAssignment(literal: Literal): boolean {
  const isEquation = literal.kind === "constraint" && literal.comparison === "=";
  return isEquation && literal.args.some(isConstant) && literal.args.some(({ kind }) => kind === "variable");
}

/** Leaves the variables, constants and patterns. */
function blankComputed(term: Term): Term {
  if (isPattern(term)) return mapArgs(term, blankComputed);
  return term.kind === "variable" || isConstant(term) ? term : { kind: "wildcard", location: term.location };
}

/** A record that is built of variables does not count, since it could grow without end. */
function knownColumns({ args }: Atom, known: ReadonlySet<Variable>): number[] {
  const isKnown = (arg: Term): boolean =>
    arg.kind === "variable" ? known.has(arg.variable) : hasValue(arg, new Set());
  return args.flatMap((arg, column) => (isKnown(arg) ? column : []));
}
