// What `explain` and `explainMissing` give.
import type { Location } from "./schema.js";

/** A row of any relation, with the values that a Fact class would be given. */
export interface ProofFact {
  readonly relation: string;
  readonly row: readonly unknown[];
}

/** A rule on one line, and where it is written. */
export interface ProofRule extends Location {
  readonly text: string;
}

/** A literal of a rule's body, with values in place of the variables that are bound: `!edge("a", _)`. */
export interface ProofLiteral {
  readonly kind: "atom" | "negation" | "constraint" | "aggregate";
  /** That of an atom or a negation. */
  readonly relation?: string;
  readonly text: string;
}

/**
 * Why a fact holds. A fact that is needed twice has one proof, which is shared.
 *
 * @example
 * ```ts
 * const proof = await handle.explain(new Reachable("a", "c"));
 * console.log(`${proof}`);
 * proof?.premises.map(({ fact }) => fact.relation); // ["reachable", "edge"]
 * ```
 */
export interface Proof {
  readonly fact: ProofFact;
  /** The number of rules on the longest path down to a given fact. No proof of this fact has fewer. */
  readonly height: number;
  /** Absent if the fact was given: added, loaded, or stated in the `.dl`. */
  readonly rule?: ProofRule;
  /** One for each positive atom of the rule, in written order. */
  readonly premises: readonly Proof[];
  /** The rest of the rule's body: its negations, constraints and aggregates. */
  readonly conditions: readonly ProofLiteral[];
  /** The proof as an indented tree. */
  toString(): string;
}

/**
 * Why one rule does not derive a fact.
 *
 * @example
 * ```ts
 * for (const { rule, failed } of (await handle.explainMissing(new Reachable("a", "z"))) ?? []) {
 *   console.log(`line ${rule.line} lacks ${failed?.text}`);
 * }
 * ```
 */
export interface Shortfall {
  readonly rule: ProofRule;
  /**
   * The first literal that cannot hold together with those before it. Absent if the whole body holds, and the row
   * was turned away by subsumption, a choice, a lattice or a limit.
   */
  readonly failed?: ProofLiteral;
  /** Values of the rule's variables that satisfy all the literals before that one. */
  readonly bindings: Readonly<Record<string, unknown>>;
  toString(): string;
}
