// A pattern as a nondeterministic automaton, which every matcher reads.
import type { ByteSet } from "./byte-set.js";

/**
 * | kind | goes on to `next` |
 * | --- | --- |
 * | `byte` | past a byte of `set` |
 * | `empty` | always |
 * | `split`, `loop` | or to `branch`, which is tried first unless `negated` makes the loop lazy |
 * | `begin`, `end`, `boundary` | where `^`, `$` or `\b` holds |
 * | `lookahead` | if the states from `branch` accept a prefix of the rest |
 * | `open`, `close` | and notes where the group `value` starts or ends |
 * | `reference` | past the text of the group `value` |
 * | `accept` | never: it ends the pattern or a lookahead |
 */
export type Kind =
  | "byte"
  | "empty"
  | "split"
  | "loop"
  | "begin"
  | "end"
  | "boundary"
  | "lookahead"
  | "open"
  | "close"
  | "reference"
  | "accept";

export const NONE = -1;

export interface State {
  kind: Kind;
  next: number;
  branch: number;
  /** The number of a group, or the byte of a literal. */
  value: number;
  readonly negated: boolean;
  readonly set: ByteSet | undefined;
  /** The last pass of a simulation that reached the state. */
  pass: number;
}

export interface Nfa {
  readonly states: readonly State[];
  readonly start: number;
  /** The `accept` of the whole pattern. */
  readonly goal: number;
  /** Only a reversed automaton has these: states that are entered afresh at every position. */
  readonly restarts: readonly number[];
}

export function createState(kind: Kind, value = NONE, negated = false, set?: ByteSet): State {
  return { kind, next: NONE, branch: NONE, value, negated, set, pass: 0 };
}

/** Changes each link to an `empty` state into a link to what follows it. */
export function bypassEmptyStates({ states }: Nfa): void {
  const resolve = (from: number): number => {
    let to = from;
    while (to !== NONE && states[to]!.kind === "empty") to = states[to]!.next;
    // Shortening the whole chain keeps this linear.
    for (let at = from; at !== to; ) {
      const state = states[at]!;
      at = state.next;
      state.next = to;
    }
    return to;
  };
  for (const state of states) {
    state.next = resolve(state.next);
    state.branch = resolve(state.branch);
  }
}

/**
 * The automaton that reads the text from its end. By the time that it reaches a lookahead, it has read all that the
 * lookahead looks at. A body may end anywhere, so its old `accept` is a restart, and its old start now accepts.
 */
export function reverse({ states: forward, start, goal }: Nfa): Nfa {
  const opposite: Partial<Record<Kind, Kind>> = {
    begin: "end",
    end: "begin",
    split: "empty",
    loop: "empty",
    accept: "empty",
  };
  const states = forward.map(({ kind, negated, set }) => createState(opposite[kind] ?? kind, NONE, negated, set));
  const link = (from: number, to: number): void => {
    const state = states[from]!;
    state.next = state.next === NONE ? to : states.push({ ...createState("split"), next: state.next, branch: to }) - 1;
  };
  const restarts: number[] = [];
  forward.forEach(({ kind, next, branch }, id) => {
    if (next !== NONE) link(next, id);
    else if (id !== goal) restarts.push(id);
    if (kind === "lookahead") {
      states[id]!.branch = branch;
      states[branch]!.kind = "accept";
    } else if (branch !== NONE) link(branch, id);
  });
  states[start]!.kind = "accept";
  return { states, start: goal, goal: start, restarts };
}
