// The messages between the host and SQLite's process. The host waits for each reply before it sends again.

/** Text from a database travels as hexadecimal: the library cuts a string at a zero, and aborts on invalid UTF-8. */
export type Value = number | string | null;

export type Request =
  | { readonly kind: "open"; readonly connection: number; readonly uri: string }
  /** Runs one statement and gives its first rows, if it has any. Each `more` gives the next. */
  | {
      readonly kind: "execute";
      readonly connection: number;
      readonly sql: string;
      readonly parameters: readonly Value[];
    }
  | { readonly kind: "more" };

export type Reply =
  | Batch
  /** `code` is SQLite's primary result code, if the error is SQLite's. */
  | { readonly kind: "failed"; readonly code: number | undefined; readonly message: string }
  | { readonly kind: "unavailable"; readonly message: string };

export interface Batch {
  readonly kind: "batch";
  /** Whole rows, end to end. */
  readonly values: readonly Value[];
  readonly isLast: boolean;
}

/** A message ends with the row that takes it to either size. */
export const BATCH_VALUES = 8192;
export const BATCH_CHARACTERS = 1 << 21;

export const SQLITE_ERROR = 1;
export const SQLITE_BUSY = 5;
export const SQLITE_READONLY = 8;
export const SQLITE_CORRUPT = 11;
export const SQLITE_CANTOPEN = 14;
export const SQLITE_NOTADB = 26;
