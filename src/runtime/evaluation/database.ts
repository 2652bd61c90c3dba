// The relations of a program, and all else that its kernels work on.
import type { RuleSchedule, Schedule } from "../../model/schedule.js";
import type { Schema } from "../../model/schema.js";
import { KernelBuilder, type KernelContext, type Reading } from "../kernels/builder.js";
import type { FullBuilder } from "../kernels/full-builder.js";
import type { Frame } from "../kernels/pipeline.js";
import { RuleBuilder, type RuleCode } from "../kernels/rule.js";
import type { Warn } from "../operators/failure.js";
import type { WordFunctor } from "../operators/functors.js";
import type { OperatorState, Operators } from "../operators/operators.js";
import type { Relation } from "../relations/relation.js";
import { Table, type TableLayout } from "../relations/table.js";
import type { Memory } from "../storage/memory.js";
import type { Store } from "../values/store.js";
import type { Intrinsics } from "./intrinsics.js";

/** A program that is ready to run, whether its rules are interpreted or generated code. */
export interface Executable {
  readonly schema: Schema;
  readonly schedule: Schedule;
  /** The code of each rule of each stratum. */
  readonly strata: readonly (readonly RuleCode[])[];
  /** Only a generated module that uses none goes without. */
  readonly intrinsics: Intrinsics | undefined;
}

type Values = Pick<Store, "memory" | "symbols" | "records">;

/** Stands for the atom that reads its delta, in a version where none does. */
export const NO_DELTA = -1;

export function tableLayout({ schema, schedule }: Pick<Executable, "schema" | "schedule">, id: number): TableLayout {
  const { storage } = schedule.relations[id]!;
  const arity = schema.relations[id]!.columns.length;
  return storage.kind === "table" ? { arity, member: storage.member } : { arity, losesRows: true };
}

export class Database implements OperatorState {
  readonly executable: Executable;
  readonly store: Values;
  readonly meter = { left: 0, padding: 0 };
  counter = 0;
  iteration = 0;
  /** Gives one warning about each subject, however many rows or threads meet it. */
  readonly warn: Warn;
  readonly warned = new Set<string>();
  /** Where kernels keep what they remember. With threads it is apart, so that it needs no locks. */
  cacheMemory: Memory;
  readonly #frame: Frame = { words: new Int32Array(0) };
  readonly #operators: Operators | undefined;
  readonly #relations: (Relation | undefined)[];

  constructor(
    executable: Executable,
    store: Values,
    functors: readonly WordFunctor[],
    warn: (message: string, subject: string) => void,
  ) {
    this.executable = executable;
    this.store = store;
    this.cacheMemory = store.memory;
    this.warn = (message, subject = message) => {
      if (!this.warned.has(subject)) warn(message, subject);
      this.warned.add(subject);
    };
    this.#operators =
      executable.intrinsics && new executable.intrinsics.Operators(this, store.symbols, functors, this.warn);
    this.#relations = executable.schedule.relations.map(() => undefined);
  }

  /** The relations that have been asked for. */
  get relations(): Relation[] {
    return this.#relations.filter((relation) => relation !== undefined);
  }

  relation(id: number): Relation {
    this.#relations[id] ??= this.#create(id);
    return this.#relations[id];
  }

  /** It allocates nothing. */
  sizeOf(id: number): number {
    return this.#relations[id]?.size ?? 0;
  }

  /** Has the rules read a relation that is kept elsewhere. */
  adopt(id: number, relation: Relation): void {
    this.#relations[id] = relation;
  }

  rule(code: RuleCode): RuleBuilder {
    return new RuleBuilder(code, this.#operators!);
  }

  /** For the version of a rule in which one atom reads its delta. `own` are the relations of its stratum. */
  context(
    rule: Pick<RuleSchedule, "head" | "atoms" | "reads">,
    delta: number,
    own: ReadonlySet<number>,
    isOrdered: boolean,
  ): KernelContext {
    const { store, cacheMemory, meter, warn, executable } = this;
    const readings = [...rule.atoms, ...(rule.reads ?? [])].map(
      (id, atom): Reading => ({
        table: this.relation(id).table,
        isDelta: atom === delta,
        isGrowing: own.has(id),
        isEquivalence: executable.schedule.relations[id]!.storage.kind === "eqrel",
      }),
    );
    const head = this.relation(rule.head);
    return { store, cacheMemory, frame: this.#frame, meter, readings, head, isOrdered, warn };
  }

  /** The code of a module without intrinsics calls only what the plain builder has. */
  builder(context: KernelContext): FullBuilder {
    return new (this.executable.intrinsics?.Builder ?? KernelBuilder)(context) as FullBuilder;
  }

  #create(id: number): Relation {
    const { executable } = this;
    const { storage } = executable.schedule.relations[id]!;
    const table = new Table(this.store.memory, tableLayout(executable, id));
    return storage.kind === "table" ? table : executable.intrinsics!.createRelation(storage, table, this.#operators!);
  }
}
