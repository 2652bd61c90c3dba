// The stages that read an atom: one pairs each row of a batch with each of its matches, and one only counts them.
import type { Table } from "../relations/table.js";
import { fillWords, gather } from "../storage/vectors.js";
import type { Carried } from "./layout.js";
import { itemWidth, type SpanSource } from "./spans.js";
import { HASHING, keepFlagged, POSITIONS, Stage } from "./stage.js";

/** Some columns of a table, and a vector for each. */
export interface Columns {
  readonly columns: Int32Array;
  readonly vectors: Int32Array;
}

export interface JoinLayout {
  readonly table: Table;
  readonly source: SpanSource;
  readonly capacity: number;
  readonly carried: Carried;
  /** The vectors for the words of an item. An item that is the number of a row has only the first. */
  readonly items: readonly [number, number];
  /** The known columns that the source does not vouch for, and the vectors of the batch that they must equal. */
  readonly checked: Columns;
  /** The columns to read from the table. */
  readonly fetched: Columns;
}

export class Join extends Stage {
  override weight = HASHING / 2;
  private readonly table: Table;
  private readonly blocks: readonly Int32Array[];
  private readonly source: SpanSource;
  private readonly capacity: number;
  private readonly carried: Carried;
  private readonly first: number;
  private readonly second: number;
  private readonly checked: Columns;
  private readonly fetched: Columns;
  /** The column that is being checked, whose words go where the second of an item would. */
  private readonly column: Columns;
  /** The spans `[span, spanCount)` are still to be done. */
  private span = 0;
  private spanCount = 0;

  constructor({ table, source, capacity, carried, items, checked, fetched }: JoinLayout) {
    super();
    this.needs = source.needs;
    this.table = table;
    this.blocks = table.rows.memory.blocks;
    this.source = source;
    this.capacity = capacity;
    this.carried = carried;
    [this.first, this.second] = items;
    this.checked = checked;
    this.fetched = fetched;
    this.column = { columns: new Int32Array(1), vectors: Int32Array.of(this.second) };
  }

  accept(words: Int32Array, count: number): number {
    this.span = this.after = 0;
    this.spanCount = this.source.find(words, count);
    const rows = this.spanCount > 0 ? this.emit(words) : 0;
    this.busy = this.span < this.spanCount || this.source.hasMore;
    return rows;
  }

  override resume(words: Int32Array): number {
    if (this.span === this.spanCount) {
      this.busy = this.source.hasMore;
      this.span = this.after = 0;
      this.spanCount = this.busy ? this.source.more(words) : 0;
    }
    return this.spanCount > 0 ? this.emit(words) : 0;
  }

  private emit(words: Int32Array): number {
    const { table, source, carried, first } = this;
    const { columns, vectors } = this.fetched;
    this.before = this.after;
    const listed = itemWidth(source) === 2 ? this.listPairs(words) : this.listItems(words);
    let count = listed;
    if (source.covered.length === 0) {
      const isRange = this.spanCount === 1 && words[source.spans.blocks] === 0;
      for (let k = 0; k < this.checked.columns.length; k++) count = this.check(words, k, count);
      if (table.lost > 0) count = this.dropLost(words, count);
      if (isRange && count === listed) table.rows.read(words[first]!, count, columns, words, vectors);
      else table.rows.fetch(first, count, columns, words, vectors);
    }
    gather(words, carried.from, carried.to, POSITIONS, count);
    return count;
  }

  /** Lists the next items, and in `POSITIONS` the row of the batch that each belongs to. */
  private listItems(words: Int32Array): number {
    const { parents, blocks, starts, ends } = this.source.spans;
    const { capacity, first, spanCount } = this;
    const positions = POSITIONS;
    let count = 0;
    let span = this.span;
    for (; span < spanCount; span++) {
      const parent = words[(parents + span) | 0]!;
      const handle = words[(blocks + span) | 0]!;
      const start = words[(starts + span) | 0]!;
      const length = (words[(ends + span) | 0]! - start) | 0;
      const taken = Math.min(length, (capacity - count) | 0);
      const offset = (start - count) | 0;
      const stop = (count + taken) | 0;
      if (handle === 0) {
        for (; count < stop; count++) {
          positions[count] = parent;
          words[(first + count) | 0] = offset + count;
        }
      } else {
        for (const block = this.blocks[handle]!; count < stop; count++) {
          positions[count] = parent;
          words[(first + count) | 0] = block[(offset + count) | 0]! - 1;
        }
      }
      if (taken < length) return this.stopAt(words, span, taken, length);
    }
    return this.stopAt(words, span, 0, 1, count);
  }

