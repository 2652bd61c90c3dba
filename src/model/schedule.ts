// What the driver needs to know to run a program's kernels: how relations are stored, and which rules read and
// derive which. It is plain JSON, and holds nothing of what a kernel does.
import type { Numeric } from "./schema.js";

/** A word, a symbol, or the fields of a record. */
export type Constant = number | string | readonly Constant[];

/** Subsumption that only keeps the least or the greatest value of one column, for each value of the others. */
export interface BestLayout {
  readonly column: number;
  readonly type: Numeric;
  readonly keep: "min" | "max";
  /** An equal value does not subsume. That matters to floats, whose two zeros are equal. */
  readonly strict: boolean;
}

export interface ChoiceLayout {
  readonly domains: readonly (readonly number[])[];
  /** It has subsumption too, so it can lose rows. */
  readonly subsumed?: true;
  /** Any choice will do, so a later run can keep those that were made. */
  readonly lasting?: true;
}

export type Storage =
  /** `member` is the column that varies fastest as rules derive rows. */
  | { readonly kind: "table"; readonly member: number }
  | { readonly kind: "eqrel" }
  /** Subsumption in general, which kernels carry out. */
  | { readonly kind: "subsumed" }
  | ({ readonly kind: "best" } & BestLayout)
  | { readonly kind: "lattice"; readonly lattices: readonly { readonly column: number; readonly lub: number }[] }
  | ({ readonly kind: "choice" } & ChoiceLayout);

export interface RelationLayout {
  readonly storage: Storage;
  /** Rules or facts of the `.dl` add to it. */
  readonly derived?: true;
  /** The facts that the `.dl` states. */
  readonly facts?: readonly (readonly Constant[])[];
  /** Its stratum stops once it has this many rows. */
  readonly limit?: number;
}

/** A rule's kernels name a relation by its position in `atoms`, or after those in `reads`. */
export interface RuleSchedule {
  readonly head: number;
  /** The relation of each atom of its body. It can derive nothing while one of them is empty. */
  readonly atoms: readonly number[];
  /** The other relations that it reads: those that it negates or aggregates. */
  readonly reads?: readonly number[];
  /** It is a subsumption, and takes away the rows of its first atom. */
  readonly subsumes?: true;
  /** It calls a functor or a counter, which only the main thread can. */
  readonly serial?: true;
  readonly text: string;
  /** `file:line:column` */
  readonly at: string;
}

export interface StratumSchedule {
  readonly relations: readonly number[];
  readonly rules: readonly RuleSchedule[];
  /**
   * Its rows depend on the round in which each is derived, as with subsumption, choice or a counter. So a rule must
   * not see a row early, and a later run cannot carry on from an earlier one.
   */
  readonly ordered?: true;
}

export interface Schedule {
  /** One for each relation of the schema. */
  readonly relations: readonly RelationLayout[];
  readonly strata: readonly StratumSchedule[];
}

/** The relations of earlier strata that a stratum reads. */
export function earlierRelations({ relations, rules }: StratumSchedule): number[] {
  const earlier = new Set(rules.flatMap(({ atoms, reads = [] }) => [...atoms, ...reads]));
  for (const own of relations) earlier.delete(own);
  return [...earlier];
}
