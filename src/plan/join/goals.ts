// A rule's body, made ready for ordering. Every argument of an atom becomes a variable of its own,
// with an equation beside it for whatever stood there, so that an atom can be joined at any point.
import { ROW_NUMBER } from "../../model/schedule.js";
import type { Aggregate, Atom, Constraint, Literal, Range, Rule, Term } from "../../semantics/checked.js";

interface Placed {
  /** The variables that it shares with the other goals. */
  readonly variables: readonly string[];
  /** If it can fail or call a functor: it waits for the atoms up to this position, which may be its guards. */
  readonly guard?: number;
}

export interface AtomGoal extends Placed {
  readonly kind: "atom";
  /** Among the atoms, in written order. */
  readonly position: number;
  readonly relation: number;
  /** A wildcard is `undefined`. */
  readonly columns: readonly (string | undefined)[];
  /** The variable for the number of the row, if the rule needs it. */
  readonly row?: string;
  /** An `eqrel` whose scan has bound one side: the variables for the run of nodes that holds the other. */
  readonly span?: readonly [first: string, count: string];
}

export interface NegationGoal extends Placed {
  readonly kind: "negation";
  /** An atom, and the equations for its arguments. */
  readonly goals: readonly Goal[];
}

export interface AggregateGoal extends Placed {
  readonly kind: "aggregate";
  readonly aggregate: Aggregate;
  readonly goals: readonly Goal[];
}

/** Binds a variable to the first member of the class of another, in an `eqrel`. */
export interface LeaderGoal extends Placed {
  readonly kind: "leader";
  readonly relation: number;
  readonly variables: readonly [leader: string, member: string];
}

export type ConstraintGoal = Constraint & Placed;
export type RangeGoal = Range & Placed;
export type Goal = AtomGoal | NegationGoal | AggregateGoal | ConstraintGoal | RangeGoal | LeaderGoal;

function partsOf(term: Term): readonly Term[] {
  return term.kind === "record" ? term.fields : "args" in term ? term.args : NONE;
}

const NONE: readonly Term[] = [];

/** Whether any of the terms passes, or any term inside them. */
export function someTerm(terms: readonly Term[], passes: (term: Term) => boolean): boolean {
  return terms.some((term) => passes(term) || someTerm(partsOf(term), passes));
}

export function variablesOf(terms: readonly Term[], names: string[] = []): string[] {
  for (const term of terms) {
    if (term.kind === "variable") names.push(term.name);
    else variablesOf(partsOf(term), names);
  }
  return names;
}

/** The literals, and those inside their aggregates. */
export function allLiterals(literals: readonly Literal[]): Literal[] {
  const found = [...literals];
  for (const literal of found) if (literal.kind === "aggregate") found.push(...literal.body);
  return found;
}

/** The terms that stand directly in a literal. */
export function termsOf(literal: Literal): readonly Term[] {
  switch (literal.kind) {
    case "atom":
    case "negation":
      return literal.args;
    case "constraint":
      return [literal.left, literal.right];
    case "range":
      return [named(literal.variable), ...literal.args];
    case "aggregate": {
      const { variable, outer, distinct = [], target, aggregator } = literal;
      const start = typeof aggregator === "object" ? aggregator.start : undefined;
      return [...[variable, ...outer, ...distinct].map(named), target ?? [], start ?? []].flat();
    }
  }
}

export function mentions({ head, body }: Rule, kind: Term["kind"]): boolean {
  return allLiterals([head, ...body]).some((literal) => someTerm(termsOf(literal), (term) => term.kind === kind));
}

export const named = (name: string): Term => ({ kind: "variable", name });

export function equation(left: Term, right: Term, guard?: number): ConstraintGoal {
  const variables = variablesOf([left, right]);
  const goal = { kind: "constraint", comparison: "=", type: "number", left, right, variables } as const;
  return guard === undefined ? goal : { ...goal, guard };
}

