// Sideways information passing, for `magic` and for `inline`. It takes the literals of a body in an
// order that passes values along, and says for each atom of a restricted relation which of its
// columns are known by then, and from which literals.
import {
  type Aggregate,
  type Atom,
  allTerms,
  argsOf,
  type Clause,
  constraint,
  isRange,
  type Literal,
  mapArgs,
  type Negation,
  subterms,
  type Term,
  type Variable,
  variablesIn,
} from "../clauses/clause.js";
import { equations, Grounding, hasValue, inputsOf, isPattern, patternVariables } from "../clauses/grounding.js";
import { isResult, type Relation } from "../declarations/declarations.js";
import { reach } from "../graph.js";
import { type Rules, relationsIn, type Strata } from "../lower/stratify.js";
import { bindToEqualFloats, isNumericEquality } from "./floats.js";

/** What one atom asks of its relation. */
export interface Request {
  readonly atom: Atom | Negation;
  readonly columns: readonly number[];
  /** Its solutions give the values of those columns. */
  readonly body: readonly Literal[];
}

export interface DemandPolicy {
  isRestricted(relation: Relation): boolean;
  /** Whether the body of a request may read the relation. */
  isReadable(relation: Relation): boolean;
  /** Whether the relation's rules may ask for rows of the one whose rule this is. */
  isRecursive?(relation: Relation): boolean;
  /** Every atom that is written before a restricted one is taken before it, even with no column known. */
  readonly followsWrittenOrder?: boolean;
  /** Returns the relation that the atom is to read. */
  answer(request: Request): Relation;
}

/** The keys that a relation is asked for. */
export interface Keys {
  readonly relation: Relation;
  readonly columns: readonly number[];
}

/** The relations that some output depends on. No other is computed, so no other asks for anything. */
export function neededRelations({ relations }: Rules, { dependencies }: Strata): Relation[] {
  const results = relations.filter(isResult).map(({ index }) => index);
  const needed = reach(dependencies, results);
  return relations.filter(({ index }) => needed.has(index));
}

/** The rule with each request answered. With `keys`, it derives only the rows that they ask for. */
export function passDemand(rule: Clause, keys: Keys | undefined, policy: DemandPolicy): Clause {
  const guard = keys && guardOf(rule, keys);
  const body = walk(rule.body, new Prefix(variablesIn(argsOf(rule.body)), guard), policy, false);
  return { ...rule, body: guard ? [guard, ...body] : body, plans: undefined };
}

/** Named as the literature adorns it: `path@bf` asks with the first column bound and the second free. */
export function declareKeys(of: Relation, columns: readonly number[], relations: Relation[]): Keys {
  const adornment = of.columns.map((_, column) => (columns.includes(column) ? "b" : "f")).join("");
  const known = columns.map((column) => of.columns[column]!);
  return { relation: declareHelper({ ...of, name: `${of.name}@${adornment}`, columns: known }, relations), columns };
}

/** Adds a plain relation to the list. */
export function declareHelper({ name, location, columns }: Relation, relations: Relation[]): Relation {
  const index = relations.length;
  relations.push({ index, name, location, columns, qualifiers: ["no_magic"], choices: [], directives: [] });
  return relations[index]!;
}

/** The rule that adds a request's keys. It has only a part of the body of `from`, so it may lack an operation's guard. */
export function keyRule({ atom, body }: Request, { relation, columns }: Keys, from: Clause): Clause {
  const args = columns.map((column) => atom.args[column]!);
  const { source } = from;
  return {
    head: { kind: "atom", relation, args, location: atom.location },
    body,
    source: source.kind === "clause" ? source : { ...source, kind: "clause", heads: [source.dominated] },
    tolerant: true,
  };
}

export function guardOf({ head }: Clause, { relation, columns }: Keys): Atom {
  const guard = { ...head, relation, args: columns.map((column) => head.args[column]!) };
  return keepComputed(guard, (term) => !subterms([term]).some((part) => part.kind === "call" || isRange(part)));
}

