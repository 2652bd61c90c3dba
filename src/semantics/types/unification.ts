// Type variables, which hold what is known so far of a term's type, on two levels. The base type picks
// an operator's overload, and is shared by the operands and result of arithmetic. The bound is the
// subset type that the term lies in, and is shared only by terms that are compared or are the same.
// Each level is a union-find. An operation that fails changes nothing.
import type { ValueType } from "../../model/schema.js";
import type { Composite } from "../declarations/declare-types.js";
import { meet, type Type } from "./types.js";

/** A set of sorts is a mask of these. If several remain possible, the first in this list is chosen. */
const BITS = { number: 1, unsigned: 2, float: 4, symbol: 8, record: 16, adt: 32 } as const;

export const Sorts = {
  ...BITS,
  integer: BITS.number | BITS.unsigned,
  signed: BITS.number | BITS.float,
  numeric: BITS.number | BITS.unsigned | BITS.float,
  primitive: BITS.number | BITS.unsigned | BITS.float | BITS.symbol,
  any: 63,
} as const;

export function describeSorts(sorts: number): string {
  const names = Object.entries(BITS).flatMap(([name, bit]) => (sorts & bit ? (name === "adt" ? "ADT" : name) : []));
  return names.length > 1 ? `${names.slice(0, -1).join(", ")} or ${names.at(-1)}` : names[0]!;
}

interface Base {
  link: Base | undefined;
  sorts: number;
  composite: number | undefined;
}

export interface TypeVariable {
  link: TypeVariable | undefined;
  readonly base: Base;
  bound: Type | undefined;
}

function find<Node extends { link: Node | undefined }>(node: Node): Node {
  let root = node;
  while (root.link) root = root.link;
  for (let step = node; step !== root; ) {
    const next = step.link!;
    step.link = root;
    step = next;
  }
  return root;
}

export class Unifier {
  /** Whether an undeclared type was involved. It might have narrowed any term, so the bounds may be too wide. */
  hasMetUnknownType = false;
  readonly #composites: readonly Composite[];

  constructor(composites: readonly Composite[]) {
    this.#composites = composites;
  }

  fresh(sorts: number = Sorts.any): TypeVariable {
    return { link: undefined, base: { link: undefined, sorts, composite: undefined }, bound: undefined };
  }

  /** A value of exactly this type. */
  of(type: Type): TypeVariable {
    const variable = this.fresh();
    this.narrow(variable, type);
    return variable;
  }

  restrict(variable: TypeVariable, sorts: number, composite?: number): boolean {
    const base = find(variable.base);
    if ((base.sorts & sorts) === 0) return false;
    if (composite !== undefined && (base.composite ?? composite) !== composite) return false;
    base.sorts &= sorts;
    base.composite ??= composite;
    return true;
  }

  /** Gives the variable the type's base, without narrowing it to the type's subset. */
  rebase(variable: TypeVariable, { base }: Type): boolean {
    if (base === undefined) {
      this.hasMetUnknownType = true;
      return true;
    }
    if (typeof base === "string") return this.restrict(variable, BITS[base]);
    return this.restrict(variable, BITS[this.#composites[base]!.kind], base);
  }

  narrow(variable: TypeVariable, type: Type): boolean {
    if (type.base === undefined) return this.rebase(variable, type);
    const root = find(variable);
    const bound = root.bound ? meet(root.bound, type) : type;
    if (!bound || !this.rebase(root, type)) return false;
    root.bound = bound;
    return true;
  }

  shareBase(a: TypeVariable, b: TypeVariable): boolean {
    const other = find(b.base);
    if (!this.restrict(a, other.sorts, other.composite)) return false;
    const base = find(a.base);
    if (base !== other) other.link = base;
    return true;
  }

  unify(a: TypeVariable, b: TypeVariable): boolean {
    const root = find(a);
    const other = find(b);
    if (root === other) return true;
    const bound = root.bound && other.bound ? meet(root.bound, other.bound) : (root.bound ?? other.bound);
    if ((root.bound && !bound) || !this.shareBase(root, other)) return false;
    root.bound = bound;
    other.link = root;
    return true;
  }

  boundOf(variable: TypeVariable): Type | undefined {
    return find(variable).bound;
  }

  compositeOf(variable: TypeVariable): Composite | undefined {
    const { composite } = find(variable.base);
    return composite === undefined ? undefined : this.#composites[composite];
  }

  /** Whether more than one base is still possible. */
  isOpen(variable: TypeVariable): boolean {
    const { sorts } = find(variable.base);
    return (sorts & (sorts - 1)) !== 0;
  }

  /** The same object for all the variables that share a base. */
  classOf(variable: TypeVariable): object {
    return find(variable.base);
  }

  /** A record that no declaration gives a type is only ever compared, so it is treated as a number. */
  choose(variable: TypeVariable): ValueType {
    const { sorts, composite } = find(variable.base);
    if (composite !== undefined) return composite;
    if (sorts & BITS.number) return "number";
    if (sorts & BITS.unsigned) return "unsigned";
    if (sorts & BITS.float) return "float";
    return sorts & BITS.symbol ? "symbol" : "number";
  }

  describe(variable: TypeVariable): string {
    const { sorts } = find(variable.base);
    const declared = this.boundOf(variable) ?? this.compositeOf(variable);
    return declared?.name ?? describeSorts(sorts === Sorts.numeric ? BITS.number : sorts);
  }
}
