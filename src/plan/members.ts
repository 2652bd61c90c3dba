// Which column of a table varies fastest as its rules derive rows. Its set groups rows by all the
// others, so that one run of insertions stays within one group.
import type { Schema } from "../model/schema.js";
import { allExpressions, isLoop, variablesBound, variablesUsed } from "./steps.js";
import type { KernelPlan } from "./stratum.js";

/** Recursive rules derive most of the rows, and nearly all of the duplicates. */
const WEIGHT = { round: 4, seed: 1, update: 0, prune: 0 };

export function memberColumns(schema: Schema, kernels: readonly KernelPlan[]): number[] {
  const votes = schema.relations.map(({ columns }) => columns.map(() => 0));
  for (const { phase, steps } of kernels) {
    const action = steps.at(-1)!;
    if (action.kind !== "insert" && action.kind !== "append") continue;
    const depths = new Map<string, number>();
    const depthOf = (names: readonly string[]): number => Math.max(0, ...names.map((name) => depths.get(name) ?? 0));
    let loops = 0;
    for (const step of steps) {
      const depth = isLoop(step) ? ++loops : depthOf(variablesUsed([step]));
      for (const name of variablesBound(step)) depths.set(name, depth);
    }
    const scores = action.args.map((arg) => {
      const column = [{ ...action, args: [arg] }];
      // Records that a rule makes are numbered densely, which suits a key.
      return depthOf(variablesUsed(column)) - (allExpressions(column).some(({ kind }) => kind === "pack") ? 0.5 : 0);
    });
    if (scores.length > 0) votes[action.relation]![scores.lastIndexOf(Math.max(...scores))]! += WEIGHT[phase];
  }
  return votes.map((counts) => counts.lastIndexOf(Math.max(...counts)));
}
