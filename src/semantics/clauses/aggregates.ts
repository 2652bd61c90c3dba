// Settles what each variable inside an aggregate means. The language has no binders, so it goes by
// grounding. A variable is
//   - outer, if the literals around the aggregate bind it and the target does not shadow it;
//   - a witness, if those literals need it and only the aggregate binds it;
//   - local otherwise.
// Afterwards no witness is left, and each aggregate's locals are its own.
import type { Diagnostics } from "../../syntax/diagnostics.js";
import {
  type Aggregate,
  allLiterals,
  allTerms,
  argsOf,
  type Clause,
  constraint,
  freshVariable,
  isRange,
  type Literal,
  mapArgs,
  mapInside,
  nameWildcards,
  type Rewrite,
  renaming,
  subterms,
  type Term,
  targetsOf,
  termsInside,
  usesIn,
  type Variable,
  variablesIn,
} from "./clause.js";
import { groundedBy } from "./grounding.js";

type Variables = ReadonlySet<Variable>;

/** `parameters` are the head's variables if a caller may bind them, as that of an inline relation does. */
export function scopeAggregates(clause: Clause, parameters: Variables, diagnostics: Diagnostics): Clause {
  if (!clause.body.some(isAggregate)) return clause;
  const body = scopeBody(clause.body, clause.head.args, new Set(), parameters, diagnostics);
  checkEntanglement(body.filter(isAggregate), diagnostics);
  return { ...clause, body };
}

function isAggregate(literal: Literal): literal is Aggregate {
  return literal.kind === "aggregate";
}

function scopeBody(
  written: readonly Literal[],
  results: readonly Term[],
  given: Variables,
  parameters: Variables,
  diagnostics: Diagnostics,
): readonly Literal[] {
  if (!written.some(isAggregate)) return written;
  const unbound = (body: readonly Literal[], known: Variables): Variables => {
    const grounded = groundedBy(body, known);
    return new Set([...variablesIn([...results, ...argsOf(body)])].filter((variable) => !grounded.has(variable)));
  };

  const wanted = unbound(written, given);
  const body = written.flatMap((literal) => {
    if (!isAggregate(literal) || wanted.size === 0) return literal;
    const outer = outerOf(literal, written, given);
    const [aggregate, ...lifted] = liftNestedWitnesses(literal, outer, wanted, diagnostics);
    return [...exportWitnesses(aggregate, outer, wanted, diagnostics), ...lifted];
  });

  const known = new Set([...given, ...[...unbound(body, given)].filter((variable) => parameters.has(variable))]);
  const stillWanted = unbound(body, known);
  return body.map((literal) => {
    if (!isAggregate(literal)) return literal;
    const outer = outerOf(literal, body, known);
    refuseWitnesses(literal, outer, stillWanted, diagnostics);
    const local = mapInside(
      literal,
      renaming((variable) => !outer.has(variable)),
    );
    const counted = withMultiplicity(local);
    return { ...counted, body: scopeBody(counted.body, targetsOf(local), outer, new Set(), diagnostics) };
  });
}

/** The variables that mean inside the aggregate what they mean around it. */
function outerOf(aggregate: Aggregate, body: readonly Literal[], given: Variables): Variables {
  const outer = groundedBy(
    body.filter((literal) => literal !== aggregate),
    given,
  );
  const shadowing = [...variablesIn(targetsOf(aggregate))].filter((variable) => outer.delete(variable));
  if (shadowing.length === 0) return outer;
  // A variable of the target is local, provided that the aggregate's body can bind it.
  const boundInside = groundedBy(aggregate.body, outer);
  for (const variable of shadowing) if (!boundInside.has(variable)) outer.add(variable);
  return outer;
}

function canHaveWitnesses({ aggregator }: Aggregate): boolean {
  return aggregator !== "count" && aggregator !== "sum" && aggregator !== "mean";
}

