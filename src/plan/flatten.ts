// From a checked rule to a query.
import type { Primitive, Schema } from "../model/schema.js";
import { numberToWord } from "../runtime/values/words.js";
import type { Aggregate, Atom, Constraint, Literal, Negation, Rule, Term } from "../semantics/checked.js";
import { named } from "../semantics/terms.js";
import {
  type Argument,
  allGoals,
  type Callee,
  type CompareGoal,
  calls,
  countsCombinations,
  type Goal,
  isVariable,
  type Operand,
  type Query,
  type Variable,
  variablesIn,
} from "./query.js";

type Operation = Extract<Term, { kind: "operation" }>;

/** The variables that are `given` are bound before the body, and get the first numbers. */
export function flatten(rule: Rule, schema: Schema, given: readonly string[] = []): Query {
  return new Flattener(schema, given).query(rule);
}

class Flattener {
  readonly #schema: Schema;
  readonly #names: string[] = [];
  /** What each name stands for: an operand, or another name. */
  readonly #meanings = new Map<string, Operand | string>();
  #operations = 0;
  #goals: Goal[] = [];
  /** The values that those goals compute, by their spelling. */
  #computed = new Map<string, Operand>();

  constructor(schema: Schema, given: readonly string[]) {
    this.#schema = schema;
    for (const name of given) this.#operand(named(name));
  }

