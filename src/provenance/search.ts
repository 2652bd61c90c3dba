// Looks for one way in which some literals hold, given the values of some variables. The planner orders
// the join and the interpreter runs it, so a literal means here just what it means in a rule.
import { KernelBuilder } from "../interpreter/kernel.js";
import type { Schedule } from "../model/schedule.js";
import type { Schema } from "../model/schema.js";
import { IndexCatalogue } from "../plan/indexes.js";
import type { Relations } from "../plan/join/access.js";
import { Block } from "../plan/join/block.js";
import { type AtomGoal, component, type Goal, GoalBuilder, Names, named } from "../plan/join/goals.js";
import { Join } from "../plan/join/join.js";
import { type Order, ties } from "../plan/join/order.js";
import { allExpressions, allSteps, type Expression, type Step, word } from "../plan/steps.js";
import type { Database } from "../runtime/evaluation/database.js";
import type { Constraint, Literal, Term } from "../semantics/checked.js";
import { atom, primed, sharedVariables } from "./rewrite.js";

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
  /** Joins that share no variable but the given ones, so that none is retried when a later one fails. */
  readonly joins: readonly (readonly Step[])[];
  readonly results: readonly Expression[];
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

export class SearchPlanner {
  /** Its list of indexes grows as searches are planned. */
  readonly schedule: Schedule;
  readonly #schema: Schema;
  readonly #relations: Relations;
  readonly #order: Order;

  /** The last column of a `measured` relation is a height, which narrows a search less than any other. */
  constructor({ schema, schedule }: { schema: Schema; schedule: Schedule }, measured: ReadonlySet<number>) {
    const indexes = new IndexCatalogue();
    this.schedule = { ...schedule, indexes: indexes.layouts };
    this.#schema = schema;
    this.#relations = {
      indexes,
      storage: (id) => schedule.relations[id]!.storage,
      isGrowing: () => false,
      hidesRows: () => false,
    };
    this.#order = (atoms, block) => {
      const score = (goal: AtomGoal): number => {
        const height = measured.has(goal.relation) ? goal.columns.at(-1) : undefined;
        return ties(goal, block) - (height !== undefined && block.isBound(height) ? 0.5 : 0);
      };
      return atoms.reduce((a, b) => (score(b) > score(a) ? b : a));
    };
  }

  plan({ given, body, terms = [] }: Question): Search {
    const names = new Names();
    const block = new Block(names);
    for (const name of given) block.declare(name);
    const wanted = [...new Set([...given, ...sharedVariables(body)])];
    const builder = new GoalBuilder([atom(0, wanted.map(named)), ...body], names, () => "column");
    const options = { relations: this.#relations, order: this.#order, wanted, counting: true, partial: true };
    const joins = independent(builder.goals(body.map(byBits)), block).map((goals) => {
      new Join(block, goals, options).run();
      return block.steps.splice(0);
    });
    const variables = wanted.filter(block.isBound);
    const results = [...variables.map(named), ...terms].map((term) => block.expression(term));
    joins.push(block.steps);
    // An index outlives the search that first asks for it, so it stores all that a later one may read.
    const { indexes } = this.#relations;
    for (const id of indexesOf(joins.flat())) {
      const { relation, key } = indexes.layouts[id]!;
      for (const column of this.#schema.relations[relation]!.columns.keys()) {
        if (!key.includes(column)) indexes.store(id, column);
      }
    }
    return { given, variables, joins, results };
  }

  /** Makes a search runnable. The result is valid while the relations of `db` do not change. */
  bind({ given, joins, results }: Search, db: Database): Finder {
    const steps = joins.flat();
    const define = (variable: string, value: Expression): Step => ({ kind: "let", variable, args: [value] });
    const registers = [...given.map((name) => define(name, word(0))), ...results.map((result) => define("", result))];
    const builder = new KernelBuilder(db, this.schedule, [...steps, ...registers]);
    const { frame } = builder;
    const slots = given.map((name) => frame.slot(name));
    const tests = joins.map((join) => builder.search(join));
    const values = results.map((result) => frame.value(result));
    for (const id of indexesOf(steps)) db.index(id).update();
    for (const step of allSteps(steps)) {
      if (step.kind === "has" && !this.#schema.relations[step.relation]!.eqrel) db.table(step.relation).ensureSet();
    }
    return (words) => {
      for (let i = 0; i < slots.length; i++) frame.registers[slots[i]!] = words[i]!;
      return tests.every((holds) => holds()) ? new Int32Array(values.map((value) => value())) : undefined;
    };
  }
}

/** Splits goals into groups that share no unbound variable. Groups that can fail come last, after their guards. */
function independent(goals: readonly Goal[], { isBound }: Block): Goal[][] {
  const parts: Goal[][] = [];
  for (let rest = goals; rest.length > 0; rest = rest.filter((goal) => !parts.at(-1)!.includes(goal))) {
    parts.push(component(rest[0]!, rest, isBound));
  }
  const canFail = (part: readonly Goal[]): number => +part.some(({ guard }) => guard !== undefined);
  return parts.sort((a, b) => canFail(a) - canFail(b));
}

/** Compares by bits, so that an equation which bound a variable to NaN still holds when that variable is given. */
function byBits(literal: Literal): Literal {
  return literal.kind === "constraint" && literal.comparison === "=" ? { ...literal, type: "number" } : literal;
}

function indexesOf(steps: readonly Step[]): number[] {
  return [...allSteps(steps), ...allExpressions(steps)].flatMap((part) =>
    part.kind === "lookup" || part.kind === "count" ? part.index : [],
  );
}
