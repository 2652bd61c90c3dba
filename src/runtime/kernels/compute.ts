// The stage that applies a function of the rule's to each row, to bind a variable or to test the row.
import type { Failure } from "../operators/failure.js";
import { keepFlagged, type Meter, Stage } from "./stage.js";

/** It gives a word, whether the row passes, or why it has no value. */
export type RowFunction = (...words: number[]) => number | boolean | Failure;

export interface ComputeLayout {
  readonly apply: RowFunction;
  readonly args: Int32Array;
  readonly result: number;
  /** A vector for whether each row passes. */
  readonly passes: number;
  readonly live: Int32Array;
  /** Gives the word with which the row goes on, if it does. */
  readonly onFailure: (failure: Failure) => number | undefined;
}

export class Compute extends Stage {
  private readonly meter: Meter;
  private readonly layout: ComputeLayout;
  /** The rows `[at, count)` are still to be done. A function may be slow, so the stage can stop at any row. */
  private at = 0;
  private count = 0;
  private passing = 0;

  constructor(meter: Meter, layout: ComputeLayout) {
    super();
    this.meter = meter;
    this.layout = layout;
  }

  accept(words: Int32Array, count: number): number {
    this.at = this.passing = 0;
    this.count = count;
    return this.resume(words);
  }

  override resume(words: Int32Array): number {
    const { meter, count } = this;
    const { apply, args, result, passes, live, onFailure } = this.layout;
    const first = args.length > 0 ? args[0]! : 0;
    const second = args.length > 1 ? args[1]! : first;
    const third = args.length > 2 ? args[2]! : first;
    // Joins give many rows in a row the same values. A function of nothing, such as a counter, is called for each.
    const reuses = args.length > 0 && args.length <= 3;
    const left = meter.left + meter.padding;
    let { at, passing } = this;
    do {
      const a = words[(first + at) | 0]!;
      const b = words[(second + at) | 0]!;
      const c = words[(third + at) | 0]!;
      const outcome = args.length <= 3 ? apply(a, b, c) : apply(...valuesAt(words, args, at));
      const value = typeof outcome === "object" ? onFailure(outcome) : outcome;
      const word = typeof value === "number" ? value : 0;
      const pass = +(value !== undefined && value !== false);
      do {
        words[(result + at) | 0] = word;
        words[(passes + at) | 0] = pass;
        passing += pass;
        at++;
      } while (
        reuses &&
        at < count &&
        ((words[(first + at) | 0]! ^ a) | (words[(second + at) | 0]! ^ b) | (words[(third + at) | 0]! ^ c)) === 0
      );
    } while (at < count && meter.left > 0);
    this.work += left - meter.left - meter.padding;
    this.at = at;
    this.passing = passing;
    this.busy = at < count;
    if (this.busy) return 0;
    return passing === count ? count : keepFlagged(words, live, words, passes, count, false);
  }
}

function valuesAt(words: Int32Array, vectors: Int32Array, at: number): number[] {
  const values: number[] = [];
  for (let k = 0; k < vectors.length; k++) values.push(words[vectors[k]! + at]!);
  return values;
}
