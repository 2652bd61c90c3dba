// Reads a problem's folder, and wraps its candidate rules in a program that compares their rows with those expected.
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { Fact, type FactClass, input, output, Program } from "tsouffle";
import { type Clause, type Item, type Literal, type Node, parse, print, walk } from "tsouffle/syntax";

@input("Rule")
export class Rule extends Fact<"Rule"> {
  constructor(readonly id: number) {
    super();
  }
}

export interface Problem {
  readonly folder: string;
  readonly candidates: readonly number[];
  readonly program: Program<typeof Rule, FactClass>;
  /** For each expected relation, the rows that should not have been derived, and those that should have been. */
  readonly unwanted: readonly FactClass[];
  readonly missing: readonly FactClass[];
  /** The clauses that these candidates turn on, without their guards. */
  clausesOf(rules: readonly number[]): string[];
}

export function readProblem(folder: string): Problem {
  const file = join(folder, "rules.small.dl");
  const { items } = parse(readFileSync(file, "utf8"), { file });
  const clauses = items.filter((item) => item.kind === "clause");
  refuseNonMonotonic(clauses);

  const expectedFiles = readdirSync(folder).filter((name) => name.endsWith(".expected"));
  const relations = expectedFiles.map((name) => basename(name, ".expected"));
  if (relations.length === 0) throw new Error(`${folder} has no .expected file`);

  const hasInput = items.some(
    (item) => item.kind === "directive" && item.directive === "input" && item.relation === "Rule",
  );
  const text = [
    '#include "rules.small.dl"',
    hasInput ? "" : ".input Rule",
    ...relations.map((name) => comparison(name, items)),
  ].join("\n");
  const unwanted = relations.map((name) => rowClass(`unwanted?${name}`));
  const missing = relations.map((name) => rowClass(`missing?${name}`));
  return {
    folder,
    candidates: readCandidates(join(folder, "ruleNames.small.txt")),
    program: new Program({ name: "synthesis", source: { text }, inputs: [Rule], outputs: [...unwanted, ...missing] }),
    unwanted,
    missing,
    clausesOf: (rules) =>
      clauses.flatMap((clause) => {
        const guards = clause.body.flatMap((literal) => guardOf(literal) ?? []);
        if (guards.length === 0 || !guards.every((guard) => rules.includes(guard))) return [];
        return print({ ...clause, body: clause.body.filter((literal) => guardOf(literal) === undefined) });
      }),
  };
}

function readCandidates(file: string): number[] {
  const numbers = readFileSync(file, "utf8")
    .split("\n")
    .flatMap((line, index) => {
      if (line.trim() === "") return [];
      if (/^\s*-?\d+\s*$/.test(line)) return Number(line);
      throw new Error(`${file}:${index + 1}: expected a rule's number, not "${line}"`);
    });
  return [...new Set(numbers)];
}

/** The engine reads the expected rows itself, so columns may have any type. `?` keeps these names from clashing. */
function comparison(name: string, items: readonly Item[]): string {
  const declaration = items.filter((item) => item.kind === "relation").find((item) => item.name === name);
  if (!declaration) throw new Error(`there is a ${name}.expected, but rules.small.dl has no .decl ${name}`);
  const columns = declaration.columns.map(({ type }, i) => `x${i}: ${type.name}`).join(", ");
  const row = declaration.columns.map((_, i) => `x${i}`).join(", ");
  return `
    .decl expected?${name}, unwanted?${name}, missing?${name}(${columns})
    .input expected?${name}(filename="${name}.expected")
    .output unwanted?${name}, missing?${name}
    unwanted?${name}(${row}) :- ${name}(${row}), !expected?${name}(${row}).
    missing?${name}(${row}) :- expected?${name}(${row}), !${name}(${row}).`;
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

function guardOf(literal: Literal): number | undefined {
  const [id] = literal.kind === "atom" && literal.name === "Rule" ? literal.args : [];
  return id?.kind === "number" ? Number(id.text) : undefined;
}

/** The search would be wrong if a further candidate could take a row away. */
function refuseNonMonotonic(clauses: readonly Clause[]): void {
  const varying = new Set(["Rule"]);
  const bodies = new Map(clauses.map((clause) => [clause, relationsIn(clause.body)]));
  for (const relation of varying) {
    for (const [{ heads }, body] of bodies)
      if (body.includes(relation)) for (const { name } of heads) varying.add(name);
  }
  for (const clause of clauses) {
    walk(clause, (node) => {
      if (node.kind !== "negation" && node.kind !== "aggregate") return;
      const relation = relationsIn([node]).find((name) => varying.has(name));
      if (relation === undefined) return;
      const { file, line } = node.location;
      throw new Error(`${file}:${line}: ${relation} depends on the candidates, so it cannot be negated or aggregated`);
    });
  }
}

function relationsIn(nodes: readonly Node[]): string[] {
  const names: string[] = [];
  for (const root of nodes) {
    walk(root, (node) => {
      if (node.kind === "atom") names.push(node.name);
    });
  }
  return names;
}
