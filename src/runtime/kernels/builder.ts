// Turns the code of a kernel into a pipeline. Each method is one step of the plan, which runs the steps after it once
// for each way in which it holds. A variable is bound by the first step that names it.
// This class has the steps that nearly every program needs. `FullBuilder` has the others.

import { DenseIndex } from "../indexes/dense-index.js";
import { KeySet } from "../relations/key-set.js";
import type { Relation } from "../relations/relation.js";
import type { Table } from "../relations/table.js";
import type { Memory } from "../storage/memory.js";
import { BATCH } from "../storage/vectors.js";
import type { Store } from "../values/store.js";
import { Insert } from "./actions.js";
import { Compute, type ComputeLayout, type RowFunction } from "./compute.js";
import { Compare, NoveltyTest, SetTest, type WordComparison } from "./filters.js";
import { type Columns, Count, Join, type Keeps } from "./join.js";
import { Block, Layout, Name, type Term } from "./layout.js";
import { type Combine, Give, Memo, Nested } from "./nested.js";
import { type Frame, Pipeline } from "./pipeline.js";
import { RepeatFilter } from "./repeats.js";
import {
  DenseSpans,
  GradualSpans,
  KeySpans,
  type Searchers,
  type SpanSource,
  type StartSpans,
  spanVectors,
} from "./spans.js";
import type { Meter, Stage } from "./stage.js";

/** How one version of a rule reads one of its relations. */
export interface Reading {
  readonly table: Table;
  readonly isDelta: boolean;
  /** It belongs to the rule's stratum. */
  readonly isGrowing: boolean;
  /** Its table has a row for each member of an `eqrel` and the leader of that member. */
  readonly isEquivalence: boolean;
}

export interface KernelContext {
  readonly store: Pick<Store, "symbols" | "records">;
  /** For what only this thread reads. */
  readonly cacheMemory: Memory;
  readonly frame: Frame;
  readonly meter: Meter;
  readonly readings: readonly Reading[];
  readonly head: Relation;
  /** See `StratumSchedule.ordered`. */
  readonly isOrdered: boolean;
  warn(message: string): void;
}

/** A body inside a kernel, while its steps are given. */
interface Body {
  readonly owner: Name;
  /** Its loops end at the first match. */
  readonly isSearch: boolean;
  readsChanges: boolean;
}

/** What becomes of the values that a body gives. */
export interface Folding {
  readonly result: Name;
  readonly value: Term;
  readonly start: Term | undefined;
  readonly combine: Combine;
  /** Is bound to the number of values. */
  readonly count?: Name;
}

/** A kernel with more steps than this has smaller batches, so that its frame stays small. */
const LONG_KERNEL = 128;

export class KernelBuilder {
  protected readonly context: KernelContext;
  protected block = new Block();
  protected body: Body | undefined;
  #steps = 0;
  #hasReadDelta = false;

  constructor(context: KernelContext) {
    this.context = context;
  }

  /** The first atom. An index of the source has found its constants, or else each row is checked for them. */
  start(atom: Name, args: readonly Term[], source: StartSpans): this {
    const vouched = source.index && this.keyOf(args);
    return this.loop(atom, args, (layout) => {
      source.spans = spanVectors(layout);
      return [source, vouched?.slice(-1) ?? []];
    });
  }

  /** An argument past the last column takes the number of the row. */
  join(atom: Name, ...args: Term[]): this {
    const key = this.indexKey(atom, args);
    return this.loop(atom, args, (layout) => [this.keySpans(layout, atom, args, key), key.slice(-1)]);
  }

  /** An atom that binds nothing. */
  has(atom: Name, ...args: Term[]): this {
    return this.#test(atom, args, "found");
  }

  lacks(atom: Name, ...args: Term[]): this {
    return this.#test(atom, args, "missing");
  }

  compare(left: Term, comparison: WordComparison, right: Term, type?: "unsigned"): this {
    return this.step([left, right], (layout) => {
      const [a, b] = [layout.vector(left), layout.vector(right)];
      layout.add(new Compare(a, comparison, b, type === "unsigned", layout.live()));
    });
  }

  compute(result: Name, args: readonly Term[], apply: (...words: number[]) => number): this {
    return this.apply(result, args, apply);
  }

  /** Holds once, if its body holds at all. A costly one `remembers` its results. */
  some(code: (body: this) => unknown, remembers = false): this {
    return this.nest(code, "found", remembers);
  }

  none(code: (body: this) => unknown, remembers = false): this {
    return this.nest(code, "missing", remembers);
  }

