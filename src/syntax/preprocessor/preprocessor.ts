// Carries out the lines that start with `#`. All other tokens, of a file and of those that it includes,
// go through the macro expander.

import type { Macros } from "../../model/macros.js";
import type { Span } from "../ast.js";
import type { Diagnostics } from "../diagnostics.js";
import { correction, replacement } from "../hints.js";
import { Lexer, tokensOf } from "../lexer.js";
import type { SourceFile, Sources } from "../sources.js";
import { cover } from "../spans.js";
import { isOneOf, spell, type Token, unquote } from "../tokens.js";
import { holds } from "./condition.js";
import { Expander, MacroTable } from "./expander.js";
import { defineMacro } from "./macros.js";
import { warnOfStrayAnnotations } from "./stray-annotations.js";

const PREDEFINED: Macros = { RAM_DOMAIN_SIZE: "32" };
const COMMAND_LINE: Span = { file: "<macros>", line: 1, column: 1, endLine: 1, endColumn: 1, generated: true };

const CONDITIONALS = ["if", "ifdef", "ifndef", "elif", "else", "endif"] as const;
const COMMANDS = [...CONDITIONALS, "define", "undef", "include", "pragma", "error", "warning", "line"];

/** An `#if` whose `#endif` is still to come. */
interface Conditional {
  readonly location: Span;
  /** Whether a branch is being read, is yet to be chosen, or can no longer be. */
  state: "taking" | "seeking" | "done";
  hasElse: boolean;
}

interface OpenFile {
  readonly source: SourceFile;
  readonly lexer: Lexer;
  readonly conditionals: Conditional[];
}

export class Preprocessor {
  readonly #sources: Sources;
  readonly #diagnostics: Diagnostics;
  readonly #enabled: boolean;
  readonly #table: MacroTable;
  readonly #expander: Expander;
  /** Innermost last. The first is never closed, so that it can give its `end` token repeatedly. */
  readonly #open: OpenFile[] = [];

  /** Without `macros` it is switched off: `#line` still counts, and other `#` lines are skipped. */
  constructor(file: SourceFile, macros: Macros | undefined, sources: Sources, diagnostics: Diagnostics) {
    this.#sources = sources;
    this.#diagnostics = diagnostics;
    this.#enabled = macros !== undefined;
    this.#table = new MacroTable(diagnostics, () => sources.includeSites);
    this.#expander = new Expander(this.#table, () => this.#nextWritten());
    for (const [name, body] of Object.entries(macros ? { ...PREDEFINED, ...macros } : {})) {
      this.#define(tokensOf(`${name} ${body}`, COMMAND_LINE), COMMAND_LINE);
    }
    this.#open.push(this.#opened(file));
  }

  next(): Token {
    return this.#expander.next();
  }

  /** The file that is being read. */
  get file(): SourceFile {
    return this.#open.at(-1)!.source;
  }

