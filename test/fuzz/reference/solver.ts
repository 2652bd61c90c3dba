// Finds the rows that one rule derives, taking its literals in the order given, and counts its steps.
import {
  type Atom,
  isRecord,
  keyOf,
  type Literal,
  namesIn,
  type Program,
  type Row,
  type Rule,
  SHAPES,
  type Term,
  type Value,
  type Variable,
} from "../program.js";
import { aggregate, COMPARISONS, Failure, operate, sameBits, Undecided } from "./operations.js";
import { Table } from "./table.js";

/** The value of a variable that depends on an operation which failed. */
const MISSING = Symbol("missing");

/**
 * After a failure the search goes on without the literals that depend on it, to see if another rules the row out.
 * The failure is `doubtful` if one that was left out could have bound the missing value in its turn.
 */
type Bindings = Readonly<Record<string, Value | typeof MISSING>> & { readonly failure?: "certain" | "doubtful" };

/** What the meaning of `=` on floats depends on. See "Floats" in `docs/compatibility.md`. */
interface Scope {
  /** The variables that take their bits from an atom, a record or the scope around this one. */
  readonly stored: ReadonlySet<string>;
  readonly outer: Bindings;
}

export const isKnown = (term: Term, isBound: (name: string) => boolean): boolean =>
  term.kind === "variable"
    ? isBound(term.name)
    : term.kind === "constant" || ("args" in term && term.args.every((arg) => isKnown(arg, isBound)));

const isComputedFloat = (term: Term) => term.kind !== "variable" && term.type === "float";

/** The bodies that are left when each disjunction is replaced by one of its branches. */
export function alternatives(body: Literal[]): Literal[][] {
  return body.reduce(
    (bodies, literal) => {
      const branches = literal.kind === "disjunction" ? literal.branches.flatMap(alternatives) : [[literal]];
      return bodies.flatMap((before) => branches.map((branch) => [...before, ...branch]));
    },
    [[]],
  );
}

function evaluate(term, bindings: Bindings): Value {
  if (term.kind === "variable") return bindings[term.name];
  if (term.kind === "constant") return term.value;
  const args = term.args.map((arg) => evaluate(arg, bindings));
  if (term.kind === "operation") return operate(term.operator, term.type, args);
  const fields = Object.fromEntries(Object.keys(SHAPES[term.shape].fields).map((name, at) => [name, args[at]]));
  return isRecord(term.shape) ? fields : { $: term.shape, ...fields };
}

/** A computed float matches by value, unless `byBits`. */
function match(term: Term, value, bindings: Bindings, byBits = false): Bindings | undefined {
  if (term.kind === "wildcard") return bindings;
  if (term.kind === "variable" && !(term.name in bindings)) return { ...bindings, [term.name]: value };
  if (term.kind !== "shape") {
    const own = evaluate(term, bindings);
    return (isComputedFloat(term) && !byBits ? own === value : sameBits(own, value)) ? bindings : undefined;
  }
  if (value === null || (value.$ ?? term.shape) !== term.shape) return undefined;
  const fields = Object.keys(SHAPES[term.shape].fields).map((name) => value[name]);
  return matchAll(term.args, fields, bindings, byBits);
}

function matchAll(terms: Term[], values: Row, bindings: Bindings, byBits = false): Bindings | undefined {
  return terms.reduce((bound, term, at) => bound && match(term, values[at], bound, byBits), bindings);
}

/** A row stands for every mask within its own, and a variable that two rows share is their common part. */
function matchMask(term: Term, mask: number, bindings: Bindings): Bindings | undefined {
  if (term.kind === "constant") return (mask & term.value) === term.value ? bindings : undefined;
  const common = mask & (bindings[term.name] ?? mask);
  return common === 0 ? undefined : { ...bindings, [term.name]: common };
}

/** `variable = value`, for a value that is computed. */
function assign({ name, type }: Variable, value, bindings: Bindings, { stored }: Scope): Bindings[] {
  if (name in bindings) {
    if (type !== "float") return sameBits(bindings[name], value) ? [bindings] : [];
    if (!stored.has(name)) requireAgreement(bindings[name], value);
    return bindings[name] === value ? [bindings] : [];
  }
  const isTest = type === "float" && stored.has(name);
  const values = isTest && value === 0 ? [0, -0] : isTest && Number.isNaN(value) ? [] : [value];
  return values.map((each) => ({ ...bindings, [name]: each }));
}

function requireAgreement(a, b): void {
  if ((a === b) !== Object.is(a, b)) throw new Undecided("an equality of floats that depends on how it is written");
}

