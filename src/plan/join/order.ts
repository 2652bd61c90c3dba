// Which atom a join takes next.
import { componentOf } from "../dataflow.js";
import { type AtomGoal, atomsOf, type Goal, usersOf, type Variable } from "../query.js";

export type Order =
  /** By their positions as written, or in the order of a `.plan`. Ranges then keep their written places too. */
  | { readonly kind: "given"; readonly positions?: readonly number[] }
  /** The atom that is most narrowly bound, from the one at `start` on. */
  | { readonly kind: "greedy"; readonly start: number };

export const WRITTEN: Order = { kind: "given" };

/** The atoms, each after one that it shares a variable with, if there is any. It takes linear time. */
export function connectedAtoms(goals: readonly Goal[]): AtomGoal[] {
  const users = usersOf(goals);
  const followed = new Set<Variable>();
  const isFollowed = (variable: Variable): boolean => followed.size === followed.add(variable).size;
  const reached = new Set<Goal>();
  for (const atom of atomsOf(goals)) {
    if (reached.has(atom)) continue;
    for (const goal of componentOf(atom, (variable) => users.get(variable)!, isFollowed)) reached.add(goal);
  }
  return atomsOf([...reached]);
}

/** The atoms as `nextAtom` wants them. */
export function arrange(order: Order, atoms: readonly AtomGoal[]): readonly AtomGoal[] {
  if (order.kind !== "given" || !order.positions) return atoms;
  const places = new Map(order.positions.map((position, place) => [position, place]));
  return atoms.toSorted((a, b) => places.get(a.position)! - places.get(b.position)!);
}

/** `narrowness` is about how many of an atom's columns are known, and 0 for one that would be read in full. */
export function nextAtom(
  order: Order,
  atoms: Iterable<AtomGoal>,
  narrowness: (atom: AtomGoal) => number,
): AtomGoal | undefined {
  let best: { atom: AtomGoal; key: readonly [number, number] } | undefined;
  for (const atom of atoms) {
    // The atoms come in the given order, so a long body needs no search.
    if (order.kind === "given" && best && atom.position !== best.atom.position) break;
    const key = keyOf(order, atom, narrowness(atom));
    if (!best || key[0] < best.key[0] || (key[0] === best.key[0] && key[1] < best.key[1])) best = { atom, key };
  }
  return best?.atom;
}

function keyOf(order: Order, { position }: AtomGoal, narrowness: number): [number, number] {
  if (order.kind === "given") return [0, -narrowness];
  // Authors write a body as a path, so among equals it walks back to the beginning, and then on to the end.
  // With nothing to go on, the written order is the one that avoids cross products.
  return [-narrowness, narrowness > 0 && position <= order.start ? order.start - position : position];
}