  /** Skips the rest of the file if the file has been read before. */
  once(): void {
    if (!this.#sources.once(this.file)) this.#open.splice(-1, 1, this.#opened({ ...this.file, text: "" }));
  }

  #opened(source: SourceFile): OpenFile {
    return { source, lexer: new Lexer(source.text, source.name, this.#enabled), conditionals: [] };
  }

  #nextWritten(): Token {
    for (;;) {
      const file = this.#open[this.#open.length - 1]!;
      const token = file.lexer.next();
      this.#table.startUse();
      if (token.kind === "end") {
        this.#checkEnd(file);
        if (this.#open.length === 1) return token;
        warnOfStrayAnnotations(token.docs, this.#diagnostics);
        this.#open.pop();
        this.#sources.leave();
      } else if (token.gap === "line" && token.text === "#") this.#directive(file, token.location);
      else if (isTaking(file)) return token;
    }
  }

  #checkEnd({ lexer, conditionals }: OpenFile): void {
    if (lexer.unclosedComment) {
      this.#diagnostics.error(lexer.unclosedComment, "this comment is never closed", "a */ is missing");
    }
    for (const { location } of conditionals.splice(0)) this.#diagnostics.error(location, "this #if has no #endif");
  }

  #directive(file: OpenFile, hash: Span): void {
    const [first, ...line] = file.lexer.restOfLine();
    if (!first) return;
    const command = first.text;
    const location = cover(hash, (line.at(-1) ?? first).location);
    if (this.#enabled && isOneOf(CONDITIONALS, command)) this.#branch(file, command, line, location);
    else if (!isTaking(file)) return;
    else if (first.kind === "number") this.#renumber(file, [first, ...line], location);
    else if (command === "line") this.#renumber(file, this.#expanded(line, location), location);
    else if (this.#enabled && COMMANDS.includes(command)) this.#perform(command, line, location);
    else if (this.#enabled) this.#refuse(hash, first);
    else {
      const hint = "the preprocessor does not run under --no-preprocessor, or on a file read by .include";
      this.#diagnostics.warning("preprocessor", location, `this #${command} is ignored`, hint);
    }
  }

  #perform(command: string, line: readonly Token[], location: Span): void {
    switch (command) {
      case "define":
        this.#define(line, location);
        break;
      case "undef":
        this.#table.macros.delete(this.#macroName(command, line, location));
        break;
      case "include":
        this.#include(line, location);
        break;
      case "pragma":
        if (line[0]?.text === "once") this.once();
        break;
      case "error":
        this.#diagnostics.error(location, `#error ${spell(line)}`.trimEnd());
        break;
      case "warning":
        this.#diagnostics.warning("preprocessor", location, `#warning ${spell(line)}`.trimEnd());
        break;
    }
  }

  #refuse(hash: Span, { text, gap, location }: Token): void {
    const asComment = gap === "none" ? undefined : replacement(hash, "//", "a comment starts with //");
    const hint = correction(text, location, COMMANDS) ?? asComment;
    this.#diagnostics.error(cover(hash, location), `unknown directive #${text}`, hint);
  }

  #branch(file: OpenFile, command: (typeof CONDITIONALS)[number], line: readonly Token[], location: Span): void {
    const test = (): Conditional["state"] => {
      if (command === "if" || command === "elif") return holds(line, location, this.#table) ? "taking" : "seeking";
      if (command === "else") return "taking";
      return this.#table.has(this.#macroName(command, line, location)) === (command === "ifdef") ? "taking" : "seeking";
    };

    const { conditionals } = file;
    const open = conditionals.at(-1);
    if (command.startsWith("if"))
      conditionals.push({ location, state: isTaking(file) ? test() : "done", hasElse: false });
    else if (!open) this.#diagnostics.error(location, `this #${command} has no #if`);
    else if (command === "endif") conditionals.pop();
    else {
      if (open.hasElse) this.#diagnostics.error(location, `this #${command} comes after an #else`);
      open.state = open.state === "seeking" ? test() : "done";
      open.hasElse ||= command === "else";
    }
  }

  #macroName(command: string, [name]: readonly Token[], location: Span): string {
    if (name?.kind !== "word") this.#diagnostics.error(location, `#${command} needs a macro's name`);
    return name?.text ?? "";
  }

  #define(line: readonly Token[], location: Span): void {
    const macro = defineMacro(line, location, this.#diagnostics);
    if (macro) this.#table.macros.set(macro.name, macro);
  }

  #include(line: readonly Token[], location: Span): void {
    const text = spell(line[0]?.kind === "word" ? this.#expanded(line, location) : line);
    const [, quoted, bracketed] = /^(?:"([^"]+)"|<([^>]+)>)/.exec(text) ?? [];
    const path = quoted ?? bracketed;
    if (path === undefined) {
      this.#diagnostics.error(location, '#include needs a file, as "path" or <path>');
      return;
    }
    const source = this.#sources.enter(path, this.file, cover(line[0]!.location, line.at(-1)!.location));
    if (source) this.#open.push(this.#opened(source));
  }

  #renumber({ lexer }: OpenFile, [number, name]: readonly Token[], location: Span): void {
    if (number && /^\d{1,9}$/.test(number.text) && (!name || name.kind === "string")) {
      lexer.renumber(Number(number.text), name && unquote(name.text));
    } else this.#diagnostics.error(location, '#line needs a line number, and may have a "file" after it');
  }

  #expanded(line: readonly Token[], location: Span): Token[] {
    return Expander.of(line, location, this.#table).rest();
  }
}

function isTaking({ conditionals }: OpenFile): boolean {
  return conditionals.length === 0 || conditionals[conditionals.length - 1]!.state === "taking";
}
