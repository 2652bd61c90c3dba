// Macro expansion, by C's rules: arguments are expanded first, the result is scanned again together
// with what follows it, and a macro is never expanded within itself.
import type { Location } from "../ast.js";
import type { Diagnostics } from "../diagnostics.js";
import { enforce } from "../limits.js";
import { quote, type Token } from "../tokens.js";
import { type Macro, substitute } from "./macros.js";

/** What all the expanders of one translation share. */
export class MacroTable {
  readonly macros = new Map<string, Macro>();
  /** Those whose results are being scanned. */
  readonly active = new Set<string>();
  readonly diagnostics: Diagnostics;
  /** Where each open file but the first was included, outermost first. */
  readonly includeSites: () => readonly Location[];
  #spent = 0;
  #spentBeforeUse = 0;

  constructor(diagnostics: Diagnostics, includeSites: () => readonly Location[]) {
    this.diagnostics = diagnostics;
    this.includeSites = includeSites;
  }

  has(name: string): boolean {
    return this.macros.has(name) || name === "__FILE__" || name === "__LINE__";
  }

  spend(characters: number, location: Location): void {
    this.#spent += characters;
    enforce("macroUse", this.#spent - this.#spentBeforeUse, location);
    enforce("macroText", this.#spent, location);
  }

  /** All that is made between two tokens of a file is charged to one use. */
  startUse(): void {
    this.#spentBeforeUse = this.#spent;
  }
}

interface Frame {
  readonly tokens: readonly Token[];
  /** The macro that these came from. */
  readonly macro?: string;
  at: number;
}

export class Expander {
  readonly #table: MacroTable;
  readonly #source: () => Token;
  /** How many arguments this one's tokens are inside. */
  readonly #depth: number;
  /** Tokens to read before any more of the source, innermost last. */
  readonly #frames: Frame[] = [];

  constructor(table: MacroTable, source: () => Token, depth = 0) {
    this.#table = table;
    this.#source = source;
    this.#depth = depth;
  }

  /** An expander of these tokens alone, whose end is at `location`. */
  static of(tokens: readonly Token[], location: Location, table: MacroTable, depth = 0): Expander {
    enforce("nesting", depth, location);
    const end: Token = { kind: "end", text: "", location, gap: "line", docs: undefined };
    const expander = new Expander(table, () => end, depth);
    expander.#frames.push({ tokens, at: 0 });
    return expander;
  }

  next(): Token {
    for (;;) {
      const token = this.nextUnexpanded();
      if (token.kind !== "word" || token.inert) return token;
      const macro = this.#table.macros.get(token.text);
      if (!macro) return this.#builtIn(token);
      if (macro.parameters && !this.#opensArguments()) return token;
      const args = macro.parameters ? this.#arguments(macro, token) : [];
      if (args) this.#enter(macro, args, token);
    }
  }

  nextUnexpanded(): Token {
    const { active } = this.#table;
    while (this.#frames.length > 0) {
      const frame = this.#frames.at(-1)!;
      const token = frame.tokens[frame.at++];
      if (token) return token.kind === "word" && active.has(token.text) ? { ...token, inert: true } : token;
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

  /** Reads up to the closing parenthesis. Only parentheses shield a comma: `[a, b]` is two arguments. */
  #arguments({ name, parameters = [], variadic }: Macro, { location }: Token): Token[][] | undefined {
    const { diagnostics } = this.#table;
    const args: Token[][] = [[]];
    let depth = 0;
    for (let token = this.nextUnexpanded(); token.text !== ")" || depth > 0; token = this.nextUnexpanded()) {
      if (token.kind === "end") {
        diagnostics.error(location, `the arguments of macro ${name} are never closed`, "a ) is missing");
        return undefined;
      }
      this.#table.spend(1, location);
      if (token.text === "(") depth++;
      if (token.text === ")") depth--;
      if (token.text === "," && depth === 0 && !(variadic && args.length === parameters.length)) args.push([]);
      else args.at(-1)!.push(token);
    }

    if (parameters.length === 0 && args.length === 1 && args[0]!.length === 0) return [];
    if (variadic && args.length === parameters.length - 1) args.push([]);
    if (args.length === parameters.length) return args;
    const wanted = variadic ? `at least ${parameters.length - 1}` : parameters.length;
    diagnostics.error(
      location,
      `wrong number of arguments for macro ${name}`,
      `it takes ${wanted}, not ${args.length}`,
    );
    return undefined;
  }

  #enter(macro: Macro, args: readonly Token[][], { location, gap, docs }: Token): void {
    const table = this.#table;
    const expanded: Token[][] = [];
    const tokens = substitute(macro, {
      location,
      args,
      expanded: (at) => (expanded[at] ??= Expander.of(args[at]!, location, table, this.#depth + 1).rest()),
      spend: (characters) => table.spend(characters, location),
    });
    if (tokens[0]) tokens[0] = { ...tokens[0], gap, docs };
    table.active.add(macro.name);
    this.#frames.push({ tokens, macro: macro.name, at: 0 });
  }
}
