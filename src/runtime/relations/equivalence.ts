// An `eqrel`: classes as linked lists, whose pairs are never stored. A union hangs the smaller list on
// the end of the larger, so any class that there ever was remains a run of consecutive nodes.
import { SPAN_WIDTH } from "../../model/schedule.js";
import { HashTable } from "../storage/hash-table.js";
import { BATCH, CACHED_WORDS, grow, prefetch, smallArray } from "../storage/memory.js";
import { Relation } from "./relation.js";
import { Table } from "./table.js";

// A node is a position in `nodes`, and 0 is none. The first node of a list leads the class, and only
// a leader's COUNT, LAST and SETTLED mean anything.
const VALUE = 0;
const NEXT = 1;
const LEADER = 2;
const COUNT = 3;
const LAST = 4;
/** How many members, from the front, were already together when the round began. */
const SETTLED = 5;
const NODE = 6;

const ENTRIES = new Int32Array(BATCH);
const COLUMNS = [Int32Array.of(0), Int32Array.of(1)];

/** Its size is the number of pairs. */
export class Equivalence extends Relation {
  private nodes = smallArray();
  private used = NODE;
  private readonly nodeOf = new HashTable(1, 1);
  /** The leaders of the classes that grew in this round, and some that have been absorbed since. */
  private growing: number[] = [];
  /** For each class that grew in the last round: its leader, and its count before and after. */
  private grown: number[] = [];
  private deltaSpans: Table | undefined;
  private allSpans: Table | undefined;

  constructor() {
    super(2);
  }

  insert2(a: number, b: number): void {
    const first = this.enter(a);
    const second = this.enter(b);
    const { nodes } = this;
    let large = nodes[first + LEADER]!;
    let small = nodes[second + LEADER]!;
    if (large === small) return;
    if (nodes[large + COUNT]! < nodes[small + COUNT]!) [large, small] = [small, large];
    if (nodes[large + COUNT] === nodes[large + SETTLED]) this.growing.push(large);
    for (let node = small; node !== 0; node = nodes[node + NEXT]!) nodes[node + LEADER] = large;
    nodes[nodes[large + LAST]! + NEXT] = small;
    nodes[large + LAST] = nodes[small + LAST]!;
    this.size += 2 * nodes[large + COUNT]! * nodes[small + COUNT]!;
    nodes[large + COUNT]! += nodes[small + COUNT]!;
  }

  insert(words: Int32Array, at = 0): void {
    this.insert2(words[at]!, words[at + 1]!);
  }

  override insertAll(words: Int32Array, from: number, to: number): void {
    for (let row = from; row < to; row += BATCH) {
      const count = Math.min(to - row, BATCH);
      if (this.used > CACHED_WORDS) for (const column of COLUMNS) this.prefetchNodes(words, 2 * row, count, column);
      super.insertAll(words, row, row + count);
    }
  }

  has2(a: number, b: number): boolean {
    const leader = this.leader(a);
    return leader !== 0 && leader === this.leader(b);
  }

  has(words: Int32Array, at = 0): boolean {
    return this.has2(words[at]!, words[at + 1]!);
  }

  /** The first node of the class of a value, or 0 if it is in none. */
  leader(value: number): number {
    return this.nodes[this.nodeOf.slots[this.nodeOf.find1(value)]! + LEADER]!;
  }

  /** The first member of the class of a value that is in one. */
  representative(value: number): number {
    return this.value(this.leader(value));
  }

  classSize(leader: number): number {
    return this.nodes[leader + COUNT]!;
  }

  value(node: number): number {
    return this.nodes[node + VALUE]!;
  }

  next(node: number): number {
    return this.nodes[node + NEXT]!;
  }

  *leaders(): Generator<number> {
    for (let node = NODE; node < this.used; node += NODE) if (this.nodes[node + LEADER] === node) yield node;
  }

  /** All pairs, or a cover of the last round's new ones, as a span for each member: see `SPAN_WIDTH`. */
  spans(delta: boolean): Table {
    let spans = delta ? this.deltaSpans : this.allSpans;
    if (spans) return spans;
    spans = new Table(SPAN_WIDTH);
    spans.dropSet();
    if (delta) {
      const { grown } = this;
      for (let i = 0; i < grown.length; i += 3) this.listSpans(spans, grown[i]!, grown[i + 1]!, grown[i + 2]!);
      this.deltaSpans = spans;
    } else {
      for (const leader of this.leaders()) this.listSpans(spans, leader, 0, this.classSize(leader));
      this.allSpans = spans;
    }
    spans.flush();
    spans.advance();
    return spans;
  }

  override advance(): boolean {
    const { nodes } = this;
    this.grown = [];
    for (const leader of this.growing) {
      if (nodes[leader + LEADER] !== leader) continue;
      this.grown.push(leader, nodes[leader + SETTLED]!, nodes[leader + COUNT]!);
      nodes[leader + SETTLED] = nodes[leader + COUNT]!;
    }
    this.growing = [];
    this.deltaSpans = undefined;
    if (this.grown.length > 0) this.allSpans = undefined;
    return super.advance();
  }

  override finish(deltaStart: number): void {
    this.advance();
    super.finish(deltaStart);
  }

  override clear(): void {
    super.clear();
    this.nodes = smallArray();
    this.used = NODE;
    this.nodeOf.clear();
    this.growing = [];
    this.grown = [];
    this.deltaSpans = this.allSpans = undefined;
  }

  private prefetchNodes(words: Int32Array, start: number, count: number, column: Int32Array): void {
    const { slots } = this.nodeOf;
    this.nodeOf.findAll(words, start, count, 2, column, ENTRIES);
    for (let i = 0; i < count; i++) ENTRIES[i] = slots[Math.max(ENTRIES[i]!, 0)]! + LEADER;
    prefetch(this.nodes, ENTRIES, count);
  }

  /** The settled members of a class have only its new ones as new partners. */
  private listSpans(spans: Table, leader: number, settled: number, count: number): void {
    let firstNew = leader;
    for (let i = 0; i < settled; i++) firstNew = this.next(firstNew);
    for (let i = 0, node = leader; i < count; i++, node = this.next(node)) {
      if (i < settled) spans.derive3(this.value(node), firstNew, count - settled);
      else spans.derive3(this.value(node), leader, count);
    }
  }

  private enter(value: number): number {
    const entry = this.nodeOf.claim1(value);
    const known = this.nodeOf.slots[entry]!;
    if (known !== 0) return known;
    const node = this.used;
    if (node + NODE > this.nodes.length) this.nodes = grow(this.nodes, node, node + NODE);
    const { nodes } = this;
    nodes[node + VALUE] = value;
    nodes[node + LEADER] = nodes[node + LAST] = node;
    nodes[node + COUNT] = 1;
    this.used += NODE;
    this.size++;
    this.growing.push(node);
    this.nodeOf.slots[entry] = node;
    return node;
  }
}
