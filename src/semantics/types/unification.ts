// What is known so far of a term's type, on two levels. Its base picks the overload, and is shared
// across arithmetic. Its bound is the subset that it lies in, and is shared only by terms that are
// compared or the same. Each level is a union-find. An operation that fails changes nothing.
import type { ValueType } from "../../model/schema.js";
import type { Composite } from "../declarations/declare-types.js";
import { meet, type Type } from "./types.js";

/** A set of sorts is a mask of these. An open choice goes to the earliest. */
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

export interface Unknown {
  link: Unknown | undefined;
  readonly base: Base;
  bound: Type | undefined;
}

function find<Node extends { link: Node | undefined }>(node: Node): Node {
  let root = node;
  while (root.link) root = root.link;
  if (root !== node) node.link = root;
  return root;
}

export class Unifier {
  readonly #composites: readonly Composite[];

  constructor(composites: readonly Composite[]) {
    this.#composites = composites;
  }

  fresh(sorts: number = Sorts.any): Unknown {
    return { link: undefined, base: { link: undefined, sorts, composite: undefined }, bound: undefined };
  }

  /** A value of exactly this type. */
  of(type: Type): Unknown {
    const unknown = this.fresh();
    this.narrow(unknown, type);
    return unknown;
  }

  restrict(unknown: Unknown, sorts: number, composite?: number): boolean {
    const base = find(unknown.base);
    if ((base.sorts & sorts) === 0) return false;
    if (composite !== undefined && (base.composite ?? composite) !== composite) return false;
    base.sorts &= sorts;
    base.composite ??= composite;
    return true;
  }

  /** Makes it stored as the type is, without putting it in the type's subset. */
  rebase(unknown: Unknown, { base }: Type): boolean {
    if (base === undefined) return true;
    if (typeof base === "string") return this.restrict(unknown, BITS[base]);
    return this.restrict(unknown, BITS[this.#composites[base]!.kind], base);
  }

  narrow(unknown: Unknown, type: Type): boolean {
    if (type.base === undefined) return true;
    const root = find(unknown);
    const bound = root.bound ? meet(root.bound, type) : type;
    if (!bound || !this.rebase(root, type)) return false;
    root.bound = bound;
    return true;
  }

  shareBase(a: Unknown, b: Unknown): boolean {
    const other = find(b.base);
    if (!this.restrict(a, other.sorts, other.composite)) return false;
    const base = find(a.base);
    if (base !== other) other.link = base;
    return true;
  }

  unify(a: Unknown, b: Unknown): boolean {
    const root = find(a);
    const other = find(b);
    if (root === other) return true;
    const bound = root.bound && other.bound ? meet(root.bound, other.bound) : (root.bound ?? other.bound);
    if ((root.bound && !bound) || !this.shareBase(root, other)) return false;
    root.bound = bound;
    other.link = root;
    return true;
  }

  boundOf(unknown: Unknown): Type | undefined {
    return find(unknown).bound;
  }

  compositeOf(unknown: Unknown): Composite | undefined {
    const { composite } = find(unknown.base);
    return composite === undefined ? undefined : this.#composites[composite];
  }

  /** The same object for all that share a base. */
  classOf(unknown: Unknown): object {
    return find(unknown.base);
  }

  /** A record that no declaration gives a type is only ever compared, so it passes for a number. */
  choose(unknown: Unknown): ValueType {
    const { sorts, composite } = find(unknown.base);
    if (composite !== undefined) return composite;
    if (sorts & BITS.number) return "number";
    if (sorts & BITS.unsigned) return "unsigned";
    if (sorts & BITS.float) return "float";
    return sorts & BITS.symbol ? "symbol" : "number";
  }

  describe(unknown: Unknown): string {
    const { sorts } = find(unknown.base);
    const declared = this.boundOf(unknown) ?? this.compositeOf(unknown);
    return declared?.name ?? describeSorts(sorts === Sorts.numeric ? BITS.number : sorts);
  }
}
