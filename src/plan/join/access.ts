// How one atom is read, given what is bound: by a test, an index, a range search, a class, or a scan.
import { ROW_NUMBER, type Storage } from "../../model/schedule.js";
import type { IndexCatalogue } from "../indexes.js";
import { type Binding, type Bound, differ, type Expression, type Step, variable, word } from "../steps.js";
import type { Block } from "./block.js";
import type { AtomGoal, ConstraintGoal, Goal } from "./goals.js";

/** What the joins of one stratum know of the relations. */
export interface Relations {
  readonly indexes: IndexCatalogue;
  storage(relation: number): Storage;
  /** It belongs to this stratum. */
  isGrowing(relation: number): boolean;
  /** Its set would show rows that it has lost, or that the round must not see yet. */
  hidesRows(relation: number): boolean;
}

export interface Access {
  /** The goals that it has settled, and one that it leaves in their place. */
  readonly done: readonly Goal[];
  readonly left?: AtomGoal;
}

/** Whether rows of it can be lost while the stratum runs. */
function losesRows(relations: Relations, relation: number): boolean {
  const { kind } = relations.storage(relation);
  return relations.isGrowing(relation) && kind !== "table" && kind !== "eqrel";
}

export class AtomReader {
  readonly #atom: AtomGoal;
  readonly #delta: boolean;
  readonly #block: Block;
  readonly #relations: Relations;
  /** The bound columns, and their values. */
  readonly #key: number[];
  readonly #values: Expression[];
  readonly #isEqrel: boolean;

  constructor(atom: AtomGoal, delta: boolean, block: Block, relations: Relations) {
    this.#atom = atom;
    this.#delta = delta;
    this.#block = block;
    this.#relations = relations;
    this.#key = atom.columns.flatMap((name, column) => (name !== undefined && block.isBound(name) ? column : []));
    this.#values = this.#key.map((column) => block.value(atom.columns[column]!));
    this.#isEqrel = relations.storage(atom.relation).kind === "eqrel";
  }

  get hasKey(): boolean {
    return this.#key.length > 0;
  }

