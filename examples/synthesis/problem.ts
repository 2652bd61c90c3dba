// Reads a problem's folder.
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { Program } from "tsouffle";
import { type Clause, type Item, type Literal, type Node, parse, print, walk } from "tsouffle/syntax";

export interface Problem {
  readonly folder: string;
  readonly items: readonly Item[];
  readonly candidates: readonly number[];
  /** The relations whose rows are given. Any other that the candidates derive is theirs to invent. */
  readonly expected: readonly string[];
}

export async function readProblem(folder: string): Promise<Problem> {
  const file = join(folder, "rules.small.dl");
  // The search runs a rewritten program, so the faults of this one are reported now, with their own positions.
  // Its warnings are not, since `Rule` may have no facts until the search adds them.
  await (await new Program({ name: "rules", source: file }).open({ factDir: null, onWarning() {} })).close();
  const { items } = parse(readFileSync(file, "utf8"), { file });
  refuseNonMonotonic(items);

  const files = readdirSync(folder).filter((name) => name.endsWith(".expected"));
  if (files.length === 0) throw new Error(`${folder} has no .expected file`);
  const expected = files.map((name) => basename(name, ".expected"));
  return { folder, items, candidates: readCandidates(join(folder, "ruleNames.small.txt")), expected };
}

/** The clauses that these candidates turn on, without their guards. */
export function printRules({ items }: Problem, rules: readonly number[]): string[] {
  return items.flatMap((item) => {
    if (item.kind !== "clause") return [];
    const guards = guardsOf(item);
    if (guards.length === 0 || !guards.every((guard) => rules.includes(guard))) return [];
    return print({ ...item, body: item.body.filter((literal) => guardOf(literal) === undefined) });
  });
}

/** The candidates that derive an invented relation. */
export function inventingRules({ items, expected }: Problem): Set<number> {
  const clauses = items.filter((item) => item.kind === "clause");
  return new Set(clauses.filter(({ heads }) => heads.some(({ name }) => !expected.includes(name))).flatMap(guardsOf));
}

function guardsOf({ body }: Clause): number[] {
  return body.flatMap((literal) => guardOf(literal) ?? []);
}

function guardOf(literal: Literal): number | undefined {
  const [id] = literal.kind === "atom" && literal.name === "Rule" ? literal.args : [];
  return id?.kind === "number" ? Number(id.text) : undefined;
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

/** The search would be wrong if a further candidate could take a row away. */
function refuseNonMonotonic(items: readonly Item[]): void {
  const clauses = items.filter((item) => item.kind === "clause");
  const bodies = new Map(clauses.map((clause) => [clause, relationsIn(clause.body)]));
  const varying = new Set(["Rule"]);
  for (const relation of varying) {
    for (const [{ heads }, body] of bodies) {
      if (body.includes(relation)) for (const { name } of heads) varying.add(name);
    }
  }

  function refuse({ location: { file, line } }: Node, relations: readonly string[], use: string): void {
    const relation = relations.find((name) => varying.has(name));
    if (relation) throw new Error(`${file}:${line}: ${relation} depends on the candidates, so it cannot be ${use}`);
  }
  for (const item of items) {
    walk(item, (node) => {
      if (node.kind === "negation") refuse(node, relationsIn([node]), "negated");
      if (node.kind === "aggregate") refuse(node, relationsIn([node]), "aggregated");
      if (node.kind === "subsumption") refuse(node, relationsIn([node]), "used in a subsumption");
      if (node.kind === "relation" && node.choices.length > 0) refuse(node, [node.name], "given a choice-domain");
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
