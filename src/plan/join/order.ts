// Which atom a join takes next.
import type { Block } from "./block.js";
import type { AtomGoal } from "./goals.js";

/** It picks one of the atoms that are left, of which there is at least one. */
export type Order = (atoms: readonly AtomGoal[], block: Block) => AtomGoal;

/** `positions` lists every atom. */
export function givenOrder(positions: readonly number[]): Order {
  return (atoms) => atoms.reduce((a, b) => (positions.indexOf(b.position) < positions.indexOf(a.position) ? b : a));
}

export const writtenOrder: Order = (atoms) => atoms.reduce((a, b) => (b.position < a.position ? b : a));

/** How many of its columns are bound to something other than a constant. */
export function ties({ columns }: AtomGoal, block: Block): number {
  return columns.filter((name) => name !== undefined && block.isBound(name) && !block.isConstant(name)).length;
}

/**
 * The atom with the most bound columns. Authors write a body as a path, so among equals it walks from
 * the atom at `start` back to the beginning, and then on to the end.
 */
export function boundFirst(start: number): Order {
  const distance = ({ position }: AtomGoal): number => (position <= start ? start - position : position);
  return (atoms, block) =>
    atoms.reduce((a, b) => {
      // Listing a class is put off, as another atom may yet turn it into a test.
      const [tiesA, tiesB] = [a, b].map((atom) => (atom.span ? 0.5 : ties(atom, block))) as [number, number];
      if (tiesA !== tiesB) return tiesB > tiesA ? b : a;
      // With nothing to go on, the author's order is the one that avoids cross products.
      return (tiesA === 0 ? b.position < a.position : distance(b) < distance(a)) ? b : a;
    });
}