function canFail(term: Term): boolean {
  if (term.kind === "call" || term.kind === "autoinc") return true;
  if (term.kind !== "operation") return false;
  if (term.operator === "div" || term.operator === "mod") {
    const divisor = term.args[1]!;
    return term.type !== "float" && (divisor.kind !== "constant" || divisor.value === 0);
  }
  return term.type === "symbol" && /^(substr|to_number|to_unsigned|to_float)$/.test(term.operator);
}

function anyCanFail(literal: Literal): boolean {
  return allLiterals([literal]).some((part) => someTerm(termsOf(part), canFail));
}

/** Hands out the variables that a rule does not name. No name of a user's holds a `#`. */
export class Names {
  #count = 0;

  fresh(hint: string): string {
    return `${hint.replace(/#.*/, "")}#${this.#count++}`;
  }
}

export class GoalBuilder {
  readonly #names: Names;
  readonly #columnName: (relation: number, column: number) => string;
  readonly #uses = new Map<string, number>();

  /** `literals` is the whole rule, with its head. */
  constructor(literals: readonly Literal[], names: Names, columnName: (relation: number, column: number) => string) {
    this.#names = names;
    this.#columnName = columnName;
    for (const name of variablesOf(allLiterals(literals).flatMap(termsOf))) {
      this.#uses.set(name, (this.#uses.get(name) ?? 0) + 1);
    }
  }

  /** The atoms in `numbered` get a variable for their row. */
  goals(body: readonly Literal[], numbered: (atom: Atom) => boolean = () => false): Goal[] {
    const firstBinder = new Map<string, number>();
    body
      .filter((literal) => literal.kind === "atom")
      .forEach(({ args }, position) => {
        for (const name of variablesOf(args)) if (!firstBinder.has(name)) firstBinder.set(name, position);
      });
    let atoms = 0;
    return body.flatMap((literal): Goal[] => {
      const variables = variablesOf(termsOf(literal));
      const guard = variables.reduce((last, name) => Math.max(last, firstBinder.get(name) ?? -1), atoms - 1);
      const placed = anyCanFail(literal) ? { variables, guard } : { variables };
      switch (literal.kind) {
        case "atom":
          return this.#atom(literal, atoms++, numbered(literal));
        case "negation":
          return [{ kind: "negation", goals: this.#atom(literal, 0, false, false), ...placed }];
        case "aggregate": {
          const shared = [literal.variable, ...literal.outer];
          return [
            { kind: "aggregate", aggregate: literal, goals: this.goals(literal.body), ...placed, variables: shared },
          ];
        }
        default:
          return [{ ...literal, ...placed }];
      }
    });
  }

  #atom({ relation, args }: Omit<Atom, "kind">, position: number, numbered: boolean, binds = true): Goal[] {
    const equations: Goal[] = [];
    const columns: (string | undefined)[] = [];
    for (const [column, arg] of args.entries()) {
      if (arg.kind === "wildcard" || (binds && arg.kind === "variable" && this.#uses.get(arg.name) === 1)) {
        columns.push(undefined);
      } else if (arg.kind === "variable" && !columns.includes(arg.name)) {
        columns.push(arg.name);
      } else {
        const name = this.#names.fresh(this.#columnName(relation, column));
        columns.push(name);
        equations.push(equation(named(name), arg, someTerm([arg], canFail) ? position - 1 : undefined));
      }
    }
    const row = numbered ? { row: this.#names.fresh(this.#columnName(relation, ROW_NUMBER)) } : undefined;
    const variables = [...columns, row?.row].filter((name) => name !== undefined);
    return [{ kind: "atom", position, relation, columns, variables, ...row }, ...equations];
  }
}

/** The goals that `start` is tied to by variables which are not yet bound, in their order. */
export function component(start: Goal, goals: readonly Goal[], isBound: (name: string) => boolean): Goal[] {
  const members = new Set([start]);
  const open = new Set(start.variables.filter((name) => !isBound(name)));
  for (let size = 0; size < members.size; ) {
    size = members.size;
    for (const goal of goals) {
      if (members.has(goal) || !goal.variables.some((name) => open.has(name))) continue;
      members.add(goal);
      for (const name of goal.variables) if (!isBound(name)) open.add(name);
    }
  }
  return goals.filter((goal) => members.has(goal));
}
