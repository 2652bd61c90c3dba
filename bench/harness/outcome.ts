// What a run produced, reduced to something that can be compared, and the check that compares it.
import { createHash } from "node:crypto";
import { closeSync, openSync, readdirSync, readFileSync, readSync } from "node:fs";
import { join } from "node:path";

const NEWLINE = 10;

/** The shape of an entry in expected.json. */
export interface Outcome {
  /** What `.printsize` printed. */
  readonly sizes: Readonly<Record<string, number>>;
  /** The digest is that of the file's lines, sorted as bytes. */
  readonly files: Readonly<Record<string, { readonly rows: number; readonly sha256?: string }>>;
}

export function readOutcome(stdout: string, outputFolder: string): Outcome {
  const files = readdirSync(outputFolder).map((name) => {
    // In latin1 a character is a byte, so the default order is the order of bytes.
    const lines = readFileSync(join(outputFolder, name), "latin1").split("\n").slice(0, -1).sort();
    const hash = createHash("sha256");
    for (const line of lines) hash.update(`${line}\n`, "latin1");
    return [name, { rows: lines.length, sha256: hash.digest("hex") }];
  });
  return { sizes: printedSizes(stdout), files: Object.fromEntries(files) };
}

function printedSizes(stdout: string): Outcome["sizes"] {
  return Object.fromEntries([...stdout.matchAll(/^(\S+)\t(\d+)\r?$/gm)].map(([, name, size]) => [name, Number(size)]));
}

/** Reads a block at a time, as a real program's file may be longer than any string. */
function countLines(path: string): number {
  const [file, buffer] = [openSync(path, "r"), Buffer.allocUnsafe(1 << 20)];
  let lines = 0;
  for (let length = readSync(file, buffer); length > 0; length = readSync(file, buffer)) {
    const block = buffer.subarray(0, length);
    for (let at = block.indexOf(NEWLINE); at >= 0; at = block.indexOf(NEWLINE, at + 1)) lines++;
  }
  closeSync(file);
  return lines;
}

/** What stays the same when identifiers are renamed. */
export function countsOnly({ sizes, files }: Outcome): Outcome {
  return { sizes, files: Object.fromEntries(Object.entries(files).map(([name, { rows }]) => [name, { rows }])) };
}

/** Holds each outcome against the expected one, and against the first that it accepted. */
export class OutputCheck {
  readonly #expected: Outcome | undefined;
  readonly #tolerance: number | undefined;
  #first: { readonly mode: string; readonly outcome: Outcome } | undefined;
  #largestDifference: number | undefined;

  /** With a `tolerance`, rows are only counted, and each count may be off by that fraction. */
  constructor({ expected, tolerance }: { readonly expected?: Outcome; readonly tolerance?: number } = {}) {
    this.#expected = expected;
    this.#tolerance = tolerance;
  }

  /** The largest fraction by which an accepted count was off the first outcome's, once two have been compared. */
  get largestDifference(): number | undefined {
    return this.#largestDifference;
  }

  read(stdout: string, outputFolder: string): Outcome {
    if (this.#tolerance === undefined) return readOutcome(stdout, outputFolder);
    const files = readdirSync(outputFolder).map((name) => [name, { rows: countLines(join(outputFolder, name)) }]);
    return { sizes: printedSizes(stdout), files: Object.fromEntries(files) };
  }

  /** Throws if the outcome is wrong. */
  check(mode: string, outcome: Outcome): void {
    if (this.#expected) compare(outcome, this.#expected, "the expected rows", this.#tolerance);
    if (this.#first) {
      const difference = compare(outcome, this.#first.outcome, this.#first.mode, this.#tolerance);
      this.#largestDifference = Math.max(difference, this.#largestDifference ?? 0);
    }
    this.#first ??= { mode, outcome };
  }
}

/** Gives the largest fraction by which a count is off. */
function compare(actual: Outcome, wanted: Outcome, source: string, tolerance = 0): number {
  const differences: string[] = [];
  let largest = 0;
  const isOff = (has: number, wants: number): boolean => {
    const difference = has === wants ? 0 : Math.abs(has - wants) / wants;
    largest = Math.max(largest, difference);
    return difference > tolerance;
  };
  for (const name of Object.keys({ ...wanted.sizes, ...actual.sizes })) {
    const [has, wants] = [actual.sizes[name], wanted.sizes[name]];
    if (has === undefined || wants === undefined || isOff(has, wants)) {
      differences.push(`${name} has ${has ?? "no"} rows, not ${wants ?? "none"}`);
    }
  }
  for (const name of Object.keys({ ...wanted.files, ...actual.files })) {
    const [has, wants] = [actual.files[name], wanted.files[name]];
    if (!has || !wants) differences.push(`${name} is ${has ? "unexpected" : "missing"}`);
    else if (isOff(has.rows, wants.rows)) differences.push(`${name} has ${has.rows} rows, not ${wants.rows}`);
    else if (wants.sha256 && has.sha256 !== wants.sha256) differences.push(`${name} holds other rows`);
  }
  if (differences.length > 0) throw new Error(`disagrees with ${source}: ${differences.join("; ")}`);
  return largest;
}
