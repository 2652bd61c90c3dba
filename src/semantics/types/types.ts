// Types and their order. Subset types form a tree under each primitive, record and ADT, and every
// type is a union of nodes of one tree. So an alias is the very type that it names.
import type { Primitive, ValueType } from "../../model/schema.js";

/** A node of the tree. Two of them overlap only if one is above the other. */
interface Subset {
  readonly name: string;
  readonly parent?: Subset;
}

export interface Type {
  readonly name: string;
  /** How its values are stored. Only `UNKNOWN` has none. */
  readonly base: ValueType | undefined;
  readonly members: ReadonlySet<Subset>;
}

/** Replaces a type that has been reported as wrong. It is compatible with every type, so no second error follows. */
export const UNKNOWN: Type = { name: "?", base: undefined, members: new Set() };

export const PRIMITIVES: Readonly<Record<Primitive, Type>> = {
  number: rootType("number", "number"),
  unsigned: rootType("unsigned", "unsigned"),
  float: rootType("float", "float"),
  symbol: rootType("symbol", "symbol"),
};

export function rootType(name: string, base: ValueType): Type {
  return { name, base, members: new Set([{ name }]) };
}

/** `of` must not be a union of several. */
export function subsetType(name: string, of: Type): Type {
  const [parent] = of.members;
  return { name, base: of.base, members: new Set([{ name, parent }]) };
}

/** The types must share a base. */
export function unionType(name: string, types: readonly Type[]): Type {
  return { name, base: types[0]!.base, members: new Set(types.flatMap((type) => [...type.members])) };
}

export function isSubtype(type: Type, of: Type): boolean {
  if (type === of || of === UNKNOWN) return true;
  for (const member of type.members) if (!covers(of, member)) return false;
  return true;
}

/** The values that are in both, unless there are none. */
export function meet(a: Type, b: Type): Type | undefined {
  if (isSubtype(a, b)) return a;
  if (isSubtype(b, a)) return b;
  const members = new Set([...a.members, ...b.members].filter((member) => covers(a, member) && covers(b, member)));
  if (members.size === 0) return undefined;
  return { name: Array.from(members, ({ name }) => name).join(" | "), base: a.base, members };
}

function covers(type: Type, subset: Subset): boolean {
  for (let above: Subset | undefined = subset; above; above = above.parent) if (type.members.has(above)) return true;
  return false;
}
