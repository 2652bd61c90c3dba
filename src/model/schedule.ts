// What the driver needs to know to run a program's kernels: how relations are stored, which indexes
// there are, and which kernel runs when. It is plain JSON, and holds nothing of what a kernel does.
import type { Numeric } from "./schema.js";

/** A word, a symbol, or the fields of a record. */
export type Constant = number | string | readonly Constant[];

export type Storage =
  /** `member` is the column that varies fastest as rules derive rows. */
  | { readonly kind: "table"; readonly member: number }
  | { readonly kind: "eqrel" }
  /** Subsumption in general, which kernels carry out. */
  | { readonly kind: "pruned" }
  /** Subsumption that only keeps the best value of a column for each value of the others. */
  | { readonly kind: "best"; readonly column: number; readonly keep: "min" | "max"; readonly unsigned: boolean }
  | { readonly kind: "lattice"; readonly lattices: readonly { readonly column: number; readonly lub: number }[] }
  | { readonly kind: "choice"; readonly domains: readonly (readonly number[])[] };

export interface RelationLayout {
  readonly storage: Storage;
  /** Rules or facts of the `.dl` add to it. */
  readonly derived?: true;
  /** The facts that the `.dl` states. */
  readonly facts?: readonly (readonly Constant[])[];
  /** Its stratum stops once it has this many rows. */
  readonly limit?: number;
}

/** Stands for a column that holds the number of the row. */
export const ROW_NUMBER = -1;

/** A scan reads an `eqrel` as spans: a member, the node of its first partner, and the number of its partners. */
export const SPAN_WIDTH = 3;

export interface IndexLayout {
  readonly key: readonly number[];
  /** The columns that it stores. */
  readonly values: readonly number[];
  /** Each group is in the order of the first value, which has this type. */
  readonly sorted?: Numeric;
  /** It holds only the delta. */
  readonly delta?: true;
}

export interface KernelSchedule {
  /** Its position among the stratum's kernels. */
  readonly id: number;
  /** The relation whose rows `[lo, hi)` it runs over. Without one it runs once. */
  readonly scan?: number;
  /** It scans only the delta. */
  readonly delta?: true;
  /** The relations that its inner loops scan. */
  readonly scans?: readonly number[];
  readonly indexes?: readonly number[];
  /** The relations in which it looks up whole rows. */
  readonly probes?: readonly number[];
  /** It interns, calls functors, or otherwise needs the main thread. */
  readonly serial?: true;
}

/** A rule, with at most one atom restricted to its delta. */
export interface Version {
  readonly rule: number;
  /** The relations of its atoms: it can derive nothing while one is empty. */
  readonly needs?: readonly number[];
  /** It can derive nothing while the delta of this relation is empty. */
  readonly delta?: number;
  /** While one of these is all delta, another version of the rule derives all that this one would. */
  readonly after?: readonly number[];
  /** It is the only source of its relation, and derives no row twice. */
  readonly appends?: true;
  /** Orders of the same join. The driver finds the cheapest by trying them. */
  readonly kernels: readonly KernelSchedule[];
}

export interface StratumSchedule {
  readonly relations: readonly number[];
  /** Which of the program's sets of kernels is its own, if it has rules. */
  readonly code?: number;
  /** The relations of earlier strata that it reads. */
  readonly reads?: readonly number[];
  /** Those of them in which a new row can take rows from this stratum. */
  readonly negates?: readonly number[];
  /** The rules that read only earlier strata. */
  readonly seeds?: readonly Version[];
  /**
   * What a later run does in place of `seeds`: a version for each earlier relation that may have
   * grown. Without the list, the stratum cannot carry on from an earlier run.
   */
  readonly updates?: readonly Version[];
  /** The subsumptions, which run after the seeds and after each round. Rows leave at the end of each list. */
  readonly prunes?: readonly (readonly Version[])[];
  /** The recursive rules, a version for each recursive atom. */
  readonly rounds?: readonly Version[];
  /**
   * For each of its relations, a column that the recursive rules only hand on. Rows that differ there
   * never meet, so threads can each take some of the values through all the rounds.
   */
  readonly pivots?: readonly number[];
}

/** The versions that run in every round. */
export function repeatedVersions({ prunes = [], rounds = [] }: StratumSchedule): Version[] {
  return [...prunes, rounds].flat();
}

export interface RuleLabel {
  readonly head: number;
  readonly text: string;
  /** `file:line:column` */
  readonly at: string;
}

export interface Schedule {
  /** One for each relation of the schema. */
  readonly relations: readonly RelationLayout[];
  readonly indexes: readonly (IndexLayout & { readonly relation: number })[];
  readonly rules: readonly RuleLabel[];
  readonly strata: readonly StratumSchedule[];
}