  /** It binds nothing, so that only the number of its rows matters. */
  get isCountable(): boolean {
    const { variables, relation } = this.#atom;
    if (!variables.every(this.#block.isBound) || losesRows(this.#relations, relation)) return false;
    return !this.#isEqrel || this.hasKey;
  }

  /** It matches one row at most. */
  get isExact(): boolean {
    return this.#key.length === this.#atom.columns.length;
  }

  /** For a countable atom. */
  test(negated: boolean): Step {
    const { relation } = this.#atom;
    const bySet = this.#isEqrel || (this.hasKey && !this.#delta && !this.#relations.hidesRows(relation));
    if (this.isExact && bySet) return { kind: "has", relation, negated, args: this.#values };
    return { ...differ(this.#isEqrel ? this.#leader() : this.count(), word(0)), comparison: negated ? "=" : "!=" };
  }

  /** For a countable atom, which if it is an `eqrel` is not exact. */
  count(): Expression {
    const { relation } = this.#atom;
    if (this.#isEqrel) return { kind: "classSize", relation, args: [this.#leader()] };
    const index = this.#relations.indexes.request({ relation, key: this.#key, delta: this.#delta });
    return { kind: "count", index, args: this.#values };
  }

  /** A kernel's first loop is a scan whatever is bound, so that it can be sliced. */
  loop(outermost: boolean, constraints: readonly ConstraintGoal[], counting: boolean): Access {
    if (this.#isEqrel) return this.hasKey && !outermost ? this.#members() : this.#spans(counting);
    const { relation, columns } = this.#atom;
    const block = this.#block;
    const search = outermost ? undefined : this.#rangeSearch(constraints);
    const row = this.#atom.row ?? (losesRows(this.#relations, relation) ? block.names.fresh("row") : undefined);
    const binds: Binding[] = row === undefined ? [] : [{ column: ROW_NUMBER, variable: block.declare(row) }];
    columns.forEach((name, column) => {
      if (name !== undefined && !block.isBound(name)) binds.push({ column, variable: block.declare(name) });
    });
    const { indexes } = this.#relations;
    const [key, args, delta] = [this.#key, this.#values, this.#delta];
    if (!this.hasKey && !search) {
      block.steps.push({ kind: "scan", relation, delta, binds });
    } else if (outermost) {
      // A delta is a range of row numbers, so one index serves for every round.
      const index = indexes.request({ relation, key, numbered: true, delta: false });
      block.steps.push({ kind: "scan", relation, delta, among: { index, args }, binds });
    } else {
      const index = indexes.request({ relation, key, order: search?.order, delta });
      block.steps.push({ kind: "lookup", index, args, ...search?.bounds, binds });
    }
    if (losesRows(this.#relations, relation)) block.steps.push({ kind: "live", relation, args: [variable(row!)] });
    return { done: [this.#atom, ...(search?.done ?? [])] };
  }

  /** Binds the free ones among `names`, and tests the others. */
  #scanSpans(names: readonly string[]): void {
    const block = this.#block;
    const binds: Binding[] = [];
    block.steps.push({ kind: "scan", relation: this.#atom.relation, delta: this.#delta, binds });
    names.forEach((name, column) => {
      const bound = block.isBound(name);
      const own = block.declare(bound ? block.names.fresh(name) : name);
      binds.push({ column, variable: own });
      if (bound) block.steps.push({ ...differ(variable(own), block.value(name)), comparison: "=" });
    });
  }

  #leader(): Expression {
    return { kind: "leader", relation: this.#atom.relation, args: [this.#values[0]!] };
  }

  /** Binds one side of an `eqrel`, and leaves the other for later. */
  #spans(counting: boolean): Access {
    const { names } = this.#block;
    const atom = this.#atom;
    const swap = atom.columns[0] === undefined || this.#key[0] === 1;
    const [first, second] = swap ? atom.columns.toReversed() : atom.columns;
    const member = first ?? names.fresh("member");
    const span = [names.fresh("first"), names.fresh("count")] as const;
    this.#scanSpans([member, ...span]);
    if (second === undefined && !counting) return { done: [atom] };
    const variables = second === undefined ? [member, ...span] : [member, second, ...span];
    return { done: [atom], left: { ...atom, columns: [member, second], variables, span } };
  }

  #members(): Access {
    const block = this.#block;
    const { relation, columns, span } = this.#atom;
    const first = span ? block.value(span[0]) : block.define(block.names.fresh("leader"), this.#leader());
    const count: Expression = span ? block.value(span[1]) : { kind: "classSize", relation, args: [first] };
    const name = columns[1 - this.#key[0]!] ?? block.names.fresh("member");
    block.steps.push({ kind: "members", relation, args: [first, count], variable: block.declare(name) });
    return { done: [this.#atom] };
  }

  /** Of the free columns that inequalities bound, one that they bound on most sides. */
  #rangeSearch(constraints: readonly ConstraintGoal[]): RangeSearch | undefined {
    const searches = this.#atom.columns.flatMap((name, column) =>
      name === undefined || this.#block.isBound(name) ? [] : (this.#searchOn(name, column, constraints) ?? []),
    );
    return searches.find(({ bounds }) => bounds.low && bounds.high) ?? searches[0];
  }

  #searchOn(name: string, column: number, constraints: readonly ConstraintGoal[]): RangeSearch | undefined {
    const bounds: RangeSearch["bounds"] = {};
    const done: Goal[] = [];
    let order: RangeSearch["order"] | undefined;
    for (const goal of constraints) {
      const { comparison, type, left, right } = goal;
      if (!/^[<>]/.test(comparison) || type === "symbol" || (order && order.type !== type)) continue;
      const onLeft = left.kind === "variable" && left.name === name;
      const other = onLeft ? right : left;
      if (!(onLeft || (right.kind === "variable" && right.name === name)) || !this.#block.isKnown(other)) continue;
      const side = comparison.startsWith("<") === onLeft ? "high" : "low";
      if (bounds[side]) continue;
      // Ranks tell 0.0 from -0.0 and give NaN a place, so floats search a little wide and keep their test.
      const inward = type === "float" ? -1 : comparison.endsWith("=") ? 0 : 1;
      bounds[side] = {
        value: this.#block.expression(other),
        offset: (side === "low" ? inward : 0 - inward) as Bound["offset"],
      };
      if (type !== "float") done.push(goal);
      order = { column, type };
    }
    return order && { order, bounds, done };
  }
}

interface RangeSearch {
  readonly order: { readonly column: number; readonly type: "number" | "unsigned" | "float" };
  readonly bounds: { low?: Bound; high?: Bound };
  readonly done: readonly Goal[];
}
