// Thompson's construction. It makes as many states as libstdc++ does, so that both refuse the same patterns for size.
import type { ByteSet } from "./byte-set.js";
import { createState, type Kind, NONE, type State } from "./nfa.js";

const MAX_STATES = 100_000;

/** A part of the automaton, entered at `start` and left by the `next` of `end`. Its states lie together from `first`. */
export interface Fragment {
  readonly first: number;
  readonly start: number;
  readonly end: number;
}

export class NfaBuilder {
  readonly states: State[] = [];
  /** The operands of counted repeats, which libstdc++ keeps beside their copies. */
  #discarded = 0;

  add(kind: Kind, value?: number, negated?: boolean, set?: ByteSet): Fragment {
    const id = this.states.push(createState(kind, value, negated, set)) - 1;
    if (id + this.#discarded >= MAX_STATES) throw new SyntaxError("it needs more than 100,000 states");
    return { first: id, start: id, end: id };
  }

  join(a: Fragment, b: Fragment): Fragment {
    this.states[a.end]!.next = b.start;
    return { first: a.first, start: a.start, end: b.end };
  }

  either(a: Fragment, b: Fragment): Fragment {
    const exit = this.add("empty");
    const split = this.#branchTo(a, "split", false);
    this.join(a, exit);
    this.join(this.join(split, b), exit);
    return { ...split, end: exit.end };
  }

  lookahead(body: Fragment, negated: boolean): Fragment {
    return this.#branchTo(this.join(body, this.add("accept")), "lookahead", negated);
  }

  star(body: Fragment, lazy: boolean): Fragment {
    const loop = this.#branchTo(body, "loop", lazy);
    this.join(body, loop);
    return loop;
  }

  plus(body: Fragment, lazy: boolean): Fragment {
    return this.join(body, this.#branchTo(body, "loop", lazy));
  }

  optional(body: Fragment, lazy: boolean): Fragment {
    const loop = this.#branchTo(body, "loop", lazy);
    const exit = this.add("empty");
    this.join(body, exit);
    return this.join(loop, exit);
  }

  /** Repeats the latest fragment `least` times, and then up to `more` times. */
  counted(body: Fragment, least: number, more: number, lazy: boolean): Fragment {
    const template = this.states.splice(body.first);
    this.#discarded += template.length;
    let whole = this.add("empty");
    for (let i = 0; i < least; i++) whole = this.join(whole, this.#copy(body, template));
    if (more === Infinity) return this.join(whole, this.star(this.#copy(body, template), lazy));
    const exit = this.add("empty");
    for (let i = 0; i < more; i++) {
      const copy = this.#copy(body, template);
      const loop = this.#branchTo(copy, "loop", lazy);
      this.join(this.join(whole, loop), exit);
      whole = { ...whole, end: copy.end };
    }
    return this.join(whole, exit);
  }

  #branchTo({ first, start }: Fragment, kind: Kind, negated: boolean): Fragment {
    const { end } = this.add(kind, NONE, negated);
    this.states[end]!.branch = start;
    return { first, start: end, end };
  }

  #copy({ first, start, end }: Fragment, template: readonly State[]): Fragment {
    const shift = this.states.length - first;
    for (const { kind, value, negated, set, next, branch } of template) {
      const state = this.states[this.add(kind, value, negated, set).end]!;
      if (next !== NONE) state.next = next + shift;
      if (branch !== NONE) state.branch = branch + shift;
    }
    return { first: first + shift, start: start + shift, end: end + shift };
  }
}
