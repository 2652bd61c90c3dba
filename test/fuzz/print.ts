// The text of a random program as a `.dl`.
import { FUNCTOR_DECLARATIONS } from "./functors.js";
import {
  applyShape,
  byRank,
  isRecord,
  type Literal,
  type Program,
  type Relation,
  type Rule,
  SHAPES,
  shapesOf,
  type Term,
  type Type,
} from "./program.js";

function printConstant(type: Type, value): string {
  if (value === null) return "nil";
  if (type === "symbol") return `"${value}"`;
  if (type === "unsigned") return `${value}u`;
  if (Object.is(value, -0)) return "(-0.0)";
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
      if (term.operator === "as") return `as(${args[0]}, ${term.type})`;
      if (/^(@|to_|m|cat|strlen|substr)/.test(term.operator)) return `${term.operator}(${args.join(", ")})`;
      return args.length === 1 ? `(${term.operator} ${args[0]})` : `(${args.join(` ${term.operator} `)})`;
    }
  }
}

function printLiteral(literal: Literal): string {
  if (literal.kind === "disjunction")
    return `(${literal.branches.map((branch) => branch.map(printLiteral).join(", ")).join("; ")})`;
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

/** The columns of the type `parameter` are declared with `T`. */
function printDeclaration(relation: Relation, rules: Rule[], parameter?: Type): string {
  const { name, columns, input, output, eqrel, qualifier, choices, overridden } = relation;
  const typeOf = (type: Type) => (type === "mask" ? "mask<>" : type === parameter ? "T" : type);
  const parts = [
    `.decl ${name}(${columns.map((type, at) => `c${at}: ${typeOf(type)}`).join(", ")})`,
    eqrel && "eqrel",
    rules.some(({ head, dominator }) => dominator && head.relation === name) && "btree_delete",
    qualifier,
    overridden && "overridable",
    choices && `choice-domain ${choices.map((domain) => `(${domain.map((at) => `c${at}`).join(", ")})`).join(", ")}`,
    input && `.input ${name}`,
    output && `.output ${name}`,
  ];
  return parts.filter(Boolean).join(" ");
}

const instanceOf = (name: string) => name.slice(0, Math.max(name.indexOf("."), 0));

/** A base with a type parameter holds the declarations, and a derived component the rules that override. */
function printComponent(instance: string, program: Program): string {
  const relations = program.relations.filter(({ name }) => instanceOf(name) === instance);
  const rulesOf = ({ name }: Relation) => program.rules.filter(({ head }) => head.relation === name).map(printRule);
  const parameter = relations[0].columns[0] ?? "number";
  const lines = [
    `.comp Base_${instance}<T> {`,
    ...relations.map((relation) => printDeclaration(relation, program.rules, parameter)),
    ...relations.flatMap((relation) => (relation.overridden ? printRule(relation.overridden) : rulesOf(relation))),
    `}\n.comp Derived_${instance}<T> : Base_${instance}<T> {`,
    ...relations.flatMap((relation) =>
      relation.overridden ? [`.override ${relation.name}`, ...rulesOf(relation)] : [],
    ),
    `}\n.init ${instance} = Derived_${instance}<${parameter}>`,
  ];
  return lines.join("\n").replaceAll(`${instance}.`, "");
}

/** The rules that are outside any component come last, one to a line. */
export function printProgram(program: Program): string {
  const { relations, rules, magic } = program;
  const instances = new Set(relations.map(({ name }) => instanceOf(name)).filter(Boolean));
  const items = [
    ...relations.filter(({ name }) => !instanceOf(name)).map((relation) => printDeclaration(relation, rules)),
    ...[...instances].map((instance) => printComponent(instance, program)),
    ...rules.filter(({ head }) => !instanceOf(head.relation)).map(printRule),
  ].join("\n");
  const types = [...new Set(Object.values(SHAPES).map(({ type }) => type))].map(printType);
  const preamble = [...types, /@|mask/.test(items) && FUNCTOR_DECLARATIONS, magic && '.pragma "magic-transform" "*"'];
  return `${preamble.filter(Boolean).join("\n")}\n${items}\n`;
}
