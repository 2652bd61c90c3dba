// The parts of the language that not every program has: operators that kernels call and do not write
// out, aggregates, ranges, and relations that are not plain tables. A program brings them along if it
// uses any, so that a bundler can leave them out for one that does not.
import type { Storage } from "../../model/schedule.js";
import type { Numeric } from "../../model/schema.js";
import { Aggregation, type Fold } from "../operators/aggregation.js";
import { FLOAT, NUMBER, UNSIGNED } from "../operators/arithmetic.js";
import type { WordFunctor } from "../operators/functors.js";
import { Range } from "../operators/range.js";
import { TextOperators } from "../operators/text.js";
import type { Meter } from "../patterns/matcher.js";
import { ChoiceTable } from "../relations/choice-table.js";
import { Equivalence } from "../relations/equivalence.js";
import { BestTable, LatticeTable, PrunedTable } from "../relations/pruned-table.js";
import type { SymbolTable } from "../values/symbols.js";

export interface Intrinsics {
  /** The operators, by the type of their operands. */
  readonly number: typeof NUMBER;
  readonly unsigned: typeof UNSIGNED;
  readonly float: typeof FLOAT;
  readonly symbol: TextOperators;
  readonly aggregation: (fold: Fold) => Aggregation;
  readonly range: (type: Numeric) => Range;
  readonly createRelation: typeof createRelation;
}

/** For generated modules only. */
export function intrinsics(
  { symbols, meter }: { readonly symbols: SymbolTable; readonly meter: Meter },
  warn: (message: string) => void,
): Intrinsics {
  return {
    number: NUMBER,
    unsigned: UNSIGNED,
    float: FLOAT,
    symbol: new TextOperators(symbols, meter, warn),
    aggregation: (fold) => new Aggregation(fold, meter),
    range: (type) => new Range(type),
    createRelation,
  };
}

function createRelation(
  storage: Exclude<Storage, { kind: "table" }>,
  arity: number,
  functor: (id: number) => WordFunctor,
): PrunedTable | Equivalence {
  switch (storage.kind) {
    case "eqrel":
      return new Equivalence();
    case "pruned":
      return new PrunedTable(arity);
    case "best":
      return new BestTable(arity, storage.column, storage.keep, storage.unsigned);
    case "lattice":
      return new LatticeTable(
        arity,
        storage.lattices.map(({ column, lub }) => ({ column, lub: functor(lub) })),
      );
    case "choice":
      return new ChoiceTable(arity, storage.domains);
  }
}