/** `isNegative` if more rows in a relation could take rows from the rule, as inside an aggregate. */
function walk(body: readonly Literal[], prefix: Prefix, policy: DemandPolicy, isNegative: boolean): Literal[] {
  const asks = (literal: Literal): boolean => relationsIn([literal]).some((read) => policy.isRestricted(read));
  const take = (literal: Literal): void => {
    if (relationsIn([literal]).every((read) => policy.isReadable(read))) prefix.add(literal);
  };
  const answer = (literal: Literal): Literal => {
    if (literal.kind === "constraint") return literal;
    if (literal.kind === "aggregate")
      return { ...literal, body: walk(literal.body, prefix.inside(literal), policy, true) };
    const isRecursive = policy.isRecursive?.(literal.relation) ?? false;
    const request = prefix.request(literal, isRecursive);
    // A failed operation drops keys. Under a negation that would hide the row which guards the operation.
    const safe = (isNegative || literal.kind === "negation") && prefix.infallible().request(literal, isRecursive);
    return {
      ...literal,
      relation: policy.answer(safe && safe.columns.length === request.columns.length ? safe : request),
    };
  };

  const result = [...body];
  const asking = new Set([...body.keys()].filter((at) => asks(body[at]!)));
  if (asking.size === 0) return result;
  const waiting = new Set<number>();
  for (const [at, literal] of body.entries()) {
    if (literal.kind === "atom" || asking.has(at)) waiting.add(at);
    else take(literal);
    if (isNumericEquality(literal, body[at + 1])) prefix.addNumericEquality(literal.args[0]!, literal.args[1]!);
  }

  /** A lookup comes before a scan, and of two that are alike, the one that asks for nothing. */
  const rank = (at: number, firstAsking: number): number => {
    const literal = body[at]!;
    if (literal.kind !== "atom") return prefix.canEvaluate(literal) ? 2 : -1;
    const isLookup = literal.args.some((arg) => prefix.knows(arg));
    if (asking.has(at)) return isLookup ? 2 : 0;
    return isLookup ? 4 : policy.followsWrittenOrder && at < firstAsking ? 3 : 1;
  };
  while (asking.size > 0) {
    const [firstAsking] = asking;
    const candidates = [...waiting];
    const ranks = candidates.map((at) => rank(at, firstAsking!));
    const next = candidates[ranks.indexOf(ranks.reduce((a, b) => Math.max(a, b)))]!;
    waiting.delete(next);
    if (asking.delete(next)) result[next] = answer(body[next]!);
    take(result[next]!);
  }
  return result;
}

/** The literals that have been taken so far, as a body that can be evaluated by itself. */
class Prefix {
  readonly #visible: ReadonlySet<Variable>;
  readonly #guard: Atom | undefined;
  readonly #literals: Literal[] = [];
  /** Those that cannot be evaluated yet. */
  readonly #waiting = new Set<Literal>();
  #numericEqualities: (readonly [Term, Term])[] = [];
  readonly #known = new Grounding([]);
  /** What is known without the guard. It has finitely many values, however many keys there are. */
  readonly #finite = new Grounding([], (aggregate) => inputsOf(aggregate, this.#visible));
  /** The variables that hold a key of the guard, or a field of one. */
  readonly #keyParts: Set<Variable>;

