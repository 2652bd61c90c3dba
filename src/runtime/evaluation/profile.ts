// Where a run's time went, by rule and by relation.
import type { RuleSchedule, Schedule } from "../../model/schedule.js";
import type { Schema } from "../../model/schema.js";

export interface Cost {
  /** In milliseconds. */
  time: number;
  rounds: number;
  rows: number;
}

export interface RuleCost extends Cost {
  readonly text: string;
  readonly location: string;
  readonly relation: string;
  /** In the engine's own steps, each of which is about one row through one stage. */
  work: number;
}

export interface Profile {
  readonly rules: readonly RuleCost[];
  readonly relations: readonly (Cost & { readonly name: string })[];
}

export class Profiler implements Profile {
  readonly rules: RuleCost[] = [];
  readonly relations: (Cost & { readonly name: string })[];
  readonly #costs = new Map<RuleSchedule, RuleCost>();
  /** The last round in which each rule ran. */
  readonly #lastRounds = new Map<RuleSchedule, number>();

  constructor(schema: Schema, schedule: Schedule) {
    const none = { time: 0, rounds: 0, rows: 0 };
    this.relations = schema.relations.map(({ name }) => ({ name, ...none }));
    for (const rule of schedule.strata.flatMap(({ rules }) => rules)) {
      const cost = { text: rule.text, location: rule.at, relation: this.relations[rule.head]!.name, ...none, work: 0 };
      this.rules.push(cost);
      this.#costs.set(rule, cost);
    }
  }

  charge(rule: RuleSchedule, round: number, time: number, rows: number, work: number): void {
    const cost = this.#costs.get(rule)!;
    cost.time += time;
    cost.rows += rows;
    cost.work += work;
    if (this.#lastRounds.get(rule) !== round) cost.rounds++;
    this.#lastRounds.set(rule, round);
    this.relations[rule.head]!.time += time;
  }
}
