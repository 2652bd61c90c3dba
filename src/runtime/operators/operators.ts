// All that the functions in a rule's code can call.

import { isOutOfMemory } from "../storage/allocation.js";
import type { SymbolTable } from "../values/symbols.js";
import { FLOAT, NUMBER, UNSIGNED } from "./arithmetic.js";
import { Failure, type Warn } from "./failure.js";
import type { WordFunctor } from "./functors.js";
import { TextOperators } from "./text.js";

/** What a run keeps for its operators. */
export interface OperatorState {
  readonly meter: { left: number; padding: number };
  /** For `autoinc()`. */
  counter: number;
  /** The round of the stratum, which is 0 for its first rules. */
  iteration: number;
}

/** A call to a functor counts as a few steps. It may be slow all the same, so the clock is read soon after. */
const CALL_COST = 4;
const CALL_PADDING = 500;

export class Operators {
  // By the type of their operands.
  readonly number = NUMBER;
  readonly unsigned = UNSIGNED;
  readonly float = FLOAT;
  readonly symbol: TextOperators;
  readonly #state: OperatorState;
  readonly #functors: readonly WordFunctor[];

  constructor(state: OperatorState, symbols: SymbolTable, functors: readonly WordFunctor[], warn: Warn) {
    this.symbol = new TextOperators(symbols, state.meter, warn);
    this.#state = state;
    this.#functors = functors;
  }

  readonly autoinc = (): number => this.#state.counter++;

  readonly iteration = (): number => this.#state.iteration;

  /** For an aggregate or a lattice, where a failure is an error at once. */
  functor(id: number): WordFunctor {
    const { meter } = this.#state;
    const functor = this.#functors[id]!;
    return (...words) => {
      meter.left -= CALL_COST + CALL_PADDING;
      meter.padding += CALL_PADDING;
      return functor(...words);
    };
  }

  /** As an operation. It remembers its failures, so one that would not happen a second time is still reported. */
  call(id: number, arity: number): (...words: number[]) => number | Failure {
    const functor = this.functor(id);
    const failures = new Map<string, Failure>();
    return (...words) => {
      const known = failures.size > 0 ? failures.get(`${words.slice(0, arity)}`) : undefined;
      try {
        return known ?? functor(...words);
      } catch (error) {
        if (isOutOfMemory(error)) throw error;
        const failure = new Failure(error);
        failures.set(`${words.slice(0, arity)}`, failure);
        return failure;
      }
    };
  }
}
