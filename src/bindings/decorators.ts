// `@input` and `@output`. Both decorator dialects call them with the class first, so one function serves
// both, and the plain call too. What they declare is kept as metadata, beside `design:paramtypes`.
import { platform } from "../backends/platform/platform.js";
import { describe } from "../model/describe.js";
import { SouffleError } from "../model/error.js";
import type { Primitive } from "../model/schema.js";
import type { Fact, FactClass } from "./fact.js";

export type Direction = "input" | "output";

/**
 * The type of a column, with subset, union and alias types reduced to what they are made of.
 *
 * @example
 * ```ts
 * const columns: ColumnType[] = ["symbol", "unsigned", "record"];
 * ```
 */
export type ColumnType = Primitive | "record" | "adt";

export interface RelationOptions {
  /** Checked against the `.decl` at `open`. */
  readonly columns?: readonly ColumnType[];
}

export interface Declaration extends RelationOptions {
  readonly direction: Direction;
  readonly relation: string;
}

export type FactDecorator<Name extends string> = <Class extends FactClass<Fact<Name>>>(
  target: Class,
  context?: unknown,
) => Class;

const DECLARATIONS = "tsouffle:declarations";

/**
 * Declares that a class's instances are facts for the `.input` relation `name`.
 *
 * @example
 * ```ts
 * @input("edge", { columns: ["symbol", "symbol"] })
 * class Edge extends Fact<"edge"> {
 *   constructor(readonly from: string, readonly to: string) { super(); }
 * }
 *
 * input("edge")(Edge); // the same, without decorator syntax
 * ```
 */
export function input<Name extends string>(name: Name, options?: RelationOptions): FactDecorator<Name> {
  return decorator("input", name, options);
}

/**
 * Declares that a class's instances are the rows of the `.output` relation `name`. It stacks with {@link input}.
 *
 * @example
 * ```ts
 * @output("reachable")
 * class Reachable extends Fact<"reachable"> {
 *   constructor(readonly from: string, readonly to: string) { super(); }
 * }
 * ```
 */
export function output<Name extends string>(name: Name, options?: RelationOptions): FactDecorator<Name> {
  return decorator("output", name, options);
}

function decorator(direction: Direction, relation: string, options?: RelationOptions): FactDecorator<string> {
  const misuse = (problem: string): SouffleError => new SouffleError("SCHEMA_MISMATCH", `@${direction} ${problem}.`);
  const columns = options?.columns;
  if (typeof relation !== "string") throw misuse(`takes the name of a relation, not ${describe(relation)}`);
  if (columns !== undefined && !Array.isArray(columns)) throw misuse("takes its columns as an array of types");
  return (target) => {
    if (typeof target !== "function") throw misuse(`goes on a class, not on ${describe(target)}`);
    platform.metadata.defineMetadata(
      DECLARATIONS,
      [...declarationsOf(target), { direction, relation, columns }],
      target,
    );
    return target;
  };
}

/** What the decorators on this very class declare. */
export function declarationsOf(Class: object): readonly Declaration[] {
  return platform.metadata.getOwnMetadata(DECLARATIONS, Class) ?? [];
}

/** The constructors of the parameters' types, which only legacy decorators record. */
export function parameterTypesOf(Class: FactClass): readonly unknown[] | undefined {
  return platform.metadata.getOwnMetadata("design:paramtypes", Class);
}
