// Looks for one way in which some literals hold, given the values of some variables. The planner orders
// the join and the interpreter runs it, so a literal means here just what it means in a rule.
import { RuleInterpreter } from "../interpreter/rule.js";
import type { Schema } from "../model/schema.js";
import { componentOf } from "../plan/dataflow.js";
import { operationsOf } from "../plan/failures.js";
import { flatten } from "../plan/flatten.js";
import { Join, type KernelOptions } from "../plan/join/join.js";
import type { Order } from "../plan/join/order.js";
import { atomsOf, type Goal, type Operand, usersOf } from "../plan/query.js";
import type { OperationPlan, Step } from "../plan/steps.js";
import { type Database, NO_DELTA } from "../runtime/evaluation/database.js";
import type { Constraint, Literal, Term } from "../semantics/checked.js";
import { named } from "../semantics/terms.js";
import { atom, primed, ruleOf, sharedVariables } from "./rewrite.js";

export interface Question {
  readonly given: readonly string[];
  /** A literal whose variables nothing binds is left out. */
  readonly body: readonly Literal[];
  /** The terms whose values are wanted, beside those of the variables. */
  readonly terms?: readonly Term[];
}

export interface Search {
  readonly given: readonly string[];
  /** The variables that an answer binds. An answer holds their values, followed by those of the terms. */
  readonly variables: readonly string[];
  readonly results: readonly Operand[];
  readonly steps: readonly Step[];
  readonly operations: readonly (OperationPlan | undefined)[];
  /** The relations that the steps name. */
  readonly relations: readonly number[];
}

export type Finder = (given: ArrayLike<number>) => Int32Array | undefined;

/** Variables for the columns of a row, and the equations that tie a rule's head to them. */
export function matchHead(args: readonly Term[]): { given: string[]; equations: Constraint[] } {
  const given: string[] = [];
  const equations: Constraint[] = [];
  for (const [column, arg] of args.entries()) {
    const isNew = arg.kind === "variable" && !given.includes(arg.name);
    given.push(isNew ? arg.name : primed("head", column));
    if (!isNew) equations.push(compare(named(given[column]!), "=", arg));
  }
  return { given, equations };
}

export function compare(left: Term, comparison: Constraint["comparison"], right: Term): Constraint {
  return { kind: "constraint", comparison, type: "number", left, right };
}

const GREEDY: Order = { kind: "greedy", start: 0 };
/** A search ends at its first answer, so large batches would mostly be wasted. */
const SEARCH_BATCH = 16;

export class SearchPlanner {
  readonly #schema: Schema;
  readonly #measured: ReadonlySet<number>;

  /** The last column of a `measured` relation is a height, which narrows a search less than any other. */
  constructor(schema: Schema, measured: ReadonlySet<number>) {
    this.#schema = schema;
    this.#measured = measured;
  }

  plan({ given, body, terms = [] }: Question): Search {
    const wanted = [...new Set([...given, ...sharedVariables(body)])];
    const { head, goals, names } = flatten(
      ruleOf(atom(0, [...wanted.map(named), ...terms]), body),
      this.#schema,
      given,
    );
    const relations: number[] = [];
    const options: KernelOptions = {
      names: [...names],
      slotOf: ({ relation }) => relations.push(relation) - 1,
      bodyOrder: () => [GREEDY],
      // A search starts from the head, so it can meet values that the rule never does. A failure then means no match.
      isGuarded: () => false,
      isWeak: ({ relation, args }, column) => this.#measured.has(relation) && column === args.length - 1,
    };
    // Each part is first tried alone, so that none is retried when a later one fails.
    const parts = independentParts(goals, given.length);
    const checks = (parts.length > 1 ? parts : []).map((part): Step => {
      const join = new Join(options, part, given.keys(), { order: GREEDY, wanted: [], isSearch: true });
      return { kind: "some", body: join.run(), remembers: false };
    });
    const join = new Join(options, goals, given.keys(), { order: GREEDY, wanted: head });
    const steps = [...checks, ...join.run()];
    const isBound = (_: unknown, at: number): boolean => join.block.isKnown(head[at]!);
    const operations: OperationPlan[] = [];
    for (const { operation, callee, args } of operationsOf(goals))
      operations[operation] = { callee, arity: args.length, isInView: false };
    return { given, variables: wanted.filter(isBound), results: head.filter(isBound), steps, operations, relations };
  }

  /** Makes a search runnable. The result is valid while the relations of `db` do not change. */
  bind({ given, results, steps, operations, relations }: Search, db: Database): Finder {
    const interpreter = new RuleInterpreter(
      db.rule(() => {}),
      { kernels: [], operations },
    );
    const kernel = db.builder(db.context({ head: 0, atoms: relations }, NO_DELTA, new Set(), false));
    let question: ArrayLike<number> = [];
    let answer: Int32Array | undefined;
    for (const at of given.keys()) kernel.compute(interpreter.name(at), [], () => question[at]!);
    interpreter.steps(kernel, steps);
    kernel.answer(results.map(interpreter.term), (row) => {
      answer = row;
    });
    const pipeline = kernel.build(SEARCH_BATCH);
    return (words) => {
      [question, answer] = [words, undefined];
      pipeline.reset();
      pipeline.start();
      try {
        do {
          db.meter.left = 1 << 20;
          while (pipeline.awaited?.backlog) pipeline.awaited.advance();
        } while (!pipeline.run() && !pipeline.isSatisfied);
      } finally {
        pipeline.abandon();
      }
      return answer;
    };
  }
}

/** The groups of goals that have an atom, and share no variable but the first `given`. */
function independentParts(goals: readonly Goal[], given: number): Goal[][] {
  const users = usersOf(goals);
  const parts: Set<Goal>[] = [];
  for (const start of atomsOf(goals)) {
    if (!parts.some((part) => part.has(start)))
      parts.push(
        componentOf(
          start,
          (variable) => users.get(variable)!,
          (variable) => variable < given,
        ),
      );
  }
  return parts.map((part) => goals.filter((goal) => part.has(goal)));
}
