// How a bad file is reported: where, what is wrong, and on a second line what to do about it.
import { messageOf, SouffleError } from "../model/error.js";

/** A value that does not fit its type. Whoever catches it knows where it was. */
export class BadValue extends Error {
  readonly remedy: string | undefined;

  constructor(problem: string, remedy?: string) {
    super(problem);
    this.remedy = remedy;
  }
}

export function finding(place: string, problem: string, remedy?: string): string {
  return `${place}: ${problem}${remedy === undefined ? "" : `\n  ${remedy}`}`;
}

export function invalidInput(place: string, problem: string, remedy?: string): SouffleError {
  return new SouffleError("INVALID_INPUT", finding(place, problem, remedy));
}

export function notUtf8(place: string): string {
  const remedy = 'if the file is in a legacy code page, name it in the .input: encoding="windows-1252"';
  return finding(place, "these bytes are not UTF-8, and are kept as they are", remedy);
}

const REASONS: Readonly<Record<string, string>> = {
  EACCES: "permission denied",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would be larger than is allowed",
  EISDIR: "it is a folder",
  ENOENT: "no such file or folder",
  ENOSPC: "the disk is full",
  ENOTDIR: "part of its path is not a folder",
  EROFS: "the file system is read-only",
};

export function ioFailed(verb: "read" | "write", path: string, cause: unknown): SouffleError {
  if (cause instanceof SouffleError) return cause;
  const code = systemCode(cause);
  const reason = code !== undefined && code in REASONS ? `${REASONS[code]} (${code})` : messageOf(cause);
  return new SouffleError("IO_FAILED", `cannot ${verb} ${path}: ${reason}`, { cause });
}

export function systemCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** A user's text within a message: short, and with nothing that a terminal would act on. */
export function excerpt(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 57)}…` : text).replace(/\p{Cc}/gu, "\uFFFD");
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
