// What one finished run has to say about its rows: whether each holds, by which instance of which rule,
// and where each rule falls short of a row that does not. It speaks in words, and takes one step at a time.

import { SouffleError } from "../model/error.js";
import { hasDirective } from "../model/schema.js";
import { Database } from "../runtime/evaluation/database.js";
import type { WordFunctor } from "../runtime/operators/functors.js";
import { Output } from "../runtime/relations/output.js";
import { Table } from "../runtime/relations/table.js";
import { isOutOfMemory } from "../runtime/storage/memory.js";
import type { Literal } from "../semantics/checked.js";
import type { Finished } from "./explainer.js";
import type { Finder, Question, Search } from "./search.js";
import { remembered, type Theory } from "./theory.js";
import type { Clause, Trace } from "./trace.js";

export type Bindings = ReadonlyMap<string, number>;

/** A row that holds, or that did until it was subsumed. */
export interface Claim {
  readonly relation: number;
  readonly row: Int32Array;
  readonly height: number;
}

export interface Instance {
  readonly clause: Clause;
  readonly bindings: Bindings;
  readonly premises: readonly Claim[];
}

/** How far a clause gets. Nothing has failed if the row was derived and then turned away. */
export interface Attempt {
  readonly clause: Clause;
  readonly bindings: Bindings;
  readonly failed?: Literal;
}

/** Inputs may change as soon as a run is over, so its explanation needs a copy. */
export function copyInputs({ program }: Trace, run: Finished): Map<number, Table> {
  const copies = new Map<number, Table>();
  for (const [id, declared] of program.schema.relations.entries()) {
    if (!hasDirective(declared, "input")) continue;
    const input = run.input(id);
    const copy = new Table(declared.columns.length);
    copy.dropSet();
    copy.size = input.size;
    copy.rows = input.table.rows.slice(0, copy.size * copy.arity);
    copies.set(id, copy);
  }
  return copies;
}

export class Findings {
  readonly theory: Theory;
  readonly #run: Finished;
  readonly #inputs: ReadonlyMap<number, Table>;
  /** They hold the same relations. One has the indexes that measuring needs, and the other those of the searches. */
  readonly #forward: Database;
  readonly #backward: Database;
  readonly #measured = new Set<number>();
  #measuring: Promise<void> = Promise.resolve();
  #finder = this.#finders();

  constructor(theory: Theory, run: Finished, inputs: ReadonlyMap<number, Table>, functors: readonly WordFunctor[]) {
    const { executable } = theory.heights;
    const open = (schedule: typeof executable.schedule): Database =>
      new Database({ ...executable, schedule }, run.store, functors, () => {});
    this.theory = theory;
    this.#run = run;
    this.#inputs = inputs;
    this.#forward = open(executable.schedule);
    this.#backward = open(theory.planner.schedule);
    const { relations } = this.#forward;
    for (const id of theory.trace.program.schema.relations.keys()) relations[id] = this.#finished(id);
    for (const [id, { history }] of theory.trace.relations) {
      // A stratum that stops at its limit has not logged its last round.
      if (history !== undefined) relations[history] = union([relations[history] as Table, relations[id] as Table]);
    }
    for (const [id, relation] of relations.entries()) {
      relation.visible = relation.size;
      this.#backward.relations[id] = relation;
    }
  }