  /** May drop a row whose values have come this way before. */
  unseen(...variables: Term[]): this {
    // Once the delta has been read, a row that a later atom gains is that atom's own delta.
    const isLasting = this.#hasReadDelta && !this.context.isOrdered;
    return this.step(variables, (layout) => {
      const { stages, caches } = layout.pipeline;
      const key = layout.vectors(variables);
      const filter = layout.add(new RepeatFilter(this.context.cacheMemory, key, layout.live(), isLasting));
      const later = stages.length;
      filter.laterWork = () => workOf(stages, later, stages.length);
      caches.push(filter);
    });
  }

  /** May drop a row that would only derive this row of the head, if the head has it. */
  novel(...args: Term[]): this {
    return this.step(args, (layout) => {
      const row = layout.vectors(args);
      layout.add(new NoveltyTest(layout.pipeline, this.context.head.table, row, layout.live()));
    });
  }

  insert(...args: Term[]): this {
    const isConstant = args.every((arg) => typeof arg !== "object");
    return this.step(args, (layout) => {
      layout.add(new Insert(layout.pipeline, this.context.head, layout.vectors(args), isConstant));
    });
  }

  /** As `insert`, in a kernel that derives no row twice. */
  append(...args: Term[]): this {
    return this.insert(...args).step([], ({ pipeline }) => {
      pipeline.isDistinct = true;
    });
  }

