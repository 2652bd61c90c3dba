// Holds a program's relations from one run to the next, and takes its strata in order. Each is
// skipped, carried on from its new rows, or computed afresh, as the changes before it call for.
import { SouffleError } from "../../model/error.js";
import { type Constant, earlierRelations } from "../../model/schedule.js";
import { hasDirective, type Schema } from "../../model/schema.js";
import { bindFunctors, type Functors } from "../operators/functors.js";
import { copyRows, keepOldRowsFirst, loadRows } from "../relations/copying.js";
import { Input } from "../relations/input.js";
import { Output } from "../relations/output.js";
import { Table } from "../relations/table.js";
import { isOutOfMemory } from "../storage/allocation.js";
import { eachBatchOf } from "../storage/vectors.js";
import { Store } from "../values/store.js";
import { Database, type Executable, tableLayout } from "./database.js";
import { Fixpoint, type Run } from "./fixpoint.js";
import { lastReaders } from "./lifetimes.js";
import { Pacer } from "./pacer.js";
import { type Profile, Profiler } from "./profile.js";
import type { Helpers } from "./task.js";
import { ActiveStratum } from "./versions.js";

export interface EngineOptions {
  readonly functors?: Functors | undefined;
  /** There will be one run, so it may free whatever no output needs, the inputs included. */
  readonly once?: boolean | undefined;
  readonly warn?: ((message: string) => void) | undefined;
}

/** How far a run has got. */
export interface Progress {
  /** Which of the `strata` is being computed, from 1. */
  readonly stratum: number;
  readonly strata: number;
  /** The relations of that stratum. */
  readonly relations: readonly string[];
  readonly round: number;
  /** In all relations together. */
  readonly rows: number;
  /** In milliseconds. */
  readonly elapsed: number;
}

export interface RunOptions {
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: ((progress: Progress) => void) | undefined;
  readonly helpers?: Helpers | undefined;
  readonly profile?: boolean | undefined;
}

/** In place of the number of a relation's first new row: it has lost rows. */
const SHRANK = -1;
/** A set of no more rows than this is worth keeping in case a rule asks for it. */
const SMALL_SET = 1 << 15;

export class Engine extends Store {
  readonly schema: Schema;
  readonly db: Database;
  /** Of the last run, if it was asked for. */
  profile: Profile | undefined;
  readonly #once: boolean;
  readonly #inputs: (Input | undefined)[];
  #outputs: (Output | undefined)[] = [];
  /** Whether the relations hold the whole result of the last run. */
  #complete = false;
  /** The relations that have lost rows in this run. */
  readonly #shrunk = new Set<number>();
  #stratum = 0;

