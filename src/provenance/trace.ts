// What a run must remember if it is to be explained. Most rules need nothing, since their instances can
// be found again in the finished relations. For the rest the program gains relations that serve as
// logs, and ordinary rules fill them, so the engine knows nothing of proofs.
import type { Field, RelationSchema } from "../model/schema.js";
import { neededStrata } from "../plan/plan.js";
import type { Atom, CheckedProgram, Literal, Rule, Stratum, Term } from "../semantics/checked.js";
import { mentions, named } from "../semantics/terms.js";
import { atom, primed, rewrite, sharedVariables } from "./rewrite.js";

/** A rule that has a body, as proofs use it. */
export interface Clause {
  /** Each wildcard of a premise is a variable here, and so is each counter. */
  readonly rule: Rule;
  /** Its position among the clauses and facts of its relation, from 1. */
  readonly number: number;
  /** The positive atoms of the body. */
  readonly premises: readonly Atom[];
  /** If the rule uses a counter, and so cannot be evaluated again: an atom over the instances that the run logged. */
  readonly log?: Atom;
}

export interface TracedRelation {
  /** Its position among the strata that run. */
  readonly stratum: number;
  readonly clauses: readonly Clause[];
  /** The facts that the program states. */
  readonly facts: readonly Atom[];
  /** If it can lose rows: the log of all those that a rule could have read. */
  readonly history?: number;
  /** Its rows depend on the order of evaluation, so its rules alone would derive more than it holds. */
  readonly selective: boolean;
}

export interface Trace {
  /** The program to run. Its logs come after the relations that the source declares. */
  readonly program: CheckedProgram;
  /** The declared relations that some output depends on. No other is computed. */
  readonly relations: ReadonlyMap<number, TracedRelation>;
}

export function trace(checked: CheckedProgram): Trace {
  const source = checked.unrestricted ?? checked;
  const tracer = new Tracer(source);
  const strata = neededStrata(source).map((stratum, position) => tracer.stratum(stratum, position));
  const { declared, relations } = tracer;
  const traits = declared.map((_, id) => source.traits[id] ?? {});
  return { program: { schema: { ...source.schema, relations: declared }, traits, strata }, relations };
}

class Tracer {
  readonly declared: RelationSchema[];
  readonly relations = new Map<number, TracedRelation>();
  readonly #source: CheckedProgram;

  constructor(source: CheckedProgram) {
    this.#source = source;
    this.declared = [...source.schema.relations];
  }

  stratum({ relations, rules }: Stratum, stratum: number): Stratum {
    const { traits } = this.#source;
    const firstLog = this.declared.length;
    const traced: Rule[] = [];
    const parts = new Map(relations.map((id) => [id, { clauses: [] as Clause[], facts: [] as Atom[] }]));
    const canLoseRows = new Set(relations.filter((id) => traits[id]!.lattices));
    for (const rule of rules) {
      const { clauses, facts } = parts.get(rule.head.relation)!;
      const number = clauses.length + facts.length + 1;
      if (rule.dominator) canLoseRows.add(rule.head.relation);
      else if (rule.body.length === 0) facts.push(rule.head);
      if (rule.dominator || rule.body.length === 0) traced.push(rule);
      else clauses.push(this.#clause(rule, number, traced));
    }

    const selective =
      canLoseRows.size > 0 || relations.some((id) => traits[id]!.choices || traits[id]!.limit !== undefined);
    for (const [id, { clauses, facts }] of parts) {
      const { eqrel } = this.declared[id]!;
      if (eqrel)
        for (const eqrelRule of this.#eqrelRules(id))
          clauses.push(clauseOf(eqrelRule, clauses.length + facts.length + 1));
      const history = canLoseRows.has(id) ? { history: this.#history(id, traced) } : undefined;
      this.relations.set(id, { stratum, clauses, facts, selective, ...history });
    }
    const logs = this.declared.slice(firstLog).map((_, i) => firstLog + i);
    return { relations: [...relations, ...logs], rules: traced };
  }

  /** Adds to `traced` the rules that do the work of this one. */
  #clause(rule: Rule, number: number, traced: Rule[]): Clause {
    const usesAutoinc = mentions(rule, "autoinc");
    if (!usesAutoinc && !mentions(rule, "iteration")) {
      traced.push(rule);
      return clauseOf(rule, number);
    }
    const variables = [...rule.variables];
    const counters: Literal[] = [];
    const name = (term: Term): Term | undefined => {
      if (term.kind !== "autoinc" && term.kind !== "iteration") return undefined;
      const variable = primed(term.kind, counters.length);
      variables.push({ name: variable, type: "number" });
      counters.push({ kind: "constraint", comparison: "=", type: "number", left: named(variable), right: term });
      return named(variable);
    };
    const head = rewrite(rule.head, name);
    const body = rule.body.map((literal) => (literal.kind === "aggregate" ? literal : rewrite(literal, name)));
    const shared = sharedVariables([head, ...body]);
    const columns = variables.filter((variable) => shared.includes(variable.name));
    const log = this.#log(head.relation, columns);
    const { text, location } = rule;
    traced.push({ ...rule, head: log, body: [...body, ...counters], variables });
    // `autoinc` gives another number each time, so the head is derived from the log.
    traced.push(usesAutoinc ? { head, body: [log], variables, text, location } : rule);
    return { ...clauseOf({ head, body, variables, text, location }, number), log };
  }

  /** Adds a rule that logs every row of the relation. In the same stratum, it sees the rows that the other rules see. */
  #history(relation: number, traced: Rule[]): number {
    const { name, columns, location } = this.declared[relation]!;
    const variables = columns.map(({ type }, column) => ({ name: primed("column", column), type }));
    const head = this.#log(relation, variables);
    traced.push({ head, body: [atom(relation, head.args)], variables, text: `the history of ${name}`, location });
    return head.relation;
  }

  #log(owner: number, columns: readonly Field[]): Atom {
    const { name, location } = this.declared[owner]!;
    const id = this.declared.length;
    this.declared.push({ name: primed(name, id), columns, directives: [], location });
    return atom(
      id,
      columns.map((column) => named(column.name)),
    );
  }

  /** Transitivity, symmetry and reflexivity, in the order in which Soufflé numbers them. */
  #eqrelRules(relation: number): Rule[] {
    const { name, columns, location } = this.declared[relation]!;
    const variables = [..."xyz"].map((variable) => ({ name: variable, type: columns[0]!.type }));
    const pair = (names: string): Atom => atom(relation, [...names].map(named));
    const spelt = (names: string): string => `${name}(${[...names].join(", ")})`;
    const eqrelRule = (head: string, ...body: string[]): Rule => ({
      head: pair(head),
      body: body.map(pair),
      variables,
      text: `${spelt(head)} :- ${body.map(spelt).join(", ")}.`,
      location,
    });
    return [eqrelRule("xz", "xy", "yz"), eqrelRule("xy", "yx"), eqrelRule("xx", "xy")];
  }
}

function clauseOf({ plans, ...rule }: Rule, number: number): Clause {
  let wildcards = 0;
  const name = (term: Term): Term | undefined =>
    term.kind === "wildcard" ? named(primed("_", wildcards++)) : undefined;
  const body = rule.body.map((literal) => (literal.kind === "atom" ? rewrite(literal, name) : literal));
  return { rule: { ...rule, body }, number, premises: body.filter((literal) => literal.kind === "atom") };
}
