// Encodes a batch of facts. All are encoded before any is added, so a batch with a bad fact adds nothing.
import type { Rows } from "../backends/backend.js";
import { describe } from "../model/describe.js";
import { SouffleError } from "../model/error.js";
import { explainShortage } from "../runtime/storage/allocation.js";
import type { Binding, Bindings } from "./binding.js";
import type { Fact } from "./fact.js";

class Batch implements Rows {
  words = new Int32Array(16);
  count = 0;
  readonly relation: number;

  constructor(relation: number) {
    this.relation = relation;
  }

  push(binding: Binding, fact: Fact): void {
    const at = this.count * binding.arity;
    if (at + binding.arity > this.words.length) {
      try {
        const { words } = this;
        this.words = new Int32Array(2 * (at + binding.arity));
        this.words.set(words);
      } catch (error) {
        throw explainShortage(error, `adding to ${binding.declared.name}`);
      }
    }
    binding.encode(fact, this.words, at);
    this.count++;
  }
}

export function encodeFacts(facts: Iterable<Fact>, inputs: Bindings): Rows[] {
  const batches = new Map<number, Batch>();
  let prototype: unknown;
  let binding: Binding | undefined;
  let batch: Batch | undefined;
  forEachFact(facts, (fact) => {
    // Consecutive facts usually have one class, so its binding is kept.
    if (binding === undefined || fact == null || Object.getPrototypeOf(fact) !== prototype) {
      binding = inputs.ofFact(fact);
      prototype = Object.getPrototypeOf(fact);
      batch = batches.get(binding.relation) ?? new Batch(binding.relation);
      batches.set(binding.relation, batch);
    }
    batch!.push(binding, fact);
  });
  return [...batches.values()];
}

/** Visits each fact, and adds its position to the message of a failed visit. */
export function forEachFact(facts: Iterable<Fact>, visit: (fact: Fact) => void): void {
  if (typeof facts?.[Symbol.iterator] !== "function") {
    throw new SouffleError("INVALID_VALUE", `Expected an iterable of facts, got ${describe(facts)}.`);
  }
  let index = 0;
  for (const fact of facts) {
    try {
      visit(fact);
    } catch (error) {
      if (error instanceof SouffleError) error.message += ` The fact is at index ${index} of its batch.`;
      throw error;
    }
    index++;
  }
}

/** Refuses `addFact(a, b)`, which would ignore `b`. The second argument of a `forEach` callback is allowed. */
export function requireOneFact(call: string, fact: unknown, second: unknown): void {
  if (Array.isArray(fact) || (typeof second === "object" && second !== fact)) {
    throw new SouffleError("INVALID_VALUE", `${call} takes one fact. For several, give ${call}s an array.`);
  }
}
