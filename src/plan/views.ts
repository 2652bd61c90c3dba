// An index finds rows by their columns, and not by the fields of records in them. So where a join would
// reach an atom knowing only part of a record, it reads a view instead: the rows that match the atom's
// patterns, with the fields as further columns. Recursion on terms is quadratic without that.
import type { RelationSchema } from "../model/schema.js";
import type { Atom, CheckedProgram, Literal, Rule, Stratum, Term } from "../semantics/checked.js";
import { mentions, named, someTerm, variablesOf } from "./join/goals.js";

const WILDCARD: Term = { kind: "wildcard" };

/** The views come after the program's own relations. */
export function withViews(program: CheckedProgram): CheckedProgram {
  const maker = new ViewMaker(program);
  for (const stratum of program.strata) maker.add(stratum);
  const { relations, strata } = maker;
  const traits = relations.map((_, id) => program.traits[id] ?? {});
  return { schema: { ...program.schema, relations }, traits, strata };
}

class ViewMaker {
  readonly relations: RelationSchema[];
  readonly strata: Stratum[] = [];
  readonly #program: CheckedProgram;
  readonly #views = new Map<string, number>();

  constructor(program: CheckedProgram) {
    this.#program = program;
    this.relations = [...program.schema.relations];
  }

  add(stratum: Stratum): void {
    const own = new Set(stratum.relations);
    const viewRules: Rule[] = [];
    // A view of a growing relation lags it by a round, which only some strata can tell.
    const countsRounds =
      stratum.relations.some((id) => Object.keys(this.#program.traits[id]!).length > 0) ||
      stratum.rules.some((rule) => rule.dominator || mentions(rule, "iteration"));

    const throughView = (rule: Rule, atom: Atom): Atom => {
      const isGrowing = own.has(atom.relation);
      if (this.relations[atom.relation]!.eqrel || (isGrowing && countsRounds)) return atom;
      if (!isReachedByFields(atom, rule, own)) return atom;
      const patterns = patternsOf(atom, rule);
      const fields = [...new Set(variablesOf(patterns))];
      const key = JSON.stringify([atom.relation, patterns], (name, value) =>
        name === "name" ? fields.indexOf(value) : value,
      );
      if (!this.#views.has(key)) {
        const definition = this.#define(atom.relation, patterns, fields, rule);
        this.#views.set(key, definition.head.relation);
        if (isGrowing) viewRules.push(definition);
        else this.strata.push({ relations: [definition.head.relation], rules: [definition] });
      }
      return { kind: "atom", relation: this.#views.get(key)!, args: [...atom.args, ...fields.map(named)] };
    };

    const rules = stratum.rules.map((rule) => ({
      ...rule,
      body: rule.body.map((literal) => (literal.kind === "atom" ? throughView(rule, literal) : literal)),
    }));
    this.strata.push({
      relations: [...stratum.relations, ...viewRules.map(({ head }) => head.relation)],
      rules: [...rules, ...viewRules],
    });
  }

  #define(relation: number, patterns: readonly Term[], fields: readonly string[], user: Rule): Rule {
    const { name, columns } = this.relations[relation]!;
    const { location } = user;
    const whole = columns.map((column, i) => ({ name: `${column.name}'${i}`, type: column.type }));
    const variables = [...whole, ...fields.map((field) => user.variables.find((each) => each.name === field)!)];
    const args = variables.map((variable) => named(variable.name));
    const matches = patterns.flatMap((right, i): Literal[] =>
      right === WILDCARD ? [] : [{ kind: "constraint", comparison: "=", type: "number", left: args[i]!, right }],
    );
    const view = this.relations.length;
    this.relations.push({ name: `${name}'${view}`, columns: variables, directives: [], location });
    return {
      head: { kind: "atom", relation: view, args },
      body: [{ kind: "atom", relation, args: args.slice(0, whole.length) }, ...matches],
      variables,
      text: `the records of ${name}, by their fields`,
      location,
    };
  }
}

/** For each column: the record that it must match, there or by an equation, less all that is computed. */
function patternsOf({ args }: Atom, { body }: Rule): Term[] {
  const shapeOf = (term: Term): Term => {
    if (term.kind === "record") return { kind: "record", fields: term.fields.map(shapeOf) };
    // Views are told apart by their JSON, which has one spelling for both zeros.
    const isInteger = term.kind === "constant" && term.type !== "float";
    return isInteger || term.kind === "variable" || term.kind === "symbol" ? term : WILDCARD;
  };
  const recordOf = (arg: Term): Term | undefined => {
    if (arg.kind !== "variable") return arg.kind === "record" ? arg : undefined;
    const isArg = (term: Term): boolean => term.kind === "variable" && term.name === arg.name;
    for (const literal of body) {
      if (literal.kind !== "constraint" || literal.comparison !== "=") continue;
      if (isArg(literal.left) && literal.right.kind === "record") return literal.right;
      if (isArg(literal.right) && literal.left.kind === "record") return literal.left;
    }
    return undefined;
  };
  return args.map((arg) => shapeOf(recordOf(arg) ?? WILDCARD));
}

/** From the delta of another atom, or from the atoms before it if they give it no other key. */
function isReachedByFields(atom: Atom, rule: Rule, growing: ReadonlySet<number>): boolean {
  const patterns = patternsOf(atom, rule);
  if (patterns.every((pattern) => pattern === WILDCARD)) return false;
  const atoms = rule.body.filter((literal) => literal.kind === "atom");
  const boundBy = (sources: readonly Atom[]): ((term: Term) => boolean) => {
    const names = new Set(sources.flatMap((source) => variablesOf([...source.args, ...patternsOf(source, rule)])));
    return (term) => term.kind === "variable" && names.has(term.name);
  };
  const knowsPart = (isBound: (term: Term) => boolean): boolean =>
    patterns.some(
      (pattern, column) =>
        !isBound(atom.args[column]!) &&
        someTerm([pattern], isBound) &&
        someTerm([pattern], (leaf) => leaf === WILDCARD || (leaf.kind === "variable" && !isBound(leaf))),
    );
  const earlier = boundBy(atoms.slice(0, atoms.indexOf(atom)));
  return (
    atoms.some((other) => other !== atom && growing.has(other.relation) && knowsPart(boundBy([other]))) ||
    (!atom.args.some(earlier) && knowsPart(earlier))
  );
}
