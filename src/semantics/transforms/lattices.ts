// What a lattice column means in a body. A row stands for every value at or below its own, so atoms
// that read such a column become plain atoms and calls of the greatest lower bound.
import type { Diagnostics } from "../../syntax/diagnostics.js";
import {
  type Atom,
  allTerms,
  type Clause,
  constraint,
  freshVariable,
  type Literal,
  type Negation,
  type Term,
  type Use,
  usesIn,
  type Variable,
} from "../clauses/clause.js";
import { MAX_ALTERNATIVES } from "../clauses/disjunction.js";
import { groundedBy, hasValue } from "../clauses/grounding.js";
import type { Resolver } from "../clauses/resolve.js";
import type { Column } from "../declarations/declarations.js";

export function expandLattices(clause: Clause, resolver: Resolver, diagnostics: Diagnostics): Clause[] {
  if (!clause.body.some((literal) => "relation" in literal && literal.relation.columns.some(isOrdered)))
    return [clause];
  const bottom = (column: Column): Term => resolver.term(column.lattice!.bottom!, []);

  let bodies: Literal[][] = [[]];
  for (const literal of expandAtoms(clause.body, bottom, diagnostics)) {
    const choices = literal.kind === "negation" ? expandNegation(literal, bottom) : [[literal]];
    bodies = bodies.flatMap((body) => choices.map((choice) => body.concat(choice)));
    if (bodies.length <= MAX_ALTERNATIVES) continue;
    const message = `the negated lattices here expand to more than ${MAX_ALTERNATIVES} rules, which is the limit`;
    diagnostics.error(clause.source.location, message);
    return [];
  }
  return bodies.map((body) => ({ ...clause, body, plans: bodies.length === 1 ? clause.plans : undefined }));
}

function isOrdered({ lattice }: Column): boolean {
  return lattice?.glb !== undefined && lattice.bottom !== undefined;
}

function glb(column: Column, left: Term, right: Term): Term {
  return { kind: "call", functor: column.lattice!.glb!, args: [left, right], location: right.location };
}

/** Replaces each lattice argument other than `_`. */
function mapOrdered<Of extends Atom | Negation>(atom: Of, replace: (arg: Term, column: Column) => Term): Of {
  const args = atom.args.map((arg, position) => {
    const column = atom.relation.columns[position]!;
    return isOrdered(column) && arg.kind !== "wildcard" ? replace(arg, column) : arg;
  });
  return { ...atom, args };
}

function blank({ location }: Term): Term {
  return { kind: "wildcard", location };
}

/** A known value must be at or below the row's. A variable that several rows share is their meet, if that is not bottom. */
function expandAtoms(body: readonly Literal[], bottom: (column: Column) => Term, diagnostics: Diagnostics): Literal[] {
  const mapAtoms = (replace: (arg: Term, column: Column) => Term): Literal[] =>
    body.map((literal) => (literal.kind === "atom" ? mapOrdered(literal, replace) : literal));
  const plain = mapAtoms(blank);
  const known = groundedBy(plain, []);

  const readings = new Map<Variable, number>();
  mapAtoms((arg) => {
    if (arg.kind === "variable") readings.set(arg.variable, (readings.get(arg.variable) ?? 0) + 1);
    return arg;
  });

  const tests: Literal[] = [];
  const meets = new Map<Variable, { readonly use: Use; readonly column: Column; readonly meet: Term }>();
  const atoms = mapAtoms((arg, column) => {
    const stored = freshVariable(column.name, arg);
    if (hasValue(arg, known)) {
      tests.push(constraint(glb(column, stored, arg), "=", arg));
    } else if (arg.kind !== "variable") {
      diagnostics.error(arg.location, "a lattice argument must be a variable, or have a known value");
      return arg;
    } else if (readings.get(arg.variable) === 1) {
      return arg;
    } else {
      const earlier = meets.get(arg.variable)?.meet;
      meets.set(arg.variable, { use: arg, column, meet: earlier ? glb(column, stored, earlier) : stored });
    }
    return stored;
  });

  for (const { variable, location } of usesIn(allTerms(plain))) {
    if (!meets.has(variable)) continue;
    const message = `variable ${variable.name} is the meet of several lattice values, so no other literal can use it`;
    diagnostics.error(location, message, "compute the meet in a rule of its own");
  }
  for (const { use, column, meet } of meets.values()) {
    tests.push(constraint(use, "=", meet), constraint(use, "!=", bottom(column)));
  }
  return atoms.concat(tests);
}

/** Either the key has no row, or some value has nothing but bottom in common with the row's. */
function expandNegation(negation: Negation, bottom: (column: Column) => Term): Literal[][] {
  const choices: Literal[][] = [];
  const absent = mapOrdered(negation, (arg, column) => {
    const stored = freshVariable(column.name, arg);
    const row = mapOrdered(negation, (other, its) => (its === column ? stored : blank(other)));
    choices.push([{ ...row, kind: "atom" }, constraint(glb(column, stored, arg), "=", bottom(column))]);
    return blank(arg);
  });
  return [[absent], ...choices];
}
