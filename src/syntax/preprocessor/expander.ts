// Macro expansion, by C's rules: arguments are expanded first, the result is scanned again together
// with what follows it, and a macro is never expanded within itself.
import type { Location, Span } from "../ast.js";
import type { Diagnostics } from "../diagnostics.js";
import { enforce } from "../limits.js";
import { endsAfter, spanOf } from "../spans.js";
import { quote, type Token } from "../tokens.js";
import { type Macro, substitute } from "./macros.js";

/** The macros that are defined, and the state that all the expanders of one program share. */
export class MacroTable {
  readonly macros = new Map<string, Macro>();
  /** The macros whose expansions are being read, and which so cannot be expanded again. */
  readonly active = new Set<string>();
  readonly diagnostics: Diagnostics;
  /** Where each open file but the first was included, outermost first. */
  readonly includeSites: () => readonly Location[];
  #charged = 0;
  #chargedBeforeUse = 0;

  constructor(diagnostics: Diagnostics, includeSites: () => readonly Location[]) {
    this.diagnostics = diagnostics;
    this.includeSites = includeSites;
  }

  has(name: string): boolean {
    return this.macros.has(name) || name === "__FILE__" || name === "__LINE__";
  }

  /** Counts expanded text against the limits. */
  charge(characters: number, location: Span): void {
    this.#charged += characters;
    enforce("macroUse", this.#charged - this.#chargedBeforeUse, location);
    enforce("macroText", this.#charged, location);
  }

  /** All the text that is expanded between two tokens of a file counts as one use of a macro. */
  startUse(): void {
    this.#chargedBeforeUse = this.#charged;
  }
}

interface Frame {
  readonly tokens: readonly Token[];
  /** The macro that these came from. */
  readonly macro?: string;
  at: number;
}

/** One use of a macro: its arguments, and its span from the name to the closing parenthesis. */
interface Call {
  readonly args: readonly Token[][];
  readonly location: Span;
}

export class Expander {
  readonly #table: MacroTable;
  readonly #source: () => Token;
  /** How deeply this expander's tokens are nested in the arguments of macros. */
  readonly #depth: number;
  /** Tokens to read before any more of the source, innermost last. */
  readonly #frames: Frame[] = [];

  constructor(table: MacroTable, source: () => Token, depth = 0) {
    this.#table = table;
    this.#source = source;
    this.#depth = depth;
  }

  /** An expander of these tokens alone, whose end is at `location`. */
  static of(tokens: readonly Token[], location: Span, table: MacroTable, depth = 0): Expander {
    enforce("nesting", depth, location);
    const end: Token = { kind: "end", text: "", location, gap: "line", docs: undefined };
    const expander = new Expander(table, () => end, depth);
    expander.#frames.push({ tokens, at: 0 });
    return expander;
  }

  next(): Token {
    for (;;) {
      const token = this.nextUnexpanded();
      if (token.kind !== "word" || token.unexpandable) return token;
      const macro = this.#table.macros.get(token.text);
      if (!macro) return this.#builtIn(token);
      if (macro.parameters && !this.#opensArguments()) return token;
      const call = macro.parameters ? this.#arguments(macro, token) : { args: [], location: token.location };
      if (call) this.#enter(macro, call, token);
    }
  }

  nextUnexpanded(): Token {
    const { active } = this.#table;
    while (this.#frames.length > 0) {
      const frame = this.#frames.at(-1)!;
      const token = frame.tokens[frame.at++];
      if (token) return token.kind === "word" && active.has(token.text) ? { ...token, unexpandable: true } : token;
      this.#frames.pop();
      if (frame.macro !== undefined) active.delete(frame.macro);
    }
    return this.#source();
  }

  rest(): Token[] {
    const tokens: Token[] = [];
    for (let token = this.next(); token.kind !== "end"; token = this.next()) tokens.push(token);
    return tokens;
  }

  #builtIn(token: Token): Token {
    switch (token.text) {
      case "__LINE__":
        return { ...token, kind: "number", text: String(token.location.line) };
      case "__FILE__":
        return { ...token, kind: "string", text: quote(token.location.file) };
      case "__INCL__": {
        const sites = this.#table.includeSites().map(({ file, line, column }) => `${file}:${line}:${column}`);
        return { ...token, kind: "string", text: quote(sites.join(";")) };
      }
      default:
        return token;
    }
  }

  #opensArguments(): boolean {
    const token = this.nextUnexpanded();
    if (token.text !== "(") this.#frames.push({ tokens: [token], at: 0 });
    return token.text === "(";
  }

  /** Reads up to the closing parenthesis. A comma separates arguments unless it is in parentheses, so `[a, b]` is two. */
  #arguments({ name, parameters = [], variadic }: Macro, { location }: Token): Call | undefined {
    const { diagnostics } = this.#table;
    const args: Token[][] = [[]];
    let depth = 0;
    let token = this.nextUnexpanded();
    for (; token.text !== ")" || depth > 0; token = this.nextUnexpanded()) {
      if (token.kind === "end") {
        diagnostics.error(location, `the arguments of macro ${name} are never closed`, "a ) is missing");
        return undefined;
      }
      this.#table.charge(1, location);
      if (token.text === "(") depth++;
      if (token.text === ")") depth--;
      if (token.text === "," && depth === 0 && !(variadic && args.length === parameters.length)) args.push([]);
      else args.at(-1)!.push(token);
    }

    const close = token.location;
    const whole = close.file === location.file && endsAfter(close, location) ? spanOf(location, close) : location;
    if (parameters.length === 0 && args.length === 1 && args[0]!.length === 0) return { args: [], location: whole };
    if (variadic && args.length === parameters.length - 1) args.push([]);
    if (args.length === parameters.length) return { args, location: whole };
    const wanted = variadic ? `at least ${parameters.length - 1}` : parameters.length;
    diagnostics.error(whole, `wrong number of arguments for macro ${name}`, `it takes ${wanted}, not ${args.length}`);
    return undefined;
  }

  #enter(macro: Macro, { args, location: written }: Call, { gap, docs }: Token): void {
    const table = this.#table;
    const location = spanOf(written, written, true);
    const expanded: Token[][] = [];
    const tokens = substitute(macro, {
      location,
      args,
      expanded: (at) => (expanded[at] ??= Expander.of(args[at]!, location, table, this.#depth + 1).rest()),
      charge: (characters) => table.charge(characters, location),
    });
    if (tokens[0]) tokens[0] = { ...tokens[0], gap, docs };
    table.active.add(macro.name);
    this.#frames.push({ tokens, macro: macro.name, at: 0 });
  }
}
