// Findings about a program. Every stage adds to one collector, so that a user sees them all at once.
import { type Diagnostic, SouffleError } from "../model/error.js";
import type { Location } from "../model/schema.js";

/** What a warning is about. Those that Soufflé also has go by its names for `--warn` and `--wno`. */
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
  readonly #found = new Map<string, Diagnostic>();
  readonly #sources = new Map<string, string | readonly string[]>();
  #errorCount = 0;

  /** Lets findings in `file` quote their line. */
  addSource(file: string, text: string): void {
    if (!this.#sources.has(file)) this.#sources.set(file, text);
  }

  error(location: Location, message: string, hint?: string): void {
    this.#add("error", location, message, hint);
  }

  warning(kind: WarningKind, location: Location, message: string, hint?: string): void {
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

  #add(severity: Diagnostic["severity"], location: Location, message: string, hint?: string, kind?: WarningKind): void {
    const { file, line, column } = location;
    // One clause is checked once for each head, alternative and component instance.
    const key = `${severity} ${line}:${column} ${file} ${message}`;
    if (this.#found.has(key)) return;
    const sourceLine = this.#lines(file)?.[line - 1];
    this.#found.set(key, {
      severity,
      file,
      line,
      column,
      message,
      ...(kind === undefined ? {} : { kind }),
      ...(hint === undefined ? {} : { hint }),
      ...(sourceLine === undefined ? {} : { sourceLine }),
    });
    if (severity === "error") this.#errorCount++;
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

/** How much of a long line is quoted on each side of the caret. */
const QUOTED_COLUMNS = 100;

/**
 * A finding as a terminal shows it, with no final newline.
 *
 * ```text
 * path.dl:8:9: error: variable z is not grounded
 *   8 | path(x, z) :- edge(x, y).
 *     |         ^ no positive atom in the body binds it
 * ```
 */
export function formatDiagnostic({ severity, file, line, column, message, hint, sourceLine }: Diagnostic): string {
  const heading = `${file}:${line}:${column}: ${severity}: ${message}`;
  if (sourceLine === undefined) return hint === undefined ? heading : `${heading}\n  ${hint}`;

  const from = Math.max(0, column - 1 - QUOTED_COLUMNS);
  const to = column - 1 + QUOTED_COLUMNS;
  const before = (from > 0 ? "…" : "") + sourceLine.slice(from, column - 1);
  const after = sourceLine.slice(column - 1, to) + (to < sourceLine.length ? "…" : "");
  // A control character in the source must not reach the terminal.
  const quoted = (before + after).replace(/[^\P{Cc}\t]/gu, "\uFFFD");
  const caret = `${before.replace(/[^\t]/gu, " ")}^${hint === undefined ? "" : ` ${hint}`}`;
  return `${heading}\n  ${line} | ${quoted}\n  ${" ".repeat(String(line).length)} | ${caret}`;
}

/** The hint for a misspelt name, `did you mean edge?`, if one of the candidates is close to it. */
export function didYouMean(name: string, candidates: Iterable<string>): string | undefined {
  const nearest = nearestName(name, candidates);
  return nearest === undefined ? undefined : `did you mean ${nearest}?`;
}

/** The candidate that is fewest edits away, if that is at most a third of the name. Case is free. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  const wanted = name.toLowerCase();
  let bound = Math.min(3, Math.floor(name.length / 3));
  let nearest: string | undefined;
  for (const candidate of candidates) {
    if (candidate === name || !withinEdits(wanted, candidate.toLowerCase(), bound)) continue;
    nearest = candidate;
    do bound--;
    while (withinEdits(wanted, candidate.toLowerCase(), bound));
  }
  return nearest;
}

/** An edit adds, drops or changes a letter, or swaps two neighbours. */
function withinEdits(a: string, b: string, edits: number): boolean {
  if (Math.abs(a.length - b.length) > edits) return false;
  if (a === b) return true;
  let at = 0;
  while (a[at] === b[at]) at++;
  const skipping = (ofA: number, ofB: number): boolean => withinEdits(a.slice(at + ofA), b.slice(at + ofB), edits - 1);
  const swapped = a[at] === b[at + 1] && a[at + 1] === b[at];
  return skipping(1, 1) || skipping(1, 0) || skipping(0, 1) || (swapped && skipping(2, 2));
}
