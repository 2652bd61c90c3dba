// Answers questions about one finished run: whether a row holds, which instance of which rule derives it, and where
// each rule fails for a row that does not hold. Values are words here, and a proof is found one step at a time.

import { SouffleError } from "../model/error.js";
import { hasDirective } from "../model/schema.js";
import { Database } from "../runtime/evaluation/database.js";
import type { WordFunctor } from "../runtime/operators/functors.js";
import { copyRows, loadRows } from "../runtime/relations/copying.js";
import { Output } from "../runtime/relations/output.js";
import type { Relation } from "../runtime/relations/relation.js";
import { Table } from "../runtime/relations/table.js";
import { isOutOfMemory } from "../runtime/storage/allocation.js";
import { Memory } from "../runtime/storage/memory.js";
import type { Literal } from "../semantics/checked.js";
import type { FinishedRun } from "./explainer.js";
import { memoize, type ProofPlans } from "./proof-plans.js";
import type { Finder, Question, Search } from "./search.js";
import type { Clause, Trace } from "./trace.js";

export type Bindings = ReadonlyMap<string, number>;

/** A row that holds, or that did until it was subsumed, with the height of its lowest proof. */
export interface MeasuredRow {
  readonly relation: number;
  readonly row: Int32Array;
  readonly height: number;
}

export interface Instance {
  readonly clause: Clause;
  readonly bindings: Bindings;
  readonly premises: readonly MeasuredRow[];
}

/** How far a clause gets with a row. `failed` is absent if the body holds and the relation did not keep the row. */
export interface Attempt {
  readonly clause: Clause;
  readonly bindings: Bindings;
  readonly failed?: Literal;
}

/** Inputs may change as soon as a run is over, so its explanation needs a copy. */
export function copyInputs({ program }: Trace, run: FinishedRun): Map<number, Table> {
  const copies = new Map<number, Table>();
  const memory = new Memory();
  for (const [id, declared] of program.schema.relations.entries()) {
    if (!hasDirective(declared, "input")) continue;
    const input = run.input(id);
    const copy = new Table(memory, { arity: declared.columns.length });
    if (input.size > 0) for (const _ of copyRows(input.table, copy));
    copy.publish(0);
    copies.set(id, copy);
  }
  return copies;
}

export class ProofFinder {
  readonly plans: ProofPlans;
  readonly #run: FinishedRun;
  readonly #inputs: ReadonlyMap<number, Table>;
  /** Two databases over the same relations, since a search may come while the computing of heights has paused. */
  readonly #forward: Database;
  readonly #backward: Database;
  readonly #measured = new Set<number>();
  #measuring: Promise<void> = Promise.resolve();
  #finder = this.#finders();

