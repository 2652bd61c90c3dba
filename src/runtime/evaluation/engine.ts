// Holds a program's relations from one run to the next, and takes its strata in order. Each is
// skipped, carried on from its new rows, or computed afresh, as the changes before it call for.
import { SouffleError } from "../../model/error.js";
import type { Constant, StratumSchedule } from "../../model/schedule.js";
import { hasDirective, type Schema } from "../../model/schema.js";
import { bindFunctors, type Functors } from "../operators/functors.js";
import { Input } from "../relations/input.js";
import { Output } from "../relations/output.js";
import { Table } from "../relations/table.js";
import { isOutOfMemory } from "../storage/memory.js";
import { Store } from "../values/store.js";
import { Database, type DatabaseLayout, type Kernel } from "./database.js";
import { Fixpoint, type Run, type Solver } from "./fixpoint.js";
import { releases } from "./lifetimes.js";
import { Pacer } from "./pacer.js";
import { emptyProfile, type Profile } from "./profile.js";

/** A program that is ready to run, whether its kernels are closures or generated code. */
export interface Executable extends DatabaseLayout {
  readonly strata: readonly ((db: Database) => Kernel[])[];
}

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
  /** The threads that may help. */
  readonly crew?: Solver | undefined;
  readonly profile?: boolean | undefined;
}

/** In place of the number of a relation's first new row: it has lost rows. */
const SHRANK = -1;

