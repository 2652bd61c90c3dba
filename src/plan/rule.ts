// The kernels of one rule: for each of its versions, the join orders that are worth trying.
import { ROW_NUMBER } from "../model/schedule.js";
import type { Schema } from "../model/schema.js";
import type { Atom, Rule } from "../semantics/checked.js";
import type { Relations } from "./join/access.js";
import { Block } from "./join/block.js";
import { splitByClass } from "./join/classes.js";
import { type AtomGoal, type Goal, GoalBuilder, mentions, Names, named, variablesOf } from "./join/goals.js";
import { Join } from "./join/join.js";
import { boundFirst, givenOrder, type Order, writtenOrder } from "./join/order.js";
import type { Loop, Step } from "./steps.js";
import { checkHeadFirst, prune, skipRepeats } from "./tidy.js";

export interface VersionRequest {
  /** The atom that reads only its delta. */
  readonly delta?: AtomGoal;
  /** The number by which `.plan` knows this version. */
  readonly number?: number;
  /** One good order is enough. */
  readonly sparing?: boolean;
  /** The rule is the only source of its relation, and runs once. */
  readonly sole?: boolean;
}

/** Orders of one join, any of which does the whole work. */
export type Alternatives = readonly (readonly Step[])[];

interface Draft {
  readonly steps: readonly Step[];
  readonly join: Join;
}

export class RulePlanner {
  /** In written order. Those of a subsumption start with the dominated atom and its dominator. */
  readonly atoms: readonly AtomGoal[];
  readonly #rule: Rule;
  readonly #schema: Schema;
  readonly #relations: Relations;
  readonly #names = new Names();
  readonly #goals: readonly Goal[];
  /** It has a counter, from which each way in which the body holds draws a number of its own. */
  readonly #counts: boolean;

  constructor(rule: Rule, schema: Schema, relations: Relations) {
    const { head, dominator, body } = rule;
    this.#rule = rule;
    this.#schema = schema;
    this.#counts = mentions(rule, "autoinc");
    this.#relations = relations;
    const columnName = (relation: number, column: number): string =>
      schema.relations[relation]!.columns[column]?.name ?? "row";
    const pair: Atom[] = dominator ? [head, dominator] : [];
    const builder = new GoalBuilder([...(dominator ? pair : [head]), ...body], this.#names, columnName);
    const goals = builder.goals([...pair, ...body], (atom) => pair.includes(atom));
    this.atoms = goals.filter((goal) => goal.kind === "atom");
    if (dominator) {
      const variables = [this.atoms[0]!.row!, this.atoms[1]!.row!];
      const [left, right] = [named(variables[0]!), named(variables[1]!)];
      goals.push({ kind: "constraint", comparison: "!=", type: "number", left, right, variables });
    }
    this.#goals = goals;
  }

  /** The joins that together make up a version. There is one, unless the rule is joined by classes. */
  version(request: VersionRequest): Alternatives[] {
    const { delta, number, sparing } = request;
    const planned = this.#rule.plans?.find(({ version }) => version === number);
    if (planned) return [[this.#finish(this.#draft(this.#goals, givenOrder(planned.order), delta), request)]];

    const link = delta ?? this.atoms.find((atom) => this.#isEqrel(atom.relation));
    if (link && this.#isEqrel(link.relation) && this.#isEqrel(this.#rule.head.relation)) {
      const halves = splitByClass(this.#rule.head.args, link, this.#goals, this.#names);
      if (halves)
        return halves.map(({ first, goals }) => [
          prune(this.#draft(goals, boundFirst(link.position), delta, first).steps),
        ]);
    }

    const greedy = this.#draft(this.#goals, boundFirst(delta?.position ?? 0), delta, delta);
    const wantsRival = greedy.join.crossProducts > 0 || (this.atoms.length > 2 && !sparing);
    // Rivals repeat each other's work, and a counter would make new rows of it.
    const races = wantsRival && !this.#counts;
    const written = races ? this.#draft(this.#goals, writtenOrder, delta) : greedy;
    if (String(written.join.loops) === String(greedy.join.loops)) return [[this.#finish(greedy, request)]];
    return [[greedy, written].map((draft) => this.#finish(draft, { ...request, sole: false }))];
  }

  #isEqrel(relation: number): boolean {
    return this.#relations.storage(relation).kind === "eqrel";
  }

  #draft(goals: readonly Goal[], order: Order, delta: AtomGoal | undefined, first?: AtomGoal): Draft {
    const { head, dominator } = this.#rule;
    const { relation } = head;
    const block = new Block(this.#names);
    const row = dominator && this.atoms[0]!.row!;
    const wanted = row ? [row] : variablesOf(head.args);
    const counting = this.#counts;
    const options = { relations: this.#relations, order, wanted, counting, top: { first }, delta: delta?.position };
    const join = new Join(block, goals, options).run();
    const action: Step = row
      ? { kind: "discard", relation, args: [block.value(row)] }
      : { kind: "insert", relation, args: head.args.map((arg) => block.expression(arg)) };
    return { steps: [...block.steps, action], join };
  }

  #finish({ steps, join }: Draft, { delta, sole }: VersionRequest): readonly Step[] {
    const { head } = this.#rule;
    const { indexes } = this.#relations;
    const pruned = prune(steps);
    if (this.#relations.hidesRows(head.relation)) return pruned;

    const isTable = this.#relations.storage(head.relation).kind === "table";
    const keepsAll = variablesOf(head.args).every((name) =>
      head.args.some((arg) => arg.kind === "variable" && arg.name === name),
    );
    const action = pruned.at(-1)!;
    if (sole && isTable && keepsAll && !join.repeats && action.kind === "insert")
      return pruned.with(-1, { ...action, kind: "append" });

    const readsDelta = (step: Step): boolean =>
      step.kind === "scan" ? step.delta : step.kind === "lookup" && indexes.layouts[step.index]!.delta === true;
    const from = delta ? pruned.findIndex(readsDelta) : 0;
    // The delta of an `eqrel` lists a member again whenever its class grows.
    const filtered =
      from < 0 || (delta && this.#isEqrel(delta.relation)) ? pruned : skipRepeats(pruned, from, this.#ignoresColumns);
    return isTable ? checkHeadFirst(filtered) : filtered;
  }

  readonly #ignoresColumns = (loop: Loop): boolean => {
    if (loop.kind !== "scan" && loop.kind !== "lookup") return false;
    const relation = loop.kind === "scan" ? loop.relation : this.#relations.indexes.layouts[loop.index]!.relation;
    const key = loop.kind === "scan" ? (loop.among?.args ?? []) : loop.args;
    const read = key.length + loop.binds.filter(({ column }) => column !== ROW_NUMBER).length;
    return !this.#isEqrel(relation) && read < this.#schema.relations[relation]!.columns.length;
  };
}
