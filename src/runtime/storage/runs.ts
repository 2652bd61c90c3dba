// The keys of a batch, hashed. Joins give many rows in a row the same key, so a batch is cut into runs
// of equal keys, and each run is looked up once.
import { BATCH, fillWords } from "./vectors.js";

export const GOLDEN = 0x9e3779b1 | 0;

export interface Runs {
  /** For each run, the hash of its key. That of a single word is the word itself. */
  readonly tags: Int32Array;
  /** For each run, its first row and the row after its last. */
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

const STARTS = new Int32Array(BATCH + 1);
/** For each row, not 0 if its key differs from the one before. */
const CHANGES = new Int32Array(BATCH);

/** What the last call of `findRuns` found. */
export const RUNS: Runs = { tags: new Int32Array(BATCH + 1), starts: STARTS, ends: STARTS.subarray(1) };

/** Adds a word to a tag. The last word is not scrambled, so keys that differ little there stay close. */
export function extendTag(tag: number, word: number): number {
  const product = Math.imul(tag, GOLDEN);
  return ((product ^ (product >>> 15)) + word) | 0;
}

/**
 * Fills `RUNS` for the keys in `columns`, and returns how many there are. The words of the vector
 * `lead`, less their `leadShift` low bits, come first in the key.
 */
export function findRuns(words: Int32Array, columns: Int32Array, count: number, lead = -1, leadShift = 0): number {
  if (lead < 0 && columns.length === 1) return findRunsOfWords(words, columns[0]!, count);
  if (lead < 0 && columns.length === 2) return findRunsOfPairs(words, columns[0]!, columns[1]!, count);
  if (lead < 0 && columns.length === 3) return findRunsOfTriples(words, columns[0]!, columns[1]!, columns[2]!, count);
  fillWords(CHANGES, 0, count, 0);
  if (lead >= 0) markChanges(words, lead, leadShift, count);
  for (let column = 0; column < columns.length; column++) markChanges(words, columns[column]!, 0, count);
  const runs = listChanges(count);
  fillWords(RUNS.tags, 0, runs, 0);
  if (lead >= 0) extendTags(words, lead, leadShift, runs);
  for (let column = 0; column < columns.length; column++) extendTags(words, columns[column]!, 0, runs);
  return runs;
}

function findRunsOfWords(words: Int32Array, vector: number, count: number): number {
  const { tags, starts } = RUNS;
  let runs = 0;
  for (let i = 0, last = ~words[vector]!; i < count; i++) {
    const word = words[(vector + i) | 0]!;
    // No branch, since the lengths of runs cannot be predicted.
    tags[runs] = word;
    starts[runs] = i;
    runs = (runs + +(word !== last)) | 0;
    last = word;
  }
  starts[runs] = count;
  return runs;
}

function findRunsOfPairs(words: Int32Array, first: number, second: number, count: number): number {
  const { tags, starts } = RUNS;
  let runs = 0;
  for (let i = 0, lastA = ~words[first]!, lastB = 0; i < count; i++) {
    const a = words[(first + i) | 0]!;
    const b = words[(second + i) | 0]!;
    tags[runs] = extendTag(a, b);
    starts[runs] = i;
    runs = (runs + +(((a ^ lastA) | (b ^ lastB)) !== 0)) | 0;
    lastA = a;
    lastB = b;
  }
  starts[runs] = count;
  return runs;
}

function findRunsOfTriples(words: Int32Array, first: number, second: number, third: number, count: number): number {
  const { tags, starts } = RUNS;
  let runs = 0;
  for (let i = 0, lastA = ~words[first]!, lastB = 0, lastC = 0; i < count; i++) {
    const a = words[(first + i) | 0]!;
    const b = words[(second + i) | 0]!;
    const c = words[(third + i) | 0]!;
    tags[runs] = extendTag(extendTag(a, b), c);
    starts[runs] = i;
    runs = (runs + +(((a ^ lastA) | (b ^ lastB) | (c ^ lastC)) !== 0)) | 0;
    lastA = a;
    lastB = b;
    lastC = c;
  }
  starts[runs] = count;
  return runs;
}

function markChanges(words: Int32Array, vector: number, shift: number, count: number): void {
  const changes = CHANGES;
  for (let i = 0, last = 0; i < count; i++) {
    const word = words[(vector + i) | 0]!;
    changes[i]! |= (word ^ last) >> shift;
    last = word;
  }
}

function listChanges(count: number): number {
  const changes = CHANGES;
  const starts = STARTS;
  let runs = 0;
  changes[0] = 1;
  for (let i = 0; i < count; i++) {
    starts[runs] = i;
    runs = (runs + +(changes[i] !== 0)) | 0;
  }
  starts[runs] = count;
  return runs;
}

function extendTags(words: Int32Array, vector: number, shift: number, runs: number): void {
  const { tags, starts } = RUNS;
  for (let run = 0; run < runs; run++) tags[run] = extendTag(tags[run]!, words[(vector + starts[run]!) | 0]! >> shift);
}