  private listPairs(words: Int32Array): number {
    const { parents, blocks, starts, ends } = this.source.spans;
    const { capacity, first, second, spanCount } = this;
    const positions = POSITIONS;
    let count = 0;
    let span = this.span;
    for (; span < spanCount; span++) {
      const parent = words[(parents + span) | 0]!;
      const block = this.blocks[words[(blocks + span) | 0]!]!;
      const start = words[(starts + span) | 0]!;
      const length = (words[(ends + span) | 0]! - start) | 0;
      const taken = Math.min(length, (capacity - count) << 1);
      for (let at = start, end = (start + taken) | 0; at < end; at = (at + 2) | 0, count++) {
        positions[count] = parent;
        words[(first + count) | 0] = block[at]! - 1;
        words[(second + count) | 0] = block[(at + 1) | 0]! - 1;
      }
      if (taken < length) return this.stopAt(words, span, taken, length);
    }
    return this.stopAt(words, span, 0, 1, count);
  }

  /** Notes that the listing has got `taken` words into a span of `length`. Returns `count`. */
  private stopAt(words: Int32Array, span: number, taken: number, length: number, count = this.capacity): number {
    const reached = Math.max(this.after * this.spanCount, span);
    if (taken > 0) words[this.source.spans.starts + span]! += taken;
    this.after = (reached + ((span + 1 - reached) * taken) / length) / this.spanCount;
    this.span = span;
    return count;
  }

  private check(words: Int32Array, k: number, count: number): number {
    const { first, second, column } = this;
    const expected = this.checked.vectors[k]!;
    const positions = POSITIONS;
    column.columns[0] = this.checked.columns[k]!;
    this.table.rows.fetch(first, count, column.columns, words, column.vectors);
    let kept = 0;
    while (kept < count && words[(second + kept) | 0] === words[(expected + positions[kept]!) | 0]) kept++;
    for (let i = kept; i < count; i++) {
      const parent = positions[i]!;
      words[(first + kept) | 0] = words[(first + i) | 0]!;
      positions[kept] = parent;
      kept = (kept + +(words[(second + i) | 0] === words[(expected + parent) | 0])) | 0;
    }
    return kept;
  }

  private dropLost(words: Int32Array, count: number): number {
    const { table, first } = this;
    const positions = POSITIONS;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const row = words[first + i]!;
      words[first + kept] = row;
      positions[kept] = positions[i]!;
      kept += +table.isLive(row);
    }
    return kept;
  }
}

/** Which rows a stage keeps, by whether it has found anything for them. */
export type Keeps = "found" | "missing" | "all";

/** The source must vouch for every known column, and the table must have no lost rows. */
export class Count extends Stage {
  private readonly source: SpanSource;
  private readonly counts: number;
  private readonly keeps: Keeps;
  private readonly live: Int32Array;

  constructor(source: SpanSource, counts: number, keeps: Keeps, live: Int32Array) {
    super();
    this.needs = source.needs;
    this.source = source;
    this.counts = counts;
    this.keeps = keeps;
    this.live = live;
  }

  accept(words: Int32Array, count: number): number {
    const { source, counts, keeps } = this;
    const { parents, starts, ends } = source.spans;
    const shift = itemWidth(source) - 1;
    fillWords(words, counts, count, 0);
    for (let spans = source.find(words, count); ; spans = source.more(words)) {
      for (let i = 0; i < spans; i++)
        words[counts + words[parents + i]!]! += (words[ends + i]! - words[starts + i]!) >> shift;
      if (!source.hasMore) break;
    }
    return keeps === "all" ? count : keepFlagged(words, this.live, words, counts, count, keeps === "missing");
  }
}
