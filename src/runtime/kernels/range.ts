// The stage that pairs each row of a batch with each value of a sequence, such as a `range`.
import type { Sequence } from "../operators/range.js";
import { gather } from "../storage/vectors.js";
import type { Carried } from "./layout.js";
import type { Searchers } from "./spans.js";
import { POSITIONS, Stage } from "./stage.js";

export interface RangeLayout {
  readonly args: Int32Array;
  readonly searchers: Searchers | undefined;
  readonly carried: Carried;
  readonly values: number;
  readonly capacity: number;
}

export class RangeLoop extends Stage {
  private readonly range: Sequence;
  private readonly layout: RangeLayout;
  /** The row whose range is under way. */
  private parent = 0;
  private count = 0;

  constructor(range: Sequence, layout: RangeLayout) {
    super();
    this.range = range;
    this.layout = layout;
  }

  accept(words: Int32Array, count: number): number {
    this.count = count;
    this.after = 0;
    this.enter(words, 0);
    return this.resume(words);
  }

  override resume(words: Int32Array): number {
    const { range, count } = this;
    const { searchers, carried, values, capacity } = this.layout;
    const positions = POSITIONS;
    let listed = 0;
    while (this.parent < count && listed < capacity) {
      const { parent } = this;
      const isWanted = !searchers || words[searchers.counts + words[searchers.owners + parent]!] === 0;
      for (; isWanted && listed < capacity && range.next(); listed++) {
        positions[listed] = parent;
        words[values + listed] = range.value;
      }
      if (listed < capacity) this.enter(words, parent + 1);
    }
    this.busy = this.parent < count;
    this.before = this.after;
    this.after = (this.parent + range.progress) / count;
    gather(words, carried.from, carried.to, positions, listed);
    return listed;
  }

  private enter(words: Int32Array, parent: number): void {
    const { args } = this.layout;
    this.parent = parent;
    if (parent === this.count) return;
    const step = args.length > 2 ? words[args[2]! + parent] : undefined;
    this.range.start(words[args[0]! + parent]!, words[args[+(args.length > 1)]! + parent]!, step);
  }
}
