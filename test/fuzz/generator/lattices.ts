// The rules of a random lattice relation, which are monotone, and of a plain relation that reads it.
import type { Dice } from "../dice.js";
import type { Relation, Rule, Variable } from "../program.js";
import { atom } from "./rules.js";
import { constant, operation, type Terms } from "./terms.js";

type Parts = Record<"edges" | "lattice" | "reader", Relation>;

export function latticeRules(dice: Dice, terms: Terms, { edges, lattice, reader }: Parts): Rule[] {
  const [from, to, mask, other] = [...edges.columns, "mask", "mask"].map(
    (type, at): Variable => ({ kind: "variable", name: `v${at}`, type }),
  );
  const edge = () => atom(edges, dice.chance(0.7) ? [from, to] : [to, from]);
  const number = (value: number) => constant("number", value);
  const bit = () => {
    const position = operation("band", "number", terms.expression("number", [from, to]), number(3));
    return operation("as", "mask", operation("bshl", "number", number(1), position));
  };
  const rule = (head: Relation, args, ...body): Rule => ({
    head: atom(head, args),
    body,
    ranks: body.map(() => dice.between(0, 9)),
  });
  const either = (a, b) => operation("@either", "mask", a, b);
  const shown = operation("as", "number", mask);
  const passes = [
    () => rule(lattice, [to, mask], atom(lattice, [from, mask]), edge()),
    () => rule(lattice, [to, either(mask, bit())], atom(lattice, [from, mask]), edge()),
    () => rule(lattice, [to, either(mask, other)], atom(lattice, [from, mask]), edge(), atom(lattice, [to, other])),
  ];
  const readings = [
    () => rule(reader, [from, shown], atom(lattice, [from, mask])),
    () => rule(reader, [to, shown], edge(), atom(lattice, [from, mask]), atom(lattice, [to, mask])),
    () => rule(reader, [from, number(-1)], atom(lattice, [from, constant("mask", dice.between(1, 6))])),
  ];
  return [
    ...dice.list(1, 2, () => rule(lattice, [from, bit()], edge())),
    ...dice.list(0, 2, () => dice.pick(passes)()),
    ...dice.list(1, 2, () => dice.pick(readings)()),
  ];
}
