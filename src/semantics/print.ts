// The checked program as text for people, and its precedence graph for Graphviz.
import type { Operator } from "../model/operators.js";
import type { Schema, ValueType } from "../model/schema.js";
import type { Aggregate, Atom, CheckedProgram, Literal, Negation, Rule, Term } from "./checked.js";

/** Each stratum in turn: its relations, then its rules with the types of their variables. */
export function printChecked(program: CheckedProgram): string {
  const blocks = program.strata.map(({ relations, rules }, stratum) => [
    `// stratum ${stratum}`,
    ...relations.map((relation) => printDeclaration(relation, program)),
    ...rules.map((rule) => printRule(rule, program.schema)),
  ]);
  return blocks.map((lines) => `${lines.join("\n")}\n`).join("\n");
}

/** An edge runs from a relation to each that reads it. It is dashed if a reader needs it to be complete. */
export function printPrecedenceGraph({ schema, strata }: CheckedProgram): string {
  const node = (relation: number): string => JSON.stringify(schema.relations[relation]!.name);
  const edges = new Map<string, boolean>();
  const addEdges = (body: readonly Literal[], reader: number, isInAggregate: boolean): void => {
    for (const literal of body) {
      if (literal.kind === "aggregate") addEdges(literal.body, reader, true);
      if (!("relation" in literal)) continue;
      const edge = `${node(literal.relation)} -> ${node(reader)}`;
      edges.set(edge, edges.get(edge) || isInAggregate || literal.kind === "negation");
    }
  };
  for (const { rules } of strata) for (const { head, body } of rules) addEdges(body, head.relation, false);
  const lines = [
    ...schema.relations.map((_, relation) => node(relation)),
    ...Array.from(edges, ([edge, isDashed]) => (isDashed ? `${edge} [style = dashed]` : edge)),
  ];
  return `digraph {\n${lines.map((line) => `  ${line};\n`).join("")}}\n`;
}

function printDeclaration(relation: number, { schema, traits }: CheckedProgram): string {
  const { name, columns, directives, eqrel } = schema.relations[relation]!;
  const { choices = [], lattices = [], limit } = traits[relation]!;
  const columnName = (column: number): string => columns[column]!.name;
  return [
    `.decl ${name}(${printTyped(columns, schema)})`,
    ...directives.map(({ kind }) => kind),
    ...(eqrel ? ["eqrel"] : []),
    ...choices.map((domain) => `choice-domain (${domain.map(columnName).join(", ")})`),
    ...lattices.map(({ column, lub }) => `lattice(${columnName(column)}, @${schema.functors[lub]!.name})`),
    ...(limit === undefined ? [] : [`limitsize(${limit})`]),
  ].join(" ");
}

function printTyped(names: readonly { readonly name: string; readonly type: ValueType }[], schema: Schema): string {
  return names
    .map(({ name, type }) => `${name}: ${typeof type === "string" ? type : schema.types[type]!.name}`)
    .join(", ");
}

function printRule({ head, dominator, body, plans = [], variables }: Rule, schema: Schema): string {
  const orders = plans.map(({ version, order }) => `${version}:(${order.map((atom) => atom + 1).join(", ")})`);
  return [
    printAtom(head, schema),
    dominator ? ` <= ${printAtom(dominator, schema)}` : "",
    body.length > 0 ? ` :- ${printBody(body, schema)}.` : ".",
    orders.length > 0 ? ` .plan ${orders.join(", ")}` : "",
    variables.length > 0 ? ` // ${printTyped(variables, schema)}` : "",
  ].join("");
}

function printBody(body: readonly Literal[], schema: Schema): string {
  return body.map((literal) => printLiteral(literal, schema)).join(", ");
}

export function printLiteral(literal: Literal, schema: Schema): string {
  switch (literal.kind) {
    case "atom":
      return printAtom(literal, schema);
    case "negation":
      return `!${printAtom(literal, schema)}`;
    case "constraint": {
      const { comparison, left, right } = literal;
      if (/\w/.test(comparison)) return `${comparison}(${printTerms([left, right], schema)})`;
      return `${printTerm(left, schema)} ${comparison} ${printTerm(right, schema)}`;
    }
    case "range":
      return `${literal.variable} = range(${printTerms(literal.args, schema)})`;
    case "aggregate":
      return printAggregate(literal, schema);
  }
}

function printAggregate({ variable, aggregator, target, body, distinct }: Aggregate, schema: Schema): string {
  const isFold = typeof aggregator !== "string";
  return [
    `${variable} = ${isFold ? `@@${schema.functors[aggregator.functor]!.name}` : aggregator}`,
    target ? ` ${printTerm(target, schema)}` : "",
    distinct ? ` distinct(${distinct.join(", ")})` : "",
    isFold ? ` : ${printTerm(aggregator.start, schema)},` : " :",
    ` { ${printBody(body, schema)} }`,
  ].join("");
}

function printAtom({ relation, args }: Atom | Negation, schema: Schema): string {
  return `${schema.relations[relation]!.name}(${printTerms(args, schema)})`;
}

function printTerms(terms: readonly Term[], schema: Schema): string {
  return terms.map((term) => printTerm(term, schema)).join(", ");
}

const INFIX: Partial<Record<Operator, string>> = { add: "+", sub: "-", mul: "*", div: "/", mod: "%", pow: "^" };

function printTerm(term: Term, schema: Schema): string {
  switch (term.kind) {
    case "variable":
      return term.name;
    case "wildcard":
      return "_";
    case "constant":
      if (term.written && "whole" in term.written) return term.written.whole;
      if (term.type === "float" && Number.isInteger(term.value)) return term.value.toFixed(1);
      return term.type === "unsigned" ? `${term.value}u` : String(term.value);
    case "symbol":
      return JSON.stringify(term.value);
    case "record": {
      const [first, ...rest] = term.fields;
      const written = first?.kind === "constant" && first.written;
      if (!written || !("tag" in written)) return `[${printTerms(term.fields, schema)}]`;
      return rest.length === 0 ? written.tag : `${written.tag}(${printTerms(rest, schema)})`;
    }
    case "operation": {
      const infix = INFIX[term.operator];
      if (!infix) return `${term.operator}(${printTerms(term.args, schema)})`;
      return `(${term.args.map((arg) => printTerm(arg, schema)).join(` ${infix} `)})`;
    }
    case "call":
      return `@${schema.functors[term.functor]!.name}(${printTerms(term.args, schema)})`;
    case "autoinc":
      return "autoinc()";
    case "iteration":
      return "recursive_iteration_cnt()";
  }
}
