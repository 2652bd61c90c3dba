// The steps that not every program has: records, ranges, range searches, aggregates and operations that can fail.
import type { Numeric } from "../../model/schema.js";
import { SortedIndex } from "../indexes/sorted-index.js";
import type { Failure } from "../operators/failure.js";
import { EqualFloats, Range, type Sequence } from "../operators/range.js";
import { floatToWord, wordToFloat } from "../values/words.js";
import { ForEach } from "./actions.js";
import { columnsOf, KernelBuilder } from "./builder.js";
import { Count } from "./join.js";
import { type Layout, Name, type Term } from "./layout.js";
import type { Combine } from "./nested.js";
import { RangeLoop } from "./range.js";
import { Pack, Unpack } from "./records.js";
import { Distinct } from "./repeats.js";
import { type Limit, SortedSpans } from "./sorted-spans.js";
import type { SpanSource } from "./spans.js";

/** Limits on one column of an atom. */
export interface Bounds {
  readonly column: number;
  readonly type: Numeric;
  readonly above?: Term;
  readonly atLeast?: Term;
  readonly below?: Term;
  readonly atMost?: Term;
  /** What is added to the column before each comparison. Where that sum wraps around, every row is found. */
  readonly lowShift?: Term;
  readonly highShift?: Term;
  /** In the body of a minimum or maximum of that column: the way to go, so that the first value given is the result. */
  readonly direction?: "up" | "down";
}

export interface Aggregation {
  readonly combine: Combine;
  /** Without it, a group with no value has no result. */
  readonly start?: Term;
  /** The result is the total, a float, over the number of values. */
  readonly mean?: boolean;
  readonly remembers?: boolean;
}

/** What the steps use of an `Operation`. */
export interface Fallible {
  readonly apply: (...words: number[]) => number | Failure;
  isSuspect: boolean;
}

export class FullBuilder extends KernelBuilder {
  filter(args: readonly Term[], passes: (...words: number[]) => boolean): this {
    return this.apply(undefined, args, passes);
  }

  /** Drops the rows for which the operation fails, and leaves the operation's own kernel to look into them. */
  attempt(result: Name, operation: Fallible, ...args: Term[]): this {
    return this.apply(result, args, operation.apply, ({ fallback }) => {
      operation.isSuspect = true;
      return fallback;
    });
  }

  /** For a row that has passed all its guards: a failure is reported. */
  require(result: Name, operation: Fallible, ...args: Term[]): this {
    return this.apply(result, args, operation.apply, ({ reason, fallback }) => {
      if (fallback === undefined) throw typeof reason === "string" ? new Error(reason) : reason;
      this.context.warn(String(reason));
      return fallback;
    });
  }

  /** Keeps the rows for which the operation fails. */
  fails({ apply }: Fallible, ...args: Term[]): this {
    return this.apply(undefined, args, (...words) => typeof apply(...words) === "object");
  }

  pack(record: Name, ...fields: Term[]): this {
    return this.#pack(record, fields, false);
  }

  /** As `pack`, for a record that only serves to look rows up. If it was never made, no row has it. */
  find(record: Name, ...fields: Term[]): this {
    return this.#pack(record, fields, true);
  }

  /** Holds if the record is not `nil`, and has those of the fields that are known. */
  unpack(record: Term, ...fields: Term[]): this {
    const known = this.keyOf(fields);
    return this.step([record, ...fields], (layout) => {
      const ids = layout.vector(record);
      const checked = columnsOf(known, (field) => layout.vector(fields[field]!));
      const live = layout.live();
      const wanted = [...fields.keys()].filter((field) => !known.includes(field) && layout.isUsedLater(fields[field]!));
      const fetched = columnsOf(wanted, (field) => layout.bind(fields[field]!));
      layout.add(new Unpack(this.context.store.records.entries, ids, checked, fetched, live));
    });
  }

  /** Whether a range of integers has a value. */
  within(value: Term, type: Numeric, ...args: Term[]): this {
    const range = new Range(type);
    return this.filter([value, ...args], (word, from, to, step) => {
      range.start(from, to, step);
      return range.includes(word);
    });
  }

  range(value: Name, type: Numeric, ...args: Term[]): this {
    return this.#each(value, new Range(type), args);
  }

  equalFloats(value: Name, float: Term): this {
    return this.#each(value, new EqualFloats(), [float]);
  }