  readonly output = remembered((relation: number): Output => new Output(this.#backward.relations[relation]!));

  /** The row with its least height, if it holds. */
  async claim(relation: number, row: Int32Array, signal?: AbortSignal): Promise<Claim | undefined> {
    if (!this.output(relation).has(row)) return undefined;
    if (!this.theory.heights.twins.has(relation)) return { relation, row, height: 0 };
    const measure = (): Promise<void> => this.#measure(relation, signal);
    this.#measuring = this.#measuring.then(measure, measure);
    await this.#measuring;
    const height = this.#finder(this.theory.heightOf(relation))(row)?.at(-1);
    return height === undefined ? this.#irreproducible(relation) : { relation, row, height };
  }

  /** The first clause that proves a claim from lower ones. A claim of height 0 needs none. */
  instance({ relation, row, height }: Claim): Instance | undefined {
    if (height === 0) return undefined;
    const { theory } = this;
    const given = [...row, height - 1];
    for (const clause of theory.trace.relations.get(relation)!.clauses) {
      for (const search of theory.instancesOf(clause)) {
        const answer = this.#try(search, given);
        if (!answer) continue;
        let at = search.variables.length;
        const premises = clause.premises.map(({ relation, args }): Claim => {
          at += args.length + 1;
          return { relation, row: answer.slice(at - args.length - 1, at - 1), height: answer[at - 1]! };
        });
        return { clause, bindings: bindingsOf(search, answer), premises };
      }
    }
    return this.#irreproducible(relation);
  }

  /** One for each clause whose head fits the row. */
  attempts(relation: number, row: Int32Array): Attempt[] {
    const clauses = this.theory.trace.relations.get(relation)?.clauses ?? [];
    return clauses.flatMap((clause) => {
      const head = clause.rule.head.args.flatMap((arg, i) =>
        arg.kind === "variable" ? [[arg.name, row[i]!] as const] : [],
      );
      let bindings: Bindings = new Map(head);
      for (const { literal, isHead, search } of this.theory.hurdlesOf(clause)) {
        const answer = this.#try(search, row);
        if (!answer) return isHead ? [] : { clause, bindings, failed: literal };
        bindings = bindingsOf(search, answer);
      }
      return { clause, bindings };
    });
  }

  /** Plans and answers one question about the finished relations. */
  ask(given: Bindings, question: Omit<Question, "given">): { bindings: Bindings; terms: Int32Array } | undefined {
    const search = this.theory.planner.plan({ ...question, given: [...given.keys()] });
    const answer = this.#try(search, [...given.values()]);
    return answer && { bindings: bindingsOf(search, answer), terms: answer.subarray(search.variables.length) };
  }

  /** From the head backwards, a search can meet values that a rule never does. To divide by zero is then to fail. */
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
    return remembered((search) => this.theory.planner.bind(search, this.#backward));
  }

  /** Relations that no proof has touched are not measured, since one may be far larger than the rest. */
  async #measure(relation: number, signal: AbortSignal | undefined): Promise<void> {
    if (this.#measured.has(relation)) return;
    const { heights } = this.theory;
    const wanted = new Set([...this.#measured, ...heights.support(relation)]);
    for (const id of wanted) if (!this.#measured.has(id)) this.#give(id);
    this.#measured.clear();
    await heights.measure(this.#forward, wanted, signal);
    for (const id of wanted) this.#measured.add(id);
    this.#finder = this.#finders();
  }

  #give(relation: number): void {
    const given = this.#forward.table(this.theory.heights.twins.get(relation)!.given);
    const input = this.#inputs.get(relation);
    const stated = this.#finder(this.theory.factsOf(relation))([])!;
    if (input) given.insertAll(input.rows, 0, input.size);
    given.insertAll(stated, 0, this.theory.trace.relations.get(relation)!.facts.length);
    given.finish(0);
  }

  /** The engine reads a plain input in place, so there the copy stands for the relation. */
  #finished(id: number): Database["relations"][number] {
    const { relation } = this.#run.output(id);
    const input = this.#inputs.get(id);
    return input && relation === this.#run.input(id).table ? input : relation;
  }

  #irreproducible(relation: number): never {
    const { name } = this.theory.trace.program.schema.relations[relation]!;
    const reason = "A functor must give the same result whenever it has the same arguments.";
    throw new SouffleError("RULE_FAILED", `The rules do not derive a row of ${name} a second time. ${reason}`);
  }
}

function bindingsOf({ variables }: Search, answer: Int32Array): Bindings {
  return new Map(variables.map((name, i) => [name, answer[i]!]));
}

function union(tables: readonly Table[]): Table {
  const all = new Table(tables[0]!.arity);
  for (const { rows, size } of tables) all.insertAll(rows, 0, size);
  return all;
}
