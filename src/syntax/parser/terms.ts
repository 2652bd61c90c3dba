// Parses terms and literals, which contain each other. There is no backtracking: where a `(` might
// open either, what is inside it decides.
import type { Aggregator } from "../../model/operators.js";
import type * as ast from "../ast.js";
import { replacement } from "../hints.js";
import { enforce } from "../limits.js";
import { cover } from "../spans.js";
import { AGGREGATORS, COMPARISONS, INTRINSICS, isName, isOneOf, PRECEDENCE, UNARY_PRECEDENCE } from "../tokens.js";
import { type Cursor, SyntaxFault } from "./cursor.js";

const LITERAL_KINDS: ReadonlySet<string> = new Set(["atom", "negation", "constraint", "truth", "disjunction"]);

export function atom(cursor: Cursor): ast.Atom {
  const start = cursor.position;
  const name = cursor.qualifiedName("a relation's name");
  const args = cursor.list("(", term, ")");
  return { kind: "atom", name: name.name, args, location: cursor.spanFrom(start, name) };
}

/** `a, b; c`, as a conjunction. */
export function body(cursor: Cursor): readonly ast.Literal[] {
  const start = cursor.position;
  const alternatives = alternativesFrom(cursor, literal(cursor));
  if (alternatives.length === 1) return alternatives[0]!;
  return [{ kind: "disjunction", alternatives, location: cursor.spanFrom(start) }];
}

function alternativesFrom(cursor: Cursor, first: ast.Literal): ast.Literal[][] {
  const alternatives = [[first]];
  while (cursor.at(",") || cursor.at(";")) {
    if (cursor.take().text === ";") alternatives.push([]);
    alternatives.at(-1)!.push(literal(cursor));
  }
  return alternatives;
}

function literal(cursor: Cursor): ast.Literal {
  return asLiteral(cursor, cursor.nested(literalOrTerm));
}

function asLiteral(cursor: Cursor, node: ast.Literal | ast.Term): ast.Literal {
  if (isLiteral(node)) return node;
  return cursor.unexpected(node.kind === "variable" ? '"(" or a comparison' : "a comparison");
}

function isLiteral(node: ast.Literal | ast.Term): node is ast.Literal {
  return LITERAL_KINDS.has(node.kind);
}

/** It gives a term if no comparison follows one. */
function literalOrTerm(cursor: Cursor): ast.Literal | ast.Term {
  const start = cursor.position;
  const { text, location } = cursor.token;
  switch (text) {
    case "!":
      cursor.take();
      return { kind: "negation", operand: literal(cursor), location: cursor.spanFrom(start) };
    case "true":
    case "false":
      cursor.take();
      return { kind: "truth", value: text === "true", location };
    case "match":
    case "contains": {
      cursor.take();
      const [left, right] = pair(cursor, term, term);
      return { kind: "constraint", operator: text, left, right, location: cursor.spanFrom(start) };
    }
    case "(": {
      cursor.take();
      const first = cursor.nested(literalOrTerm);
      if (!isLiteral(first) && cursor.accept(")"))
        return comparison(cursor, start, operations(cursor, start, first, 1));
      const alternatives = alternativesFrom(cursor, asLiteral(cursor, first));
      if (!cursor.accept(")")) cursor.unexpected('",", ";" or ")"');
      return { kind: "disjunction", alternatives, location: cursor.spanFrom(start) };
    }
    default:
      if (isName(cursor.token) && (cursor.peek(1).text === "(" || cursor.peek(1).text === ".")) return atom(cursor);
      return comparison(cursor, start, operations(cursor, start, operand(cursor, "an atom or a constraint"), 1));
  }
}

/** `start` is the position of the left side, with any parentheses around it. */
function comparison(cursor: Cursor, start: number, left: ast.Term): ast.Constraint | ast.Term {
  const operator = cursor.token.text;
  if (!isOneOf(COMPARISONS, operator)) return left;
  cursor.take();
  return { kind: "constraint", operator, left, right: term(cursor), location: cursor.spanFrom(start) };
}

export function term(cursor: Cursor): ast.Term {
  return cursor.nested(wholeTerm);
}