function witnessesOf(aggregate: Aggregate, outer: Variables, wanted: Variables): Variables {
  return new Set([...groundedBy(aggregate.body, outer)].filter((variable) => wanted.has(variable)));
}

function refuseWitnesses(aggregate: Aggregate, outer: Variables, wanted: Variables, diagnostics: Diagnostics): void {
  const witnesses = witnessesOf(aggregate, outer, wanted);
  const use = usesIn(argsOf(aggregate.body)).find(({ variable }) => witnesses.has(variable));
  if (!use) return;
  const message = `variable ${use.variable.name} is bound only inside this aggregate, but used outside it`;
  diagnostics.error(use.location, message, "only min and max can pass a variable out");
}

/**
 * `m = max t : { body }` becomes that, beside a copy of `body` in which `t = m`.
 *
 * As in Soufflé, the copy shares the other locals with the aggregate, which groups it by them, and a
 * witness that is itself the target is not held to the result. Both get a warning.
 */
function exportWitnesses(written: Aggregate, outer: Variables, wanted: Variables, diagnostics: Diagnostics): Literal[] {
  const witnesses = witnessesOf(written, outer, wanted);
  if (witnesses.size === 0 || !written.target || !canHaveWitnesses(written)) return [written];
  const copy = mapInside(
    written,
    renaming((variable) => !outer.has(variable) && !witnesses.has(variable)),
  );
  const target = copy.target!;
  const measured = variablesIn([target, ...definitionsOf(target, copy.body)]);
  const isPrivate = (variable: Variable): boolean =>
    witnesses.has(variable) || (measured.has(variable) && !outer.has(variable));
  const aggregate = mapInside(copy, renaming(isPrivate));

  const joined = usesIn(argsOf(copy.body.filter((literal) => literal.kind === "atom")));
  const key = joined.find(({ variable }) => !outer.has(variable) && !isPrivate(variable));
  if (key) {
    const message = `this aggregate has a witness, so it is taken once for each ${key.variable.name}`;
    diagnostics.warning("witness", key.location, message, "to take it over all, repeat its body outside it");
  }
  if (target.kind === "variable" && witnesses.has(target.variable)) {
    const message = `outside the aggregate, ${target.variable.name} takes every value that the body allows`;
    diagnostics.warning("witness", target.location, message, "for the extreme value, use the aggregate's result");
    return [aggregate, ...copy.body];
  }
  return [aggregate, ...copy.body, constraint(target, "=", aggregate.args[0]!)];
}

/** A witness that only an aggregate inside this one binds is exported from a twin of that one, set beside this. */
function liftNestedWitnesses(
  aggregate: Aggregate,
  outer: Variables,
  wanted: Variables,
  diagnostics: Diagnostics,
): [Aggregate, ...Literal[]] {
  const bound = groundedBy(aggregate.body, outer);
  const deeper = new Set([...wanted].filter((variable) => !bound.has(variable)));
  const lifted = allLiterals(aggregate.body).flatMap((inner) => {
    if (!isAggregate(inner) || !canHaveWitnesses(inner) || witnessesOf(inner, bound, deeper).size === 0) return [];
    const twin = { ...inner, args: inner.args.with(0, freshVariable("best", inner)) };
    return exportWitnesses(twin, bound, deeper, diagnostics);
  });
  const exported = groundedBy(lifted, bound);
  const rename = renaming((variable) => deeper.has(variable) && exported.has(variable));
  return [mapInside(aggregate, rename), ...lifted];
}

/** The terms that the body equates with a variable which no atom binds. */
function definitionsOf(term: Term, body: readonly Literal[]): readonly Term[] {
  if (term.kind !== "variable") return [];
  if (variablesIn(argsOf(body.filter((literal) => literal.kind === "atom"))).has(term.variable)) return [];
  const isIt = (side: Term): boolean => side.kind === "variable" && side.variable === term.variable;
  return argsOf(body.filter((each) => each.kind === "constraint" && each.comparison === "=" && each.args.some(isIt)));
}