  query({ head, dominator, body, plans, tolerant, text, location: { file, line, column } }: Rule): Query {
    const rows = dominator ? ([this.#fresh("row"), this.#fresh("dominator")] as const) : undefined;
    this.#body(dominator ? [head, dominator, ...body] : body, rows);
    if (rows) this.#goals.push({ kind: "compare", comparison: "!=", type: "number", args: rows });
    const args = rows ? [rows[0]] : head.args.map((arg) => this.#operand(arg));
    return {
      relation: head.relation,
      head: args,
      goals: withBlanks(this.#goals, args),
      names: this.#names,
      ...(plans && !dominator && { orders: plans.map(({ order }) => order) }),
      ...(dominator && { subsumes: true }),
      ...(tolerant && { tolerant }),
      text,
      at: `${file}:${line}:${column}`,
    };
  }

  /** The first atoms also bind the numbers of their `rows`. */
  #body(body: readonly Literal[], rows: readonly Variable[] = []): void {
    const literals = body.flatMap((literal): Literal | Literal[] =>
      literal.kind === "constraint" ? this.#unify(literal) : literal,
    );
    let atoms = 0;
    for (const literal of literals) {
      switch (literal.kind) {
        case "atom":
          this.#goals.push(...this.#atom(literal, this.#arguments(literal), atoms, rows[atoms++]));
          break;
        case "negation":
          this.#negation(literal);
          break;
        case "constraint":
          this.#constraint(literal);
          break;
        case "range": {
          const args = literal.args.map((arg) => this.#operand(arg));
          this.#goals.push({ kind: "range", result: this.#operand(named(literal.variable)), type: literal.type, args });
          break;
        }
        case "aggregate":
          this.#aggregate(literal);
      }
    }
  }

  /** Makes a name that has no operand yet stand for what it is equal to. Returns the constraints that are left. */
  #unify(constraint: Constraint): Constraint[] {
    const { comparison, left, right } = constraint;
    if (comparison !== "=") return [constraint];
    if (left.kind === "wildcard" || right.kind === "wildcard") return [];
    if (left.kind === "record" && right.kind === "record") {
      return left.fields.flatMap((field, at) => this.#unify({ ...constraint, left: field, right: right.fields[at]! }));
    }
    const [a, b] = [this.#meaning(left), this.#meaning(right)];
    if (a === undefined || b === undefined) return [constraint];
    if (a === b) return [];
    if (typeof b === "string") this.#meanings.set(b, a);
    else if (typeof a === "string") this.#meanings.set(a, b);
    else return [constraint];
    return [];
  }

  /** For a variable or a constant: its operand, or else the name that will get one. */
  #meaning(term: Term): Operand | string | undefined {
    if (term.kind === "constant") return { word: numberToWord(term.type, term.value) };
    if (term.kind === "symbol") return { symbol: term.value };
    if (term.kind !== "variable") return undefined;
    let meaning: Operand | string = term.name;
    while (typeof meaning === "string" && this.#meanings.has(meaning)) meaning = this.#meanings.get(meaning)!;
    if (meaning !== term.name) this.#meanings.set(term.name, meaning);
    return meaning;
  }

  #fresh(name: string): Variable {
    return this.#names.push(name) - 1;
  }

  #arguments({ relation, args }: Atom | Negation, records = this.#goals): Argument[] {
    const { columns } = this.#schema.relations[relation]!;
    return args.map((arg, column) => this.#argument(arg, columns[column]!.name, records));
  }

  #argument(term: Term, hint: string, records: Goal[]): Argument {
    return term.kind === "wildcard" ? null : this.#operand(term, hint, records);
  }

  /** Adds the goals that give a term its value, those of its records to `records`. */
  #operand(term: Term, hint = "value", records = this.#goals): Operand {
    const meaning = this.#meaning(term);
    if (meaning === undefined) return this.#define(undefined, term, records, hint);
    if (typeof meaning !== "string") return meaning;
    this.#meanings.set(meaning, this.#fresh(meaning));
    return this.#meanings.get(meaning) as Variable;
  }

  /** Without a result to bind or test, it makes a variable, or finds one that has this value already. */
  #define(given: Operand | undefined, term: Term, records = this.#goals, hint = "value"): Operand {
    if (term.kind === "record") {
      const args = term.fields.map((field) => this.#argument(field, "field", records));
      const result = given ?? this.#fresh(hint);
      records.push({ kind: "record", result, args });
      return result;
    }
    const [callee, terms] = calleeOf(term);
    const args = terms.map((arg) => this.#operand(arg));
    const spelling =
      callee.kind === "operator" || callee.kind === "concat" ? JSON.stringify([callee, args]) : undefined;
    const known = spelling === undefined ? undefined : this.#computed.get(spelling);
    if (given === undefined && known !== undefined) return known;
    const result = given ?? this.#fresh(hint);
    const operation = canFail(callee, args) && { operation: this.#operations++ };
    if (spelling !== undefined && given === undefined) this.#computed.set(spelling, result);
    this.#goals.push({ kind: "compute", result, callee, args, ...operation });
    return result;
  }

  #constraint({ comparison, type, left, right }: Constraint): void {
    const isCompound = (term: Term): boolean => this.#meaning(term) === undefined;
    if (comparison !== "=" || !(isCompound(left) || isCompound(right))) {
      this.#compare({ kind: "compare", comparison, type, args: [this.#operand(left), this.#operand(right)] });
    } else if (isCompound(right)) {
      this.#define(this.#operand(left), right);
    } else {
      this.#define(this.#operand(right), left);
    }
  }

  /** The checker writes the equality of floats as `a <= b, a >= b`. As one goal, it can give an atom a key. */
  #compare(goal: CompareGoal): void {
    const goals = this.#goals;
    const isOtherHalf = (other: Goal): boolean =>
      other.kind === "compare" &&
      other.type === "float" &&
      other.comparison === "<=" &&
      JSON.stringify(other.args) === JSON.stringify(goal.args);
    const at = goal.type === "float" && goal.comparison === ">=" ? goals.findLastIndex(isOtherHalf) : -1;
    if (at < 0) goals.push(goal);
    else goals[at] = { kind: "floatEquality", args: goal.args };
  }

  /** A pair of an `eqrel` is two members with one leader. */
  #atom({ relation }: Atom | Negation, args: readonly Argument[], position: number, row?: Variable): Goal[] {
    const atom = { kind: "atom", relation, position } as const;
    if (!this.#schema.relations[relation]!.eqrel) return [{ ...atom, args: row === undefined ? args : [...args, row] }];
    const leader = this.#fresh("leader");
    return args.map((member) => ({ ...atom, args: [member, leader], isMembership: true }));
  }

  /** Its operations are done outside it, and its records are matched inside. */
  #negation(negation: Negation): void {
    const records: Goal[] = [];
    const args = this.#arguments(negation, records);
    const isOuter = (variable: Variable): boolean =>
      !records.some((goal) => "result" in goal && goal.result === variable);
    const outer = [...args.filter(isVariable), ...records.flatMap(variablesIn)].filter(isOuter);
    this.#goals.push({
      kind: "negation",
      args: [...new Set(outer)],
      goals: [...records, ...this.#atom(negation, args, 0)],
    });
  }

