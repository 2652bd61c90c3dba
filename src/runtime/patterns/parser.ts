// The ECMAScript grammar as libstdc++ reads it. Unlike JavaScript's, it has POSIX classes and stacked quantifiers,
// has no lookbehind or named groups, and refuses what is malformed. Nothing here recurses, as groups nest to any depth.
import { type Fragment, NfaBuilder } from "./builder.js";
import {
  addAll,
  addRange,
  type ByteSet,
  complement,
  emptySet,
  namedByte,
  namedClass,
  setOfRanges,
} from "./byte-set.js";
import { type Nfa, NONE, type State } from "./nfa.js";

/** `source` has one character for each byte. Throws a `SyntaxError` that says why libstdc++ would refuse it. */
export function parsePattern(source: string): Nfa {
  return new Parser(source).parse();
}

/** A group whose `)` is still to come. The whole pattern is the group 0. */
interface Group {
  /** What follows `(?`, if anything does. */
  readonly mode: string | undefined;
  readonly number: number;
  /** A lookahead has no state before its body. */
  readonly opening: Fragment | undefined;
  /** The alternatives before the last `|`. */
  earlier: Fragment | undefined;
  sequence: Fragment;
}

const COUNTS = /(\d+)(?:,(\d*))?\}/y;
const DIGITS = /[1-9]\d*/y;
const HEX = /x[\dA-Fa-f]{2}|u[\dA-Fa-f]{4}/y;
const NAME = /:[^:]*:\]|\.[^.]*\.\]|=[^=]*=\]/y;

class Parser {
  readonly #source: string;
  #at = 0;
  readonly #builder = new NfaBuilder();
  /** For each group so far, whether its `)` has been read. */
  readonly #closed: boolean[] = [];

  constructor(source: string) {
    this.#source = source;
  }

  parse(): Nfa {
    const builder = this.#builder;
    const outer: Group[] = [];
    let group = this.#open();
    while (this.#at < this.#source.length) {
      if (this.#accept("|")) {
        group.earlier = this.#alternatives(group);
        group.sequence = builder.add("empty");
      } else if (this.#accept("(")) {
        outer.push(group);
        group = this.#open(this.#accept("?") ? this.#next() : undefined);
      } else if (this.#accept(")")) {
        const inner = group;
        group = outer.pop() ?? this.#refuse("a ) has no (");
        const term = this.#close(inner);
        group.sequence = builder.join(group.sequence, inner.opening ? this.#quantified(term) : term);
      } else group.sequence = builder.join(group.sequence, this.#assertion() ?? this.#quantified(this.#atom()));
    }
    if (outer.length > 0) this.#refuse("a ( has no )");
    const { start, end } = builder.join(this.#close(group), builder.add("accept"));
    keepReferencedGroups(builder.states);
    return { states: builder.states, start, goal: end, restarts: [] };
  }

  #open(mode?: string): Group {
    const builder = this.#builder;
    if (mode && !":=!".includes(mode)) this.#refuse("(? must be followed by :, = or !");
    const number = mode ? NONE : this.#closed.push(false) - 1;
    const opening = mode === "=" || mode === "!" ? undefined : builder.add(mode ? "empty" : "open", number);
    return { mode, number, opening, earlier: undefined, sequence: builder.add("empty") };
  }

  #close(group: Group): Fragment {
    const builder = this.#builder;
    const { mode, number, opening } = group;
    const body = this.#alternatives(group);
    if (!opening) return builder.lookahead(body, mode === "!");
    if (mode) return builder.join(opening, body);
    this.#closed[number] = true;
    return builder.join(builder.join(opening, body), builder.add("close", number));
  }

  #alternatives({ earlier, sequence }: Group): Fragment {
    return earlier ? this.#builder.either(earlier, sequence) : sequence;
  }

  #assertion(): Fragment | undefined {
    if (this.#accept("^")) return this.#builder.add("begin");
    if (this.#accept("$")) return this.#builder.add("end");
    const negated = this.#accept("\\B");
    return negated || this.#accept("\\b") ? this.#builder.add("boundary", NONE, negated, namedClass("w")) : undefined;
  }

  #atom(): Fragment {
    const character = this.#next();
    if ("*+?{".includes(character)) this.#refuse(`${character} has nothing to repeat`);
    if (character === ".") return this.#byte(setOfRanges("\0\t\v\f\x0e\xff"));
    if (character === "[") return this.#byte(this.#bracket());
    if (character !== "\\") return this.#byte(character.charCodeAt(0));
    const digits = this.#read(DIGITS)?.[0];
    if (!digits) return this.#byte(this.#escape());
    const group = toInt(digits);
    if (!this.#closed[group]) this.#refuse(`\\${digits} names no group that ends before it`);
    return this.#builder.add("reference", group);
  }

  #byte(wanted: number | ByteSet): Fragment {
    if (typeof wanted !== "number") return this.#builder.add("byte", NONE, false, wanted);
    return this.#builder.add("byte", wanted, false, setOfRanges(String.fromCharCode(wanted, wanted)));
  }

