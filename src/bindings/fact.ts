// The base of the classes that stand for relations, and what the compiler can tell from such a class.

declare const relation: unique symbol;

/**
 * A row of the relation `Name`. The columns are the constructor's parameters, in order, each kept in a field.
 * A class that stores something else defines `toRow()` and `static fromRow(row)`.
 *
 * @example
 * ```ts
 * @input("edge")
 * class Edge extends Fact<"edge"> {
 *   constructor(readonly from: string, readonly to: string) { super(); }
 * }
 * ```
 */
export abstract class Fact<Name extends string = string> {
  // Exists only as a type: it keeps apart two classes with the same fields.
  declare protected readonly [relation]: Name;
}

/**
 * A class that extends {@link Fact}.
 *
 * @example
 * ```ts
 * const outputs: FactClass[] = [Reachable, Cycle];
 * ```
 */
export type FactClass<Instance extends Fact = Fact> = new (...columns: never) => Instance;

export type FactOf<Class> = Class extends FactClass<infer Instance> ? Instance : never;

export type RelationOf<Class> = FactOf<Class> extends Fact<infer Name> ? Name : never;

/** The types of a class's columns. */
export type RowOf<Class> =
  FactOf<Class> extends { toRow(): infer Row extends readonly unknown[] }
    ? Row
    : Class extends new (
          ...columns: infer Row
        ) => unknown
      ? Required<Row>
      : never;

/**
 * Values for some of a fact's fields.
 *
 * @example
 * ```ts
 * const fromA: Where<Reachable> = { from: "a" };
 * handle.getFacts(Reachable, fromA);
 * ```
 */
export type Where<Instance> = {
  readonly [Key in keyof Instance as Instance[Key] extends (...args: never) => unknown ? never : Key]?: Instance[Key];
};
