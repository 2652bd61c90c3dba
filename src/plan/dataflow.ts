// Which variables of a list of goals follow from which.
import { type Argument, type Goal, isVariable, type Operand, usersOf, type Variable, variablesIn } from "./query.js";

/** The variables that a goal binds, once those that pass `isKnown` are bound. `undefined` if it cannot run yet. */
function boundBy(goal: Goal, isKnown: (operand: Operand) => boolean): Variable[] | undefined {
  const hasArgs = (goal.args as readonly Argument[]).every((arg) => arg !== null && isKnown(arg));
  const isReady = goal.kind === "atom" || hasArgs || (goal.kind === "record" && isKnown(goal.result));
  return isReady ? variablesIn(goal).filter((variable) => !isKnown(variable)) : undefined;
}

/** The goals that can run, given some variables. Maps each variable that they bind to the goal that does so first. */
export function propagate(goals: readonly Goal[], given: Iterable<Variable>): Flow {
  const known = new Map<Variable, Goal | undefined>(Array.from(given, (variable) => [variable, undefined]));
  const isKnown = (operand: Operand): boolean => !isVariable(operand) || known.has(operand);
  const users = usersOf(goals);
  const ready = new Set<Goal>();
  const queue = [...goals];
  for (const goal of queue) {
    const bound = ready.has(goal) ? undefined : boundBy(goal, isKnown);
    if (!bound) continue;
    ready.add(goal);
    for (const variable of bound) {
      known.set(variable, goal);
      for (const user of users.get(variable)!) queue.push(user);
    }
  }
  return { known, ready };
}

export interface Flow {
  readonly known: ReadonlyMap<Variable, Goal | undefined>;
  readonly ready: ReadonlySet<Goal>;
}

/** The goals through which a flow reaches some variables, and the given variables that those start from. */
export function sliceOf({ known }: Flow, variables: readonly Variable[]): { goals: Set<Goal>; sources: Variable[] } {
  const goals = new Set<Goal>();
  const reached = new Set(variables);
  for (const variable of reached) {
    const goal = known.get(variable);
    if (!goal || goals.has(goal)) continue;
    goals.add(goal);
    const inputs = goal.kind === "atom" ? [] : variablesIn(goal).filter((other) => known.get(other) !== goal);
    const isUnpacked = goal.kind === "record" && goal.result !== variable;
    for (const input of inputs) if (!isUnpacked || input === goal.result) reached.add(input);
  }
  return { goals, sources: [...reached].filter((variable) => !known.get(variable)) };
}

/** The goals that are tied to `start` by variables that are not known, itself included. */
export function componentOf(
  start: Goal,
  users: (variable: Variable) => readonly Goal[],
  isKnown: (variable: Variable) => boolean,
): Set<Goal> {
  const members = new Set([start]);
  for (const goal of members) {
    for (const variable of variablesIn(goal))
      if (!isKnown(variable)) for (const user of users(variable)) members.add(user);
  }
  return members;
}

export function isConnected(goals: readonly Goal[]): boolean {
  const users = usersOf(goals);
  const [first] = goals;
  return (
    !first ||
    componentOf(
      first,
      (variable) => users.get(variable)!,
      () => false,
    ).size === goals.length
  );
}
