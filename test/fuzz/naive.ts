// What a program means, found the plainest way: every rule in full, again and again, until nothing is
// new. It shares no code with the engine, and does its integer arithmetic in BigInt.
import { isRecord, type Literal, type Program, type Row, type Rule, SHAPES, type Term, type Value } from "./program.js";

/** The program is too much work, or its result hangs on something that the language leaves open. */
export class Undecided extends Error {}

type Bindings = Readonly<Record<string, Value>>;

const keyOf = (value: Value | Row) => JSON.stringify(value);
const equal = (a: Value, b: Value) => a === b || (typeof a === "object" && keyOf(a) === keyOf(b));
const order = (a, b) => (typeof a === "string" ? Buffer.compare(Buffer.from(a), Buffer.from(b)) : a - b);
const least = (a, b) => (order(a, b) <= 0 ? a : b);
const greatest = (a, b) => (order(a, b) >= 0 ? a : b);

const COMPARISONS = {
  "=": equal,
  "!=": (a, b) => !equal(a, b),
  "<": (a, b) => order(a, b) < 0,
  "<=": (a, b) => order(a, b) <= 0,
  ">": (a, b) => order(a, b) > 0,
  ">=": (a, b) => order(a, b) >= 0,
  contains: (part, text) => text.includes(part),
  "!contains": (part, text) => !text.includes(part),
  match: (pattern, text) => new RegExp(`^(${pattern})$`).test(text),
  "!match": (pattern, text) => !COMPARISONS.match(pattern, text),
};

const ARITHMETIC = {
  "+": (a, b) => a + b,
  "-": (a, b) => (b === undefined ? -a : a - b),
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => a % b,
  band: (a, b) => a & b,
  bor: (a, b) => a | b,
  bxor: (a, b) => a ^ b,
  bnot: (a) => ~a,
  bshl: (a, b) => a << b,
  bshr: (a, b) => a >> b,
  bshru: (a, b) => BigInt.asUintN(32, a) >> b,
  land: (a, b) => BigInt(a !== 0n && b !== 0n),
  lor: (a, b) => BigInt(a !== 0n || b !== 0n),
  lnot: (a) => BigInt(a === 0n),
  to_number: (a) => a,
  to_unsigned: (a) => a,
  to_float: (a) => a,
};

const FUNCTIONS = {
  min: least,
  max: greatest,
  cat: (...parts) => parts.join(""),
  strlen: (text) => Buffer.byteLength(text),
  to_string: String,
  substr(text, start, length) {
    const part = Buffer.from(text)
      .subarray(start, start + length)
      .toString();
    if (part.includes("\ufffd")) throw new Undecided("half a character");
    return part;
  },
};

function operate(operator: string, type: string, args): Value {
  if (operator in FUNCTIONS) return FUNCTIONS[operator](...args);
  if (type === "float") {
    const result = Math.fround(ARITHMETIC[operator](...args));
    // Soufflé tells 0 from -0 in an index, and not in a test.
    if (!Number.isFinite(result) || Object.is(result, -0)) throw new Undecided("a special float");
    return result;
  }
  const result = ARITHMETIC[operator](...args.map((arg) => BigInt(Math.trunc(arg))));
  return Number(type === "number" ? BigInt.asIntN(32, result) : BigInt.asUintN(32, result));
}

function sum(type: string, values): Value {
  const exact = values.every((value) => Number.isInteger(16 * value) && Math.abs(value) * values.length < 2 ** 20);
  if (type === "float" && values.length > 2 && !exact) throw new Undecided("a float sum that rounds");
  return values.reduce((total, value) => operate("+", type, [total, value]), 0);
}

function isKnown(term: Term, bindings: Bindings): boolean {
  if (term.kind === "variable") return term.name in bindings;
  return term.kind === "constant" || ("args" in term && term.args.every((arg) => isKnown(arg, bindings)));
}

