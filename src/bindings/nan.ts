// Looking up a value that holds NaN. Rules and files make NaNs of many bit patterns, which a relation keeps apart and
// JavaScript shows as one. No single word stands for such a value, so it is compared with each candidate.
import type { CompositeType, ValueType } from "../model/schema.js";
import { Store } from "../runtime/values/store.js";
import { propertyOf, Values } from "../runtime/values/values.js";

/** The value must fit its type. */
export function holdsNaN(types: readonly CompositeType[], type: ValueType, value: unknown): boolean {
  if (typeof type === "string") return Number.isNaN(value);
  // The iterator also reaches the parts that are added along the way, and a shared part only once.
  const parts = new Map<unknown, ValueType>([[value, type]]);
  for (const [part, type] of parts) {
    if (typeof type === "string" || part === null) continue;
    const composite = types[type]!;
    const { fields } =
      composite.kind === "record"
        ? composite
        : composite.branches.find(({ name }) => name === propertyOf(part as object, "$"))!;
    for (const field of fields) parts.set(propertyOf(part as object, field.name), field.type);
  }
  return parts.has(Number.NaN);
}

/**
 * A test for the words of `values` that decode to `value`. Encoding gives every NaN the same bits, so two values are
 * equal if they encode alike. That is done in a store of its own, since a lookup must intern nothing.
 */
export function decodesTo(
  types: readonly CompositeType[],
  values: Values,
  type: ValueType,
  value: unknown,
): (word: number) => boolean {
  const scratch = typeof type === "string" ? values : new Values(types, new Store());
  const wanted = scratch.encode(type, value);
  return (word) => scratch.find(type, values.decode(type, word)) === wanted;
}