function equate([a, b]: Term[], bindings: Bindings, scope: Scope): (Bindings | undefined)[] {
  const isOpen = (term: Term) => !isKnown(term, (name) => name in bindings);
  const isPattern = (term: Term) => term.kind === "shape" || (term.kind === "variable" && a.kind !== "shape");
  const [pattern, source] = isOpen(b) || (!isOpen(a) && isPattern(b)) ? [b, a] : [a, b];
  const value = evaluate(source, bindings);
  if (pattern.kind === "variable" && isComputedFloat(source)) return assign(pattern, value, bindings, scope);
  const isPlain = ({ name }) => scope.stored.has(name) && !(name in scope.outer);
  if (pattern.type === "float" && !isOpen(pattern) && ![a, b].every(isPlain))
    requireAgreement(evaluate(pattern, bindings), value);
  return [match(pattern, value, bindings)];
}

function scopeOf(body: Literal[], outer: Bindings): Scope {
  const namesOf = (term: Term) =>
    term.kind === "variable" ? [term.name] : term.kind === "shape" ? term.args.flatMap(namesOf) : [];
  const equations = body.filter(({ comparison }) => comparison === "=").map(({ args }) => args);
  const patterns = [
    ...body.flatMap(({ kind, args }) => (kind === "atom" ? args : [])),
    ...equations.flat().filter(({ kind }) => kind === "shape"),
  ];
  const stored = new Set([...Object.keys(outer), ...patterns.flatMap(namesOf)]);
  const aliases = equations.filter((sides) => sides.every(({ kind }) => kind === "variable"));
  for (const _ of aliases) {
    for (const [a, b] of aliases) if (stored.has(a.name) || stored.has(b.name)) stored.add(a.name).add(b.name);
  }
  return { stored, outer };
}

/** Throws `Failure` if a pattern holds an operation that fails, whether or not a row gets as far as it. */
function tryOperations(terms: Term[], bindings: Bindings): void {
  for (const term of terms) {
    if (term.kind === "operation") evaluate(term, bindings);
    else if (term.kind === "shape") tryOperations(term.args, bindings);
  }
}

/** Soufflé never computes a value that nothing uses, so such an operation cannot fail. */
function withoutUnused(body: Literal[], user: unknown): Literal[] {
  const names = namesIn([body, user]);
  const isUnused = ({ kind, name }) => kind === "variable" && names.indexOf(name) === names.lastIndexOf(name);
  const used = body.filter(({ comparison, args }) => comparison !== "=" || !args.some(isUnused));
  return used.length < body.length ? withoutUnused(used, user) : body;
}

function skip(literal: Literal, bindings: Bindings, isCertain: boolean): Bindings {
  const missing = Object.fromEntries(namesIn(literal).map((name) => [name, MISSING]));
  return { ...missing, ...bindings, failure: isCertain ? (bindings.failure ?? "certain") : "doubtful" };
}

class DoubtfulFailure extends Failure {}

function requireNoFailure(solutions: Bindings[]): Bindings[] {
  if (solutions.some(({ failure }) => failure === "certain")) throw new Failure();
  if (solutions.some(({ failure }) => failure)) throw new DoubtfulFailure();
  return solutions;
}

export class Solver {
  readonly tables = new Map<string, Table>();
  /** One for each row that a lookup has given, and one for each time that a literal was tried. */
  steps = 0;
  readonly #budget: number;
  /** The rules of each inline relation that its callers ground. */
  readonly #callable = new Map<string, { parameters: number; rules: Rule[] }>();
  readonly #lattices = new Set<string>();

  constructor({ relations, rules }: Program, inputs: Map<string, Row[]>, budget: number) {
    this.#budget = budget;
    for (const { name, columns, parameters } of relations) {
      this.tables.set(name, new Table(inputs.get(name)));
      if (columns.includes("mask")) this.#lattices.add(name);
      if (parameters)
        this.#callable.set(name, { parameters, rules: rules.filter(({ head }) => head.relation === name) });
    }
  }

  spend(steps: number): void {
    this.steps += steps;
    if (this.steps > this.#budget) throw new Undecided("too much work");
  }

  /** The rows of the head, once for each solution. Throws `Failure` if the rule must fail. */
  derive({ head, body }: Rule): Row[] {
    try {
      return this.#rows(head, body, {});
    } catch (error) {
      throw error instanceof DoubtfulFailure ? new Undecided("a failure that may not count") : error;
    }
  }

  /** Every pair of values that some chain of rows connects. */
  connect(relation: string): Row[] {
    const classes = new Map<string, Value[]>();
    for (const row of this.tables.get(relation).rows) {
      const [a, b] = row.map((value) => classes.get(keyOf(value)) ?? [value]);
      const members = a === b || sameBits(row[0], row[1]) ? a : [...a, ...b];
      if (a !== b) for (const member of members) classes.set(keyOf(member), members);
    }
    return [...new Set(classes.values())].flatMap((members) => {
      this.spend(members.length ** 2);
      return members.flatMap((a) => members.map((b) => [a, b]));
    });
  }

  #rows(head: Atom, body: Literal[], given: Bindings): Row[] {
    const solve = (each: Literal[]) => this.#solve(withoutUnused(each, head), given);
    const solutions = requireNoFailure(alternatives(body).flatMap(solve));
    const rows = solutions.map((bindings) => head.args.map((arg) => evaluate(arg, bindings)));
    if (rows.some((row) => keyOf(row).length > 2000)) throw new Undecided("values that grow without end");
    return rows;
  }