function evaluate(term, bindings: Bindings): Value {
  if (term.kind === "variable") return bindings[term.name];
  if (term.kind === "constant") return term.value;
  const args = term.args.map((arg) => evaluate(arg, bindings));
  if (term.kind === "operation") return operate(term.operator, term.type, args);
  const fields = Object.fromEntries(Object.keys(SHAPES[term.shape].fields).map((name, at) => [name, args[at]]));
  return isRecord(term.shape) ? fields : { $: term.shape, ...fields };
}

function match(term: Term, value, bindings: Bindings): Bindings | undefined {
  if (term.kind === "wildcard") return bindings;
  if (term.kind === "variable" && !(term.name in bindings)) return { ...bindings, [term.name]: value };
  if (term.kind !== "shape") return equal(evaluate(term, bindings), value) ? bindings : undefined;
  if (value === null || (value.$ ?? term.shape) !== term.shape) return undefined;
  const fields = Object.keys(SHAPES[term.shape].fields).map((name) => value[name]);
  return matchAll(term.args, fields, bindings);
}

function matchAll(terms: Term[], values: Row, bindings: Bindings): Bindings | undefined {
  return terms.reduce((bound, term, at) => bound && match(term, values[at], bound), bindings);
}

export class Evaluator {
  readonly rows = new Map<string, Map<string, Row>>();
  /** For a relation and some of its columns, its rows by their values there. */
  readonly #groups = new Map<string, Record<string, Map<string, Row[]>>>();
  #steps: number;

  constructor(steps: number) {
    this.#steps = steps;
  }

  /** Says whether any row was new. */
  add(relation: string, rows: Row[]): boolean {
    const known = this.rows.get(relation);
    const { size } = known;
    for (const row of rows) {
      const key = keyOf(row);
      if (key.length > 2000) throw new Undecided("values that grow without end");
      known.set(key, row);
    }
    if (known.size > size) this.#groups.delete(relation);
    return known.size > size;
  }

  remove(relation: string, rows: Row[]): void {
    for (const row of rows) this.rows.get(relation).delete(keyOf(row));
    this.#groups.delete(relation);
  }

  /** The rows that the head of a rule stands for. */
  derive({ head, dominator, body }: Rule): Row[] {
    const rowOf = ({ args }, bindings) => args.map((arg) => evaluate(arg, bindings));
    if (!dominator) return this.#solve(body, {}).map((bindings) => rowOf(head, bindings));
    return this.#solve([head, dominator, ...body], {})
      .filter((bindings) => keyOf(rowOf(head, bindings)) !== keyOf(rowOf(dominator, bindings)))
      .map((bindings) => rowOf(head, bindings));
  }

  /** Every pair of values that some chain of rows connects. */
  connect(relation: string): Row[] {
    const classes = new Map<string, Value[]>();
    for (const row of this.rows.get(relation).values()) {
      const [a, b] = row.map((value) => classes.get(keyOf(value)) ?? [value]);
      const members = a === b || equal(row[0], row[1]) ? a : [...a, ...b];
      if (a !== b) for (const member of members) classes.set(keyOf(member), members);
    }
    return [...new Set(classes.values())].flatMap((members) => {
      this.#spend(members.length ** 2);
      return members.flatMap((a) => members.map((b) => [a, b]));
    });
  }

  #spend(steps: number): void {
    this.#steps -= steps;
    if (this.#steps < 0) throw new Undecided("too much work");
  }

  #solve(body: Literal[], outer: Bindings): Bindings[] {
    let solutions = [outer];
    for (const literal of body) {
      solutions = solutions.flatMap((bindings) => this.#extend(literal, bindings).filter(Boolean));
      this.#spend(solutions.length);
    }
    return solutions;
  }

