// Where a run's time went, by rule and by relation.
import type { Schedule } from "../../model/schedule.js";
import type { Schema } from "../../model/schema.js";

export interface Cost {
  /** In milliseconds. */
  time: number;
  rounds: number;
  rows: number;
}

export interface Profile {
  readonly rules: readonly (Cost & { readonly text: string; readonly location: string; readonly relation: string })[];
  readonly relations: readonly (Cost & { readonly name: string })[];
}

export function emptyProfile(schema: Schema, schedule: Schedule): Profile {
  const none = { time: 0, rounds: 0, rows: 0 };
  const relations = schema.relations.map(({ name }) => ({ name, ...none }));
  const rules = schedule.rules.map(({ head, text, at }) => ({
    text,
    location: at,
    relation: relations[head]!.name,
    ...none,
  }));
  return { rules, relations };
}
