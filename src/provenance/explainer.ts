// The interface between a handle and proofs. It holds only types, so a bundle without proofs gets none of their code.
import type { Proof, Shortfall } from "../model/proof.js";
import type { Functors } from "../runtime/operators/functors.js";
import type { Input } from "../runtime/relations/input.js";
import type { Output } from "../runtime/relations/output.js";
import type { Store } from "../runtime/values/store.js";

/** A run that has succeeded and kept all its relations, so that `output` gives any of them. */
export interface FinishedRun {
  readonly store: Store;
  input(relation: number): Input;
  output(relation: number): Output;
}

/** Answers questions about one run, until the next begins. */
export interface Explainer {
  explain(relation: number, row: Int32Array, signal: AbortSignal): Promise<Proof | undefined>;
  explainMissing(relation: number, row: Int32Array): Shortfall[] | undefined;
}

/** To be called as soon as a run is over, before its inputs change. */
export type Provenance = (run: FinishedRun, functors: Functors | undefined) => Explainer;
