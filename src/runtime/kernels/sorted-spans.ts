// The matches of a range search: the rows with a given key, and a value between two bounds.
import type { Numeric } from "../../model/schema.js";
import type { SpanVectors } from "../indexes/prerequisite.js";
import type { SortedIndex } from "../indexes/sorted-index.js";
import { rank } from "../storage/order.js";
import type { Layout } from "./layout.js";
import { NO_COLUMNS, type SpanSource, spanVectors } from "./spans.js";
import type { Meter } from "./stage.js";

/** A vector of values, and whether a value that equals one is left out. */
export interface Limit {
  readonly vector: number;
  readonly strict: boolean;
  /** The vector that is added to the column before it is compared, or -1. */
  readonly shifts: number;
}

const LEAST = -(2 ** 31);
const GREATEST = 2 ** 31 - 1;
const INFINITY = 0x7f800000;

/** What it costs to search one run for one row. */
const SEARCH_COST = 3;

/** Where a shift is added to a column, the values for which the sum wraps around are searched apart. */
type Zone = "inside" | "below" | "above";

export class SortedSpans implements SpanSource {
  readonly spans: SpanVectors;
  readonly needs: SortedIndex;
  readonly covered = NO_COLUMNS;
  hasMore = false;
  private readonly meter: Meter;
  private readonly type: Numeric;
  private readonly key: Int32Array;
  private readonly low: Limit | undefined;
  private readonly high: Limit | undefined;
  // Vectors: the id of each key, and the least and greatest rank that match.
  private readonly ids: number;
  private readonly lows: number;
  private readonly highs: number;
  private count = 0;
  /** The zones that are still to be searched, and the next run in the one in hand. */
  private readonly zones: Zone[] = [];
  private run = 0;

  constructor(
    layout: Layout,
    meter: Meter,
    index: SortedIndex,
    type: Numeric,
    key: Int32Array,
    low?: Limit,
    high?: Limit,
  ) {
    this.spans = spanVectors(layout);
    this.needs = index;
    this.meter = meter;
    this.type = type;
    this.key = key;
    this.low = low;
    this.high = high;
    this.ids = layout.newVector();
    this.lows = layout.newVector();
    this.highs = layout.newVector();
  }

  find(words: Int32Array, count: number): number {
    this.needs.findKeys(words, this.key, count, this.ids);
    this.count = count;
    this.zones.length = 0;
    this.enter(words, "inside");
    return this.more(words);
  }

  more(words: Int32Array): number {
    const { needs: index, count, zones } = this;
    if (this.run === index.runCount && zones.length > 0) this.enter(words, zones.pop()!);
    const run = this.run++;
    this.hasMore = this.run < index.runCount || (zones.length > 0 && index.runCount > 0);
    this.meter.left -= SEARCH_COST * count;
    return run < index.runCount ? index.search(run, words, count, this.ids, this.lows, this.highs, this.spans) : 0;
  }

  /** Works out each row's ranks in a zone. */
  private enter(words: Int32Array, zone: Zone): void {
    const { type, low, high, lows, highs, needs: index } = this;
    const isFloat = type === "float";
    let [lowest, highest] = [LEAST, GREATEST];
    for (let i = 0; i < this.count; i++) {
      const lowShift = low && low.shifts >= 0 ? words[low.shifts + i]! : 0;
      const highShift = high && high.shifts >= 0 ? words[high.shifts + i]! : 0;
      const floor = LEAST - Math.min(lowShift, highShift, 0);
      const ceiling = GREATEST - Math.max(lowShift, highShift, 0);
      let least = zone === "below" ? LEAST : ceiling + 1;
      let most = zone === "below" ? floor - 1 : GREATEST;
      if (zone === "inside") {
        least = Math.max(
          floor,
          low ? edge(type, words[low.vector + i]!, low.strict, 1) - lowShift : isFloat ? ~INFINITY : LEAST,
        );
        most = Math.min(
          ceiling,
          high ? edge(type, words[high.vector + i]!, high.strict, -1) - highShift : isFloat ? INFINITY : GREATEST,
        );
      }
      words[lows + i] = least <= most ? least : GREATEST;
      words[highs + i] = least <= most ? most : LEAST;
      lowest = Math.max(lowest, floor);
      highest = Math.min(highest, ceiling);
    }
    if (zone === "inside" && index.least < lowest) this.zones.push("below");
    if (zone === "inside" && index.greatest > highest) this.zones.push("above");
    this.run = 0;
  }
}

/** The outermost rank within a bound, where `inward` is 1 for a lower one and -1 for an upper. Nothing is within NaN. */
function edge(type: Numeric, word: number, strict: boolean, inward: number): number {
  let position = rank(type, word);
  if (type === "float") {
    const size = word & GREATEST;
    if (size > INFINITY) return Number.NaN;
    // The two zeros are equal, and have the ranks -1 and 0.
    if (size === 0) position = strict === inward > 0 ? 0 : -1;
  }
  return strict ? position + inward : position;
}
