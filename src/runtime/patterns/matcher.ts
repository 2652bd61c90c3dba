// What the matchers have in common: how they count their work and their memory.

/** Work is taken from `left`, in units of about one step of a join. */
export interface Meter {
  left: number;
}

/** An estimate of what some patterns hold between them. */
export interface Memory {
  bytes: number;
}

export interface Matcher {
  /** Whether the whole of `bytes[start, end)` matches. */
  matches(bytes: Uint8Array, start: number, end: number, meter: Meter): boolean;
}

/** Throws, since one match has taken more steps than `limit`. */
export type GiveUp = (limit: number) => never;
