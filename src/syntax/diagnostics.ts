// The errors and warnings about a program. Every stage adds to one collector, so that a user sees them all at once.
import { type Diagnostic, type Fix, SouffleError } from "../model/error.js";
import type { NodeLocation } from "./ast.js";
import type { Hint, Replacement } from "./hints.js";
import { Omissions } from "./omissions.js";
import { underline } from "./underline.js";

export { didYouMean, nearestName } from "./hints.js";

/** What a warning is about. Those that Soufflé also has keep its names, for `--warn` and `--wno`. */
export const WARNING_KINDS = [
  "deprecated-qualifier",
  "deprecated-type-decl",
  "dollar-sign",
  "encoding",
  "ignored-plan",
  "lattice-missing-operator",
  "no-rules-nor-facts",
  "no-subsumptive-rule",
  "pragma",
  "preprocessor",
  "useless-annotation",
  "useless-doc-comment",
  "var-appears-once",
  "witness",
] as const;

export type WarningKind = (typeof WARNING_KINDS)[number];

export class Diagnostics {
  /** What the errors so far have removed from the program. */
  readonly omissions = new Omissions();
  readonly #found = new Map<string, Diagnostic>();
  readonly #sources = new Map<string, string | readonly string[]>();
  #errorCount = 0;

  /** Lets the diagnostics in `file` quote their lines. */
  addSource(file: string, text: string): void {
    if (!this.#sources.has(file)) this.#sources.set(file, text);
  }

  error(location: NodeLocation, message: string, hint?: Hint): void {
    this.#add("error", location, message, hint);
  }

  warning(kind: WarningKind, location: NodeLocation, message: string, hint?: Hint): void {
    this.#add("warning", location, message, hint, kind);
  }

  get errorCount(): number {
    return this.#errorCount;
  }

  get hasErrors(): boolean {
    return this.#errorCount > 0;
  }

  /** Files in the order that they were read, and each from top to bottom. */
  get all(): readonly Diagnostic[] {
    const rank = new Map([...this.#sources.keys()].map((file, index) => [file, index]));
    const rankOf = ({ file }: Diagnostic): number => rank.get(file) ?? rank.size;
    return [...this.#found.values()].sort((a, b) => rankOf(a) - rankOf(b) || a.line - b.line || a.column - b.column);
  }

  /** Throws `INVALID_PROGRAM` if there is an error. Its `diagnostics` has the warnings too. */
  throwIfErrors(): void {
    if (this.hasErrors) throw invalidProgram(this.all);
  }

  /** The source text at a span of one line, unless the span is generated. */
  textAt({ file, line, column, endLine, endColumn = column, generated }: NodeLocation): string | undefined {
    return generated || endLine !== line ? undefined : this.#lines(file)?.[line - 1]?.slice(column - 1, endColumn - 1);
  }

  #add(severity: Diagnostic["severity"], span: NodeLocation, message: string, hint?: Hint, kind?: WarningKind): void {
    const { file, line, column, endLine = line, endColumn = column } = span;
    // One clause is checked once for each head, alternative and component instance.
    const key = `${severity} ${line}:${column} ${file} ${message}`;
    if (this.#found.has(key)) return;
    const [sourceLine, ...followingLines] = line < 1 ? [] : (this.#lines(file)?.slice(line - 1, endLine) ?? []);
    const fix = typeof hint === "object" && hint.span.file === file ? this.#fix(hint) : undefined;
    this.#found.set(key, {
      severity,
      file,
      line,
      column,
      endLine,
      endColumn,
      message,
      ...(kind === undefined ? {} : { kind }),
      ...(hint === undefined ? {} : { hint: typeof hint === "string" ? hint : hint.hint }),
      ...(fix === undefined ? {} : { fix }),
      ...(sourceLine === undefined ? {} : { sourceLine }),
      ...(followingLines.length === 0 ? {} : { followingLines }),
    });
    if (severity === "error") this.#errorCount++;
  }

  #fix({ span, text, replaces }: Replacement): Fix | undefined {
    if (span.generated || (replaces !== undefined && this.textAt(span) !== replaces)) return undefined;
    const { line, column, endLine = line, endColumn = column } = span;
    return { line, column, endLine, endColumn, text };
  }

  #lines(file: string): readonly string[] | undefined {
    const source = this.#sources.get(file);
    if (typeof source !== "string") return source;
    const lines = source.split("\n");
    this.#sources.set(file, lines);
    return lines;
  }
}

export function invalidProgram(diagnostics: readonly Diagnostic[]): SouffleError {
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  return new SouffleError("INVALID_PROGRAM", errors.map(formatDiagnostic).join("\n"), { diagnostics });
}

/**
 * A diagnostic as a terminal shows it, with no final newline.
 *
 * ```text
 * path.dl:8:15: error: relation egde is not declared
 *   8 | path(x, y) :- egde(x, y).
 *     |               ^^^^ did you mean edge?
 * ```
 */
export function formatDiagnostic(diagnostic: Diagnostic): string {
  const { severity, file, line, column, message, hint, sourceLine, followingLines = [] } = diagnostic;
  const heading = `${file}:${line}:${column}: ${severity}: ${message}`;
  if (sourceLine === undefined) return hint === undefined ? heading : `${heading}\n  ${hint}`;
  return `${heading}\n${underline(diagnostic, [sourceLine, ...followingLines])}`;
}