  /** As `join`, through a sorted index. */
  search(atom: Name, args: readonly Term[], bounds: Bounds): this {
    const key = this.keyOf(args);
    const open = (layout: Layout): [SpanSource, number[]] => [this.#sortedSpans(layout, atom, args, key, bounds), key];
    return this.loop(atom, args, open, limitsOf(bounds), bounds.direction);
  }

  /** Binds the number of rows that `join` or `search` would find. The atom's relation is of an earlier stratum. */
  count(result: Name, atom: Name, args: readonly Term[], bounds?: Bounds): this {
    const key = this.keyOf(args);
    if (!this.isExact(this.read(atom)) || (key.length > 1 && !bounds)) {
      const rows = (): this => (bounds ? this.search(atom, args, bounds) : this.join(atom, ...args));
      return this.fold(result, 1, { combine: add, start: 0, remembers: true }, rows);
    }
    const known = key.map((column) => args[column]!);
    return this.step([...known, ...(bounds ? limitsOf(bounds) : []), result], (layout) => {
      const source = bounds
        ? this.#sortedSpans(layout, atom, args, key, bounds)
        : this.keySpans(layout, atom, args, key);
      layout.add(new Count(source, layout.bind(result), "all", layout.live()));
    });
  }

  /** Combines `value` over all the ways in which the body holds. */
  fold(result: Name, value: Term, aggregation: Aggregation, code: (body: this) => unknown): this {
    const { combine, start, mean, remembers = false } = aggregation;
    if (!mean)
      return this.nest(code, start === undefined ? "found" : "all", remembers, { result, value, start, combine });
    const [total, count] = [new Name(), new Name()];
    this.nest(code, "found", remembers, { result: total, value, start, combine, count });
    return this.compute(result, [total, count], (sum, size) => floatToWord(wordToFloat(sum) / Math.fround(size)));
  }

  /** In the body of a fold: values that have come this way before, for the same group, count no more. */
  distinct(...args: Term[]): this {
    const key = [this.body!.owner, ...args];
    return this.step(key, (layout) => {
      const vectors = layout.vectors(key);
      const stage = layout.add(new Distinct(this.context.cacheMemory, vectors, layout.live(), false));
      layout.holder!.caches.push(stage);
      layout.pipeline.caches.push(stage);
    });
  }

  /** Takes away a row of the head, by its number. */
  discard(row: Term): this {
    const { head } = this.context;
    return this.step([row], (layout) => {
      const rows = layout.vector(row);
      layout.add(new ForEach(layout.pipeline, (words, at) => head.discard!(words[rows + at]!)));
    });
  }

  /** Hands over the first row that gets this far, and ends the kernel. */
  answer(args: readonly Term[], take: (row: Int32Array) => void): this {
    return this.step(args, (layout) => {
      const { pipeline } = layout;
      const vectors = layout.vectors(args);
      const answer = (words: Int32Array, at: number): void => {
        if (!pipeline.isSatisfied) take(vectors.map((vector) => words[vector + at]!));
        pipeline.isSatisfied = true;
      };
      layout.add(new ForEach(pipeline, answer));
    });
  }

  #each(value: Name, sequence: Sequence, args: readonly Term[]): this {
    const owner = this.body?.isSearch ? this.body.owner : undefined;
    return this.step([...args, value], (layout) => {
      const { capacity } = layout.pipeline;
      const given = { args: layout.vectors(args), searchers: this.searchers(layout, owner), capacity };
      layout.add(new RangeLoop(sequence, { ...given, carried: layout.carry(), values: layout.bind(value) }));
    });
  }

  #pack(record: Name, fields: readonly Term[], onlyFinds: boolean): this {
    return this.step([...fields, record], (layout) => {
      const records = this.context.store.records.ofArity(fields.length);
      const [vectors, ids] = [layout.vectors(fields), layout.bind(record)];
      layout.add(new Pack(records, vectors, ids, onlyFinds ? layout.live() : undefined));
    });
  }

  #sortedSpans(layout: Layout, atom: Name, args: readonly Term[], key: readonly number[], bounds: Bounds): SpanSource {
    const { table, isDelta } = this.context.readings[atom.number]!;
    const { column, type, above, atLeast, below, atMost, lowShift, highShift, direction } = bounds;
    const whole = direction !== undefined;
    const index = table.index(
      `${key} by ${column} ${type} ${whole}`,
      isDelta,
      (window, root) => new SortedIndex(table.rows, window, key, { column, type, whole }, root),
    );
    const limit = (strict: Term | undefined, loose: Term | undefined, shift: Term | undefined): Limit | undefined => {
      const term = strict ?? loose;
      if (term === undefined) return undefined;
      return {
        vector: layout.vector(term),
        strict: strict !== undefined,
        shifts: shift === undefined ? -1 : layout.vector(shift),
      };
    };
    const vectors = layout.vectors(key.map((at) => args[at]!));
    return new SortedSpans(
      layout,
      this.context.meter,
      index,
      type,
      vectors,
      limit(above, atLeast, lowShift),
      limit(below, atMost, highShift),
    );
  }
}

function limitsOf({ above, atLeast, below, atMost, lowShift, highShift }: Bounds): Term[] {
  return [above, atLeast, below, atMost, lowShift, highShift].filter((limit) => limit !== undefined);
}

function add(a: number, b: number): number {
  return (a + b) | 0;
}
