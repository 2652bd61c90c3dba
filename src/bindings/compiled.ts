// The type of a generated module's default export, and the types that check hand-written classes against its schema.
import type { MODULE_FORMAT, ModuleHeader } from "../model/module.js";
import type { FullBuilder } from "../runtime/kernels/full-builder.js";
import type { RuleCode } from "../runtime/kernels/rule.js";
import type { RelationOf, RowOf } from "./fact.js";

/**
 * For generated modules only: the types that the kernels of a format are written against. Those of another format
 * are never run, and must still compile.
 */
export type KernelTypes<Format extends number> = Format extends typeof MODULE_FORMAT
  ? { Rule: RuleCode; Kernel: FullBuilder }
  : // biome-ignore lint/suspicious/noExplicitAny: nothing else accepts whatever an older kernel does
    { Rule: (...names: any[]) => void } & Record<string, any>;

/**
 * A program's schema as a type: each input and output relation with its row, and the functors it needs.
 *
 * @example
 * ```ts
 * type PathShape = {
 *   inputs: { edge: [from: string, to: string] };
 *   outputs: { reachable: [from: string, to: string] };
 *   functors: { upper(text: string): string };
 * };
 * ```
 */
export interface ProgramShape {
  readonly inputs: object;
  readonly outputs: object;
  readonly functors?: object;
}

declare const shape: unique symbol;

/**
 * The compiled rules that `tsouffle generate` writes. Of its members, `format`, `name`, `text` and `macros` are the
 * same in every release.
 *
 * @example
 * ```ts
 * import compiled from "./path.js";
 *
 * const Path = new Program({ name: "path", inputs: [Edge], outputs: [Reachable], compiled });
 * ```
 */
export interface CompiledProgram<Shape extends ProgramShape = ProgramShape> extends ModuleHeader {
  // What the rest hold depends on the format. A module of any format must still fit this type, so no member may go,
  // and a new one is optional.
  readonly schema: unknown;
  readonly schedule: unknown;
  readonly strata: unknown;
  readonly intrinsics?: unknown;
  /** In a module from `generate --provenance`. */
  readonly provenance?: unknown;
  /** Exists only as a type. */
  readonly [shape]?: Shape;
}

/** `unknown` if every class fits the shape. Otherwise a member that no module has, whose type is the error. */
export type Agreement<Inputs, Outputs, Shape extends ProgramShape> = ProgramShape extends Shape
  ? unknown
  : ErrorMember<Mismatch<Inputs, Shape["inputs"], "input"> | Mismatch<Outputs, Shape["outputs"], "output">>;

type ErrorMember<Problem> = [Problem] extends [never] ? unknown : { readonly mismatch: Problem };

type Mismatch<Class, Relations, Direction extends string> = Class extends unknown
  ? RelationOf<Class> extends infer Name extends string
    ? Name extends keyof Relations
      ? false extends Fits<RowOf<Class>, Relations[Name]>
        ? `the class for ${Name} does not have the columns of its .decl`
        : never
      : `${Name} is not an .${Direction} relation`
    : never
  : never;

/** A row of unknown length is left to the checks at run time. A column may be narrower or wider than its `.decl`. */
type Fits<Row extends readonly unknown[], Declared> = number extends Row["length"]
  ? true
  : Declared extends { readonly length: Row["length"] }
    ? { [At in keyof Row]: Related<Row[At], Declared[At & keyof Declared]> }[number]
    : false;

type Related<A, B> = [A] extends [B] ? true : [B] extends [A] ? true : false;
