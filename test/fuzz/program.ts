// A random program as plain data, and its text as a `.dl`. A value has the shape that users see.

export type Value = number | string | null | { readonly [field: string]: Value };
export type Row = readonly Value[];
export type Type = "number" | "unsigned" | "float" | "symbol" | "Pair" | "List" | "Tree" | "Colour";

/** A record type has one shape, under its own name. An ADT has one for each branch. */
export const SHAPES: Record<string, { type: Type; fields: Record<string, Type> }> = {
  Pair: { type: "Pair", fields: { key: "number", name: "symbol" } },
  List: { type: "List", fields: { head: "number", tail: "List" } },
  Tip: { type: "Tree", fields: {} },
  Leaf: { type: "Tree", fields: { value: "number" } },
  Fork: { type: "Tree", fields: { left: "Tree", right: "Tree" } },
  Tagged: { type: "Tree", fields: { colour: "Colour", pair: "Pair", size: "unsigned" } },
  Red: { type: "Colour", fields: {} },
  Green: { type: "Colour", fields: {} },
  Blue: { type: "Colour", fields: {} },
};

export const shapesOf = (type: Type) => Object.keys(SHAPES).filter((shape) => SHAPES[shape].type === type);
export const isRecord = (type: string) => SHAPES[type]?.type === type;
export const isPrimitive = (type: Type) => /^[a-z]/.test(type);

export type Variable = { kind: "variable"; name: string; type: Type };
export type Term =
  | Variable
  | { kind: "wildcard" }
  | { kind: "constant"; type: Type; value: Value }
  | { kind: "shape"; shape: string; args: Term[] }
  /** `type` is that of the result. */
  | { kind: "operation"; operator: string; type: Type; args: Term[] };

export type Atom = { kind: "atom" | "negation"; relation: string; args: Term[] };
export type Literal =
  | Atom
  | { kind: "constraint"; comparison: string; args: [Term, Term] }
  | { kind: "range"; result: Variable; args: Term[] }
  | { kind: "aggregate"; result: Variable; aggregator: string; target?: Term; witness?: Variable; body: Literal[] };

export interface Rule {
  head: Atom;
  /** Makes it a subsumption. */
  dominator?: Atom;
  /** In an order in which each variable is bound before it is used. */
  body: Literal[];
  /** The body is written in the order of these ranks. */
  ranks?: number[];
  /** Ranks of the atoms, for a `.plan`. */
  plan?: number[];
}

export interface Relation {
  name: string;
  columns: Type[];
  /** A rule reads its own level and those below. It negates and aggregates only those below. */
  level: number;
  input: boolean;
  output: boolean;
  eqrel: boolean;
}

export interface Fact {
  relation: string;
  row: Row;
}

export interface Program {
  relations: Relation[];
  rules: Rule[];
  /** Before each run, the input facts that go and then those that come. */
  runs: { remove: Fact[]; add: Fact[] }[];
}

/** The variables in any part of a rule. Each is a `v` and a number. */
export const namesIn = (part: unknown): string[] => JSON.stringify(part).match(/\bv\d+\b/g) ?? [];

/** As Soufflé writes it to a file. */
export function showValue(type: Type, value): string {
  if (isPrimitive(type)) return String(value);
  if (value === null) return "nil";
  const fields = Object.entries(SHAPES[value.$ ?? type].fields).map(([name, type]) => showValue(type, value[name]));
  return applyShape(value.$ ?? type, fields);
}

export function showRow({ columns }: Relation, row: Row): string {
  return columns.length === 0 ? "()" : columns.map((type, at) => showValue(type, row[at])).join("\t");
}

function applyShape(shape: string, fields: string[]): string {
  if (isRecord(shape)) return `[${fields.join(", ")}]`;
  return fields.length === 0 ? `$${shape}` : `$${shape}(${fields.join(", ")})`;
}

function printConstant(type: Type, value): string {
  if (value === null) return "nil";
  if (type === "symbol") return `"${value}"`;
  if (type === "unsigned") return `${value}u`;
  const numeral = type === "float" ? value.toFixed(4) : String(value);
  return value < 0 ? `(${numeral})` : numeral;
}

function printTerm(term: Term): string {
  switch (term.kind) {
    case "variable":
      return term.name;
    case "wildcard":
      return "_";
    case "constant":
      return printConstant(term.type, term.value);
    case "shape":
      return term.args.length === 0 ? `$${term.shape}()` : applyShape(term.shape, term.args.map(printTerm));
    case "operation": {
      const args = term.args.map(printTerm);
      if (/^(to_|m|cat|strlen|substr)/.test(term.operator)) return `${term.operator}(${args.join(", ")})`;
      return args.length === 1 ? `(${term.operator} ${args[0]})` : `(${args.join(` ${term.operator} `)})`;
    }
  }
}

function printLiteral(literal: Literal): string {
  if (literal.kind === "aggregate") {
    const { result, aggregator, target, body } = literal;
    return `${result.name} = ${aggregator}${target ? ` ${printTerm(target)}` : ""} : { ${body.map(printLiteral).join(", ")} }`;
  }
  const args = literal.args.map(printTerm);
  switch (literal.kind) {
    case "atom":
    case "negation":
      return `${literal.kind === "atom" ? "" : "!"}${literal.relation}(${args.join(", ")})`;
    case "range":
      return `${literal.result.name} = range(${args.join(", ")})`;
    case "constraint":
      return /\w/.test(literal.comparison)
        ? `${literal.comparison}(${args.join(", ")})`
        : args.join(` ${literal.comparison} `);
  }
}

function byRank<Item>(items: Item[], ranks: number[] = []): Item[] {
  return [...items.keys()].sort((a, b) => (ranks[a] ?? 0) - (ranks[b] ?? 0)).map((at) => items[at]);
}

function printRule({ head, dominator, body, ranks, plan }: Rule): string {
  const heads = [head, dominator ?? []].flat().map(printLiteral).join(" <= ");
  const rule = body.length === 0 ? `${heads}.` : `${heads} :- ${byRank(body, ranks).map(printLiteral).join(", ")}.`;
  const atoms = body.filter((literal) => literal.kind === "atom");
  const versions = atoms.filter(({ relation }) => relation === head.relation).length;
  if (!plan || versions === 0) return rule;
  const positions = atoms.map((_, at) => at + 1);
  return `${rule} .plan ${plan[0] % versions}: (${byRank(positions, plan).join(", ")})`;
}

function printType(type: Type): string {
  const fields = (shape) => Object.entries(SHAPES[shape].fields).map((field) => field.join(": "));
  if (isRecord(type)) return `.type ${type} = [${fields(type).join(", ")}]`;
  const branches = shapesOf(type).map((shape) => `${shape} {${fields(shape).join(", ")}}`);
  return `.type ${type} = ${branches.join(" | ")}`;
}

export function printProgram({ relations, rules }: Program): string {
  const types = new Set(Object.values(SHAPES).map(({ type }) => type));
  const declarations = relations.map(({ name, columns, input, output, eqrel }) => {
    const subsumed = rules.some(({ head, dominator }) => dominator && head.relation === name);
    const storage = eqrel ? " eqrel" : subsumed ? " btree_delete" : "";
    const declaration = `.decl ${name}(${columns.map((type, at) => `c${at}: ${type}`).join(", ")})${storage}`;
    return `${declaration}${input ? ` .input ${name}` : ""}${output ? ` .output ${name}` : ""}`;
  });
  return `${[...[...types].map(printType), ...declarations, ...rules.map(printRule)].join("\n")}\n`;
}
