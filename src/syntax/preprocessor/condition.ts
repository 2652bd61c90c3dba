// The expression of an `#if`. It is C and not Datalog, with 64-bit integers, so once its macros are
// expanded it is turned back into text and split into C's tokens.
import type { Span } from "../ast.js";
import { enforce } from "../limits.js";
import { spell, type Token, unquote } from "../tokens.js";
import { Expander, type MacroTable } from "./expander.js";
import { splitAtQuestionMarks } from "./macros.js";

const C_TOKEN = /\w+|'(?:\\.|[^'\\])'|&&|\|\||<<|>>|[<>=!]=|\S/g;
const INTEGER = /^(?:(0x[\da-f]+|0b[01]+|[1-9]\d*)|0([0-7]*))(ul{0,2}|l{0,2}u?)$/i;

/** From the loosest to the tightest. */
const LEVELS = ["||", "&&", "|", "^", "&", "== !=", "< <= > >=", "<< >>", "+ -", "* / %"];
const PRECEDENCE = new Map(LEVELS.flatMap((level, at) => level.split(" ").map((operator) => [operator, at + 1])));

interface Value {
  readonly bits: bigint;
  readonly unsigned: boolean;
}

class BadCondition extends Error {}

/** Whether the condition holds. One that cannot be evaluated is an error, and does not. */
export function holds(line: readonly Token[], location: Span, table: MacroTable): boolean {
  try {
    const text = expand(Expander.of(line.flatMap(splitAtQuestionMarks), location, table), table);
    return new Evaluator(text.match(C_TOKEN) ?? [], location).whole().bits !== 0n;
  } catch (error) {
    if (!(error instanceof BadCondition)) throw error;
    table.diagnostics.error(location, `cannot evaluate this condition: ${error.message}`);
    return false;
  }
}

function expand(expander: Expander, table: MacroTable): string {
  const tokens: Token[] = [];
  let wellFormed = true;
  for (let token = expander.next(); token.kind !== "end"; token = expander.next()) {
    if (token.text === "defined") {
      const first = expander.nextUnexpanded();
      const name = first.text === "(" ? expander.nextUnexpanded() : first;
      wellFormed &&= name.kind === "word" && (name === first || expander.nextUnexpanded().text === ")");
      token = { ...token, text: table.has(name.text) ? "1" : "0" };
    }
    tokens.push(token);
  }
  if (!wellFormed) throw new BadCondition("defined takes the name of a macro");
  return spell(tokens);
}

/** Where `live` is false, as on the right of `0 &&`, an operand is read but cannot fail. */
class Evaluator {
  readonly #tokens: readonly string[];
  readonly #location: Span;
  #at = 0;

  constructor(tokens: readonly string[], location: Span) {
    this.#tokens = tokens;
    this.#location = location;
  }

  whole(): Value {
    const value = this.#conditional(true, 0);
    this.#expect(undefined);
    return value;
  }

  #conditional(live: boolean, depth: number): Value {
    const test = this.#binary(1, live, depth);
    if (this.#tokens[this.#at] !== "?") return test;
    this.#at++;
    const yes = this.#conditional(live && test.bits !== 0n, depth + 1);
    this.#expect(":");
    const no = this.#conditional(live && test.bits === 0n, depth + 1);
    return wrap((test.bits !== 0n ? yes : no).bits, yes.unsigned || no.unsigned);
  }

  #binary(least: number, live: boolean, depth: number): Value {
    let left = this.#unary(live, depth);
    for (;;) {
      const operator = this.#tokens[this.#at] ?? "";
      const precedence = PRECEDENCE.get(operator) ?? 0;
      if (precedence < least) return left;
      this.#at++;
      const settled = operator === (left.bits === 0n ? "&&" : "||");
      const right = this.#binary(precedence + 1, live && !settled, depth + 1);
      const dividesByZero = (operator === "/" || operator === "%") && right.bits === 0n;
      if (dividesByZero && live) throw new BadCondition("it divides by zero");
      if (!dividesByZero) left = apply(operator, left, right);
    }
  }

  #unary(live: boolean, depth: number): Value {
    enforce("nesting", depth, this.#location);
    const token = this.#tokens[this.#at++];
    if (token === undefined) throw new BadCondition("a value is missing at its end");
    if (token === "(") {
      const value = this.#conditional(live, depth + 1);
      this.#expect(")");
      return value;
    }
    if (!["+", "-", "~", "!"].includes(token)) return constant(token);
    const { bits, unsigned } = this.#unary(live, depth + 1);
    return token === "!" ? truth(bits === 0n) : wrap(token === "-" ? -bits : token === "~" ? ~bits : bits, unsigned);
  }

  #expect(wanted: string | undefined): void {
    const found = this.#tokens[this.#at++];
    if (found !== wanted) throw new BadCondition(`expected ${wanted ?? "an operator"}, found ${found ?? "its end"}`);
  }
}

function constant(token: string): Value {
  // A name that is left after expansion is not a macro.
  if (/^[A-Za-z_]/.test(token)) return truth(false);
  if (/^'.+'$/.test(token)) return wrap(BigInt(unquote(token).charCodeAt(0)), false);
  const [, digits, octal, suffix] = INTEGER.exec(token) ?? [];
  if (suffix === undefined) throw new BadCondition(`expected an integer, found ${token}`);
  const bits = BigInt(digits ?? `0o0${octal}`);
  return wrap(bits, /u/i.test(suffix) || bits >= 2n ** 63n);
}

function apply(operator: string, left: Value, right: Value): Value {
  if (operator === "<<" || operator === ">>") {
    const distance = BigInt.asUintN(6, right.bits);
    return wrap(operator === "<<" ? left.bits << distance : left.bits >> distance, left.unsigned);
  }
  const unsigned = left.unsigned || right.unsigned;
  const result = OPERATIONS[operator]!(wrap(left.bits, unsigned).bits, wrap(right.bits, unsigned).bits);
  return typeof result === "boolean" ? truth(result) : wrap(result, unsigned);
}

const OPERATIONS: Readonly<Record<string, (a: bigint, b: bigint) => bigint | boolean>> = {
  "||": (a, b) => a !== 0n || b !== 0n,
  "&&": (a, b) => a !== 0n && b !== 0n,
  "|": (a, b) => a | b,
  "^": (a, b) => a ^ b,
  "&": (a, b) => a & b,
  "==": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
};

function wrap(bits: bigint, unsigned: boolean): Value {
  return { bits: unsigned ? BigInt.asUintN(64, bits) : BigInt.asIntN(64, bits), unsigned };
}

function truth(value: boolean): Value {
  return { bits: value ? 1n : 0n, unsigned: false };
}