  constructor(
    plans: ProofPlans,
    run: FinishedRun,
    inputs: ReadonlyMap<number, Table>,
    functors: readonly WordFunctor[],
  ) {
    const { executable } = plans.heights;
    // What proofs add has a memory of its own, which goes when they do.
    const store = { memory: new Memory(), symbols: run.store.symbols, records: run.store.records };
    const forward = new Database(executable, store, functors, () => {});
    this.plans = plans;
    this.#run = run;
    this.#inputs = inputs;
    this.#forward = forward;
    this.#backward = new Database(executable, store, functors, () => {});
    for (const id of plans.trace.program.schema.relations.keys()) forward.adopt(id, this.#finished(id));
    for (const [id, { history }] of plans.trace.relations) {
      // A stratum that stops at its limit has not logged its last round.
      if (history !== undefined)
        forward.adopt(history, union(store.memory, [forward.relation(history), forward.relation(id)]));
    }
    for (const id of executable.schema.relations.keys()) this.#backward.adopt(id, forward.relation(id));
  }

  readonly output = memoize((relation: number): Output => new Output(this.#backward.relation(relation)));

  /** The row with its least height, if it holds. */
  async measuredRow(relation: number, row: Int32Array, signal?: AbortSignal): Promise<MeasuredRow | undefined> {
    if (!this.output(relation).has(row)) return undefined;
    if (!this.plans.heights.heightRelations.has(relation)) return { relation, row, height: 0 };
    const measure = (): Promise<void> => this.#measure(relation, signal);
    this.#measuring = this.#measuring.then(measure, measure);
    await this.#measuring;
    const height = this.#finder(this.plans.heightOf(relation))(row)?.at(-1);
    return height === undefined ? this.#irreproducible(relation) : { relation, row, height };
  }

  /** The first instance of a clause whose premises all have a lower height. A row of height 0 has none. */
  instance({ relation, row, height }: MeasuredRow): Instance | undefined {
    if (height === 0) return undefined;
    const { plans } = this;
    const given = [...row, height - 1];
    for (const clause of plans.trace.relations.get(relation)!.clauses) {
      for (const search of plans.instancesOf(clause)) {
        const answer = this.#try(search, given);
        if (!answer) continue;
        let at = search.variables.length;
        const premises = clause.premises.map(({ relation, args }): MeasuredRow => {
          at += args.length + 1;
          return { relation, row: answer.slice(at - args.length - 1, at - 1), height: answer[at - 1]! };
        });
        return { clause, bindings: bindingsOf(search, answer), premises };
      }
    }
    return this.#irreproducible(relation);
  }

  /** An attempt for each clause whose head matches the row. */
  attempts(relation: number, row: Int32Array): Attempt[] {
    const clauses = this.plans.trace.relations.get(relation)?.clauses ?? [];
    return clauses.flatMap((clause) => {
      const head = clause.rule.head.args.flatMap((arg, i) =>
        arg.kind === "variable" ? [[arg.name, row[i]!] as const] : [],
      );
      let bindings: Bindings = new Map(head);
      for (const { literal, isHead, search } of this.plans.prefixesOf(clause)) {
        const answer = this.#try(search, row);
        if (!answer) return isHead ? [] : { clause, bindings, failed: literal };
        bindings = bindingsOf(search, answer);
      }
      return { clause, bindings };
    });
  }

  /** Plans and answers one question about the finished relations. */
  ask(given: Bindings, question: Omit<Question, "given">): { bindings: Bindings; terms: Int32Array } | undefined {
    const search = this.plans.planner.plan({ ...question, given: [...given.keys()] });
    const answer = this.#try(search, [...given.values()]);
    return answer && { bindings: bindingsOf(search, answer), terms: answer.subarray(search.variables.length) };
  }

  /** An error in a search means no match, as the failure of an operation does. */
  #try(search: Search, given: ArrayLike<number>): Int32Array | undefined {
    const find = this.#finder(search);
    try {
      return find(given);
    } catch (error) {
      if (isOutOfMemory(error)) throw error;
      return undefined;
    }
  }

  #finders(): (search: Search) => Finder {
    return memoize((search) => this.plans.planner.bind(search, this.#backward));
  }

  /** Computes heights only for the relations that this one depends on, since another may be far larger. */
  async #measure(relation: number, signal: AbortSignal | undefined): Promise<void> {
    if (this.#measured.has(relation)) return;
    const { heights } = this.plans;
    const wanted = new Set([...this.#measured, ...heights.support(relation)]);
    for (const id of wanted) if (!this.#measured.has(id)) this.#addGivenRows(id);
    this.#measured.clear();
    await heights.measure(this.#forward, wanted, signal);
    for (const id of wanted) this.#measured.add(id);
    this.#finder = this.#finders();
  }

  /** Fills in the rows of height 0. */
  #addGivenRows(relation: number): void {
    const given = this.#forward.relation(this.plans.heights.heightRelations.get(relation)!.given).table;
    const input = this.#inputs.get(relation);
    const stated = this.#finder(this.plans.factsOf(relation))([])!;
    if (input) for (const _ of loadRows(input, 0, given));
    given.insertRows(stated, this.plans.trace.relations.get(relation)!.facts.length);
    given.listAll();
    given.publish(0);
  }

  /** A relation's rows as the run left them. The engine reads a plain input in place, so its copy is used. */
  #finished(id: number): Relation {
    const { relation } = this.#run.output(id);
    const input = this.#inputs.get(id);
    return input && relation === this.#run.input(id).table ? input : relation;
  }

  #irreproducible(relation: number): never {
    const { name } = this.plans.trace.program.schema.relations[relation]!;
    const reason = "A functor must give the same result whenever it has the same arguments.";
    throw new SouffleError("RULE_FAILED", `The rules do not derive a row of ${name} a second time. ${reason}`);
  }
}

function bindingsOf({ variables }: Search, answer: Int32Array): Bindings {
  return new Map(variables.map((name, i) => [name, answer[i]!]));
}

function union(memory: Memory, relations: readonly Relation[]): Table {
  const all = new Table(memory, { arity: relations[0]!.table.arity });
  for (const { table } of relations) for (const _ of loadRows(table, 0, all));
  all.publish(0);
  return all;
}
