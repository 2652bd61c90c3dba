// Why an operation has no value. It is returned and not thrown, since a join may try an operation on many rows that
// its guards then rule out.

export class Failure {
  /** A message, or what a functor threw. */
  readonly reason: unknown;
  /** With this, it is only a warning, and the row goes on with this word. */
  readonly fallback: number | undefined;

  constructor(reason: unknown, fallback?: number) {
    this.reason = reason;
    this.fallback = fallback;
  }
}

/** Warnings about one `subject` are the same but for their details. By default it is the message. */
export type Warn = (message: string, subject?: string) => void;
