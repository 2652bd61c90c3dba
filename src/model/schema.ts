// What a program looks like from outside: its relations, types and functors. It is plain JSON, and
// has lists where a map would be natural, since a name may be `__proto__`.

export type Numeric = "number" | "unsigned" | "float";
export type Primitive = Numeric | "symbol";

/** A primitive, or a position in `Schema.types`. Subset, union and alias types are erased. */
export type ValueType = Primitive | number;

export interface Field {
  readonly name: string;
  readonly type: ValueType;
  readonly doc?: string;
}

/** A value is 0 for `nil`, and otherwise the id of the interned fields. */
export interface RecordType {
  readonly kind: "record";
  readonly name: string;
  readonly fields: readonly Field[];
  readonly doc?: string;
}

export interface Branch {
  readonly name: string;
  readonly fields: readonly Field[];
  readonly doc?: string;
}

/**
 * Branches are sorted by name, as in Soufflé, and a branch's position is its tag. A value is the id
 * of the record `[tag, ...fields]`, or the tag alone if the type is an enumeration.
 */
export interface AdtType {
  readonly kind: "adt";
  readonly name: string;
  readonly branches: readonly Branch[];
  readonly doc?: string;
}

export type CompositeType = RecordType | AdtType;

export function isEnumeration(type: AdtType): boolean {
  return type.branches.every((branch) => branch.fields.length === 0);
}

/** A place in a `.dl` file. Lines and columns count from 1, and a column is one UTF-16 code unit. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  /** With `endColumn`, the position just after the last character. */
  readonly endLine?: number;
  readonly endColumn?: number;
}

/** One `.input`, `.output` or `.printsize`, with its parameters as written and no defaults. */
export interface Directive {
  readonly kind: "input" | "output" | "printsize";
  readonly parameters: Readonly<Record<string, string>>;
}

export interface RelationSchema {
  /** Qualified by its component instances: `graph.edge`. */
  readonly name: string;
  readonly columns: readonly Field[];
  readonly directives: readonly Directive[];
  readonly eqrel?: true;
  /** Of the name in its declaration. */
  readonly location: Location;
  readonly doc?: string;
}

export function hasDirective(relation: Pick<RelationSchema, "directives">, kind: Directive["kind"]): boolean {
  return relation.directives.some((directive) => directive.kind === kind);
}

export interface FunctorSchema {
  readonly name: string;
  readonly parameters: readonly Field[];
  readonly result: ValueType;
  readonly doc?: string;
}

/** Everywhere else, a relation, type or functor is identified by its position in these lists. */
export interface Schema {
  readonly relations: readonly RelationSchema[];
  readonly types: readonly CompositeType[];
  /** Only those that a rule, an aggregate or a lattice uses. */
  readonly functors: readonly FunctorSchema[];
}
