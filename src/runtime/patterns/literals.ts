// The literal text that every match must hold. Most texts lack it, and are turned down without running an automaton.
import type { Meter } from "./matcher.js";
import { type Nfa, NONE } from "./nfa.js";

/** Searching for less saves nothing, and searching for more has a poor worst case. */
const SHORTEST_INFIX = 3;
const LONGEST_INFIX = 12;

export class Literals {
  readonly prefix: readonly number[];
  /** The state that reads on after the prefix. */
  readonly afterPrefix: number;
  private readonly suffix: readonly number[];
  private readonly infix: readonly number[];
  /** By how much the search for the infix moves on, for the last byte that it has looked at. */
  private shifts: Uint8Array | undefined = undefined;

  constructor({ states, start }: Nfa) {
    let run: number[] = [];
    const runs = [run];
    let afterPrefix = NONE;
    // These are the states that every path goes through. The ways of a split meet in the state made just before it.
    for (let id = start; id !== NONE; id = states[id]!.kind === "split" ? id - 1 : states[id]!.next) {
      const { kind, value } = states[id]!;
      if (kind === "byte" && value !== NONE) run.push(value);
      else if (kind !== "empty" && (kind !== "begin" || run.length > 0)) {
        if (afterPrefix === NONE) afterPrefix = id;
        if (kind === "accept" || (kind === "end" && afterPrefix !== id)) continue;
        run = [];
        runs.push(run);
      }
    }
    this.prefix = runs.shift()!;
    this.afterPrefix = afterPrefix;
    this.suffix = runs.pop() ?? [];
    this.infix = runs.reduce((best, each) => (each.length > best.length ? each : best), []).slice(0, LONGEST_INFIX);
  }

  areIn(bytes: Uint8Array, start: number, end: number, meter: Meter): boolean {
    const { prefix, suffix } = this;
    const length = prefix.length + suffix.length;
    meter.left -= 2 + (length >> 2);
    return (
      length <= end - start &&
      holdsAt(bytes, start, prefix) &&
      holdsAt(bytes, end - suffix.length, suffix) &&
      (this.infix.length < SHORTEST_INFIX || this.findsInfix(bytes, start + prefix.length, end - suffix.length, meter))
    );
  }

  /** Horspool's search. */
  private findsInfix(bytes: Uint8Array, start: number, end: number, meter: Meter): boolean {
    const { infix } = this;
    const last = infix.length - 1;
    if (!this.shifts) {
      this.shifts = new Uint8Array(256).fill(infix.length);
      for (let i = 0; i < last; i++) this.shifts[infix[i]!] = last - i;
    }
    const { shifts } = this;
    const lastByte = infix[last];
    let at = start + last;
    let steps = 0;
    for (; at < end; steps++) {
      const byte = bytes[at]!;
      if (byte === lastByte) {
        if (holdsAt(bytes, at - last, infix)) break;
        steps += last >> 2;
      }
      at += shifts[byte]!;
    }
    meter.left -= steps;
    return at < end;
  }
}

function holdsAt(bytes: Uint8Array, at: number, literal: readonly number[]): boolean {
  for (let i = 0; i < literal.length; i++) if (bytes[at + i] !== literal[i]) return false;
  return true;
}
