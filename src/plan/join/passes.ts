// Passes over a finished kernel, which all look at what its later steps use.
import { isVariable, type Operand, type Variable } from "../query.js";
import { isLoop, type Step, variablesBound, variablesNamed } from "../steps.js";

/** Wider keys cost more to remember than a repeat is likely to. */
const WIDEST_KEY = 4;

/** Before each loop or costly step, skips values that came this way before, if the loops so far run over more than the rest uses. */
export function skipRepeats(steps: readonly Step[]): Step[] {
  const lastUses = new Map<Variable, number>();
  steps.forEach((step, at) => {
    for (const variable of variablesNamed(step)) lastUses.set(variable, at);
  });
  let live: Variable[] = [];
  /** The variables of loops, less those that an equation ties to others. */
  let free: Variable[] = [];
  let hasIgnored = false;
  return steps.flatMap((step, at): Step | Step[] => {
    const isUsed = (variable: Variable): boolean => (lastUses.get(variable) ?? -1) >= at;
    live = live.filter(isUsed);
    const isCostly =
      isLoop(step) || step.kind === "require" || (step.kind === "compute" && step.callee.kind === "concat");
    const filters = isCostly && (hasIgnored || !free.every(isUsed)) && live.length <= WIDEST_KEY;
    const args = [...live];
    if (filters) [free, hasIgnored] = [[...live], false];
    live.push(...variablesBound(step));
    if (isLoop(step)) free.push(...variablesBound(step));
    if (step.kind === "join") hasIgnored ||= step.args.includes(null);
    if (step.kind === "compare" && step.comparison === "=") free = free.filter((variable) => variable !== step.args[0]);
    return filters ? [{ kind: "unseen", args }, step] : step;
  });
}

/** Before a search for a witness that would only derive one row, sees whether that row is known. */
export function checkHeadFirst(steps: readonly Step[], head: readonly Operand[]): readonly Step[] {
  const settled = steps.findLastIndex(
    (step) => isLoop(step) || variablesBound(step).some((variable) => head.includes(variable)),
  );
  const search = steps.findIndex((step, at) => at > settled && step.kind === "some");
  return search < 0 ? steps : steps.toSpliced(search, 0, { kind: "novel", args: head });
}

/** Whether the head tells all that the loops bind, so that no row comes twice. */
export function isDistinct(steps: readonly Step[], head: readonly Operand[]): boolean {
  const told = new Set(head.filter(isVariable));
  for (const step of steps.toReversed()) {
    if (step.kind === "pack" && told.has(step.result))
      for (const field of step.args.filter(isVariable)) told.add(field);
    if (step.kind === "join" && step.args.includes(null)) return false;
    if (isLoop(step) && !variablesBound(step).every((variable) => told.has(variable))) return false;
  }
  return true;
}
