// The parts of the language that not every program has: operators, the steps for records, ranges and aggregates, and
// relations that are not plain tables. A program brings them along if it uses any, so that a bundler can leave them
// out for one that does not.
import type { Storage } from "../../model/schedule.js";
import { FullBuilder } from "../kernels/full-builder.js";
import { Operators } from "../operators/operators.js";
import { ChoiceRelation } from "../relations/choice.js";
import { Equivalence } from "../relations/equivalence.js";
import { BestRelation, LatticeRelation } from "../relations/keyed.js";
import { SubsumedRelation } from "../relations/pruned.js";
import type { Relation } from "../relations/relation.js";
import type { Table } from "../relations/table.js";

export interface Intrinsics {
  readonly Builder: typeof FullBuilder;
  readonly Operators: typeof Operators;
  readonly createRelation: typeof createRelation;
}

/** For generated modules only. */
export const intrinsics: Intrinsics = { Builder: FullBuilder, Operators, createRelation };

function createRelation(storage: Exclude<Storage, { kind: "table" }>, table: Table, operators: Operators): Relation {
  switch (storage.kind) {
    case "eqrel":
      return new Equivalence(table);
    case "subsumed":
      return new SubsumedRelation(table);
    case "best":
      return new BestRelation(table, storage);
    case "lattice":
      return new LatticeRelation(
        table,
        storage.lattices.map(({ column, lub }) => ({ column, lub: operators.functor(lub) })),
      );
    case "choice":
      return new ChoiceRelation(table, storage);
  }
}
