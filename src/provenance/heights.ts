// Computes the least proof height of every row. With all the rules in one stratum, and negations and aggregates reading
// the finished relations, semi-naive evaluation first derives each row in the round that equals its height. So each
// derived relation gets a measured copy, with one more column for that round, which keeps the first value it gets.
import { interpret } from "../interpreter/interpret.js";
import type { Field, RelationSchema } from "../model/schema.js";
import { plan } from "../plan/plan.js";
import type { Database, Executable } from "../runtime/evaluation/database.js";
import { Fixpoint } from "../runtime/evaluation/fixpoint.js";
import { Pacer } from "../runtime/evaluation/pacer.js";
import { ActiveStratum } from "../runtime/evaluation/versions.js";
import type { Atom, Literal, RelationTraits, Rule, Term } from "../semantics/checked.js";
import { named } from "../semantics/terms.js";
import { atom, NOWHERE, primed, ruleOf } from "./rewrite.js";
import type { Clause, Trace } from "./trace.js";

const ROUND: Term = { kind: "iteration" };
const ANY: Term = { kind: "wildcard" };

/** The two relations that are added for one derived relation. */
export interface HeightRelations {
  /** All its rows, each with its height. */
  readonly measured: number;
  /** Its rows of height 0: the inputs and the facts that the program states. */
  readonly given: number;
}

export class Heights {
  /** The program that computes heights. Its first relations are those of the trace, which it only reads. */
  readonly executable: Executable;
  /** By relation. One that has no entry has only rows of height 0. */
  readonly heightRelations = new Map<number, HeightRelations>();
  readonly #trace: Trace;
  readonly #relations: RelationSchema[];
  readonly #traits: RelationTraits[];
  /** A relation that gets one row in round 0. A rule with no measured premise reads it, and so first fires in round 1. */
  readonly #start: number;

  constructor(trace: Trace) {
    const { schema, traits } = trace.program;
    this.#trace = trace;
    this.#relations = [...schema.relations];
    this.#traits = traits.map(() => ({}));
    const height: Field = { name: "height", type: "number" };
    for (const [id, { clauses }] of trace.relations) {
      // A row of a lattice is merged from many, and follows by no one rule.
      if (clauses.length === 0 || traits[id]!.lattices) continue;
      const { columns } = schema.relations[id]!;
      const choices = [columns.map((_, column) => column)];
      this.heightRelations.set(id, {
        measured: this.#declare([...columns, height], { choices }),
        given: this.#declare(columns),
      });
    }
    this.#start = this.#declare([height]);

    const relations = [this.#start, ...Array.from(this.heightRelations.values(), ({ measured }) => measured)];
    const rules = [
      ruleOf(atom(this.#start, [ROUND]), []),
      ...[...this.heightRelations.keys()].flatMap((id) => this.#rules(id)),
    ];
    const program = { schema: { ...schema, relations: this.#relations }, traits: this.#traits };
    this.executable = interpret(plan({ ...program, strata: [{ relations, rules }] }, { literal: true }));
  }

  /** A clause's body over the measured copies. `heightOf` gives the term for the height of each premise that has one. */
  body({ rule, premises, log }: Clause, heightOf: (premise: number) => Term): Literal[] {
    const { relations } = this.#trace;
    const ownStratum = relations.get(rule.head.relation)!.stratum;
    return (log ? [log, ...premises] : rule.body).flatMap((literal) => {
      if (literal.kind !== "atom" || literal === log) return literal;
      const { stratum, history } = relations.get(literal.relation)!;
      const heightRelations = this.heightRelations.get(literal.relation);
      if (!heightRelations) return stratum === ownStratum ? this.#held(literal) : literal;
      const measured = atom(heightRelations.measured, [...literal.args, heightOf(premises.indexOf(literal))]);
      // A row that was subsumed can be a premise only in its own stratum.
      return history === undefined || stratum === ownStratum ? measured : [measured, literal];
    });
  }

  /** The relation, and each measured relation that its proofs can use. */
  support(relation: number): Set<number> {
    const reached = new Set([relation]);
    for (const id of reached) {
      for (const { premises } of this.#trace.relations.get(id)!.clauses) {
        for (const premise of premises) if (this.heightRelations.has(premise.relation)) reached.add(premise.relation);
      }
    }
    return reached;
  }

  /** Computes the heights of these relations from nothing. The set must include the `support` of each. */
  async measure(db: Database, wanted: ReadonlySet<number>, signal: AbortSignal | undefined): Promise<void> {
    const fullSizes = new Map([[this.#start, 1]]);
    for (const id of wanted) fullSizes.set(this.heightRelations.get(id)!.measured, db.sizeOf(this.#heldIn(id)));
    for (const id of fullSizes.keys()) db.relation(id).clear();
    const pacer = new Pacer(db.meter, signal);
    // A rule stops once its measured copy has every row. That saves the costliest rounds, which find nothing new.
    const run = { db, pacer, isComplete: (id: number) => db.sizeOf(id) >= fullSizes.get(id)! };
    const stratum = new ActiveStratum(db, 0, false, ({ head }) => fullSizes.has(head));
    for (const _ of new Fixpoint(run, stratum, [...fullSizes.keys()]).solve()) await pacer.pause();
    for (const id of fullSizes.keys()) db.relation(id).table.publish(0);
  }

  #rules(id: number): Rule[] {
    const { clauses, selective } = this.#trace.relations.get(id)!;
    const { measured, given } = this.heightRelations.get(id)!;
    const derive = (head: Atom, body: readonly Literal[]): Pick<Rule, "head" | "body"> => ({
      head: atom(measured, [...head.args, ROUND]),
      body: selective ? [...body, this.#held(head)] : body,
    });
    const row = this.#relations[id]!.columns.map((_, column) => named(primed("column", column)));
    const seed = derive(atom(id, row), [atom(given, row)]);
    const derivations = clauses.map((clause) => {
      const body = this.body(clause, () => ANY);
      const isRecursive = clause.premises.some(({ relation }) => this.heightRelations.has(relation));
      return { ...clause.rule, ...derive(clause.rule.head, isRecursive ? body : [atom(this.#start, [ANY]), ...body]) };
    });
    return [ruleOf(seed.head, seed.body), ...derivations];
  }

  /** The relation with all the rows that this one ever held. */
  #heldIn(relation: number): number {
    return this.#trace.relations.get(relation)!.history ?? relation;
  }

  #held({ relation, args }: Atom): Atom {
    return atom(this.#heldIn(relation), args);
  }

  #declare(columns: readonly Field[], traits: RelationTraits = {}): number {
    const id = this.#relations.length;
    // The planner keeps only what an output depends on.
    const directives = [{ kind: "output", parameters: {} }] as const;
    this.#relations.push({ name: primed("measured", id), columns, directives, location: NOWHERE });
    this.#traits.push(traits);
    return id;
  }
}
