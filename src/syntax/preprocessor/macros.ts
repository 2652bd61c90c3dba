// One macro: how `#define` is read, and how a use of it becomes tokens.
import type { Span } from "../ast.js";
import type { Diagnostics } from "../diagnostics.js";
import { tokensOf } from "../lexer.js";
import { spanOf } from "../spans.js";
import { spell, type Token } from "../tokens.js";

interface Piece {
  readonly token: Token;
  /** Its position among the parameters, or -1 if the token stands for itself. */
  readonly parameter: number;
  /** `#parameter` */
  readonly quoted: boolean;
}

export interface Macro {
  readonly name: string;
  /** Absent if it takes no parentheses. */
  readonly parameters: readonly string[] | undefined;
  /** The last parameter takes all the remaining arguments. */
  readonly variadic: boolean;
  /** The pieces of each run are joined by `##`. */
  readonly runs: readonly (readonly Piece[])[];
}

/** Reads what follows `#define`. */
export function defineMacro(line: readonly Token[], location: Span, diagnostics: Diagnostics): Macro | undefined {
  const refuse = (at: Token | undefined, message: string): undefined => {
    diagnostics.error(at?.location ?? location, message);
    return undefined;
  };

  const [name, open] = line;
  if (name?.kind !== "word" || name.text === "defined") return refuse(name, "#define needs a macro's name");
  const hasParameters = open?.text === "(" && open.gap === "none";
  const close = hasParameters ? line.findIndex(({ text }) => text === ")") : 0;
  const signature = close < 0 ? undefined : readSignature(spell(line.slice(2, close)));
  if (!signature) return refuse(open, `the parameters of ${name.text} must be distinct names between ( and )`);

  const { parameters, variadic } = signature;
  const body = line.slice(close + 1).flatMap((token) => exposeParameters(token, parameters));
  const runs: Piece[][] = [];
  for (let at = 0; at < body.length; at++) {
    const pasted = body[at]!.text === "##";
    if (pasted && (at === 0 || at === body.length - 1)) return refuse(body[at], "## needs a token on each side");
    if (pasted) at++;
    const first = body[at]!;
    const quoted = hasParameters && first.text === "#";
    const parameter = parameters.indexOf(body[quoted ? ++at : at]?.text ?? "");
    if (quoted && parameter < 0) return refuse(first, `# must be followed by a parameter of ${name.text}`);
    if (!pasted) runs.push([]);
    runs.at(-1)!.push({ token: first, parameter, quoted });
  }
  return { name: name.text, parameters: hasParameters ? parameters : undefined, variadic, runs };
}

/** `a, b`, `a, ...` or `a, rest...` */
function readSignature(text: string): { parameters: string[]; variadic: boolean } | undefined {
  const variadic = text.endsWith("...");
  const parameters = text === "" ? [] : (variadic ? text.slice(0, -3) : text).split(",").map((name) => name.trim());
  if (variadic && parameters.at(-1) === "") parameters[parameters.length - 1] = "__VA_ARGS__";
  const valid = parameters.every((name) => /^[A-Za-z_?][\w?]*$/.test(name));
  return valid && new Set(parameters).size === parameters.length ? { parameters, variadic } : undefined;
}

/** C's names end at a `?`, so `?x` is a `?` and then the parameter `x`. It reads here as `? ## x`. */
function exposeParameters(token: Token, parameters: readonly string[]): Token[] {
  const parts = splitAtQuestionMarks(token);
  if (parameters.includes(token.text) || !parts.some(({ text }) => parameters.includes(text))) return [token];
  return parts.flatMap((part, at) => (at === 0 ? [part] : [{ ...part, kind: "mark", text: "##" }, part]));
}

export function splitAtQuestionMarks(token: Token): Token[] {
  if (token.kind !== "word") return [token];
  return token.text.match(/\?|[^?]+/g)!.map((text, at) => ({ ...token, text, gap: at === 0 ? token.gap : "none" }));
}

export interface MacroUse {
  readonly location: Span;
  readonly args: readonly (readonly Token[])[];
  /** An argument with its own macros expanded. */
  expanded(parameter: number): readonly Token[];
  /** Counts expanded text against the limits. */
  charge(characters: number): void;
}

/** The body with its arguments in place. The arguments keep their locations, and the other tokens get that of the use. */
export function substitute(macro: Macro, use: MacroUse): Token[] {
  const { location, args } = use;
  const operand = ({ token, parameter, quoted }: Piece, pasted: boolean): readonly Token[] => {
    if (parameter < 0) return [{ ...token, location }];
    if (quoted) return [{ ...token, kind: "string", text: stringify(args[parameter]!), location }];
    return pasted ? args[parameter]! : use.expanded(parameter);
  };

  const result: Token[] = [];
  for (const run of macro.runs) {
    const start = result.length;
    for (const piece of run) {
      const tokens = operand(piece, run.length > 1);
      const left = result.length > start ? result.at(-1) : undefined;
      // `, ## __VA_ARGS__` drops its comma when nothing follows.
      const isRest = macro.variadic && piece.parameter === args.length - 1;
      if (left && (tokens.length > 0 || (isRest && left.text === ","))) result.pop();
      const joined = left && tokens[0] ? [...paste(left, tokens[0]), ...tokens.slice(1)] : tokens;
      if (joined.length === 0) use.charge(1);
      for (const token of joined) {
        use.charge(token.text.length);
        result.push(token);
      }
    }
    const { gap } = run[0]!.token;
    if (result.length > start && result[start]!.gap !== gap) result[start] = { ...result[start]!, gap };
  }
  return result;
}

function paste(left: Token, right: Token): Token[] {
  const tokens = tokensOf(left.text + right.text, spanOf(left.location, left.location, true));
  // Two tokens that do not merge, such as a comma and a name, are each still where they were written.
  if (tokens.length === 2 && tokens[0]!.text === left.text) return [left, { ...right, gap: "none" }];
  return tokens.map((token, at) => (at === 0 ? { ...token, gap: left.gap } : token));
}

function stringify(tokens: readonly Token[]): string {
  return `"${spell(tokens).replace(/["\\]/g, "\\$&")}"`;
}
