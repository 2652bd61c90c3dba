// The stages that only drop rows: by a comparison of words, or by whether a table has a row.
import type { Table } from "../relations/table.js";
import { BATCH } from "../storage/vectors.js";
import type { Pipeline } from "./pipeline.js";
import { HASHING, keep, keepFlagged, POSITIONS, Stage } from "./stage.js";

export type WordComparison = "=" | "!=" | "<" | "<=" | ">" | ">=";

/** For each comparison, a bit for each outcome that passes: less, equal and greater. */
const OUTCOMES: Readonly<Record<WordComparison, number>> = { "<": 1, "=": 2, "<=": 3, ">": 4, "!=": 5, ">=": 6 };

export class Compare extends Stage {
  private readonly left: number;
  private readonly right: number;
  private readonly outcomes: number;
  /** Flipping the sign bit gives the order of unsigned words. */
  private readonly flip: number;
  private readonly live: Int32Array;

  constructor(left: number, comparison: WordComparison, right: number, unsigned: boolean, live: Int32Array) {
    super();
    this.left = left;
    this.right = right;
    this.outcomes = OUTCOMES[comparison];
    this.flip = +unsigned << 31;
    this.live = live;
  }

  accept(words: Int32Array, count: number): number {
    const { left, right, outcomes, flip } = this;
    const positions = POSITIONS;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const a = words[(left + i) | 0]! ^ flip;
      const b = words[(right + i) | 0]! ^ flip;
      positions[kept] = i;
      kept = (kept + ((outcomes >> (+(a >= b) + +(a > b))) & 1)) | 0;
    }
    return keep(words, this.live, positions, kept, count);
  }
}

const FOUND = new Int32Array(BATCH);

export class SetTest extends Stage {
  override weight = HASHING;
  protected readonly table: Table;
  private readonly row: Int32Array;
  private readonly negated: boolean;
  /** The kernel also adds to the table. */
  private readonly isChanging: boolean;
  private readonly live: Int32Array;

  constructor(table: Table, row: Int32Array, negated: boolean, isChanging: boolean, live: Int32Array) {
    super();
    this.needs = table.membership;
    this.table = table;
    this.row = row;
    this.negated = negated;
    this.isChanging = isChanging;
    this.live = live;
  }

  accept(words: Int32Array, count: number): number {
    this.table.sync();
    this.table.test(words, this.row, count, FOUND, this.isChanging);
    return keepFlagged(words, this.live, FOUND, 0, count, this.negated);
  }
}

/** Drops the rows that the head has already. */
export class NoveltyTest extends SetTest {
  private readonly pipeline: Pipeline;

  constructor(pipeline: Pipeline, head: Table, row: Int32Array, live: Int32Array) {
    super(head, row, true, true, live);
    this.needs = undefined;
    this.pipeline = pipeline;
  }

  override accept(words: Int32Array, count: number): number {
    return this.pipeline.appends || this.table.unlisted > 0 ? count : super.accept(words, count);
  }
}