  #aggregate({ variable, aggregator, type, target, body, outer, distinct }: Aggregate): void {
    const fold =
      typeof aggregator === "string" ? aggregator : { ...aggregator, start: this.#operand(aggregator.start) };
    const given = [
      ...outer.map((name) => this.#operand(named(name))),
      ...(typeof fold === "string" ? [] : [fold.start]),
    ];
    const result = this.#operand(named(variable));
    const [around, computed] = [this.#goals, this.#computed];
    const goals: Goal[] = [];
    [this.#goals, this.#computed] = [goals, new Map()];
    this.#body(body);
    // A mean is taken over floats.
    const isConverted = aggregator === "mean" && type !== "float";
    const summand = isConverted
      ? ({ kind: "operation", operator: "to_float", type, args: [target!] } as const)
      : target;
    around.push({
      kind: "aggregate",
      result,
      aggregator: fold,
      type: aggregator === "mean" ? "float" : type,
      target: summand && aggregator !== "count" ? this.#operand(summand) : { word: 1 },
      args: [...new Set(given.filter(isVariable))],
      goals,
      ...(distinct && { distinct: distinct.map((name) => this.#operand(named(name))) }),
    });
    [this.#goals, this.#computed] = [around, computed];
  }
}

function calleeOf(term: Term): [Callee, readonly Term[]] {
  if (term.kind === "autoinc" || term.kind === "iteration") return [{ kind: term.kind }, []];
  if (term.kind === "call") return [{ kind: "functor", functor: term.functor }, term.args];
  const { operator, type, args } = term as Operation;
  if (operator !== "cat" && !isSpelling(term)) return [{ kind: "operator", operator, type }, args];
  const parts = partsOf(term, "symbol");
  return [{ kind: "concat", types: parts.map(([, type]) => type) }, parts.map(([part]) => part)];
}

function isSpelling(term: Term): term is Operation & { readonly type: Exclude<Primitive, "float"> } {
  return (
    term.kind === "operation" && term.type !== "float" && (term.operator === "cat" || term.operator === "to_string")
  );
}

/** Only the whole of a concatenation is interned, and not each `cat` and `to_string` on the way. */
function partsOf(term: Term, type: Exclude<Primitive, "float">): [Term, Exclude<Primitive, "float">][] {
  return type === "symbol" && isSpelling(term) ? term.args.flatMap((arg) => partsOf(arg, term.type)) : [[term, type]];
}

function canFail(callee: Callee, [, divisor]: readonly Operand[]): boolean {
  if (callee.kind !== "operator") return callee.kind === "functor";
  switch (callee.operator) {
    case "div":
    case "mod":
      return callee.type !== "float" && (isVariable(divisor) || !("word" in divisor!) || divisor.word === 0);
    case "substr":
    case "to_number":
    case "to_unsigned":
    case "to_float":
      return callee.type === "symbol";
    default:
      return false;
  }
}

/** Blanks each argument of an atom or a record that occurs nowhere else. */
function withBlanks(goals: readonly Goal[], head: readonly Operand[]): Goal[] {
  const uses: number[] = [];
  const use = (operand: Operand): void => {
    if (isVariable(operand)) uses[operand] = (uses[operand] ?? 0) + 1;
  };
  head.forEach(use);
  for (const goal of allGoals(goals)) {
    variablesIn(goal).forEach(use);
    if (goal.kind === "aggregate") [goal.target, ...(goal.distinct ?? [])].forEach(use);
  }
  const blank = (arg: Argument): Argument => (isVariable(arg) && uses[arg] === 1 ? null : arg);
  const within = (body: readonly Goal[], counts: boolean): Goal[] => {
    const blanked = body.map((goal): Goal => {
      if (goal.kind === "atom" || goal.kind === "record") return { ...goal, args: goal.args.map(blank) };
      if (!("goals" in goal)) return goal;
      return { ...goal, goals: within(goal.goals, goal.kind === "aggregate" && countsCombinations(goal)) };
    });
    return counts ? blanked : blanked.filter((goal, at) => !isImplied(goal, blanked[at - 1], blanked[at + 1]));
  };
  return within(goals, calls(goals, "autoinc"));
}

/** A class that has one member has some member. */
function isImplied(goal: Goal, before: Goal | undefined, after: Goal | undefined): boolean {
  if (goal.kind !== "atom" || !goal.isMembership || goal.args[0] !== null) return false;
  const isPartner = (other: Goal | undefined): boolean => other?.kind === "atom" && other.args[1] === goal.args[1];
  return isPartner(before) || (isPartner(after) && after!.args[0] !== null);
}
