// A random program as plain data. A value has the shape that users see.

export type Value = number | string | null | { readonly [field: string]: Value };
export type Row = readonly Value[];
/** A `mask` is a set of bits, which only the last column of a lattice relation holds. */
export type Type = "number" | "unsigned" | "float" | "symbol" | "mask" | "Point" | "Pair" | "List" | "Tree" | "Colour";

/** A record type has one shape, under its own name. An ADT has one for each branch. */
export const SHAPES: Record<string, { type: Type; fields: Record<string, Type> }> = {
  Pair: { type: "Pair", fields: { key: "number", name: "symbol" } },
  Point: { type: "Point", fields: { x: "float", colour: "Colour" } },
  List: { type: "List", fields: { head: "number", tail: "List" } },
  Tip: { type: "Tree", fields: {} },
  Leaf: { type: "Tree", fields: { value: "number" } },
  Fork: { type: "Tree", fields: { left: "Tree", right: "Tree" } },
  Tagged: { type: "Tree", fields: { colour: "Colour", pair: "Pair", size: "unsigned" } },
  Red: { type: "Colour", fields: {} },
  Green: { type: "Colour", fields: {} },
  Blue: { type: "Colour", fields: {} },
};

export const shapesOf = (type: Type) => Object.keys(SHAPES).filter((shape) => SHAPES[shape].type === type);
export const isRecord = (type: string) => SHAPES[type]?.type === type;
export const isPrimitive = (type: Type) => /^[a-z]/.test(type);

export type Variable = { kind: "variable"; name: string; type: Type };
export type Term =
  | Variable
  | { kind: "wildcard" }
  | { kind: "constant"; type: Type; value: Value }
  | { kind: "shape"; shape: string; args: Term[] }
  /** `type` is that of the result. The operator of a functor starts with `@`. */
  | { kind: "operation"; operator: string; type: Type; args: Term[] };

export type Atom = { kind: "atom" | "negation"; relation: string; args: Term[] };
export type Literal =
  | Atom
  | { kind: "constraint"; comparison: string; args: [Term, Term] }
  | { kind: "disjunction"; branches: Literal[][] }
  | { kind: "range"; result: Variable; args: Term[] }
  | { kind: "aggregate"; result: Variable; aggregator: string; target?: Term; witness?: Variable; body: Literal[] };

export interface Rule {
  head: Atom;
  /** Makes it a subsumption. */
  dominator?: Atom;
  /** In an order in which each variable is bound before it is used. */
  body: Literal[];
  /** The body is written in the order of these ranks. */
  ranks?: number[];
  /** Ranks of the atoms, for a `.plan`. */
  plan?: number[];
}

export interface Relation {
  /** In a component, it starts with the name of the instance and a dot. */
  name: string;
  columns: Type[];
  /** A rule reads its own level and those below. It negates and aggregates only those below. */
  level: number;
  input: boolean;
  output: boolean;
  eqrel: boolean;
  qualifier?: "inline" | "magic" | "no_magic";
  /** For an inline relation that its callers ground, how many of its first columns they bind. */
  parameters?: number;
  /** The columns of each `choice-domain`. */
  choices?: number[][];
  /** A fact in a base component, which the component that derives from it overrides. */
  overridden?: Rule;
}

export interface Fact {
  relation: string;
  row: Row;
}

export interface Program {
  relations: Relation[];
  rules: Rule[];
  /** Whether `magic` applies to every relation. */
  magic: boolean;
  /** Before each run, the input facts that go and then those that come. */
  runs: { remove: Fact[]; add: Fact[] }[];
}

/** The variables in any part of a rule. Each is a `v` and a number. */
export const namesIn = (part: unknown): string[] => JSON.stringify(part).match(/\bv\d+\b/g) ?? [];

/** Equal for values, rows or facts with the same bits. */
export function keyOf(value: unknown): string {
  if (typeof value === "number") return showNumber(value);
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  return `[${Object.values(value).map(keyOf)}]`;
}

const showNumber = (value: number) => (Object.is(value, -0) ? "-0" : String(value));

/** Soufflé drops such a rule. */
export const repeatsHead = ({ head, body }: Rule) => body.some((literal) => keyOf(literal) === keyOf(head));

export function byRank<Item>(items: Item[], ranks: number[] = []): Item[] {
  return [...items.keys()].sort((a, b) => (ranks[a] ?? 0) - (ranks[b] ?? 0)).map((at) => items[at]);
}

/** As Soufflé writes it to a file. */
export function showValue(type: Type, value): string {
  if (isPrimitive(type)) return type === "symbol" ? value : showNumber(value);
  if (value === null) return "nil";
  const fields = Object.entries(SHAPES[value.$ ?? type].fields).map(([name, type]) => showValue(type, value[name]));
  return applyShape(value.$ ?? type, fields);
}

export function showRow({ columns }: Relation, row: Row): string {
  return columns.length === 0 ? "()" : columns.map((type, at) => showValue(type, row[at])).join("\t");
}

export function applyShape(shape: string, fields: string[]): string {
  if (isRecord(shape)) return `[${fields.join(", ")}]`;
  return fields.length === 0 ? `$${shape}` : `$${shape}(${fields.join(", ")})`;
}
