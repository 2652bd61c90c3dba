// What a run produced, reduced to something that can be compared, and the referee that compares it.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** The shape of an entry in expected.json. */
export interface Outcome {
  /** What `.printsize` printed. */
  readonly sizes: Readonly<Record<string, number>>;
  /** The digest is that of the file's lines, sorted as bytes. */
  readonly files: Readonly<Record<string, { readonly rows: number; readonly sha256?: string }>>;
}

export function readOutcome(stdout: string, outputFolder: string): Outcome {
  const sizes = [...stdout.matchAll(/^(\S+)\t(\d+)\r?$/gm)].map(([, name, size]) => [name, Number(size)]);
  const files = readdirSync(outputFolder).map((name) => {
    // In latin1 a character is a byte, so the default order is the order of bytes.
    const lines = readFileSync(join(outputFolder, name), "latin1").split("\n").slice(0, -1).sort();
    const hash = createHash("sha256");
    for (const line of lines) hash.update(`${line}\n`, "latin1");
    return [name, { rows: lines.length, sha256: hash.digest("hex") }];
  });
  return { sizes: Object.fromEntries(sizes), files: Object.fromEntries(files) };
}

/** What stays the same when identifiers are renamed. */
export function countsOnly({ sizes, files }: Outcome): Outcome {
  return { sizes, files: Object.fromEntries(Object.entries(files).map(([name, { rows }]) => [name, { rows }])) };
}

/** Holds each outcome against the expected one, and against the first that it accepted. */
export class Referee {
  readonly #expected: Outcome | undefined;
  #first: { readonly contender: string; readonly outcome: Outcome } | undefined;

  constructor(expected?: Outcome) {
    this.#expected = expected;
  }

  /** Throws if the outcome is wrong. */
  check(contender: string, outcome: Outcome): void {
    if (this.#expected) compare(outcome, this.#expected, "the expected rows");
    if (this.#first) compare(outcome, this.#first.outcome, this.#first.contender);
    this.#first ??= { contender, outcome };
  }
}

function compare(actual: Outcome, wanted: Outcome, source: string): void {
  const differences: string[] = [];
  for (const name of Object.keys({ ...wanted.sizes, ...actual.sizes })) {
    const [has, wants] = [actual.sizes[name], wanted.sizes[name]];
    if (has !== wants) differences.push(`${name} has ${has ?? "no"} rows, not ${wants ?? "none"}`);
  }
  for (const name of Object.keys({ ...wanted.files, ...actual.files })) {
    const [has, wants] = [actual.files[name], wanted.files[name]];
    if (!has || !wants) differences.push(`${name} is ${has ? "unexpected" : "missing"}`);
    else if (has.rows !== wants.rows) differences.push(`${name} has ${has.rows} rows, not ${wants.rows}`);
    else if (wants.sha256 && has.sha256 !== wants.sha256) differences.push(`${name} holds other rows`);
  }
  if (differences.length > 0) throw new Error(`disagrees with ${source}: ${differences.join("; ")}`);
}
