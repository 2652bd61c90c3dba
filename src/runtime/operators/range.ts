// Loops over values that no relation holds: those of `range(from, to, step)`, and those that equal a float.
import type { Numeric } from "../../model/schema.js";
import { numberToWord, wordToNumber } from "../values/words.js";

const SIGN = 1 << 31;

/** The words that follow from some others, one at a time. */
export interface Sequence {
  /** The word that `next` moved to. */
  readonly value: number;
  /** How far it has got, from 0 to 1. */
  readonly progress: number;
  start(first: number, second: number, third?: number): void;
  next(): boolean;
}

/** The words that IEEE 754 calls equal to a float. */
export class EqualFloats implements Sequence {
  value = 0;
  readonly progress = 0;
  private left = 0;

  start(word: number): void {
    const size = word & 0x7fffffff;
    this.left = size === 0 ? 2 : +(size <= 0x7f800000);
    this.value = word ^ SIGN;
  }

  next(): boolean {
    this.value ^= SIGN;
    return this.left-- > 0;
  }
}

export class Range implements Sequence {
  value = 0;
  private readonly type: Numeric;
  private from = 0;
  private upcoming = 0;
  private to = 0;
  private step = 0;

  constructor(type: Numeric) {
    this.type = type;
  }

  get progress(): number {
    return Math.min((this.upcoming - this.from) / (this.to - this.from), 1) || 0;
  }

  /** Without a step it counts by one, up or down. */
  start(from: number, to: number, step?: number): void {
    this.from = this.upcoming = wordToNumber(this.type, from);
    this.to = wordToNumber(this.type, to);
    this.step = step === undefined ? (this.upcoming <= this.to ? 1 : -1) : wordToNumber(this.type, step);
  }

  next(): boolean {
    const { upcoming, to, step, type } = this;
    if (!this.isBeforeEnd(upcoming)) return false;
    this.value = numberToWord(type, upcoming);
    const following = type === "float" ? Math.fround(upcoming + step) : upcoming + step;
    // A step of nothing gives one value, and so does a step too small to move a float.
    this.upcoming = following === upcoming ? to : following;
    return true;
  }

  /** For a range of integers that has just started: whether it gives a word. */
  includes(word: number): boolean {
    const value = wordToNumber(this.type, word);
    const steps = value === this.from ? 0 : (value - this.from) / this.step;
    return steps >= 0 && Number.isInteger(steps) && this.isBeforeEnd(value);
  }

  private isBeforeEnd(value: number): boolean {
    const { to, step } = this;
    return step > 0 ? value < to : step < 0 ? value > to : value < to || value > to;
  }
}
