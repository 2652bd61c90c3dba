// Passes over a finished kernel, which all look at what the later steps use.
import {
  allExpressions,
  allSteps,
  type Expression,
  hasEffect,
  isLoop,
  type Loop,
  type Step,
  slicedScan,
  variable,
  variablesBound,
  variablesUsed,
} from "./steps.js";

function isCostly(expression: Expression): boolean {
  if (expression.kind !== "operation") return hasEffect(expression);
  return expression.type === "symbol"
    ? expression.operator !== "strlen"
    : /^(div|mod|to_string)$/.test(expression.operator);
}

/**
 * Drops the variables that nothing uses. A `let` that could fail or that interns moves down to its
 * first use, where the tests in between have had their say.
 */
export function prune(steps: readonly Step[]): Step[] {
  const kept: { step: Step; uses: ReadonlySet<string> }[] = [];
  const used = new Set<string>();
  for (let step of steps.toReversed()) {
    if (step.kind === "let" && !used.has(step.variable)) continue;
    if ("binds" in step) step = { ...step, binds: step.binds.filter(({ variable }) => used.has(variable)) };
    if ("body" in step) step = { ...step, body: prune(step.body) };
    const uses = new Set(variablesUsed([step]));
    for (const name of uses) used.add(name);
    const name = step.kind === "let" && allExpressions([step]).some(isCostly) ? step.variable : undefined;
    const at = name === undefined ? 0 : kept.findIndex((later) => later.uses.has(name));
    kept.splice(at, 0, { step, uses });
  }
  return kept.map(({ step }) => step);
}

/** Wider keys cost more to remember than a repeat is likely to. */
const MAX_KEY = 4;

/**
 * Before each loop after step `from`, skips values that came this way before, if the loops so far
 * run over more than the rest of the kernel uses. It is sound across rounds once the delta has been
 * read: a row that reaches a later atom afterwards is that atom's own delta.
 */
export function skipRepeats(steps: readonly Step[], from: number, ignoresColumns: (loop: Loop) => boolean): Step[] {
  const result: Step[] = [];
  const bound: string[] = [];
  /** The variables of loops, less those that an equation ties to others. */
  let free: string[] = [];
  let ignored = false;
  steps.forEach((step, at) => {
    if (isLoop(step) && at > from) {
      const used = new Set(variablesUsed(steps.slice(at)));
      const live = bound.filter((name) => used.has(name));
      if ((ignored || free.some((name) => !used.has(name))) && live.length <= MAX_KEY) {
        result.push({ kind: "unseen", args: live.map(variable) });
        free = live;
        ignored = false;
      }
    }
    result.push(step);
    bound.push(...variablesBound(step));
    if (isLoop(step)) {
      free.push(...variablesBound(step));
      ignored ||= ignoresColumns(step);
    } else if (step.kind === "compare" && step.comparison === "=") {
      free = free.filter((name) => step.args[0].kind !== "variable" || step.args[0].name !== name);
    }
  });
  return result;
}

/** Before a search for a witness that would only derive one row, sees whether that row is known. */
export function checkHeadFirst(steps: readonly Step[]): readonly Step[] {
  const action = steps.at(-1)!;
  const search = steps.findIndex(
    (step, at) => step.kind === "exists" && !steps.slice(at).some((later) => isLoop(later) || "variable" in later),
  );
  if (search < 0 || action.kind !== "insert" || allExpressions([action]).some(isCostly)) return steps;
  return steps.toSpliced(search, 0, { ...action, kind: "has", negated: true });
}

/** Tells the sliced scan which lookups its own columns decide. */
export function lookAhead(steps: readonly Step[]): readonly Step[] {
  const scan = slicedScan(steps);
  if (!scan || scan.among) return steps;
  const columnOf = (arg: Expression): number =>
    scan.binds.find((bind) => arg.kind === "variable" && bind.variable === arg.name)?.column ?? -1;
  const ahead = [...allSteps(steps), ...allExpressions(steps)]
    .filter((part) => part.kind === "lookup" || part.kind === "count")
    .map(({ index, args }) => ({ index, columns: args.map(columnOf) }))
    .filter(({ columns }) => columns.length > 0 && columns.every((column) => column >= 0));
  const distinct = [...new Map(ahead.map((each) => [JSON.stringify(each), each])).values()];
  return ahead.length === 0 ? steps : steps.with(steps.indexOf(scan), { ...scan, ahead: distinct });
}
