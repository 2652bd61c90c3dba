// When an operation's failure is an error: if the rest of the body, less what needs the failed value, has a solution.
// So whatever else the rule says guards the operation, in whichever order a kernel runs.
import { propagate, sliceOf } from "./dataflow.js";
import { type AtomGoal, allGoals, atomsOf, type ComputeGoal, type Goal, isVariable, usersOf } from "./query.js";

export function operationsOf(goals: readonly Goal[]): (ComputeGoal & { readonly operation: number })[] {
  return allGoals(goals).filter(
    (goal): goal is ComputeGoal & { operation: number } => "callee" in goal && goal.operation !== undefined,
  );
}

/** The operations whose values only go into the head. They come after all other goals, and need no second look. */
export function finalOperations(goals: readonly Goal[]): Set<number> {
  const users = usersOf(goals);
  const final = new Set<Goal>();
  for (let size = -1; size < final.size; ) {
    size = final.size;
    for (const goal of goals.toReversed()) {
      if ((goal.kind !== "compute" && goal.kind !== "record") || !isVariable(goal.result)) continue;
      const { result } = goal;
      const isFinalUse = (user: Goal): boolean => final.has(user) && "result" in user && user.result !== result;
      if (!goal.args.includes(result) && users.get(result)!.every((user) => user === goal || isFinalUse(user)))
        final.add(goal);
    }
  }
  return new Set(operationsOf([...final]).map(({ operation }) => operation));
}

/** The goals that hold when a failure of the operation is an error, and the atom that its arguments come from. */
export function goalsOfFailure(
  goals: readonly Goal[],
  failing: ComputeGoal,
): { goals: Goal[]; start: AtomGoal | undefined } {
  const failure = { kind: "failure", operation: failing.operation!, args: failing.args } as const;
  const replace = (body: readonly Goal[]): Goal[] =>
    body.flatMap((goal) =>
      goal === failing
        ? failure
        : "goals" in goal && allGoals(goal.goals).includes(failing)
          ? replace(goal.goals)
          : goal,
    );
  const all = replace(goals);
  const flow = propagate(all, []);
  const sources = sliceOf(flow, failing.args.filter(isVariable)).goals;
  const kept = flow.ready.has(failure) ? all.filter((goal) => flow.ready.has(goal)) : [];
  return { goals: kept, start: atomsOf(kept).find((atom) => sources.has(atom)) ?? atomsOf(kept)[0] };
}
