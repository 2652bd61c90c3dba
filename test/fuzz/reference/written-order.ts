// The work of a program when each rule runs as it is written, which is how Soufflé runs it: semi-naively, with the
// atoms in written order, an index on the columns that are bound, and each test as soon as its variables are.
import { type Atom, byRank, type Literal, namesIn, type Program, type Row, type Rule, type Term } from "../program.js";
import { dominance } from "./naive.js";
import { alternatives, isKnown, Solver } from "./solver.js";
import { Table } from "./table.js";

/** The rows read and derived, and the literals tried. The program has no inline relation, choice or lattice. */
export function writtenOrderWork(program: Program, inputs: Map<string, Row[]>, budget: number): number {
  const solver = new Solver(program, inputs, budget);
  for (const rows of inputs.values()) solver.spend(rows.length);
  for (const level of new Set(program.relations.map(({ level }) => level))) {
    const own = program.relations.filter((relation) => relation.level === level);
    const isOwn = ({ relation }) => own.some(({ name }) => name === relation);
    const written = program.rules.filter(({ head }) => isOwn(head));
    const rules = written.filter(({ dominator }) => !dominator).flatMap(asWritten);
    const versions = rules.flatMap(({ head, body }) =>
      body.flatMap((atom, at) => (isOwn(atom) ? { head, body: body.with(at, onDelta(atom)) } : [])),
    );
    for (let active = rules; active.length > 0; ) {
      const derived = active.map((rule) => [rule.head.relation, solver.derive(rule)]);
      let grew = false;
      for (const { name, eqrel } of own) {
        const table = solver.tables.get(name);
        const rows = derived.flatMap(([relation, rows]) => (relation === name ? rows : []));
        const delta = rows.filter((row) => table.add(row));
        const implied = eqrel ? solver.connect(name).filter((row) => table.add(row)) : [];
        solver.spend(rows.length);
        solver.tables.set(`delta ${name}`, new Table([...delta, ...implied]));
        grew ||= delta.length + implied.length > 0;
      }
      active = grew ? versions : [];
    }
    for (const rule of written
      .filter(({ dominator }) => dominator)
      .map(dominance)
      .flatMap(asWritten))
      solver.derive(rule);
  }
  return solver.steps;
}

const onDelta = (atom: Atom): Atom => ({ ...atom, relation: `delta ${atom.relation}` });

function asWritten({ head, body, ranks }: Rule): Rule[] {
  return alternatives(byRank(body, ranks)).map((each) => ({ head, body: schedule(each, []) }));
}

let variables = 1_000_000;

/** Moves each operation in a pattern to an equation, which may come before the pattern or after it. */
function withEquations(literal: Literal): Literal[] {
  const equations: Literal[] = [];
  const name = (term: Term): Term => {
    if (term.kind === "shape") return { ...term, args: term.args.map(name) };
    if (term.kind !== "operation") return term;
    const variable: Term = { kind: "variable", name: `v${variables++}`, type: term.type };
    equations.push({ kind: "constraint", comparison: "=", args: [variable, term] });
    return variable;
  };
  if (literal.kind !== "atom" && literal.comparison !== "=") return [literal];
  const args = literal.args.map((arg) => (literal.kind === "atom" || arg.kind === "shape" ? name(arg) : arg));
  return [{ ...literal, args }, ...equations];
}

/** Tests and equations run as early as they can. Atoms, ranges and aggregates run in written order, once they can. */
function schedule(written: Literal[], given: string[]): Literal[] {
  const waiting = written.flatMap(withEquations);
  const visible = new Set([...given, ...waiting.flatMap(({ args, result }) => namesIn([args, result]))]);
  const bound = new Set(given);
  const isBound = (name: string) => bound.has(name);
  const isReady = (literal: Literal): boolean => {
    const { kind, comparison, args, body } = literal;
    if (kind === "aggregate") return namesIn(body).every((name) => isBound(name) || !visible.has(name));
    if (comparison !== "=") return kind === "atom" || namesIn(args).every(isBound);
    return args.some(
      (side, at) => isKnown(side, isBound) && (args[1 - at].kind !== "operation" || isKnown(args[1 - at], isBound)),
    );
  };
  const isTest = ({ kind }: Literal) => kind === "constraint" || kind === "negation";

  const body: Literal[] = [];
  while (waiting.length > 0) {
    const next = waiting.find((literal) => isTest(literal) && isReady(literal)) ?? waiting.find(isReady);
    waiting.splice(waiting.indexOf(next), 1);
    if (next.kind === "aggregate") body.push({ ...next, body: schedule(next.body, [...bound]) });
    else body.push(next.kind === "atom" ? { ...next, search: searchFor(next, waiting, isBound) } : next);
    for (const name of namesIn([next.args, next.result, next.witness])) bound.add(name);
  }
  return body;
}

/** The known bounds on the atom's first numeric column that has any. */
function searchFor({ args }: Atom, waiting: Literal[], isBound: (name: string) => boolean) {
  const inequalities = waiting.flatMap(({ comparison = "", args: sides }) =>
    /^[<>]/.test(comparison) ? [comparison.startsWith("<") ? sides : sides.toReversed()] : [],
  );
  for (const [column, { kind, name, type }] of args.entries()) {
    if (kind !== "variable" || type === "symbol" || isBound(name)) continue;
    const opposite = (side: number) =>
      inequalities.flatMap((sides) =>
        sides[side].name === name && isKnown(sides[1 - side], isBound) ? sides[1 - side] : [],
      );
    const [highs, lows] = [opposite(0), opposite(1)];
    if (lows.length + highs.length > 0) return { column, lows, highs };
  }
}
