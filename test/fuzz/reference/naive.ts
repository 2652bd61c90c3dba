// What a program means, found the plainest way: every rule in full, again and again, until nothing is
// new. It shares no code with the engine.
import { keyOf, type Program, type Relation, type Row, type Rule, repeatsHead } from "../program.js";
import { Failure, Undecided } from "./operations.js";
import { Solver } from "./solver.js";
import type { Table } from "./table.js";

/** Whether the evaluator under test kept this row of a relation with a `choice-domain`. */
export type Preference = (relation: Relation, row: Row) => boolean;

/**
 * The rows of each relation, by its name. Throws `Failure` if the run must fail.
 *
 * A choice takes the preferred rows first, and then any that still fit. So the result is the preferred rows exactly if
 * they follow from the rules, respect each domain, and leave no room for another.
 */
export function evaluateNaively(program: Program, inputs: Map<string, Row[]>, steps: number, prefers?: Preference) {
  const solver = new Solver(program, inputs, steps);
  const rulesOf = ({ name }: Relation) => program.rules.filter(({ head }) => head.relation === name);
  const grow = (relation: Relation, isAllowed: Preference): boolean => {
    const rows = rulesOf(relation).flatMap((rule) => (rule.dominator ? [] : derive(solver, rule, relation, program)));
    const table = solver.tables.get(relation.name);
    const added = [...rows, ...(relation.eqrel ? solver.connect(relation.name) : [])].map(
      (row) => (!relation.choices || isAllowed(relation, row)) && insert(row, relation, table),
    );
    return added.includes(true);
  };

  for (const level of new Set(program.relations.map(({ level }) => level))) {
    const own = program.relations.filter((relation) => relation.level === level && !relation.parameters);
    const passes = prefers && own.some(({ choices }) => choices) ? [prefers, () => true] : [() => true];
    for (const isAllowed of passes) while (own.map((relation) => grow(relation, isAllowed)).includes(true));
    for (const relation of own) prune(solver, relation, rulesOf(relation));
  }
  return new Map([...solver.tables].map(([name, { rows }]) => [name, rows]));
}

function derive(solver: Solver, rule: Rule, { output }: Relation, { relations, magic }: Program): Row[] {
  try {
    return solver.derive(rule);
  } catch (error) {
    const isComputedWhole = output && !magic && !relations.some(({ qualifier }) => qualifier);
    const isReached = isComputedWhole && !repeatsHead(rule);
    throw error instanceof Failure && !isReached ? new Undecided("a failure that need not be reached") : error;
  }
}

/** Says whether the table changed. */
function insert(row: Row, { columns, choices = [] }: Relation, table: Table): boolean {
  const agreeing = (domain: number[]) => {
    const keyIn = (each: Row) => domain.map((at) => each[at]);
    return table.find(domain, keyIn(row)).find((other) => keyOf(keyIn(other)) === keyOf(keyIn(row)));
  };
  if (choices.some(agreeing)) return false;
  const old = columns.at(-1) === "mask" && agreeing([...columns.keys()].slice(0, -1));
  if (!old) return table.add(row);
  const merged = old.with(-1, old.at(-1) | row.at(-1));
  if (merged.at(-1) === old.at(-1)) return false;
  table.remove(old);
  return table.add(merged);
}

/** A rule whose rows are each a dominated row and then its dominator. */
export function dominance({ head, dominator, body }: Rule): Rule {
  return { head: { ...head, args: [...head.args, ...dominator.args] }, body: [head, dominator, ...body] };
}

/** The rules are monotone in what they subsume, so it is enough to prune once, at the end. */
function prune(solver: Solver, { name, columns }: Relation, rules: Rule[]): void {
  const subsumption = rules.find(({ dominator }) => dominator);
  if (!subsumption) return;
  const table = solver.tables.get(name);
  const isRecursive = rules.some(({ body }) => body.some(({ relation }) => relation === name));
  if (isRecursive && table.rows.flat().some((value) => Number.isNaN(value) || Object.is(value, -0)))
    throw new Undecided("costs that are not monotone");
  const pairs = solver
    .derive(dominance(subsumption))
    .map((pair) => [pair.slice(0, columns.length), pair.slice(columns.length)])
    .filter(([row, dominator]) => keyOf(row) !== keyOf(dominator));
  const keys = new Set(pairs.map(keyOf));
  if (pairs.some((pair) => keys.has(keyOf(pair.toReversed())))) throw new Undecided("rows that subsume each other");
  for (const row of new Map(pairs.map(([row]) => [keyOf(row), row])).values()) table.remove(row);
}