function wholeTerm(cursor: Cursor): ast.Term {
  return operations(cursor, cursor.position, operand(cursor), 1);
}

/** A term whose operators, outside parentheses, all have a precedence of at least `least`. */
function tightTerm(cursor: Cursor, least: number): ast.Term {
  return cursor.nested(() => operations(cursor, cursor.position, operand(cursor), least));
}

/** Applies the infix operators that follow `first`, which began at the position `start`. */
function operations(cursor: Cursor, start: number, first: ast.Term, least: number): ast.Term {
  let left = first;
  let location: ast.Span | undefined;
  for (let length = 1; ; length++) {
    const precedence = PRECEDENCE.get(cursor.token.text) ?? 0;
    if (precedence < least) return left;
    enforce("nesting", length, cursor.token.location);
    const afterLeft = cursor.position;
    const operator = cursor.take().text as ast.BinaryOperator;
    const right = tightTerm(cursor, operator === "^" ? precedence : precedence + 1);
    location = location ? cover(location, cursor.spanFrom(afterLeft)) : cursor.spanFrom(start);
    left = { kind: "binary", operator, left, right, location };
  }
}

function operand(cursor: Cursor, what = "a value"): ast.Term {
  const start = cursor.position;
  const { kind, text, location } = cursor.token;
  if (kind === "number") return number(cursor);
  if (kind === "string") return { kind: "string", value: cursor.string(what), location };
  if (isName(cursor.token)) {
    cursor.take();
    if (!cursor.at("(")) return { kind: "variable", name: text, location };
    const hint = replacement(location, `@${text}`, `a declared functor is called as @${text}`);
    throw new SyntaxFault(location, `${text} is not a built-in functor`, hint);
  }
  if (isOneOf(AGGREGATORS, text)) return aggregateOrExtreme(cursor, text);
  if (isOneOf(INTRINSICS, text)) {
    cursor.take();
    if (!cursor.at("(")) cursor.unexpected('"("', `${text} is a functor, and cannot name a variable`);
    return { kind: "intrinsic", name: text, args: cursor.list("(", term, ")"), location: cursor.spanFrom(start) };
  }

  switch (text) {
    case "_":
    case "nil":
      cursor.take();
      return { kind: text === "_" ? "wildcard" : "nil", location };
    case "autoinc":
    case "recursive_iteration_cnt":
      cursor.take();
      cursor.expect("(");
      cursor.expect(")");
      return { kind: text === "autoinc" ? "autoinc" : "iteration", location: cursor.spanFrom(start) };
    case "-":
    case "bnot":
    case "lnot":
      cursor.take();
      return unary(text, tightTerm(cursor, UNARY_PRECEDENCE), cursor.spanFrom(start));
    case "as": {
      cursor.take();
      const [value, type] = pair(cursor, term, () => cursor.qualifiedName("a type"));
      return { kind: "cast", operand: value, type, location: cursor.spanFrom(start) };
    }
    case "(": {
      cursor.take();
      const inside = term(cursor);
      cursor.expect(")");
      return inside;
    }
    case "[":
      return { kind: "record", args: cursor.list("[", term, "]"), location: cursor.spanFrom(start) };
    case "$":
      return branchOrCounter(cursor);
    case "@":
      return callOrFold(cursor);
    default:
      return cursor.unexpected(what, kind === "word" ? "this word is reserved" : undefined);
  }
}

function pair<A, B>(cursor: Cursor, first: (cursor: Cursor) => A, second: (cursor: Cursor) => B): [A, B] {
  cursor.expect("(");
  const a = first(cursor);
  cursor.expect(",");
  const b = second(cursor);
  cursor.expect(")");
  return [a, b];
}

function number(cursor: Cursor): ast.NumberConstant {
  const { text, location } = cursor.take();
  if (text.endsWith("u")) return { kind: "number", text: text.slice(0, -1), form: "unsigned", location };
  if (!text.includes(".")) return { kind: "number", text, form: "integer", location };
  const bytes = text.split(".").map(Number);
  if (bytes.length === 2) return { kind: "number", text, form: "float", location };
  if (bytes.some((byte) => byte > 255)) cursor.error(location, "a part of this IP address is past 255");
  return {
    kind: "number",
    text: String(bytes.reduce((address, byte) => (address << 8) | byte)),
    form: "integer",
    location,
  };
}

