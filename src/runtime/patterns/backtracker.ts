// Matches patterns with back-references, by trying one path after another in the order that libstdc++ does.
// That can take exponential time, so the steps are limited.
import { has, isWordByte, skipAll } from "./byte-set.js";
import type { GiveUp, Matcher, Meter } from "./matcher.js";
import type { Nfa } from "./nfa.js";

const MAX_STEPS = 3_000_000;
const MAX_STEPS_PER_BYTE = 2;

// The stack holds frames of three words. A frame [state, low, high] tries the state at each position from `high` down
// to `low`. The other frames start with one of these.
/** [RESTORE, register, value] */
const RESTORE = -1;
/** [REPEAT, state, position] takes a lazy loop once more. */
const REPEAT = -2;
/** [LOOKAHEAD, state, position] lies under the frames of the lookahead's body. */
const LOOKAHEAD = -3;

const UNSET = -1;
/** A stack that has grown past this many words is not kept for the next match. */
const KEPT_STACK = 192;

export class Backtracker implements Matcher {
  private readonly nfa: Nfa;
  private readonly giveUp: GiveUp;
  /** The start and end of each group, then `origin`, then for each state where it last repeated. */
  private readonly registers: Int32Array;
  /** The register for the start of the text. In libstdc++, a lookahead's body takes its own start for that. */
  private readonly origin: number;
  private readonly smallStack = new Int32Array(KEPT_STACK);
  private stack = this.smallStack;
  private top = 0;

  constructor(nfa: Nfa, giveUp: GiveUp) {
    this.nfa = nfa;
    this.giveUp = giveUp;
    this.origin = nfa.states.reduce((n, { kind, value }) => (kind === "reference" ? Math.max(n, 2 * value + 2) : n), 0);
    this.registers = new Int32Array(this.origin + 1 + nfa.states.length);
  }

  matches(bytes: Uint8Array, start: number, end: number, meter: Meter): boolean {
    this.registers.fill(UNSET);
    this.registers[this.origin] = 0;
    this.top = 0;
    try {
      return this.search(bytes, start, end - start, meter);
    } finally {
      this.stack = this.smallStack;
    }
  }

  /** Positions count from `start`. */
  private search(bytes: Uint8Array, start: number, length: number, meter: Meter): boolean {
    const { registers, origin } = this;
    const { states, goal } = this.nfa;
    const limit = MAX_STEPS + MAX_STEPS_PER_BYTE * length;
    let steps = 4 + (registers.length >> 4);
    let alive = true;
    for (let id = this.nfa.start, at = 0; alive && (id !== goal || at < length); ) {
      if (++steps > limit) this.giveUp(limit);
      const state = states[id]!;
      let { next } = state;
      switch (state.kind) {
        case "byte":
          alive = at < length && has(state.set!, bytes[start + at++]!);
          break;
        case "reference": {
          let from = registers[2 * state.value]!;
          const to = registers[2 * state.value + 1]!;
          alive = to !== UNSET && to - from <= length - at;
          const before = at;
          while (alive && from < to) alive = bytes[start + from++] === bytes[start + at++];
          steps += (at - before) >> 1;
          break;
        }
        case "open":
        case "close":
          this.assign(2 * state.value + (state.kind === "open" ? 0 : 1), at);
          break;
        case "split":
          this.push(next, at, at);
          next = state.branch;
          break;
        case "loop": {
          const body = states[state.branch]!;
          if (state.negated) this.push(REPEAT, id, at);
          else if (body.kind === "byte" && body.next === id) {
            const low = at;
            at = skipAll(body.set!, bytes, start + at, start + length) - start;
            if (at > low) this.push(next, low, at - 1);
            steps += (at - low) >> 1;
          } else {
            this.push(next, at, at);
            alive = this.repeat(id, at);
            next = state.branch;
          }
          break;
        }
        case "begin":
          alive = at === registers[origin];
          break;
        case "end":
          alive = at === length;
          break;
        case "boundary": {
          const behind = at !== registers[origin] && isWordByte(bytes[start + at - 1]!);
          alive = (behind !== (at < length && isWordByte(bytes[start + at]!))) !== state.negated;
          break;
        }
        case "lookahead":
          this.push(LOOKAHEAD, id, at);
          // If the body fails, this takes back what lookaheads inside it have captured.
          for (let register = 0; register < origin; register++) this.push(RESTORE, register, registers[register]!);
          this.assign(origin, at);
          steps += origin;
          next = state.branch;
          break;
        case "accept":
          alive = id !== goal;
          if (alive) {
            this.leaveLookahead();
            const lookahead = states[this.stack[this.top + 1]!]!;
            at = this.stack[this.top + 2]!;
            alive = !lookahead.negated;
            next = lookahead.next;
          }
      }

      while (!alive && this.top > 0) {
        this.top -= 3;
        const { stack, top } = this;
        const tag = stack[top]!;
        const operand = stack[top + 1]!;
        at = stack[top + 2]!;
        if (tag >= 0) {
          if (at > operand) this.push(tag, operand, at - 1);
          alive = true;
          next = tag;
        } else if (tag === RESTORE) registers[operand] = at;
        else {
          alive = tag === REPEAT ? this.repeat(operand, at) : states[operand]!.negated;
          next = tag === REPEAT ? states[operand]!.branch : states[operand]!.next;
        }
      }
      id = next;
    }
    meter.left -= 3 * steps;
    return alive;
  }

  /** A loop may start its body twice at one position, so that a group in it can capture the empty text. */
  private repeat(loop: number, at: number): boolean {
    const register = this.origin + 1 + loop;
    const last = this.registers[register];
    const twice = -2 - at;
    if (last !== twice) this.assign(register, last === at ? twice : at);
    return last !== twice;
  }

  /** Pops down to and with the lookahead's frame. As in libstdc++, what its body captured is never taken back. */
  private leaveLookahead(): void {
    const { stack } = this;
    let top = this.top - 3;
    for (; stack[top] !== LOOKAHEAD; top -= 3) {
      if (stack[top] === RESTORE && stack[top + 1]! >= this.origin) this.registers[stack[top + 1]!] = stack[top + 2]!;
    }
    this.top = top;
  }

  private assign(register: number, value: number): void {
    this.push(RESTORE, register, this.registers[register]!);
    this.registers[register] = value;
  }

  private push(tag: number, operand: number, value: number): void {
    const { top } = this;
    if (top === this.stack.length) {
      const larger = new Int32Array(2 * top);
      larger.set(this.stack);
      this.stack = larger;
    }
    const { stack } = this;
    stack[top] = tag;
    stack[top + 1] = operand;
    stack[top + 2] = value;
    this.top = top + 3;
  }
}
