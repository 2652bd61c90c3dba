// Follows every path through an automaton at once, a byte at a time. A step costs at most the automaton's size.
import { addAll, type ByteSet, emptySet, has, isWordByte } from "./byte-set.js";
import type { GiveUp } from "./matcher.js";
import type { Nfa, State } from "./nfa.js";

// What a step shows.
export const UNDECIDED = 0;
export const REJECTED = -1;
/** The text matches if all that is left of it, from the byte of this step on, is in `tailSet`. */
export const ACCEPTED = -2;

/** Stands for the byte before the first, or after the last. */
export const EDGE = -1;

/** All that a simulation knows at a position: the byte behind it, and then the states that it is in. */
export type Configuration = readonly number[];

export class Simulation {
  /** The steps taken since it was made. */
  work = 0;
  readonly tailSet: ByteSet | undefined;
  private readonly nfa: Nfa;
  private readonly giveUp: GiveUp;
  private readonly tail: State | undefined;
  private readonly hasBoundary: boolean;
  private readonly lookaheads: readonly State[];
  /** The lookaheads whose bodies match at this position. */
  private readonly matching = new Set<State>();
  private behind = EDGE;
  private current: number[] = [];
  private count = 0;
  private following: number[] = [];
  private readonly stack: number[] = [];
  private pass = 0;
  private limit = 0;
  private workAtLimit = 0;

  constructor(nfa: Nfa, giveUp: GiveUp) {
    const { states } = nfa;
    this.nfa = nfa;
    this.giveUp = giveUp;
    this.tail = findTail(nfa);
    this.tailSet = this.tail && states[this.tail.branch]!.set;
    this.hasBoundary = states.some(({ kind }) => kind === "boundary");
    this.lookaheads = states.filter(({ kind }) => kind === "lookahead");
  }

  /** Gives up once `work` is more than `limit` past `from`. */
  setLimit(from: number, limit: number): void {
    this.limit = limit;
    this.workAtLimit = from + limit;
  }

  load(configuration: Configuration): void {
    this.behind = configuration[0]!;
    this.count = configuration.length - 1;
    for (let i = 0; i < this.count; i++) this.current[i] = configuration[i + 1]!;
  }

  /** Configurations that differ only in order, or in a byte that no assertion tells apart, come out equal. */
  save(): Configuration {
    const ids = this.current.slice(0, this.count).sort((a, b) => a - b);
    const behind = this.hasBoundary && isWordByte(this.behind) ? 95 : 32;
    return [behind].concat(ids.filter((id, i) => i === 0 || id !== ids[i - 1]));
  }

  /** Reads a byte, or the `EDGE`, which always decides. */
  step(byte: number): number {
    if (this.lookaheads.length > 0) this.decideLookaheads();
    const count = this.follow(byte);
    if (byte === EDGE) return this.nfa.states[this.nfa.goal]!.pass === this.pass ? ACCEPTED : REJECTED;
    if (this.tail?.pass === this.pass) return ACCEPTED;
    const { current } = this;
    this.current = this.following;
    this.following = current;
    this.count = count;
    this.behind = byte;
    return count === 0 ? REJECTED : UNDECIDED;
  }

  /**
   * The automaton is reversed, so a body matches here if it can accept here. In libstdc++ a body takes its own start
   * for the start of the text, so it meets the `EDGE`. Each pass settles one more level of nested lookaheads.
   */
  private decideLookaheads(): void {
    const { matching } = this;
    for (let changed = true; changed; ) {
      changed = false;
      this.follow(EDGE);
      for (const lookahead of this.lookaheads) {
        const matches = this.nfa.states[lookahead.branch]!.pass === this.pass;
        if (matches === matching.has(lookahead)) continue;
        if (!matching.delete(lookahead)) matching.add(lookahead);
        changed = true;
      }
      this.work += 4 * this.lookaheads.length;
    }
  }

  /** Marks each state that can be reached before `byte`, puts those after it in `following`, and counts these. */
  private follow(byte: number): number {
    const { current, following, stack, behind } = this;
    const { states, restarts } = this.nfa;
    const pass = ++this.pass;
    let count = 0;
    let top = 0;
    let visits = 2;
    for (; top < restarts.length; top++) stack[top] = restarts[top]!;
    for (let left = this.count; top > 0 || left > 0; visits++) {
      const state = states[top > 0 ? stack[--top]! : current[--left]!]!;
      if (state.pass === pass) continue;
      state.pass = pass;
      const { kind } = state;
      if (kind === "byte") {
        if (byte !== EDGE && has(state.set!, byte)) following[count++] = state.next;
      } else if (kind === "split" || kind === "loop") {
        stack[top++] = state.next;
        stack[top++] = state.branch;
      } else if (this.lets(state, behind, byte)) stack[top++] = state.next;
    }
    this.work += visits;
    if (this.work > this.workAtLimit) this.giveUp(this.limit);
    return count;
  }

  /** Whether a path goes on through a state that reads nothing. */
  private lets(state: State, behind: number, ahead: number): boolean {
    switch (state.kind) {
      case "begin":
        return behind === EDGE;
      case "end":
        return ahead === EDGE;
      case "boundary":
        return (isWordByte(behind) !== isWordByte(ahead)) !== state.negated;
      case "lookahead":
        return this.matching.has(state) !== state.negated;
      default:
        return state.kind === "empty";
    }
  }
}

/** A last loop, as in `error.*`, that takes every byte that any state does. Once it is reached, no other path matters. */
function findTail({ states, goal }: Nfa): State | undefined {
  const used = emptySet();
  for (const { set } of states) if (set) addAll(used, set);
  return states.find(({ kind, next, branch }, id) => {
    if (kind !== "loop" || (states[next]!.kind === "end" ? states[next]!.next : next) !== goal) return false;
    const body = states[branch]!;
    return body.kind === "byte" && body.next === id && body.set!.every((word, i) => word === used[i]);
  });
}
