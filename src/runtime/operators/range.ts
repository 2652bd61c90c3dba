// The values of `range(from, to, step)`, one at a time.
import type { Numeric } from "../../model/schema.js";
import { numberToWord, wordToNumber } from "../values/words.js";

export class Range {
  /** The word that `next` moved to. */
  value = 0;
  readonly #type: Numeric;
  #upcoming = 0;
  #to = 0;
  #step = 0;

  constructor(type: Numeric) {
    this.#type = type;
  }

  /** Without a step it counts by one, up or down. */
  start(from: number, to: number, step?: number): void {
    this.#upcoming = wordToNumber(this.#type, from);
    this.#to = wordToNumber(this.#type, to);
    this.#step = step === undefined ? (this.#upcoming <= this.#to ? 1 : -1) : wordToNumber(this.#type, step);
  }

  next(): boolean {
    const upcoming = this.#upcoming;
    const to = this.#to;
    const step = this.#step;
    const type = this.#type;
    if (!(step > 0 ? upcoming < to : step < 0 ? upcoming > to : upcoming < to || upcoming > to)) return false;
    this.value = numberToWord(type, upcoming);
    const following = type === "float" ? Math.fround(upcoming + step) : upcoming + step;
    // A step of nothing gives one value, and so does a step too small to move a float.
    this.#upcoming = following === upcoming ? to : following;
    return true;
  }
}
