// Runs one version of a rule, in slices. Where the plan offers several join orders they race: the
// next slice goes to the one that seems to have least work left, and the first to finish ends the
// task. The others' rows are right too, so only their time is lost.
import type { KernelSchedule, Version } from "../../model/schedule.js";
import type { Equivalence } from "../relations/equivalence.js";
import type { Relation } from "../relations/relation.js";
import { Table } from "../relations/table.js";
import type { RowIndex } from "../storage/row-index.js";
import type { Database, Kernel } from "./database.js";
import { type Pacer, QUANTUM } from "./pacer.js";

/** An order is not tried until the one in use has this many times its set-up cost left to do. */
const CAUTION = 8;
/** What it costs to start a task, in steps of a join. */
const START_COST = 16;

/** One order's progress through its first atom. */
class Attempt {
  spent = 0;
  private readonly kernel: Kernel;
  private readonly meter: Database["meter"];
  private readonly scan: Table | Equivalence | undefined;
  private readonly delta: boolean;
  private readonly indexes: readonly RowIndex[];
  private readonly probes: readonly Table[];
  private begun = false;
  private lo = 0;
  private at = 0;
  private hi = 0;
  private paused: Iterator<unknown, number> | undefined;
  private committed = false;

  constructor(db: Database, schedule: KernelSchedule, kernel: Kernel) {
    this.kernel = kernel;
    this.meter = db.meter;
    this.scan = schedule.scan === undefined ? undefined : db.relations[schedule.scan];
    this.delta = schedule.delta === true;
    this.indexes = (schedule.indexes ?? []).map((id) => db.index(id));
    this.probes = (schedule.probes ?? []).map((id) => db.table(id));
  }

  reset(): void {
    this.begun = false;
  }

  /** Says whether it has finished. */
  runSlice(): boolean {
    if (!this.begun) this.begin();
    const before = this.meter.left;
    const result = this.paused ?? this.kernel(this.at, this.hi);
    if (typeof result === "number") {
      this.at = result;
    } else {
      const { done, value } = result.next();
      this.paused = done ? undefined : result;
      this.committed = value === true;
      if (done) this.at = value;
    }
    this.spent += before - this.meter.left;
    return this.at === this.hi;
  }

  /** Early projections are rough, so an order waits until its rival has also spent as much as it takes to set up. */
  workLeft(rivalSpent: number): number {
    if (this.committed) return 0;
    if (this.begun) return (this.spent * (this.hi - this.at)) / Math.max(this.at - this.lo, 0.5);
    const setUp = this.rowsToScan() + this.backlog();
    return rivalSpent < setUp ? Number.POSITIVE_INFINITY : CAUTION * (setUp + QUANTUM);
  }

  /** Before it begins: the whole work, if each row costs what it did the last time. */
  forecast(): number {
    return (this.rowsToScan() * this.spent) / Math.max(this.at - this.lo, 0.5) + this.backlog();
  }

  private rowsToScan(): number {
    const { scan } = this;
    return scan ? scan.visible - (this.delta ? scan.deltaStart : 0) : 1;
  }

  private backlog(): number {
    let rows = 0;
    for (const index of this.indexes) rows += index.backlog();
    return rows;
  }

  private begin(): void {
    const { indexes, probes, scan } = this;
    for (let i = 0; i < indexes.length; i++) this.meter.left -= indexes[i]!.update();
    for (let i = 0; i < probes.length; i++) probes[i]!.ensureSet();
    const table = scan instanceof Table ? scan : scan?.spans(this.delta);
    this.lo = this.at = table && this.delta ? table.deltaStart : 0;
    this.hi = table ? table.visible : 1;
    // A kernel that starts with nothing on the meter would make little headway, and look slow.
    if (this.meter.left <= 0) this.meter.left = 1;
    this.spent = 0;
    this.paused = undefined;
    this.begun = true;
  }
}

export class Task {
  readonly rule: number;
  readonly head: Relation;
  private readonly meter: Database["meter"];
  private readonly appends: boolean;
  private readonly needs: readonly Relation[];
  private readonly delta: Relation | undefined;
  private readonly after: readonly Relation[];
  private readonly attempts: readonly Attempt[];
  private current: Attempt;

  constructor(db: Database, version: Version, head: number, kernels: readonly Kernel[]) {
    const relation = (id: number): Relation => db.relations[id]!;
    this.rule = version.rule;
    this.head = relation(head);
    this.meter = db.meter;
    this.appends = version.appends === true;
    this.needs = (version.needs ?? []).map(relation);
    this.delta = version.delta === undefined ? undefined : relation(version.delta);
    this.after = (version.after ?? []).map(relation);
    this.attempts = version.kernels.map((schedule) => new Attempt(db, schedule, kernels[schedule.id]!));
    this.current = this.attempts[0]!;
  }

  /** Says whether it could derive anything in this round. */
  start(): boolean {
    const { delta, needs, after, attempts, head } = this;
    this.meter.left--;
    if (delta && delta.deltaStart === delta.visible) return false;
    for (let i = 0; i < needs.length; i++) if (needs[i]!.visible === 0) return false;
    for (let i = 0; i < after.length; i++) if (after[i]!.deltaStart === 0) return false;
    for (let i = 0; i < attempts.length; i++) attempts[i]!.reset();
    const first = attempts[0];
    const rival = attempts.length > 1 ? attempts[1] : undefined;
    this.current = rival && rival.spent > 0 && rival.forecast() < first!.forecast() ? rival : first!;
    this.meter.left -= START_COST;
    if (head instanceof Table) head.expectRows(this.appends);
    return true;
  }

  /** Works until it has finished, which it says, or until a pause is due. */
  resume(pacer: Pacer): boolean {
    while (!pacer.isDue()) {
      const finished = this.current.runSlice();
      this.head.flush();
      if (finished) return true;
      const { spent } = this.current;
      for (const attempt of this.attempts)
        if (attempt.workLeft(spent) < this.current.workLeft(spent)) this.current = attempt;
    }
    return false;
  }
}
