// The messages between the built-in evaluator and its handle, each a line of JSON. Facts and results go in files.
import type { SouffleErrorCode } from "../../model/error.js";
import type { Plan } from "../../plan/plan.js";
import type { Progress } from "../../runtime/evaluation/engine.js";

/** The descriptor of the channel in the evaluator. Nothing that Node or a preloaded module prints goes there. */
export const CHANNEL = 3;

/** The evaluator's only argument, as JSON. */
export interface Job {
  readonly folder: string;
  readonly threads: number;
  readonly reportsProgress: boolean;
  /** Every relation is a result, since proofs read them all. */
  readonly provenance: boolean;
  readonly parent: number;
}

/** Holds a {@link Plan}. */
export const PLAN_FILE = "plan.json";

export type Message =
  | { readonly kind: "progress"; readonly progress: Progress }
  | { readonly kind: "warning"; readonly message: string }
  /** The evaluator waits for a {@link Reply}. */
  | { readonly kind: "call"; readonly functor: number; readonly args: Flat }
  /** `thrown` is from the {@link Reply} that caused it, if one did. */
  | { readonly kind: "failed"; readonly code: SouffleErrorCode; readonly message: string; readonly thrown?: number }
  /** The results are in their files. `sizes` has one number for each relation. */
  | { readonly kind: "done"; readonly sizes: readonly number[] };

/** What a functor throws stays with the handle, under the number `thrown`. */
export type Reply = { readonly results: Flat } | { readonly failure: string; readonly thrown: number };

/** A value as it is, an object by its position, or a number that JSON cannot spell. */
type Item = string | number | null | { readonly object: number } | { readonly number: string };

/** Values as a list of objects that refer to each other by position: JSON alone overflows on a long list. */
export type Flat = readonly (readonly [key: string, item: Item])[][];

export function flatten(values: readonly unknown[]): Flat {
  const positions = new Map<object, number>([[values, 0]]);
  const itemOf = (value: unknown): Item => {
    if (Object.is(value, -0)) return { number: "-0" };
    if (typeof value === "number" && !Number.isFinite(value)) return { number: String(value) };
    if (typeof value !== "object" || value === null) return value as Item;
    if (!positions.has(value)) positions.set(value, positions.size);
    return { object: positions.get(value)! };
  };
  // The iterator also reaches the objects that are found along the way.
  return Array.from(positions.keys(), (object) => Object.entries(object).map(([key, value]) => [key, itemOf(value)]));
}

export function unflatten(flat: Flat): unknown[] {
  // With no prototype, `__proto__` is a key like any other.
  const objects = flat.map((): Record<string, unknown> => Object.create(null));
  const valueIn = (item: Item): unknown => {
    if (typeof item !== "object" || item === null) return item;
    return "object" in item ? objects[item.object] : Number(item.number);
  };
  flat.forEach((entries, position) => {
    for (const [key, item] of entries) objects[position]![key] = valueIn(item);
  });
  return Object.values(objects[0]!);
}
