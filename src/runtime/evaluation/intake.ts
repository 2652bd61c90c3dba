// How the rows that kernels derive go into a plain table. Looking each up in the set is right for a recursion, where most
// are known. Elsewhere they seldom repeat, and it is faster to append them all and take out the duplicates now and then.

import type { Prerequisite, Window } from "../indexes/prerequisite.js";
import type { Table } from "../relations/table.js";
import { BUILD_COST } from "./attempt.js";

/** The first look for duplicates comes after this many rows. */
const FIRST_CHECK = 1 << 14;
/** Each later one comes when the table has grown by this factor, or by the lesser one once it is large. */
const GROWTH = 16;
const LARGE_GROWTH = 4;
const LARGE = 1 << 20;
/** If a greater share of the rows are duplicates, the set takes over. */
const TOLERANCE = 1 / 3;

/** As a prerequisite, it stands for a look for duplicates that is due. */
export class Intake implements Prerequisite {
  credit = 0;
  readers = 0;
  readonly window: Window;
  private readonly table: Table;
  private appends: boolean;
  private checkAt = FIRST_CHECK;
  private checking: { readonly steps: Generator<number, void>; readonly size: number } | undefined = undefined;

  /** A table may hold duplicates for a while only if no rule reads it meanwhile. */
  constructor(table: Table, isUnread: boolean) {
    this.table = table;
    this.window = table.all;
    this.appends = isUnread && table.arity > 0;
  }

  get backlog(): number {
    return this.checking || this.table.unchecked > this.checkAt ? this.table.size : 0;
  }

  /** Readies the table for some rows, and says whether they are to be appended. If not, its set must catch up first. */
  open(): boolean {
    if (this.appends) this.table.allowRepeats();
    return this.appends;
  }

  advance(): number {
    const { table } = this;
    this.checking ??= { steps: table.deduplicate(), size: table.size };
    const { done, value } = this.checking.steps.next();
    if (!done) return Math.ceil(value / BUILD_COST);
    this.appends = table.size > (1 - TOLERANCE) * this.checking.size;
    this.checkAt = Math.max(FIRST_CHECK, Math.min(GROWTH * table.size, Math.max(LARGE_GROWTH * table.size, LARGE)));
    this.checking = undefined;
    return 1;
  }

  release(): void {
    this.checking?.steps.return();
  }
}
