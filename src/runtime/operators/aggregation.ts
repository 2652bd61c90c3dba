// One aggregate of one kernel: it folds the values of a group, and remembers the result by the group's key.
import { HashTable } from "../storage/hash-table.js";
import { copyWords } from "../storage/memory.js";
import { RowSet } from "../storage/row-set.js";
import { floatToWord, wordToFloat } from "../values/words.js";

export interface Fold {
  /** A search has none: it only remembers whether it found anything. */
  readonly combine?: (total: number, value: number) => number;
  /** The result is the total, a float, over the number of values. */
  readonly mean?: boolean;
  /** How many words the key of a group has, if results are worth remembering. */
  readonly key?: number | undefined;
  /** How many words tell one contribution from another, if repeats count once. */
  readonly distinct?: number;
}

const NO_RESULT = 1;
const RESULT = 2;
/** Past this many results, a lookup may miss the cache, and so costs as much as this many steps of a join. */
const FEW_RESULTS = 1 << 12;
const LOOKUP_COST = 16;

export class Aggregation {
  /** Whether the group has a result, and if so which. */
  found = false;
  value = 0;
  private count = 0;
  private readonly meter: { readonly left: number };
  /** The meter when the group was begun. */
  private mark = 0;
  private readonly combine: Fold["combine"];
  private readonly mean: boolean;
  private readonly results: HashTable | undefined;
  private readonly key: Int32Array;
  private readonly counted: RowSet | undefined;

  constructor({ combine, mean = false, key, distinct }: Fold, meter: { readonly left: number }) {
    this.meter = meter;
    this.combine = combine;
    this.mean = mean;
    this.results = key === undefined ? undefined : new HashTable(key, 2);
    this.key = new Int32Array(key ?? 0);
    this.counted = distinct ? new RowSet(distinct) : undefined;
  }

  /** Whether it knows this group's result. If not, the next `finish` is taken to give it. */
  recall(key: Int32Array): boolean {
    const results = this.results!;
    const entry = results.find(key);
    const state = results.slots[entry];
    if (state === 0) copyWords(key, 0, this.key, 0, this.key.length);
    this.mark = this.meter.left;
    this.found = state === RESULT;
    this.value = results.slots[entry + 1]!;
    return state !== 0;
  }

  /** Without a value to start from, an empty group has no result. */
  start(value?: number): void {
    this.found = value !== undefined;
    this.value = value ?? 0;
    this.count = 0;
    this.counted?.clear();
  }

  isFirst(contribution: Int32Array): boolean {
    return this.counted!.add(contribution);
  }

  add(value: number): void {
    this.value = this.found ? this.combine!(this.value, value) : value;
    this.found = true;
    this.count++;
  }

  /** Finishes a search. */
  settle(found: boolean): void {
    this.found = found;
    this.finish();
  }

  finish(): void {
    if (this.mean && this.found) this.value = floatToWord(wordToFloat(this.value) / Math.fround(this.count));
    const { results } = this;
    const work = Math.abs(this.mark - this.meter.left);
    if (!results || (results.size > FEW_RESULTS && work < LOOKUP_COST)) return;
    const entry = results.claim(this.key);
    results.slots[entry] = this.found ? RESULT : NO_RESULT;
    results.slots[entry + 1] = this.value;
  }
}