  #quantified(atom: Fragment): Fragment {
    const builder = this.#builder;
    for (let body = atom; ; ) {
      if (this.#accept("*")) body = builder.star(body, this.#accept("?"));
      else if (this.#accept("+")) body = builder.plus(body, this.#accept("?"));
      else if (this.#accept("?")) body = builder.optional(body, this.#accept("?"));
      else if (this.#accept("{")) {
        const [, least, most = least] = this.#read(COUNTS) ?? this.#refuse("a count must be {n}, {n,} or {n,m}");
        const more = most ? toInt(most) - toInt(least!) : Infinity;
        if (more < 0) this.#refuse("the bounds of a count are out of order");
        body = builder.counted(body, toInt(least!), more, this.#accept("?"));
      } else return body;
    }
  }

  /** What follows a backslash, unless it is an assertion or a back-reference. */
  #escape(): number | ByteSet {
    const hex = this.#read(HEX)?.[0];
    if (hex) return Number.parseInt(hex.slice(-2), 16);
    const character = this.#next();
    if ("dsw".includes(character)) return namedClass(character)!;
    if ("DSW".includes(character)) return complement(namedClass(character)!);
    if ("xuB123456789".includes(character)) this.#refuse(`\\${character} is not a valid escape here`);
    // libstdc++ reads \cJ as J, and not as a control character.
    if (character === "c") return this.#next().charCodeAt(0);
    return ("\0\b\f\n\r\t\v"["0bfnrtv".indexOf(character)] ?? character).charCodeAt(0);
  }

  #bracket(): ByteSet {
    const negated = this.#accept("^");
    const set = emptySet();
    /** The member that a dash would make the start of a range. */
    let last: number | ByteSet | undefined;
    while (!this.#accept("]")) {
      if (last !== undefined && !this.#sees("-]") && this.#accept("-")) {
        const high = this.#sees("[.") ? undefined : this.#member();
        if (typeof last !== "number" || typeof high !== "number") this.#refuse("a range must be between two bytes");
        if (toChar(last) > toChar(high)) this.#refuse("the ends of a range are out of order");
        addRange(set, toChar(last), toChar(high));
        last = undefined;
      } else {
        last = this.#member();
        if (typeof last === "number") addRange(set, last);
        else addAll(set, last);
      }
    }
    return negated ? complement(set) : set;
  }

  #member(): number | ByteSet {
    const character = this.#next();
    if (character === "\\") return this.#escape();
    if (character !== "[" || !(this.#sees(":") || this.#sees(".") || this.#sees("="))) return character.charCodeAt(0);
    const [text] = this.#read(NAME) ?? this.#refuse("a name in brackets is not closed");
    const name = text.slice(1, -2);
    const member = text[0] === ":" ? namedClass(name) : namedByte(name);
    if (member === undefined || member === NONE) this.#refuse("a name in brackets is unknown");
    if (text[0] !== "=" || typeof member !== "number") return member;
    // The two cases of a letter are equivalent.
    return addRange(addRange(emptySet(), member), name.length === 1 ? member ^ 32 : member);
  }

  #sees(text: string): boolean {
    return this.#source.startsWith(text, this.#at);
  }

  #accept(text: string): boolean {
    const seen = this.#sees(text);
    if (seen) this.#at += text.length;
    return seen;
  }

  #next(): string {
    return this.#source[this.#at++] ?? this.#refuse("it ends too soon");
  }

  #read(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.#at;
    const found = token.exec(this.#source);
    if (found) this.#at = token.lastIndex;
    return found;
  }

  #refuse(reason: string): never {
    throw new SyntaxError(`${reason}, at byte ${Math.min(this.#at, this.#source.length)}`);
  }
}

/** Only the groups that back-references name need to capture. They are numbered afresh from 0. */
function keepReferencedGroups(states: readonly State[]): void {
  const numbers = new Map<number, number>();
  for (const state of states) {
    if (state.kind !== "reference") continue;
    if (!numbers.has(state.value)) numbers.set(state.value, numbers.size);
    state.value = numbers.get(state.value)!;
  }
  for (const state of states) {
    if (state.kind !== "open" && state.kind !== "close") continue;
    state.value = numbers.get(state.value) ?? NONE;
    if (state.value === NONE) state.kind = "empty";
  }
}

/** Wraps around, as a C++ `int` does. */
function toInt(digits: string): number {
  let value = 0;
  for (const digit of digits) value = (10 * value + Number(digit)) | 0;
  return value;
}

/** Ranges are ordered by `char`, which is signed. */
function toChar(byte: number): number {
  return (byte << 24) >> 24;
}
