// Rewrites a problem as a program that judges whichever candidates are turned on. What a clause derives for an
// expected relation is held back and compared, and only the expected rows go on. A wrong row then feeds no others,
// and one run finds every clause that is at fault.
import { Fact, type FactClass, input, output, Program, type Proof } from "tsouffle";
import { type Atom, type Item, print, type Term } from "tsouffle/syntax";
import type { Problem } from "./problem.js";

@input("Rule")
export class Rule extends Fact<"Rule"> {
  constructor(readonly id: number) {
    super();
  }
}

/** A clause, by its position, that derives an unwanted row. */
@output("?faulty")
export class Faulty extends Fact<"?faulty"> {
  constructor(readonly clause: number) {
    super();
  }
}

export interface Trial {
  readonly program: Program<typeof Rule, FactClass>;
  /** For each expected relation, the rows that it lacks. */
  readonly missing: readonly FactClass[];
}

export function trialOf({ items, expected }: Problem): Trial {
  const holdBack = (head: Atom, clause: number): Atom => {
    if (!expected.includes(head.name)) return head;
    const position: Term = { kind: "number", form: "integer", text: `${clause}`, location: head.location };
    return { ...head, name: `derived?${head.name}`, args: [position, ...head.args] };
  };
  const text = [
    ...items
      .filter((item) => item.kind !== "directive" || (item.directive === "input" && item.relation !== "Rule"))
      .map((item, i) => (item.kind === "clause" ? { ...item, heads: item.heads.map((it) => holdBack(it, i)) } : item))
      .map((item) => print(item)),
    ".input Rule",
    ".decl ?faulty(clause: number)",
    ".output ?faulty",
    ...expected.map((name) => comparison(name, items)),
  ].join("\n");
  const missing = expected.map((name) => rowClass(`missing?${name}`));
  const program = new Program({ name: "trial", source: { text }, inputs: [Rule], outputs: [Faulty, ...missing] });
  return { program, missing };
}

/** The candidates that a proof uses. Every solution derives an expected row somehow, so how is left out. */
export function candidatesIn(proof: Proof): Set<unknown> {
  const candidates = new Set<unknown>();
  const steps = new Set([proof]);
  for (const { fact, premises } of steps) {
    if (fact.relation === "Rule") candidates.add(fact.row[0]);
    if (premises.some((premise) => premise.fact.relation.startsWith("expected?"))) continue;
    for (const premise of premises) steps.add(premise);
  }
  return candidates;
}

/** The engine reads the expected rows itself, so columns may have any type. `?` keeps these names from clashing. */
function comparison(name: string, items: readonly Item[]): string {
  const declaration = items.filter((item) => item.kind === "relation").find((item) => item.name === name);
  if (!declaration) throw new Error(`there is a ${name}.expected, but rules.small.dl has no .decl ${name}`);
  const columns = declaration.columns.map(({ type }, i) => `x${i}: ${type.name}`);
  const row = declaration.columns.map((_, i) => `x${i}`);
  const derived = (clause: string): string => `derived?${name}(${[clause, ...row]})`;
  return `
    .decl expected?${name}, missing?${name}(${columns})
    .decl derived?${name}(${["clause: number", ...columns]})
    .input expected?${name}(filename="${name}.expected")
    .output missing?${name}
    ${name}(${row}) :- ${derived("_")}, expected?${name}(${row}).
    missing?${name}(${row}) :- expected?${name}(${row}), !${name}(${row}).
    ?faulty(clause) :- ${derived("clause")}, !expected?${name}(${row}).
    // Rows may also come from a file, or from an eqrel's closure.
    ?faulty(-1) :- ${name}(${row}), !expected?${name}(${row}).`;
}

/** A Fact class for a relation whose columns are known only at run time. */
function rowClass(relation: string): FactClass {
  @output(relation)
  class Row extends Fact {
    constructor(readonly row: unknown[]) {
      super();
    }

    toRow(): unknown[] {
      return this.row;
    }

    static fromRow(row: unknown[]): Row {
      return new Row(row);
    }
  }
  return Row;
}