  build(capacity = BATCH): Pipeline {
    const { store, frame, meter } = this.context;
    const pipeline = new Pipeline(frame, meter, Math.min(capacity, Math.ceil((BATCH * LONG_KERNEL) / this.#steps)));
    const layout = new Layout(pipeline, (text) => store.symbols.intern(text));
    layout.lay(this.block);
    if (layout.size > frame.words.length) {
      // Another kernel may have paused with its batches there.
      const words = new Int32Array(2 * layout.size);
      words.set(frame.words);
      frame.words = words;
    }
    return pipeline;
  }

  protected step(terms: readonly Term[], lay: (layout: Layout) => void): this {
    this.#steps++;
    this.block.add(terms, lay);
    return this;
  }

  protected read(atom: Name): Reading {
    const reading = this.context.readings[atom.number]!;
    this.#hasReadDelta ||= reading.isDelta;
    if (this.body) this.body.readsChanges ||= reading.isDelta || reading.isGrowing;
    return reading;
  }

  /** The columns whose arguments are known. */
  protected keyOf(args: readonly Term[]): number[] {
    return args.flatMap((arg, column) => (this.block.knows(arg) ? column : []));
  }

  /** A member of an `eqrel` has one leader, so the index of members serves for both. */
  protected indexKey(atom: Name, args: readonly Term[]): number[] {
    const key = this.keyOf(args);
    return this.read(atom).isEquivalence ? key.slice(0, 1) : key;
  }

  protected keySpans(layout: Layout, atom: Name, args: readonly Term[], key: readonly number[]): SpanSource {
    const { table, isDelta, isGrowing } = this.context.readings[atom.number]!;
    const index = key.length > 0 ? table.joinIndex(key, isDelta, !isGrowing) : undefined;
    const vectors = layout.vectors(key.map((column) => args[column]!));
    if (index instanceof DenseIndex) return new DenseSpans(spanVectors(layout), index, vectors);
    return new KeySpans(spanVectors(layout), isDelta ? table.delta : table.all, index, vectors);
  }

  /** Whether each item of an index is a row that the version may read. */
  protected isExact({ isGrowing, isEquivalence }: Reading): boolean {
    return !isEquivalence && !(isGrowing && this.context.isOrdered);
  }

  /**
   * `open` gives the source of matches, and the known columns that need no check. The hash of a key and its other
   * words decide its last. With a `direction`, the loop ends once its body has given a value.
   */
  protected loop(
    atom: Name,
    args: readonly Term[],
    open: (layout: Layout) => [SpanSource, readonly number[]],
    bounds: readonly Term[] = [],
    direction = this.body?.isSearch ? "up" : undefined,
  ): this {
    const { table } = this.read(atom);
    const owner = direction && this.body?.owner;
    const known = this.keyOf(args);
    return this.step([...args, ...bounds], (layout) => {
      const [spans, vouched] = open(layout);
      const searchers = this.searchers(layout, owner || undefined);
      const source = searchers ? new GradualSpans(spanVectors(layout), spans, searchers, direction === "down") : spans;
      const checked = columnsOf(
        known.filter((column) => !vouched.includes(column)),
        (column) => layout.vector(args[column]!),
      );
      const carried = layout.carry();
      const isWanted = (column: number): boolean => !known.includes(column) && layout.isUsedLater(args[column]!);
      const target = (column = -1): number => (isWanted(column) ? layout.bind(args[column]!) : layout.newVector());
      const { covered } = source;
      const items = [target(covered[0] ?? table.arity), target(covered[1])] as const;
      const inTable = covered.length > 0 ? [] : [...args.keys()].filter((at) => at < table.arity && isWanted(at));
      const { capacity } = layout.pipeline;
      layout.add(new Join({ table, source, capacity, carried, items, checked, fetched: columnsOf(inTable, target) }));
    });
  }

  protected searchers(layout: Layout, owner: Name | undefined): Searchers | undefined {
    return owner && { owners: layout.vector(owner), counts: layout.counts };
  }

  protected apply(
    result: Name | undefined,
    args: readonly Term[],
    apply: RowFunction,
    onFailure: ComputeLayout["onFailure"] = () => undefined,
  ): this {
    return this.step(result ? [...args, result] : args, (layout) => {
      const vectors = { args: layout.vectors(args), result: result ? layout.bind(result) : layout.newVector() };
      const passes = layout.newVector();
      layout.add(new Compute(this.context.meter, { ...vectors, apply, passes, live: layout.live(), onFailure }));
    });
  }

  protected nest(code: (body: this) => unknown, keeps: Keeps, remembers: boolean, folding?: Folding): this {
    const { cacheMemory, meter } = this.context;
    const outer = { block: this.block, body: this.body };
    const block = new Block(outer.block);
    const body: Body = { owner: new Name(), isSearch: !folding, readsChanges: false };
    const { owner } = body;
    const hasStart = folding?.start !== undefined;
    let totals = 0;
    [this.block, this.body] = [block, body];
    this.step([owner], () => {});
    code(this);
    this.step(folding ? [owner, folding.value] : [owner], (layout) => {
      const fold = folding && { values: layout.vector(folding.value), totals, hasStart, combine: folding.combine };
      layout.add(new Give(meter, { owners: layout.vector(owner), counts: layout.counts, ...(fold && { fold }) }));
    });
    [this.block, this.body] = [outer.block, outer.body];
    if (outer.body) outer.body.readsChanges ||= body.readsChanges;

    const inputs = hasStart ? [...block.imports, folding.start] : block.imports;
    const outputs = [folding?.result ?? [], folding?.count ?? []].flat();
    return this.step([...inputs, ...outputs], (layout) => {
      const { stages, caches } = layout.pipeline;
      const key = layout.vectors(inputs);
      const inner = new Map([owner, ...block.imports].map((variable) => [variable, layout.newVector()]));
      const [owners, ...imported] = inner.values();
      const memo = remembers ? new Memo(cacheMemory, key, layout.newVector(), !body.readsChanges) : undefined;
      const counts = folding?.count ? layout.bind(folding.count) : layout.newVector();
      totals = folding ? layout.bind(folding.result) : layout.newVector();
      const imports = { from: key.subarray(0, imported.length), to: new Int32Array(imported) };
      const starts = hasStart ? key.at(-1) : undefined;
      const nested = new Nested({ imports, owners: owners!, counts, totals, starts, keeps, live: layout.live(), memo });
      layout.add(nested);
      const first = stages.length;
      layout.layBody(block, inner, nested, counts);
      const end = stages.length;
      if (memo) memo.bodyWork = () => workOf(stages, first, end);
      if (memo) caches.push(memo);
    });
  }

  #test(atom: Name, args: readonly Term[], keeps: "found" | "missing"): this {
    const reading = this.read(atom);
    const { table } = reading;
    const key = this.keyOf(args);
    if (this.isExact(reading) && !reading.isDelta && key.length === table.arity && key.length > 0) {
      return this.step(args, (layout) => {
        const row = layout.vectors(args);
        layout.add(new SetTest(table, row, keeps === "missing", table === this.context.head.table, layout.live()));
      });
    }
    const isExact = this.isExact(reading);
    const index =
      isExact &&
      key.length > 0 &&
      table.unlessHashed("keys", key, reading.isDelta, (window, root) => new KeySet(table, window, key, root));
    if (!isExact || (key.length > 1 && !(index instanceof KeySet)))
      return this.nest(() => this.join(atom, ...args), keeps, false);
    return this.step(args, (layout) => {
      if (index instanceof KeySet) {
        const row = layout.vectors(key.map((column) => args[column]!));
        layout.add(new SetTest(index.keys, row, keeps === "missing", false, layout.live())).needs = index;
      } else {
        layout.add(new Count(this.keySpans(layout, atom, args, key), layout.newVector(), keeps, layout.live()));
      }
    });
  }
}

export function columnsOf(columns: readonly number[], vectorOf: (column: number) => number): Columns {
  return { columns: new Int32Array(columns), vectors: new Int32Array(columns.map((column) => vectorOf(column))) };
}

function workOf(stages: readonly Stage[], from: number, to: number): number {
  let work = 0;
  for (let at = from; at < to; at++) work += stages[at]!.work;
  return work;
}