export class Engine extends Store {
  readonly schema: Schema;
  /** Of the last run, if it was asked for. */
  profile: Profile | undefined;
  readonly #executable: Executable;
  readonly #once: boolean;
  readonly #db: Database;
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
    this.#executable = executable;
    this.#once = once;
    this.#db = new Database(executable, this, bindFunctors(schema, this, functors), warn);
    this.#inputs = schema.relations.map((relation, id) => {
      if (!hasDirective(relation, "input")) return undefined;
      const { storage, derived } = schedule.relations[id]!;
      const input = new Input(relation.columns.length);
      // An output must not change before the next run, so it needs rows of its own.
      const isRead = hasDirective(relation, "output") || hasDirective(relation, "printsize");
      if (storage.kind === "table" && !derived && (once || !isRead)) this.#db.relations[id] = input.table;
      return input;
    });
  }

  input(relation: number): Input {
    return this.#inputs[relation]!;
  }

  output(relation: number): Output {
    this.#outputs[relation] ??= new Output(this.#db.relations[relation]!);
    return this.#outputs[relation];
  }

  async run({ signal, onProgress, crew, profile }: RunOptions = {}): Promise<void> {
    const { schema } = this;
    const db = this.#db;
    const { schedule } = this.#executable;
    const report = (): void => onProgress?.(this.#progress(pacer));
    const pacer = new Pacer(db.meter, signal, report);
    pacer.checkSignal();
    this.profile = profile ? emptyProfile(schema, schedule) : undefined;
    const run: Run = { schema, schedule, db, pacer, crew, profile: this.profile };
    const release = this.#once ? releases(schema, schedule, db) : [];
    const afresh = !this.#complete;
    this.#complete = false;
    this.#shrunk.clear();
    try {
      for (const [at, stratum] of schedule.strata.entries()) {
        this.#stratum = at;
        for (const _ of this.#evaluate(run, stratum, afresh)) await pacer.pause();
        for (const free of release[at] ?? []) free();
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
  *#evaluate(run: Run, stratum: StratumSchedule, afresh: boolean): Generator<void> {
    const db = this.#db;
    const shrunk = this.#shrunk;
    const { reads = [], negates = [] } = stratum;
    const grew = (id: number): boolean => db.relations[id]!.deltaStart < db.relations[id]!.visible;
    const members = stratum.relations.map((id) => {
      const relation = db.relations[id]!;
      const input = this.#inputs[id];
      const rows = relation instanceof Table ? relation.rows : undefined;
      return { id, relation, input, firstNew: input?.takeChanges() ?? 0, rows, size: relation.size };
    });

    const [only] = members;
    if (only && only.input?.table === only.relation) {
      if (only.firstNew === SHRANK) shrunk.add(only.id);
      only.relation.finish(Math.max(only.firstNew, 0));
      this.#record(only.id, 0);
      return;
    }

    const lost = reads.some((id) => shrunk.has(id)) || members.some(({ firstNew }) => firstNew === SHRANK);
    const gained = reads.some(grew) || members.some(({ input, firstNew }) => input && firstNew < input.table.size);
    const restart = afresh || lost || (gained && (!stratum.updates || negates.some(grew)));
    for (const { id, relation, input, firstNew, size } of members) {
      if (restart) relation.clear();
      else relation.finish(size);
      if (restart && !stratum.rounds && run.schedule.relations[id]!.storage.kind === "table")
        db.table(id).allowUnsifted();
      if (input) {
        if (relation instanceof Table && gained) relation.ensureSet();
        relation.insertAll(input.table.rows, restart ? 0 : firstNew, input.table.size);
        if (this.#once) input.clear();
      }
      if (restart) this.#stateFacts(id);
    }
    if (!restart && !gained) return;

    const kernels = stratum.code === undefined ? [] : this.#executable.strata[stratum.code]!(db);
    const first = (restart ? stratum.seeds : stratum.updates) ?? [];
    yield* run.crew?.solve(run, stratum, first, kernels) ?? new Fixpoint(run, stratum, first, kernels).solve();

    for (const { id, relation, rows, size } of members) {
      relation.finish(afresh ? 0 : size);
      this.#record(id, Math.max(db.iteration, 1));
      if (afresh || !restart) continue;
      // What was computed afresh may still have lost nothing, which spares the strata after it.
      if (relation instanceof Table ? relation.startWith(rows!, size) : size === 0) relation.finish(size);
      else shrunk.add(id);
    }
  }

  /** Adds the facts that the program states. They follow the input, which a `choice-domain` can tell. */
  #stateFacts(id: number): void {
    const relation = this.#db.relations[id]!;
    const encode = (constant: Constant): number => {
      if (typeof constant === "number") return constant;
      return typeof constant === "string" ? this.symbols.intern(constant) : this.records.pack(constant.map(encode));
    };
    const row = new Int32Array(relation.arity);
    for (const fact of this.#executable.schedule.relations[id]!.facts ?? []) {
      for (let i = 0; i < row.length; i++) row[i] = encode(fact[i]!);
      relation.insert(row);
    }
  }

  #record(id: number, rounds: number): void {
    if (this.profile) Object.assign(this.profile.relations[id]!, { rounds, rows: this.#db.relations[id]!.size });
  }

  #dropResults(): void {
    const db = this.#db;
    this.#complete = false;
    this.#outputs = [];
    db.relations.forEach((relation, id) => {
      if (relation !== this.#inputs[id]?.table) relation.clear();
    });
    db.dropIndexes();
  }

  #progress(pacer: Pacer): Progress {
    const { strata } = this.#executable.schedule;
    return {
      stratum: Math.min(this.#stratum + 1, strata.length),
      strata: strata.length,
      relations: strata[this.#stratum]?.relations.map((id) => this.schema.relations[id]!.name) ?? [],
      round: this.#db.iteration,
      rows: this.#db.relations.reduce((rows, { size }) => rows + size, 0),
      elapsed: performance.now() - pacer.started,
    };
  }

  #outOfMemory(cause: unknown): SouffleError {
    const size = (id: number): number => this.#db.relations[id]!.size;
    const largest = this.#executable.schedule.strata[this.#stratum]!.relations.reduce((a, b) =>
      size(b) > size(a) ? b : a,
    );
    const { name } = this.schema.relations[largest]!;
    return new SouffleError("OUT_OF_MEMORY", `Out of memory: ${name} had grown to ${size(largest)} rows.`, { cause });
  }
}
