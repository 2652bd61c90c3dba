// All that a kernel can reach. Generated modules are written against this class, so a change to what
// they use of it is a new module format.
import type { Schedule } from "../../model/schedule.js";
import type { Schema } from "../../model/schema.js";
import type { WordFunctor } from "../operators/functors.js";
import { RepeatFilter } from "../operators/repeat-filter.js";
import type { Equivalence } from "../relations/equivalence.js";
import type { PrunedTable } from "../relations/pruned-table.js";
import { Table } from "../relations/table.js";
import { RowIndex } from "../storage/row-index.js";
import type { RecordTable } from "../values/records.js";
import type { Store } from "../values/store.js";
import type { SymbolTable } from "../values/symbols.js";
import type { Intrinsics, intrinsics } from "./intrinsics.js";

/**
 * Runs one version of one rule over the rows `[lo, hi)` of its first atom, until the meter runs out,
 * and returns the first row that it has not done. It always does one, since the steps before its loop
 * may use up the meter. If a single row can take long, it is a generator that also yields when the
 * meter runs out; it yields `true` if it must not be left unfinished.
 */
export type Kernel = (lo: number, hi: number) => number | Iterator<unknown, number>;

/** What a database is built from. */
export interface DatabaseLayout {
  readonly schema: Schema;
  readonly schedule: Schedule;
  /** Only a generated module that uses none goes without. */
  readonly intrinsics: typeof intrinsics | undefined;
}

/** What a call to a functor takes from the meter: it may be slow, so the clock is read soon after. */
const CALL_COST = 500;

export class Database {
  /** Loops take their length from it. */
  readonly meter = { left: 0 };
  /** For `autoinc()`. */
  counter = 0;
  /** The round of the stratum, which is 0 for its seeds. */
  iteration = 0;
  readonly symbols: SymbolTable;
  readonly records: RecordTable;
  declare readonly number: Intrinsics["number"];
  declare readonly unsigned: Intrinsics["unsigned"];
  declare readonly float: Intrinsics["float"];
  declare readonly symbol: Intrinsics["symbol"];
  declare readonly aggregation: Intrinsics["aggregation"];
  declare readonly range: Intrinsics["range"];
  declare private readonly createRelation: Intrinsics["createRelation"];
  readonly relations: (Table | Equivalence)[];
  /** The symbols that kernels name. */
  constants = new Map<string, number>();
  #indexes: (RowIndex | undefined)[] = [];
  readonly #schedule: Schedule;
  readonly #functors: readonly WordFunctor[];

  constructor(
    { schema, schedule, intrinsics }: DatabaseLayout,
    store: Store,
    functors: readonly WordFunctor[],
    warn: (message: string) => void,
  ) {
    this.symbols = store.symbols;
    this.records = store.records;
    Object.assign(this, intrinsics?.(this, warn));
    this.#schedule = schedule;
    this.#functors = functors;
    this.relations = schedule.relations.map(({ storage }, id) => {
      const arity = schema.relations[id]!.columns.length;
      if (storage.kind === "table") return new Table(arity, storage.member);
      return this.createRelation(storage, arity, (lub) => this.functor(lub));
    });
  }

  table(relation: number): Table {
    return this.relations[relation] as Table;
  }

  pruned(relation: number): PrunedTable {
    return this.relations[relation] as PrunedTable;
  }

  equivalence(relation: number): Equivalence {
    return this.relations[relation] as Equivalence;
  }

  index(id: number): RowIndex {
    const layout = this.#schedule.indexes[id]!;
    this.#indexes[id] ??= new RowIndex(this.table(layout.relation), layout);
    return this.#indexes[id];
  }

  constant(text: string): number {
    if (!this.constants.has(text)) this.constants.set(text, this.symbols.intern(text));
    return this.constants.get(text)!;
  }

  dropIndexes(): void {
    this.#indexes = [];
  }

  functor(id: number): WordFunctor {
    return (...words) => {
      this.meter.left -= CALL_COST;
      return this.#functors[id]!(...words);
    };
  }

  repeatFilter(width: number): RepeatFilter {
    return new RepeatFilter(width, this.meter);
  }
}
