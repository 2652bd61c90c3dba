// The one kind of error that the library throws.

/** An error or a warning about a `.dl` file. Lines and columns count from 1, and a column is one UTF-16 code unit. */
export interface Diagnostic {
  readonly severity: "error" | "warning";
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** With `endColumn`, the position just after the last character at fault. */
  readonly endLine?: number;
  readonly endColumn?: number;
  readonly message: string;
  /** For a warning, its name in `--warn` and `--wno`. */
  readonly kind?: string;
  /** What to do about it. */
  readonly hint?: string;
  /** The edit that the hint proposes, if it proposes one. */
  readonly fix?: Fix;
  /** The text of the first line, where it is known. */
  readonly sourceLine?: string;
  /** The text of the lines after the first, up to `endLine`. */
  readonly followingLines?: readonly string[];
}

/** Replaces a span of a diagnostic's file with `text`. An empty span inserts it. */
export interface Fix {
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
  readonly text: string;
}

/** Why a call failed. Codes are stable; messages are not. */
export type SouffleErrorCode =
  /** The `.dl` is missing or has errors; see `diagnostics`. */
  | "INVALID_PROGRAM"
  /** The Fact classes disagree with their `Program` or with the `.dl`. */
  | "SCHEMA_MISMATCH"
  /** A value does not fit its column. */
  | "INVALID_VALUE"
  | "INVALID_OPTION"
  /** The call does not suit the state of the handle: it is closed, running, or its last run failed. */
  | "INVALID_STATE"
  /** A fact file or database is missing or malformed. */
  | "INVALID_INPUT"
  /** The system refused a read or a write. */
  | "IO_FAILED"
  | "MISSING_FUNCTOR"
  /** A rule failed: it divided by zero, say, or its functor threw. */
  | "RULE_FAILED"
  | "OUT_OF_MEMORY"
  | "ABORTED"
  /** The evaluator's process did not start, died, or gave no result. */
  | "EVALUATOR_FAILED"
  /** This platform, or the native Soufflé in use, cannot do it. */
  | "UNSUPPORTED";

/**
 * Whatever tsouffle throws.
 *
 * @example
 * ```ts
 * try {
 *   await Path.open();
 * } catch (error) {
 *   if (error instanceof SouffleError && error.code === "INVALID_PROGRAM") console.log(error.diagnostics);
 * }
 * ```
 */
export class SouffleError extends Error {
  override readonly name = "SouffleError";
  readonly code: SouffleErrorCode;
  /** What is wrong with the `.dl`, and where. Empty for other errors. */
  readonly diagnostics: readonly Diagnostic[];

  constructor(
    code: SouffleErrorCode,
    message: string,
    details: { readonly cause?: unknown; readonly diagnostics?: readonly Diagnostic[] } = {},
  ) {
    super(message, "cause" in details ? { cause: details.cause } : undefined);
    this.code = code;
    this.diagnostics = details.diagnostics ?? [];
  }
}

/** The message of anything that can be thrown. In Jest's sandbox, Node's own errors are not instances of `Error`. */
export function messageOf(error: unknown): string {
  return String((error as Error | undefined)?.message ?? error);
}
