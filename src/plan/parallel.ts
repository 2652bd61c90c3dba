// What other threads can do: which kernels they can run, and which recursions fall into independent parts.
import type { Storage } from "../model/schedule.js";
import type { Atom, CheckedProgram, Stratum } from "../semantics/checked.js";
import { mentions } from "./join/goals.js";
import { allExpressions, allSteps, hasEffect, type Step } from "./steps.js";

/** Another thread sees tables, indexes and the fields of records. It sees no symbol's text and no `eqrel`. */
export function isSerial(steps: readonly Step[], storages: readonly Storage[]): boolean {
  const expressions = allExpressions(steps);
  return (
    expressions.some(hasEffect) ||
    [...allSteps(steps), ...expressions].some((part) => {
      if ("relation" in part) return storages[part.relation]!.kind === "eqrel";
      if (part.kind === "compare") return part.type === "symbol" && !/^!?=$/.test(part.comparison);
      if (part.kind === "fold") return part.type === "symbol" || typeof part.aggregator === "object";
      return part.kind === "find" || (part.kind === "operation" && part.type === "symbol");
    })
  );
}

/** See `StratumSchedule.pivots`. */
export function pivotsOf(
  { relations, rules }: Stratum,
  { program, storages }: { readonly program: CheckedProgram; readonly storages: readonly Storage[] },
): number[] | undefined {
  const isDivisible = (id: number): boolean =>
    /table|pruned|best/.test(storages[id]!.kind) && program.traits[id]!.limit === undefined;
  if (!relations.every(isDivisible) || rules.some((rule) => mentions(rule, "iteration"))) return undefined;

  const candidates = new Map(
    relations.map((id) => {
      const storage = storages[id]!;
      const columns = program.schema.relations[id]!.columns.map((_, column) => column);
      return [id, columns.filter((column) => storage.kind !== "best" || storage.column !== column)];
    }),
  );
  const groups = rules
    .map(({ head, dominator, body }) =>
      [head, dominator, ...body].filter((atom): atom is Atom => atom?.kind === "atom" && candidates.has(atom.relation)),
    )
    .filter((atoms) => atoms.length > 1);
  const nameAt = ({ args }: Atom, column: number): string | undefined => {
    const arg = args[column]!;
    return arg.kind === "variable" ? arg.name : undefined;
  };

  /** Keeps the columns whose variable stands in a candidate column of every atom of the rule. */
  const narrow = (): void => {
    for (let changed = true; changed; ) {
      changed = false;
      for (const atoms of groups) {
        const names = atoms.map((atom) => candidates.get(atom.relation)!.map((column) => nameAt(atom, column)));
        for (const atom of atoms) {
          const before = candidates.get(atom.relation)!;
          const after = before.filter((column) => {
            const name = nameAt(atom, column);
            return name !== undefined && names.every((others) => others.includes(name));
          });
          candidates.set(atom.relation, after);
          changed ||= after.length < before.length;
        }
      }
    }
  };

  narrow();
  for (const id of relations) {
    if (candidates.get(id)!.length < 2) continue;
    candidates.set(id, candidates.get(id)!.slice(0, 1));
    narrow();
  }
  const pivots = relations.flatMap((id) => candidates.get(id)!);
  return pivots.length === relations.length ? pivots : undefined;
}