  constructor(visible: ReadonlySet<Variable>, guard: Atom | undefined) {
    this.#visible = visible;
    this.#guard = guard && keepComputed(guard, () => false);
    this.#keyParts = patternVariables(guard?.args ?? []);
    if (this.#guard) this.#known.add(this.#guard);
  }

  /** A copy for the body of an aggregate, whose literals join those around it. */
  inside({ body }: Aggregate): Prefix {
    const prefix = new Prefix(new Set([...this.#visible, ...variablesIn(argsOf(body))]), this.#guard);
    for (const literal of [...this.#literals, ...this.#waiting]) prefix.add(literal);
    prefix.#numericEqualities = [...this.#numericEqualities];
    return prefix;
  }

  /** A copy without the operations that can fail. */
  infallible(): Prefix {
    const prefix = new Prefix(this.#visible, this.#guard);
    for (const literal of this.#literals) {
      if (literal.kind === "atom") prefix.add(keepComputed(literal, (term) => !subterms([term]).some(canFail)));
      else if (!subterms(allTerms([literal])).some(canFail)) prefix.add(literal);
    }
    return prefix;
  }

  add(literal: Literal): void {
    if (literal.kind === "atom") {
      this.#append(keepComputed(literal, (term) => this.knows(term)));
    } else if (literal.kind === "constraint" && literal.comparison === "=") {
      for (const [a, b] of equations(literal.args[0]!, literal.args[1]!)) this.#waiting.add(constraint(a, "=", b));
    } else {
      this.#waiting.add(literal);
    }
    for (let before = -1; before < this.#literals.length; ) {
      before = this.#literals.length;
      for (const each of this.#waiting) if (this.canEvaluate(each) && this.#waiting.delete(each)) this.#append(each);
    }
  }

  /** Two inequalities bind nothing, but these leave the variable one value or two, and so can give a key. */
  addNumericEquality(variable: Term, value: Term): void {
    this.#numericEqualities.push([variable, value]);
  }

  knows(term: Term): boolean {
    if (subterms([term]).some(isCounter)) return false;
    return hasValue(term, this.#known.grounded);
  }

  canEvaluate(literal: Literal): boolean {
    if (subterms(allTerms([literal])).some(isCounter)) return false;
    const { grounded } = this.#known;
    const canMatch = (term: Term): boolean =>
      isPattern(term) ? term.args.every(canMatch) : !("args" in term) || hasValue(term, grounded);
    if (literal.kind === "aggregate") return inputsOf(literal, this.#visible).every((input) => grounded.has(input));
    if (literal.kind === "constraint" && literal.comparison === "=")
      return literal.args.every(canMatch) && literal.args.some((side) => hasValue(side, grounded));
    return [...variablesIn(literal.args)].every((variable) => grounded.has(variable));
  }

  /** In a recursion, a value that is computed from a key is not itself a key, since that could go on without end. */
  request(atom: Atom | Negation, isRecursive: boolean): Request {
    const own = patternVariables(atom.args);
    for (const [variable, value] of this.#numericEqualities) {
      if (variable.kind !== "variable" || !own.has(variable.variable) || this.knows(variable)) continue;
      if (this.knows(value)) for (const literal of bindToEqualFloats(variable, value)) this.add(literal);
    }
    const isBounded = (arg: Term): boolean =>
      hasValue(arg, this.#finite.grounded) || (arg.kind === "variable" && this.#keyParts.has(arg.variable));
    const columns = atom.args.flatMap((arg, column) =>
      this.knows(arg) && (!isRecursive || isBounded(arg)) ? column : [],
    );
    return { atom, columns, body: this.#guard ? [this.#guard, ...this.#literals] : [...this.#literals] };
  }

  #append(literal: Literal): void {
    this.#literals.push(literal);
    this.#known.add(literal);
    this.#finite.add(literal);
    if (literal.kind !== "constraint" || literal.comparison !== "=") return;
    if (literal.args.some((side) => side.kind === "variable" && this.#keyParts.has(side.variable)))
      for (const part of patternVariables(literal.args)) this.#keyParts.add(part);
  }
}

/** Puts `_` in the place of each computed term that does not pass the test. */
function keepComputed(atom: Atom, isKept: (term: Term) => boolean): Atom {
  const rewrite = (term: Term): Term => {
    if (isPattern(term)) return mapArgs(term, rewrite);
    const isComputed = "args" in term || isCounter(term);
    return !isComputed || isKept(term) ? term : { kind: "wildcard", location: term.location };
  };
  return mapArgs(atom, rewrite);
}

function isCounter({ kind }: Term): boolean {
  return kind === "autoinc" || kind === "iteration";
}

function canFail(term: Term): boolean {
  if (term.kind !== "operation") return term.kind === "call";
  const [operand, divisor] = term.args;
  switch (term.operator) {
    case "div":
    case "mod":
      return term.type !== "float" && (divisor!.kind !== "number" || Number(divisor!.text) === 0);
    case "to_number":
    case "to_unsigned":
    case "to_float":
      return operand!.type === "symbol";
    default:
      return false;
  }
}