/**
 * Over one plain atom, an aggregate counts rows. Over anything more, Soufflé first collects the body
 * into a set of its named variables, so rows that differ only under a `_` become one. That cannot
 * change `min` or `max`.
 */
function withMultiplicity(aggregate: Aggregate): Aggregate {
  const { aggregator, body } = aggregate;
  if (aggregator === "min" || aggregator === "max") return aggregate;
  const columns = argsOf(body.filter((literal) => literal.kind === "atom"));
  if (!columns.some(({ kind }) => kind === "wildcard") || isPlainScan(aggregate)) return aggregate;
  // A `_` inside a record is a variable by then.
  return distinctOverVariables(aggregate, (column) => (column.kind === "wildcard" ? column : nameWildcards(column)));
}

/** Fixes what counts as one combination, so that a pass can add variables to the body and change no result. */
export function countByVariables(aggregate: Aggregate): Aggregate {
  if (aggregate.distinct || aggregate.aggregator === "min" || aggregate.aggregator === "max") return aggregate;
  const steps: Literal[] = [];
  const nameRanges: Rewrite = (term) => {
    const named = "args" in term ? mapArgs(term, nameRanges) : term;
    if (!isRange(term)) return named;
    const step = freshVariable("step", term);
    steps.push(constraint(step, "=", named));
    return step;
  };
  const body = aggregate.body.flatMap((literal) => {
    const named = mapArgs(literal, nameRanges);
    return [...steps.splice(0), named];
  });
  return distinctOverVariables({ ...aggregate, body }, nameWildcards);
}

/** Makes combinations count once if they agree on the variables, after `name` has added some to the atoms. */
function distinctOverVariables(aggregate: Aggregate, name: Rewrite): Aggregate {
  const body = aggregate.body.map((literal) => (literal.kind === "atom" ? mapArgs(literal, name) : literal));
  const distinct = new Map(usesIn(argsOf(body)).map((use) => [use.variable, use]));
  return { ...aggregate, body, distinct: [...distinct.values()] };
}

/** One atom that repeats no variable, with nothing beside it that yields values of its own. */
function isPlainScan(aggregate: Aggregate): boolean {
  const { body } = aggregate;
  const [atom, ...others] = body.filter((literal) => literal.kind === "atom");
  if (!atom || others.length > 0 || body.some(isAggregate)) return false;
  if (subterms(termsInside(aggregate)).some(isRange)) return false;
  const columns = variablesIn(atom.args);
  const isColumn = (term: Term): boolean => term.kind === "variable" && columns.has(term.variable);
  const equatesColumns = (each: Literal): boolean =>
    each.kind === "constraint" &&
    each.comparison === "=" &&
    each.args.every(isColumn) &&
    variablesIn(each.args).size > 1;
  return usesIn(atom.args).length === columns.size && !body.some(equatesColumns);
}

/** Soufflé refuses two aggregates if each matches on a variable that the other only tests. */
function checkEntanglement(aggregates: readonly Aggregate[], diagnostics: Diagnostics): void {
  const compared = aggregates
    .filter(({ writtenIn }) => writtenIn)
    .map((aggregate) => {
      const matched = groundedBy(allLiterals([aggregate]), []);
      const tested = [...variablesIn(allTerms([aggregate]))].filter((variable) => !matched.has(variable));
      return { aggregate, matched, tested };
    });
  for (const one of compared.filter(({ tested }) => tested.length > 0)) {
    for (const other of compared) {
      if (one.aggregate.writtenIn === other.aggregate.writtenIn) continue;
      const shared = one.tested.find((variable) => other.matched.has(variable));
      if (!shared || !other.tested.some((variable) => one.matched.has(variable))) continue;
      const hint = `this one tests ${shared.name}, which the other binds; move one of them to a rule of its own`;
      diagnostics.error(one.aggregate.location, "aggregates depend on each other", hint);
    }
  }
}
