// The facts of an output that match a `where`. Fields that are columns go to an index; any other
// field exists only on an instance, so it is compared there.

import { describe } from "../model/describe.js";
import { SouffleError } from "../model/error.js";
import { isObject } from "../model/options.js";
import type { Output } from "../runtime/relations/output.js";
import type { Binding } from "./binding.js";
import type { Fact } from "./fact.js";

/** Gives the next fact, and `undefined` after the last. */
export type Selection = () => Fact | undefined;

/** `output` is absent before the first run. The `where` is checked even so. */
export function select(binding: Binding, output: Output | undefined, where: unknown = {}): Selection {
  if (!isObject(where) || Array.isArray(where)) {
    throw new SouffleError("INVALID_VALUE", `where must be an object of fields, not ${describe(where)}.`);
  }
  const { Class, fields = [] } = binding;
  const fixed = new Map(Object.entries(where).filter(([, value]) => value !== undefined));
  const pattern = binding.pattern(fields.flatMap((field, at) => (fixed.has(field) ? [[at, fixed.get(field)]] : [])));
  const others = [...fixed].filter(([field]) => !fields.includes(field));
  // For a class with `toRow`, only its instances show whether a field exists.
  let unseen = others.map(([field]) => field).filter((field) => !binding.members?.includes(field));
  const refuseUnseen = (): void => {
    if (unseen.length > 0) throw new SouffleError("INVALID_VALUE", `${Class.name} has no field ${unseen[0]}.`);
  };
  if (binding.members) refuseUnseen();

  if (output === undefined || output.size === 0 || pattern === undefined) return () => undefined;
  const { columns, words, accepts } = pattern;
  const cursor = columns.length === 0 ? output.select() : output.select(columns, words);
  if (others.length === 0 && !accepts) return () => (cursor.next() ? binding.decode(cursor.row) : undefined);
  return () => {
    while (cursor.next()) {
      if (accepts && !accepts(cursor.row)) continue;
      const fact = binding.decode(cursor.row);
      unseen = unseen.filter((field) => !(field in fact));
      if (others.every(([field, value]) => equalByContent(Reflect.get(fact, field), value))) return fact;
    }
    refuseUnseen();
    return undefined;
  };
}

/** Equality by content. A fraction also equals the 32-bit float that it would be stored as. */
function equalByContent(held: unknown, wanted: unknown): boolean {
  const pending: [unknown, unknown][] = [[held, wanted]];
  const compared = new Map<unknown, unknown>();
  for (const [a, b] of pending) {
    if (a === b || Object.is(a, b) || (compared.has(a) && compared.get(a) === b)) continue;
    if (typeof b === "number" && !Number.isInteger(b) && a === Math.fround(b)) continue;
    if (!isObject(a) || !isObject(b)) return false;
    compared.set(a, b);
    const [ofA, ofB] = [partsOf(a), partsOf(b)];
    if (ofA.size !== ofB.size) return false;
    for (const [key, part] of ofA) pending.push([part, ofB.get(key)]);
  }
  return true;
}

/** A `Date` or a `URL` shows its content only as JSON, and a `Set` or a `Map` only by iteration. */
function partsOf(value: object): Map<unknown, unknown> {
  if ("toJSON" in value && typeof value.toJSON === "function") return new Map([["toJSON", value.toJSON()]]);
  return new Map<unknown, unknown>(
    Object.entries(Symbol.iterator in value ? [...(value as Iterable<unknown>)] : value),
  );
}
