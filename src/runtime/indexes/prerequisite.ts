// What the kinds of index have in common. An index covers a range of a table's rows. It is built only
// when a kernel needs it, and then catches up with the table a step at a time.

/** The rows that an index should cover by now. */
export interface Window {
  readonly from: number;
  readonly to: number;
  /** They are one round's new rows, so the index starts again in each round. */
  readonly isDelta: boolean;
}

/** Something that must be brought up to date before a kernel can run. */
export interface Prerequisite {
  readonly window: Window;
  /** How many rows it lags behind. */
  readonly backlog: number;
  /** The work that kernels have wasted for want of it, which counts towards the cost of catching up. */
  credit: number;
  /** About how many kernels have read it lately. They share the cost. */
  readers: number;
  /** Does a bounded part of the work, and returns about how many rows that was. */
  advance(): number;
}

/**
 * Vectors that say where the matches of some rows of a batch lie. For each: its position in the batch,
 * the handle of a block, and the start and end of its items there. Each word of an item is stored plus one.
 */
export interface SpanVectors {
  readonly parents: number;
  readonly blocks: number;
  readonly starts: number;
  readonly ends: number;
}
