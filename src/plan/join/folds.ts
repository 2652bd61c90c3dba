// The steps for an aggregate, given those of its body. Some need not visit each row: an index knows how many rows match,
// and a sorted one has the least first.
import { type AggregateGoal, countsCombinations, isVariable, type Variable } from "../query.js";
import { allSteps, combinerOf, isLoop, type JoinStep, type Step } from "../steps.js";

/** `fresh` gives a new variable. */
export function foldSteps(goal: AggregateGoal, result: Variable, body: readonly Step[], fresh: () => Variable): Step[] {
  const { aggregator, type, target, distinct } = goal;
  const last = body.at(-1);
  const sums = aggregator === "count" || aggregator === "sum";
  const start = typeof aggregator === "object" ? aggregator.start : sums ? { word: 0 } : undefined;
  const fold = (value: typeof target, steps: readonly Step[], remembers = isWorthRemembering(steps, 1)): Step[] => [
    {
      kind: "fold",
      result,
      value,
      combiner: combinerOf(aggregator, type),
      ...(start !== undefined && { start }),
      mean: aggregator === "mean",
      remembers,
      body: steps,
    },
  ];

  if (aggregator === "count" && countsCombinations(goal) && last?.kind === "join") {
    const { binds: _, ...access } = last;
    const before = body.slice(0, -1);
    if (before.every(({ kind }) => kind === "compute")) return [...before, { ...access, kind: "count", result }];
    const rows = fresh();
    return fold(rows, [...before, { ...access, kind: "count", result: rows }]);
  }
  const search = aggregator === "min" || aggregator === "max" ? orderedSearch(goal, body) : undefined;
  if (search) {
    const bounds = { ...search.bounds!, direction: aggregator === "min" ? "up" : "down" } as const;
    // One search costs no more than recalling its result.
    return fold(
      target,
      body.with(body.indexOf(search), { ...search, bounds }),
      search !== last && isWorthRemembering(body, 1),
    );
  }
  const repeats = aggregator !== "min" && aggregator !== "max" && distinct;
  return fold(target, repeats ? [...body, { kind: "distinct", args: distinct.filter(isVariable) }] : body);
}

/** The first loop, if it goes through the target's values in order. The order of floats also has NaN and two zeros. */
function orderedSearch({ target, type }: AggregateGoal, body: readonly Step[]): JoinStep | undefined {
  const loop = body.find(isLoop);
  if (loop?.kind !== "join" || loop.bounds?.type !== type || type === "float") return undefined;
  if (loop.bounds.lowShift !== undefined || loop.bounds.highShift !== undefined) return undefined;
  return loop.args[loop.bounds.column] === target ? loop : undefined;
}

/** Whether a body has so many loops, and gives the same result each time that it is asked the same. */
export function isWorthRemembering(body: readonly Step[], loops: number): boolean {
  const steps = allSteps(body);
  const varies = steps.some(
    (step) => step.kind === "compute" && (step.callee.kind === "autoinc" || step.callee.kind === "iteration"),
  );
  return (
    !varies &&
    steps.filter((step) => step.kind === "join" || step.kind === "range" || step.kind === "count").length >= loops
  );
}