  #extend(literal: Literal, bindings: Bindings): (Bindings | undefined)[] {
    switch (literal.kind) {
      case "atom":
        return this.#candidates(literal, bindings).map((row) => matchAll(literal.args, row, bindings));
      case "negation":
        return this.#extend({ ...literal, kind: "atom" }, bindings).some(Boolean) ? [] : [bindings];
      case "constraint": {
        const [left, right] = literal.args;
        if (!isKnown(left, bindings)) return [match(left, evaluate(right, bindings), bindings)];
        return COMPARISONS[literal.comparison](evaluate(left, bindings), evaluate(right, bindings)) ? [bindings] : [];
      }
      case "range": {
        const [from, to, step = from <= to ? 1 : -1] = literal.args.map((arg) => evaluate(arg, bindings));
        const length = Math.max(Math.ceil((to - from) / step), 0);
        this.#spend(length);
        return Array.from({ length }, (_, at) => match(literal.result, from + at * step, bindings));
      }
      case "aggregate":
        return this.#aggregate(literal, bindings);
    }
  }

  #candidates({ relation, args }, bindings: Bindings): Row[] {
    const columns = [...args.keys()].filter((at) => isKnown(args[at], bindings));
    const byColumns = this.#groups.get(relation) ?? {};
    this.#groups.set(relation, byColumns);
    byColumns[columns] ??= this.#group(relation, columns);
    const rows = byColumns[columns].get(keyOf(columns.map((at) => evaluate(args[at], bindings)))) ?? [];
    this.#spend(rows.length);
    return rows;
  }

  #group(relation: string, columns: number[]): Map<string, Row[]> {
    const groups = new Map();
    for (const row of this.rows.get(relation).values()) {
      const key = keyOf(columns.map((at) => row[at]));
      if (!groups.get(key)?.push(row)) groups.set(key, [row]);
    }
    this.#spend(this.rows.get(relation).size);
    return groups;
  }

  #aggregate({ result, aggregator, target, witness, body }, bindings: Bindings): (Bindings | undefined)[] {
    // Soufflé goes by the values of the named variables, so rows that differ only under a `_` are one.
    const solutions = [...new Map(this.#solve(body, bindings).map((each) => [keyOf(each), each])).values()];
    if (aggregator === "count") return [match(result, solutions.length, bindings)];
    const values = solutions.map((each) => evaluate(target, each));
    if (aggregator === "sum") return [match(result, sum(result.type, values), bindings)];
    if (values.length === 0) return [];
    if (aggregator === "mean")
      return [match(result, operate("/", "float", [sum("float", values), values.length]), bindings)];
    const best = values.reduce(FUNCTIONS[aggregator]);
    const bound = match(result, best, bindings);
    if (!witness || !bound) return [bound];
    return solutions
      .filter((each) => evaluate(target, each) === best)
      .map((each) => match(witness, each[witness.name], bound));
  }
}

/** The rows of each relation, by its name. */
export function evaluateNaively({ relations, rules }: Program, inputs: Map<string, Row[]>, steps: number) {
  const evaluator = new Evaluator(steps);
  for (const { name } of relations) {
    evaluator.rows.set(name, new Map());
    evaluator.add(name, inputs.get(name) ?? []);
  }
  for (const level of new Set(relations.map(({ level }) => level))) {
    const own = relations.filter((relation) => relation.level === level);
    const active = rules.filter(({ head }) => own.some(({ name }) => name === head.relation));
    for (let grew = true; grew; ) {
      grew = [
        ...active.map((rule) => !rule.dominator && evaluator.add(rule.head.relation, evaluator.derive(rule))),
        ...own.map(({ name, eqrel }) => eqrel && evaluator.add(name, evaluator.connect(name))),
      ].includes(true);
    }
    // The rules are monotone in what they subsume, so it is enough to prune once, at the end.
    const losses = active.flatMap((rule) => (rule.dominator ? [[rule.head.relation, evaluator.derive(rule)]] : []));
    for (const [relation, rows] of losses) evaluator.remove(relation, rows);
  }
  return new Map([...evaluator.rows].map(([name, rows]) => [name, [...rows.values()]]));
}
