// The patterns of `match`, which mean what they do to `std::regex_match` in libstdc++. A pattern first looks for its
// literals. A text that has them goes to a DFA, or to the backtracker if the pattern has a back-reference.
import { Backtracker } from "./backtracker.js";
import { Dfa } from "./dfa.js";
import { Literals } from "./literals.js";
import type { Matcher, Memory, Meter } from "./matcher.js";
import { bypassEmptyStates, type Nfa, reverse } from "./nfa.js";
import { parsePattern } from "./parser.js";
import { EDGE } from "./simulation.js";

/** Returns `null` if libstdc++ would refuse the pattern, and tells `refused` why. */
export function compilePattern(
  bytes: Uint8Array,
  refused?: (reason: string) => void,
  memory: Memory = { bytes: 0 },
): Pattern | null {
  let source = "";
  for (let i = 0; i < bytes.length; i++) source += String.fromCharCode(bytes[i]!);
  try {
    return new Pattern(source, memory);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    refused?.(error.message);
    return null;
  }
}

const BYTES_PER_STATE = 96;
/** The work of making a state and readying a matcher for it. */
const STEPS_PER_STATE = 30;

export class Pattern implements Matcher {
  private readonly source: string;
  private readonly memory: Memory;
  private readonly nfa: Nfa;
  private readonly literals: Literals;
  /** Made for the first text that has the literals. */
  private matcher: Matcher | undefined = undefined;
  /** The bytes of the prefix that the matcher does not read again. */
  private skipped = 0;
  /** The work of compiling, which the first match pays for. */
  private owed: number;

  constructor(source: string, memory: Memory) {
    this.source = source;
    this.memory = memory;
    this.nfa = parsePattern(source);
    this.literals = new Literals(this.nfa);
    const { states } = this.nfa;
    this.owed = 200 + source.length + STEPS_PER_STATE * states.length;
    memory.bytes += 1024 + 16 * source.length + BYTES_PER_STATE * states.length;
  }

  /** Throws if the match takes more steps than its limit. */
  matches(bytes: Uint8Array, start: number, end: number, meter: Meter): boolean {
    meter.left -= this.owed;
    this.owed = 0;
    if (!this.literals.areIn(bytes, start, end, meter)) return false;
    this.matcher ??= this.createMatcher();
    return this.matcher.matches(bytes, start + this.skipped, end, meter);
  }

  private createMatcher(): Matcher {
    const { states } = this.nfa;
    const backtracks = states.some(({ kind }) => kind === "reference");
    const reversed = !backtracks && states.some(({ kind }) => kind === "lookahead");
    const nfa = reversed ? reverse(this.nfa) : this.nfa;
    bypassEmptyStates(nfa);
    this.memory.bytes += 2048 + (reversed ? BYTES_PER_STATE : 16) * nfa.states.length;
    const why = backtracks
      ? "a back-reference makes it try one way after another"
      : "too many of its parts match at once";
    const giveUp = (limit: number): never => this.giveUp(limit, why);
    if (backtracks) return new Backtracker(nfa, giveUp);
    if (reversed) return new Dfa(nfa, EDGE, this.memory, giveUp);
    const { prefix, afterPrefix } = this.literals;
    const matcher = new Dfa({ ...nfa, start: afterPrefix }, prefix.at(-1) ?? EDGE, this.memory, giveUp);
    this.skipped = prefix.length;
    return matcher;
  }

  private giveUp(limit: number, why: string): never {
    const text = new TextDecoder().decode(Uint8Array.from(this.source, (byte) => byte.charCodeAt(0)));
    const steps = limit.toLocaleString("en-US");
    throw new Error(`the pattern ${JSON.stringify(text)} takes more than ${steps} steps on one symbol: ${why}`);
  }
}