/** A minus becomes part of a constant, since -2147483648 fits in a number and 2147483648 does not. */
function unary(operator: ast.UnaryOperator, value: ast.Term, location: ast.Span): ast.Term {
  if (operator === "-" && value.kind === "number" && !value.text.startsWith("-")) {
    return { ...value, text: `-${value.text}`, location };
  }
  return { kind: "unary", operator, operand: value, location };
}

function branchOrCounter(cursor: Cursor): ast.Term {
  const start = cursor.position;
  const { location } = cursor.take();
  if (isName(cursor.token)) {
    const name = cursor.qualifiedName("a branch");
    const args = cursor.at("(")
      ? cursor.list("(", term, ")")
      : cursor.unexpected('"("', replacement(name.location, `${name.name}()`, `write $${name.name}()`));
    return { kind: "branch", name: name.name, args, location: cursor.spanFrom(start, name) };
  }
  if (!cursor.legacy) {
    cursor.diagnostics.warning("dollar-sign", location, "$ is deprecated", replacement(location, "autoinc()"));
  }
  return { kind: "autoinc", location };
}

function callOrFold(cursor: Cursor): ast.Call | ast.Fold {
  const from = cursor.position;
  cursor.take();
  const isFold = cursor.accept("@");
  const written = cursor.name("a functor's name");
  const { name } = written;
  if (!isFold)
    return { kind: "call", name, args: cursor.list("(", term, ")"), location: cursor.spanFrom(from, written) };

  const target = cursor.at(":") ? {} : { target: term(cursor) };
  cursor.expect(":");
  const start = term(cursor);
  cursor.expect(",");
  return {
    kind: "fold",
    name,
    ...target,
    start,
    body: aggregateBody(cursor),
    location: cursor.spanFrom(from, written),
  };
}

/** `min(a, b)` is a functor, and `min (a) : body` an aggregate. */
function aggregateOrExtreme(cursor: Cursor, aggregator: Aggregator): ast.Aggregate | ast.Intrinsic {
  const start = cursor.position;
  const keyword = cursor.take().location;
  const usage = aggregateUsage(aggregator);
  let target: ast.Term | undefined;
  if (cursor.accept("(")) {
    const args = cursor.listUntil(term, ")");
    const location = cursor.spanFrom(start);
    const isExtreme = aggregator === "min" || aggregator === "max";
    if (isExtreme && args.length > 1) return { kind: "intrinsic", name: aggregator, args, location };
    target = args.length === 1 ? operations(cursor, start + 1, args[0]!, 1) : undefined;
    if (!target || !cursor.at(":"))
      throw new SyntaxFault(location, `${aggregator} is an aggregate, not a functor`, usage);
  } else if ([",", ")", ".", "]", ...COMPARISONS].includes(cursor.token.text)) {
    throw new SyntaxFault(keyword, `${aggregator} is an aggregate, and cannot name a variable`, usage);
  } else if (!cursor.at(":")) target = term(cursor);

  if (!cursor.accept(":")) cursor.unexpected('":"', usage);
  if ((aggregator === "count") === (target !== undefined)) {
    const message = `${aggregator} takes ${target ? "no" : "a"} value before its ":"`;
    throw new SyntaxFault(cursor.spanFrom(start), message, usage);
  }
  const literals = aggregateBody(cursor);
  return { kind: "aggregate", aggregator, ...(target && { target }), body: literals, location: cursor.spanFrom(start) };
}

export function aggregateUsage(aggregator: Aggregator): string {
  return `write ${aggregator}${aggregator === "count" ? "" : " x"} : { relation(x) }`;
}

function aggregateBody(cursor: Cursor): readonly ast.Literal[] {
  if (!cursor.accept("{")) return [atom(cursor)];
  const literals = body(cursor);
  return cursor.accept("}") ? literals : cursor.unexpected('"," or "}"');
}