  constructor(executable: Executable, { functors, once = false, warn = () => {} }: EngineOptions = {}) {
    super();
    const { schema, schedule } = executable;
    this.schema = schema;
    this.#once = once;
    this.db = new Database(executable, this, bindFunctors(schema, this, functors), (message) => warn(message));
    this.#inputs = schema.relations.map((relation, id) => {
      if (!hasDirective(relation, "input")) return undefined;
      const { storage, derived } = schedule.relations[id]!;
      const isPlain = storage.kind === "table";
      const input = new Input(this.memory, { ...tableLayout(executable, id), losesRows: false });
      // An output must not change before the next run, so it needs rows of its own.
      const isRead = hasDirective(relation, "output") || hasDirective(relation, "printsize");
      if (isPlain && !derived && (once || !isRead)) this.db.adopt(id, input.table);
      return input;
    });
  }

  input(relation: number): Input {
    return this.#inputs[relation]!;
  }

  output(relation: number): Output {
    this.#outputs[relation] ??= new Output(this.db.relation(relation));
    return this.#outputs[relation];
  }

  async run({ signal, onProgress, helpers, profile }: RunOptions = {}): Promise<void> {
    const { schema, db } = this;
    const { schedule } = db.executable;
    const report = (): void => onProgress?.(this.#progress(pacer));
    const pacer = new Pacer(db.meter, signal, report);
    pacer.checkSignal();
    const run: Run = { db, pacer, helpers, profiler: profile ? new Profiler(schema, schedule) : undefined };
    const finished = this.#once ? lastReaders(schedule) : [];
    const afresh = !this.#complete;
    this.profile = run.profiler;
    this.#complete = false;
    this.#shrunk.clear();
    db.warned.clear();
    // A set is built again if a rule asks for it, which few do but those that negate.
    const negated = new Set(schedule.strata.flatMap(({ rules }) => rules.flatMap(({ reads = [] }) => reads)));
    const dropSet = (id: number, table: Table): void => {
      if (this.#once && table.size > SMALL_SET && !negated.has(id)) table.dropSet();
    };
    try {
      for (const at of schedule.strata.keys()) {
        this.#stratum = at;
        for (const _ of this.#evaluate(run, at, afresh)) await pacer.pause();
        for (const id of schedule.strata[at]!.relations) dropSet(id, db.relation(id).table);
        for (const id of finished[at] ?? []) this.#release(id);
      }
      report();
    } catch (error) {
      const failure = isOutOfMemory(error) ? this.#outOfMemory(error) : error;
      this.#dropResults();
      throw failure;
    }
    this.#complete = true;
  }

  close(): void {
    this.#dropResults();
    for (const input of this.#inputs) input?.clear();
  }

  /** Yields whenever a pause is due. */
  *#evaluate(run: Run, number: number, afresh: boolean): Generator<void> {
    const { db } = this;
    const { pacer } = run;
    const shrunk = this.#shrunk;
    const stratum = db.executable.schedule.strata[number]!;
    for (const id of stratum.relations) {
      const table = this.#inputs[id]?.table;
      if (table?.mayRepeat) yield* pacer.pace(table.deduplicate());
    }
    const members = stratum.relations.map((id) => {
      const relation = db.relation(id);
      const input = this.#inputs[id];
      const { rows, generation } = relation.table;
      return { id, relation, input, firstNew: input?.takeChanges() ?? 0, size: rows.size, generation };
    });

    const [only] = members;
    if (only && only.input?.table === only.relation) {
      if (only.firstNew === SHRANK) shrunk.add(only.id);
      only.input.table.publish(Math.max(only.firstNew, 0));
      return this.#record(only.id, 0);
    }

    const reads = afresh ? [] : earlierRelations(stratum);
    const grew = (id: number): boolean => db.relation(id).table.deltaStart < db.relation(id).table.visible;
    const lost = reads.some((id) => shrunk.has(id)) || members.some(({ firstNew }) => firstNew === SHRANK);
    const gained = reads.some(grew) || members.some(({ input, firstNew }) => input && firstNew < input.table.size);
    const negatesNew = (): boolean =>
      stratum.rules.some((rule) => rule.reads?.some((id) => reads.includes(id) && grew(id)));
    const restart = afresh || lost || (gained && (stratum.ordered || negatesNew()));
    const previous = new Map<number, Table>();
    try {
      for (const { id, relation, input, firstNew, size } of members) {
        const { table } = relation;
        if (restart && size > 0 && !table.lost && !this.schema.relations[id]!.eqrel) {
          previous.set(id, new Table(this.memory, { arity: table.arity }));
          yield* pacer.pace(copyRows(table, previous.get(id)!));
        }
        if (restart) relation.clear();
        else table.publish(size);
        if (input) yield* pacer.pace(loadRows(input.table, restart ? 0 : firstNew, relation));
        if (input && this.#once) input.clear();
        if (restart) this.#stateFacts(id);
      }
      if (!restart && !gained) return;

      yield* new Fixpoint(run, new ActiveStratum(db, number, !restart)).solve();

      for (const { id, relation, size, generation } of members) {
        const { table } = relation;
        const old = previous.get(id);
        // What was computed afresh may still have lost nothing, which spares the strata after it.
        const keptAll = !restart || size === 0 || (old && (yield* pacer.pace(keepOldRowsFirst(old, table))));
        if (!keptAll) shrunk.add(id);
        table.publish(keptAll && (restart || table.generation === generation) ? size : 0);
        this.#record(id, Math.max(db.iteration, 1));
      }
    } finally {
      for (const table of previous.values()) table.dispose();
    }
  }

  /** Adds the facts that the program states. They follow the input, which a `choice-domain` can tell. */
  #stateFacts(id: number): void {
    const relation = this.db.relation(id);
    const { facts = [] } = this.db.executable.schedule.relations[id]!;
    const encode = (constant: Constant): number => {
      if (typeof constant === "number") return constant;
      return typeof constant === "string" ? this.symbols.intern(constant) : this.records.pack(constant.map(encode));
    };
    const { table } = relation;
    if (facts.length > 0 && relation === table) table.listAll();
    const rows = new Int32Array(facts.flatMap((fact) => fact.map(encode)));
    eachBatchOf(rows, facts.length, table.arity, relation.insert.bind(relation));
  }

  #record(id: number, rounds: number): void {
    if (this.profile) Object.assign(this.profile.relations[id]!, { rounds, rows: this.db.sizeOf(id) });
  }

  #release(id: number): void {
    const { table } = this.db.relation(id);
    if (!hasDirective(this.schema.relations[id]!, "output")) this.output(id).release();
    table.clearIndexes();
    table.dropSet();
  }

  #dropResults(): void {
    const inputs = new Set(this.#inputs.map((input) => input?.table));
    this.#complete = false;
    this.#outputs = [];
    for (const relation of this.db.relations) {
      if (relation instanceof Table && inputs.has(relation)) relation.clearIndexes();
      else relation.clear();
    }
  }

  #progress(pacer: Pacer): Progress {
    const { strata } = this.db.executable.schedule;
    return {
      stratum: Math.min(this.#stratum + 1, strata.length),
      strata: strata.length,
      relations: strata[this.#stratum]?.relations.map((id) => this.schema.relations[id]!.name) ?? [],
      round: this.db.iteration,
      rows: this.db.relations.reduce((rows, { size }) => rows + size, 0) + this.#releasedRows(),
      elapsed: performance.now() - pacer.started,
    };
  }

  #releasedRows(): number {
    return this.#outputs.reduce((rows, output) => rows + (output ? output.size - output.relation.size : 0), 0);
  }

  #outOfMemory(cause: unknown): SouffleError {
    const sizes = this.db.executable.schedule.strata[this.#stratum]!.relations.map((id) => ({
      id,
      size: this.db.sizeOf(id),
    }));
    const { id, size } = sizes.reduce((a, b) => (b.size > a.size ? b : a));
    const { name } = this.schema.relations[id]!;
    return new SouffleError("OUT_OF_MEMORY", `Out of memory: ${name} had grown to ${size} rows.`, { cause });
  }
}
