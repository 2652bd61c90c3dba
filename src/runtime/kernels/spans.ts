// Where a join finds its matches. For each row of a batch that has any, a source gives a span: a run of items in a
// block of an index, or of row numbers where the block is 0.
import type { DenseIndex } from "../indexes/dense-index.js";
import type { HashIndex } from "../indexes/hash-index.js";
import type { Prerequisite, SpanVectors, Window } from "../indexes/prerequisite.js";
import { sequence } from "../storage/vectors.js";
import type { Layout } from "./layout.js";

export interface SpanSource {
  readonly spans: SpanVectors;
  readonly needs: Prerequisite | undefined;
  /** The columns that an item holds, or none if it holds the number of the row. */
  readonly covered: Int32Array;
  /** It has more spans for the same batch, which `more` gives. */
  readonly hasMore: boolean;
  /** Both return how many spans they have listed. */
  find(words: Int32Array, count: number): number;
  more(words: Int32Array): number;
}

export const NO_COLUMNS = new Int32Array(0);

export function spanVectors(layout: Layout): SpanVectors {
  const next = (): number => layout.newVector();
  return { parents: next(), blocks: next(), starts: next(), ends: next() };
}

export function itemWidth({ covered }: SpanSource): number {
  return covered.length === 2 ? 2 : 1;
}

/** The rows with a given key. Without an index, all the rows of a window. */
export class KeySpans implements SpanSource {
  readonly spans: SpanVectors;
  readonly needs: HashIndex | undefined;
  readonly covered: Int32Array;
  readonly hasMore = false;
  private readonly window: Window;
  private readonly key: Int32Array;

  constructor(spans: SpanVectors, window: Window, index: HashIndex | undefined, key: Int32Array) {
    this.spans = spans;
    this.needs = index;
    this.covered = index?.covered ?? NO_COLUMNS;
    this.window = window;
    this.key = key;
  }

  find(words: Int32Array, count: number): number {
    if (this.needs) return this.needs.find(words, this.key, count, this.spans);
    const { from, to } = this.window;
    for (let i = 0; i < count; i++) setSpan(words, this.spans, i, i, 0, from, to);
    return from < to ? count : 0;
  }

  more(): number {
    return 0;
  }
}

/** The rows with a given key: those that a dense index has sorted, and then its others. */
export class DenseSpans implements SpanSource {
  readonly spans: SpanVectors;
  readonly needs: DenseIndex;
  readonly covered: Int32Array;
  hasMore = false;
  private readonly key: Int32Array;
  private count = 0;

  constructor(spans: SpanVectors, index: DenseIndex, key: Int32Array) {
    this.spans = spans;
    this.needs = index;
    this.covered = index.rest.covered;
    this.key = key;
  }

  find(words: Int32Array, count: number): number {
    const { needs: index } = this;
    this.count = count;
    if (index.sorted === 0) return this.more(words);
    this.hasMore = index.hasRest;
    return index.find(words, this.key[0]!, count, this.spans);
  }

  more(words: Int32Array): number {
    this.hasMore = false;
    return this.needs.rest.find(words, this.key, this.count, this.spans);
  }
}

/** The rows of a kernel's first atom, which the driver hands over a slice at a time. */
export class StartSpans implements SpanSource {
  readonly needs = undefined;
  readonly index: HashIndex | undefined;
  readonly covered: Int32Array;
  readonly hasMore = false;
  spans: SpanVectors = { parents: 0, blocks: 0, starts: 0, ends: 0 };
  private readonly window: Window;
  /** The one span of all its rows, followed by the constants that the index is searched for. */
  private readonly found: Int32Array;
  private readonly key: Int32Array;
  private from = 0;
  private to = 0;

  constructor(window: Window, index?: HashIndex, constants: readonly number[] = []) {
    this.window = window;
    this.index = index;
    this.covered = index?.covered ?? NO_COLUMNS;
    this.found = new Int32Array([0, 0, 0, 0, ...constants]);
    this.key = sequence(constants.length).map((at) => 4 + at);
  }

  /** Finds the rows, and counts them. The index must be up to date. */
  locate(): number {
    const { index, found, window } = this;
    if (!index) {
      found[WHOLE.starts] = window.from;
      return window.to - window.from;
    }
    if (index.find(found, this.key, 1, WHOLE) === 0) return 0;
    return (found[WHOLE.ends]! - found[WHOLE.starts]!) >> (itemWidth(this) - 1);
  }

  /** Positions count from 0, among the rows that were located. */
  select(from: number, to: number): void {
    this.from = from;
    this.to = to;
  }

  find(words: Int32Array): number {
    const start = this.found[WHOLE.starts]!;
    const width = itemWidth(this);
    setSpan(words, this.spans, 0, 0, this.found[WHOLE.blocks]!, start + width * this.from, start + width * this.to);
    return 1;
  }

  more(): number {
    return 0;
  }
}

const WHOLE: SpanVectors = { parents: 0, blocks: 1, starts: 2, ends: 3 };

/** For a search that may end at its first match: which row outside each row is for, and what each has found. */
export interface Searchers {
  readonly owners: number;
  readonly counts: number;
}

/**
 * Gives one item of each span, then two more, then four, and leaves out the spans of a search that has succeeded.
 * So a batch of searches does at most twice the work that it would if each ran alone.
 */
export class GradualSpans implements SpanSource {
  readonly spans: SpanVectors;
  readonly needs: Prerequisite | undefined;
  readonly covered: Int32Array;
  hasMore = false;
  private readonly source: SpanSource;
  private readonly searchers: Searchers;
  private readonly backwards: boolean;
  /** How many of the source's spans have items left. */
  private open = 0;
  private quota = 0;

  constructor(spans: SpanVectors, source: SpanSource, searchers: Searchers, backwards: boolean) {
    this.spans = spans;
    this.needs = source.needs;
    this.covered = source.covered;
    this.source = source;
    this.searchers = searchers;
    this.backwards = backwards;
  }

  find(words: Int32Array, count: number): number {
    this.open = this.source.find(words, count);
    this.quota = itemWidth(this);
    return this.divide(words);
  }

  more(words: Int32Array): number {
    if (this.open === 0) {
      this.open = this.source.more(words);
      this.quota = itemWidth(this);
    }
    return this.divide(words);
  }

  private divide(words: Int32Array): number {
    const { source, spans, quota, backwards } = this;
    const rest = source.spans;
    const { owners, counts } = this.searchers;
    let listed = 0;
    let open = 0;
    for (let i = 0; i < this.open; i++) {
      const parent = words[rest.parents + i]!;
      if (words[counts + words[owners + parent]!] !== 0) continue;
      const block = words[rest.blocks + i]!;
      const start = words[rest.starts + i]!;
      const end = words[rest.ends + i]!;
      const taken = Math.min(end - start, quota);
      const first = backwards ? end - taken : start;
      setSpan(words, spans, listed++, parent, block, first, first + taken);
      if (taken === end - start) continue;
      setSpan(words, rest, open++, parent, block, backwards ? start : start + taken, backwards ? first : end);
    }
    this.open = open;
    this.quota = Math.min(2 * quota, 1 << 20);
    this.hasMore = open > 0 || source.hasMore;
    return listed;
  }
}

function setSpan(
  words: Int32Array,
  spans: SpanVectors,
  at: number,
  parent: number,
  block: number,
  start: number,
  end: number,
): void {
  words[spans.parents + at] = parent;
  words[spans.blocks + at] = block;
  words[spans.starts + at] = start;
  words[spans.ends + at] = end;
}
