// Prints a syntax tree as text that parses back to the same tree.
import type * as ast from "./ast.js";
import { PRECEDENCE, quote, UNARY_PRECEDENCE } from "./tokens.js";

/**
 * The text of a program or of any part of one. It keeps doc comments and annotations, and has no
 * other comments, macros or includes.
 *
 * @example
 * ```ts
 * print(parse("path(x,y):-edge(x,y).")); // "path(x, y) :- edge(x, y).\n"
 * ```
 */
export function print(node: ast.Node): string {
  if (node.kind === "variable") return node.name;
  const { annotations } = node as { readonly annotations?: readonly ast.Annotation[] };
  return annotations ? annotationLines(annotations, false) + bare(node) : bare(node);
}

function bare(node: ast.Node): string {
  switch (node.kind) {
    case "program":
      return lines(node.items);
    case "component": {
      const bases = node.bases.length > 0 ? ` : ${list(node.bases)}` : "";
      const inside = (annotationLines(node.annotations, true) + lines(node.items)).replace(/[^\n]+/g, "  $&");
      return `.comp ${withArguments(node.name, node.parameters)}${bases} {\n${inside}}`;
    }
    case "component-type":
      return withArguments(node.name, node.args);
    case "instance":
      return `.init ${node.name} = ${print(node.component)}`;
    case "override":
      return `.override ${node.relation}`;

    case "clause":
      return node.body.length === 0 && node.heads.length === 1 ? `${list(node.heads)}.` : rule(list(node.heads), node);
    case "subsumption":
      return rule(`${print(node.dominated)} <= ${print(node.dominator)}`, node);
    case "plan":
      return `${node.version}:(${node.order.join(", ")})`;

    case "relation": {
      const shape = node.deltaOf ? ` = debug_delta(${node.deltaOf.name})` : `(${list(node.columns)})`;
      const choices = node.choices.length > 0 ? [`choice-domain ${list(node.choices)}`] : [];
      return [`.decl ${node.name}${shape}`, ...node.qualifiers, ...choices].join(" ");
    }
    case "choice-domain":
      return node.columns.length === 1 ? list(node.columns) : `(${list(node.columns)})`;
    case "attribute":
      return `${node.name === "" ? "" : `${node.name}: `}${node.type.name}${node.lattice ? "<>" : ""}`;
    case "subset-type":
      return `.type ${node.name} <: ${node.base.name}`;
    case "union-type":
      return `.type ${node.name} = ${list(node.members, " | ")}`;
    case "record-type":
      return `.type ${node.name} = [${list(node.fields)}]`;
    case "adt-type":
      return `.type ${node.name} = ${list(node.branches, " | ")}`;
    case "branch-declaration": {
      const inside = annotationLines(node.annotations, true) + list(node.fields);
      return inside === "" ? `${node.name} {}` : `${node.name} { ${inside} }`;
    }
    case "functor":
      return `.functor ${node.name}(${list(node.parameters)}): ${node.result.name}${node.stateful ? " stateful" : ""}`;
    case "lattice":
      return `.lattice ${node.name}<> { ${list(node.operations)} }`;
    case "lattice-operation":
      return `${node.name} -> ${print(node.value)}`;
    case "directive":
      return `.${node.directive} ${node.relation}${node.parameters.length > 0 ? `(${list(node.parameters)})` : ""}`;
    case "parameter":
      return `${node.key}=${quote(node.value)}`;
    case "pragma":
      return `.pragma ${quote(node.key)}${node.value === "" ? "" : ` ${quote(node.value)}`}`;

    case "atom":
    case "intrinsic":
      return `${node.name}(${list(node.args)})`;
    case "negation":
      return `!${print(node.operand)}`;
    case "constraint": {
      const { operator, left, right } = node;
      const isNamed = operator === "match" || operator === "contains";
      return isNamed ? `${operator}(${list([left, right])})` : list([left, right], ` ${operator} `);
    }
    case "truth":
      return String(node.value);
    case "disjunction":
      return `(${alternatives(node)})`;

    case "name":
    case "variable":
      return node.name;
    case "wildcard":
      return "_";
    case "number":
      return node.form === "unsigned" ? `${node.text}u` : node.text;
    case "string":
      return quote(node.value);
    case "nil":
      return "nil";
    case "autoinc":
      return "autoinc()";
    case "iteration":
      return "recursive_iteration_cnt()";
    case "record":
      return `[${list(node.args)}]`;
    case "branch":
      return `$${node.name}(${list(node.args)})`;
    case "call":
      return `@${node.name}(${list(node.args)})`;
    case "cast":
      return `as(${list([node.operand, node.type])})`;
    case "unary":
      return `${node.operator === "-" ? "-" : `${node.operator} `}${operand(node.operand, UNARY_PRECEDENCE)}`;
    case "binary": {
      const own = precedenceOf(node);
      const [left, right] = node.operator === "^" ? [own + 1, own] : [own, own + 1];
      return `${operand(node.left, left)} ${node.operator} ${operand(node.right, right)}`;
    }
    case "aggregate":
      return `${node.aggregator}${target(node)} : { ${body(node.body)} }`;
    case "fold":
      return `@@${node.name}${target(node)} : ${print(node.start)}, { ${body(node.body)} }`;

    case "doc":
      return node.text
        .split("\n")
        .map((line) => docLine(line, node.inner))
        .join("\n");
    case "tag":
      return `@${node.inner ? "!" : ""}[${node.name}${node.input.map(tagToken).join("")}]`;
  }
}

