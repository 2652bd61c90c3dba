// One step of a kernel, which takes a batch of bindings and passes a batch on. All rules run through the same few
// kinds of stage, so the JavaScript engine optimises each once.
import type { Prerequisite } from "../indexes/prerequisite.js";
import { BATCH, fillWords, gather } from "../storage/vectors.js";

/** Kernels take their work from it, in units of about one row through one stage. */
export interface Meter {
  left: number;
  /** How much has been taken only to have the clock read soon, and was no work. */
  padding: number;
}

/** Positions in a batch. A stage may use it during one call, and no longer. */
export const POSITIONS = new Int32Array(BATCH + 1);

export const HASHING = 4;

/** A batch lies in `words`, a vector for each variable, at places that are fixed when the kernel is built. */
export abstract class Stage {
  /** Where the rows that it has just returned go. */
  next: Stage | undefined = undefined;
  /** It has not finished with its batch, and wants `resume` to be called when the stages after it have. */
  busy = false;
  /** What must be up to date before it takes a batch. */
  needs: Prerequisite | undefined = undefined;
  /** The rows that have passed through it, each by its `weight`: a stage that hashes takes several times as long. */
  work = 0;
  weight = 1;
  /** While it is busy: the share of its batch that it had done before its last rows, and with them. */
  before = 0;
  after = 1;

  /** Returns how many rows it passes on now. */
  abstract accept(words: Int32Array, count: number): number;

  resume(_words: Int32Array): number {
    return 0;
  }

  link(next: Stage): void {
    this.next = next;
  }
}

/** What a stage remembers from one batch to the next. */
export interface Cache {
  /** It stays true from one round to the next. */
  readonly isLasting: boolean;
  /** Forgets all, and frees its memory. */
  clear(): void;
}

/** Keeps the first `kept` rows that `positions` lists, in the `live` vectors. */
export function keep(words: Int32Array, live: Int32Array, positions: Int32Array, kept: number, count: number): number {
  if (kept < count) gather(words, live, live, positions, kept);
  return kept;
}

/** Keeps the rows whose word in `flags`, from `at` on, is not 0. If `inverted`, it keeps the others. */
export function keepFlagged(
  words: Int32Array,
  live: Int32Array,
  flags: Int32Array,
  at: number,
  count: number,
  inverted: boolean,
): number {
  const positions = POSITIONS;
  const flip = +inverted;
  let kept = 0;
  for (let i = 0; i < count; i++) {
    positions[kept] = i;
    kept = (kept + (+(flags[(at + i) | 0] !== 0) ^ flip)) | 0;
  }
  return keep(words, live, positions, kept, count);
}

/** Spells out the constants of the next stage as vectors. */
export class Fill extends Stage {
  /** Pairs of a vector and its word. */
  private readonly constants: Int32Array;

  constructor(constants: readonly number[]) {
    super();
    this.constants = new Int32Array(constants);
  }

  accept(words: Int32Array, count: number): number {
    const { constants } = this;
    for (let at = 0; at < constants.length; at += 2) fillWords(words, constants[at]!, count, constants[at + 1]!);
    return count;
  }
}