  #solve(body: Literal[], outer: Bindings): Bindings[] {
    const scope = scopeOf(body, outer);
    let solutions = [outer];
    for (const literal of body) {
      this.spend(solutions.length);
      solutions = solutions.flatMap((bindings) => this.#attempt(literal, bindings, scope));
    }
    return solutions;
  }

  #attempt(literal: Literal, bindings: Bindings, scope: Scope): Bindings[] {
    const { failure, ...values } = bindings.failure ? bindings : {};
    if (failure && namesIn(literal).some((name) => values[name] === MISSING)) {
      const isTest = literal.kind === "negation" || (literal.kind === "constraint" && literal.comparison !== "=");
      return [skip(literal, bindings, isTest)];
    }
    try {
      const solutions = this.#extend(literal, failure ? values : bindings, scope).filter(Boolean);
      return failure ? solutions.map((each) => ({ ...each, failure })) : solutions;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      return [skip(literal, bindings, literal.kind !== "atom" && !(error instanceof DoubtfulFailure))];
    }
  }

  #extend(literal: Literal, bindings: Bindings, scope: Scope): (Bindings | undefined)[] {
    tryOperations(literal.args ?? [], bindings);
    switch (literal.kind) {
      case "atom":
        return this.#matches(literal, bindings);
      case "negation":
        return this.#matches(literal, bindings).some(Boolean) ? [] : [bindings];
      case "constraint": {
        const { comparison, args } = literal;
        if (comparison === "=") return equate(args, bindings, scope);
        return COMPARISONS[comparison](...args.map((arg) => evaluate(arg, bindings))) ? [bindings] : [];
      }
      case "range": {
        const [from, to, step = from <= to ? 1 : -1] = literal.args.map((arg) => evaluate(arg, bindings));
        const length = Math.max(Math.ceil((to - from) / step), 0);
        this.spend(length);
        return Array.from({ length }, (_, at) => assign(literal.result, from + at * step, bindings, scope)).flat();
      }
      case "aggregate":
        return this.#aggregate(literal, bindings, scope);
    }
  }

  #matches(atom: Atom, bindings: Bindings): (Bindings | undefined)[] {
    const isLattice = this.#lattices.has(atom.relation);
    const args = isLattice ? atom.args.slice(0, -1) : atom.args;
    const rows = this.#candidates({ ...atom, args }, bindings);
    this.spend(rows.length);
    return rows.map((row) => {
      const bound = matchAll(args, row, bindings, atom.kind === "negation");
      return bound && isLattice ? matchMask(atom.args.at(-1), row.at(-1), bound) : bound;
    });
  }

  /** `search`, if the atom has one, narrows a column to the values between two terms. */
  #candidates({ relation, args, search }, bindings: Bindings): Row[] {
    const callable = this.#callable.get(relation);
    if (callable) {
      const values = args.slice(0, callable.parameters).map((arg) => evaluate(arg, bindings));
      const call = ({ head, body }) => this.#rows(head, body, matchAll(head.args.slice(0, values.length), values, {}));
      return new Table(callable.rules.flatMap(call)).rows;
    }
    const columns = [...args.keys()].filter((at) => isKnown(args[at], (name) => name in bindings));
    const bounds = search && {
      column: search.column,
      low: Math.max(...search.lows.map((term) => evaluate(term, bindings))),
      high: Math.min(...search.highs.map((term) => evaluate(term, bindings))),
    };
    const values = columns.map((at) => evaluate(args[at], bindings));
    return this.tables.get(relation).find(columns, values, bounds);
  }

  #aggregate({ result, aggregator, target, witness, body }, bindings: Bindings, scope: Scope) {
    const found = this.#solve(body, bindings);
    // Whether Soufflé computes an unused value here depends on the rest of the body.
    if (found.some(({ failure }) => failure) && withoutUnused(body, [target, Object.keys(bindings)]) !== body)
      throw new DoubtfulFailure();
    requireNoFailure(found);
    // Over a join Soufflé goes by the values of the named variables, so rows that differ only under a `_` are one.
    const isJoin = body.filter(({ kind }) => kind === "atom" || kind === "aggregate").length > 1;
    const solutions = isJoin ? [...new Map(found.map((each) => [keyOf(each), each])).values()] : found;
    const values = solutions.map((each) => target && evaluate(target, each));
    const value = aggregate(aggregator, result.type, values);
    if (value === undefined || Number.isNaN(value)) return [];
    if (!witness) return assign(result, value, bindings, scope);
    const best = solutions.filter((_, at) => values[at] === value);
    return best.map((each) => ({ ...bindings, [result.name]: value, [witness.name]: each[witness.name] }));
  }
}