function list(nodes: readonly ast.Node[], separator = ", "): string {
  let text = "";
  for (let at = 0; at < nodes.length; at++) text += at === 0 ? print(nodes[at]!) : separator + print(nodes[at]!);
  return text;
}

function lines(items: readonly ast.Item[]): string {
  return items.map((item) => `${print(item)}\n`).join("");
}

function withArguments(name: string, args: readonly string[]): string {
  return args.length === 0 ? name : `${name}<${args.join(", ")}>`;
}

function rule(head: string, { annotations, body: literals, plans = [] }: ast.Clause | ast.Subsumption): string {
  const plan = plans.length > 0 ? `\n.plan ${list(plans)}` : "";
  return `${head} :- ${annotationLines(annotations, true)}${body(literals)}.${plan}`;
}

function body(literals: readonly ast.Literal[]): string {
  const [only] = literals;
  const isChoice = literals.length === 1 && only?.kind === "disjunction" && only.alternatives.length > 1;
  return isChoice ? alternatives(only) : conjunction(literals);
}

function alternatives(node: ast.Disjunction): string {
  return node.alternatives.map(conjunction).join("; ") || "false";
}

function conjunction(literals: readonly ast.Literal[]): string {
  return list(literals) || "true";
}

function target(node: ast.Aggregate | ast.Fold): string {
  return node.target ? ` ${print(node.target)}` : "";
}

function operand(node: ast.Term, least: number): string {
  return precedenceOf(node) < least ? `(${print(node)})` : print(node);
}

function precedenceOf(node: ast.Term): number {
  if (node.kind === "binary") return PRECEDENCE.get(node.operator)!;
  const isSigned = node.kind === "unary" || (node.kind === "number" && node.text.startsWith("-"));
  return isSigned ? UNARY_PRECEDENCE : Number.POSITIVE_INFINITY;
}

/** Each on a line of its own. Two doc comments have a blank line between them, or they would be one. */
export function annotationLines(annotations: readonly ast.Annotation[] | undefined, inner: boolean): string {
  if (!annotations) return "";
  const chosen = annotations.filter((annotation) => annotation.inner === inner);
  const end = (at: number): string => (chosen[at]!.kind === "doc" && chosen[at + 1]?.kind === "doc" ? "\n\n" : "\n");
  return chosen.map((annotation, at) => bare(annotation) + end(at)).join("");
}

/** The space after a final backslash keeps it from continuing the comment. */
function docLine(line: string, inner: boolean): string {
  return `${inner ? "//!" : "///"} ${line}`.trimEnd().replace(/\\$/, "\\ ");
}

function tagToken(token: string, at: number, input: readonly string[]): string {
  return ["(", ")", ","].includes(token) || input[at - 1] === "(" ? token : ` ${token}`;
}
