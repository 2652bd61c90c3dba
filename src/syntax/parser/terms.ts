// Terms and literals, which hold each other. Nothing is read twice: where a `(` might open either,
// what is inside decides.
import type { Aggregator } from "../../model/operators.js";
import type * as ast from "../ast.js";
import { AGGREGATORS, INTRINSICS, isName, isOneOf, PRECEDENCE, UNARY_PRECEDENCE } from "../tokens.js";
import type { Cursor } from "./cursor.js";

const COMPARISONS = ["=", "!=", "<", "<=", ">", ">="] as const;

export function atom(cursor: Cursor): ast.Atom {
  const { name, location } = cursor.qualifiedName("a relation's name");
  return { kind: "atom", name, args: cursor.list("(", term, ")"), location };
}

/** `a, b; c`, as a conjunction. */
export function body(cursor: Cursor): readonly ast.Literal[] {
  const { location } = cursor.token;
  const alternatives = alternativesFrom(cursor, literal(cursor));
  return alternatives.length === 1 ? alternatives[0]! : [{ kind: "disjunction", alternatives, location }];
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
  return ["atom", "negation", "constraint", "truth", "disjunction"].includes(node.kind);
}

/** A term, if no comparison follows it. */
function literalOrTerm(cursor: Cursor): ast.Literal | ast.Term {
  const { text, location } = cursor.token;
  switch (text) {
    case "!":
      cursor.take();
      return { kind: "negation", operand: literal(cursor), location };
    case "true":
    case "false":
      cursor.take();
      return { kind: "truth", value: text === "true", location };
    case "match":
    case "contains": {
      cursor.take();
      const [left, right] = pair(cursor, term, term);
      return { kind: "constraint", operator: text, left, right, location };
    }
    case "(": {
      cursor.take();
      const first = cursor.nested(literalOrTerm);
      if (!isLiteral(first) && cursor.accept(")")) return comparison(cursor, operations(cursor, first, 1));
      const alternatives = alternativesFrom(cursor, asLiteral(cursor, first));
      if (!cursor.accept(")")) cursor.unexpected('",", ";" or ")"');
      return { kind: "disjunction", alternatives, location };
    }
    default:
      if (isName(cursor.token) && ["(", "."].includes(cursor.following.text)) return atom(cursor);
      return comparison(cursor, operations(cursor, operand(cursor, "an atom or a constraint"), 1));
  }
}

function comparison(cursor: Cursor, left: ast.Term): ast.Constraint | ast.Term {
  const operator = cursor.token.text;
  if (!isOneOf(COMPARISONS, operator)) return left;
  cursor.take();
  return { kind: "constraint", operator, left, right: term(cursor), location: left.location };
}

export function term(cursor: Cursor): ast.Term {
  return cursor.nested(wholeTerm);
}

function wholeTerm(cursor: Cursor): ast.Term {
  return operations(cursor, operand(cursor), 1);
}

/** A term with no operator outside parentheses that is looser than `least`. */
function tightTerm(cursor: Cursor, least: number): ast.Term {
  return cursor.nested(() => operations(cursor, operand(cursor), least));
}

function operations(cursor: Cursor, first: ast.Term, least: number): ast.Term {
  let left = first;
  for (;;) {
    const precedence = PRECEDENCE.get(cursor.token.text) ?? 0;
    if (precedence < least) return left;
    const operator = cursor.take().text as ast.BinaryOperator;
    const right = tightTerm(cursor, operator === "^" ? precedence : precedence + 1);
    left = { kind: "binary", operator, left, right, location: left.location };
  }
}

function operand(cursor: Cursor, what = "a value"): ast.Term {
  const { kind, text, location } = cursor.token;
  if (kind === "number") return number(cursor);
  if (kind === "string") return { kind: "string", value: cursor.string(what), location };
  if (isName(cursor.token)) {
    cursor.take();
    if (cursor.at("(")) cursor.fail(`${text} is not a built-in functor`, `a declared functor is called as @${text}`);
    return { kind: "variable", name: text, location };
  }
  if (isOneOf(AGGREGATORS, text)) return aggregateOrExtreme(cursor, text);
  if (isOneOf(INTRINSICS, text)) {
    cursor.take();
    if (!cursor.at("(")) cursor.unexpected('"("', `${text} is a functor, and cannot name a variable`);
    return { kind: "intrinsic", name: text, args: cursor.list("(", term, ")"), location };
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
      return { kind: text === "autoinc" ? "autoinc" : "iteration", location };
    case "-":
    case "bnot":
    case "lnot":
      cursor.take();
      return unary(text, tightTerm(cursor, UNARY_PRECEDENCE), location);
    case "as": {
      cursor.take();
      const [value, type] = pair(cursor, term, () => cursor.qualifiedName("a type"));
      return { kind: "cast", operand: value, type, location };
    }
    case "(": {
      cursor.take();
      const inside = term(cursor);
      cursor.expect(")");
      return inside;
    }
    case "[":
      return { kind: "record", args: cursor.list("[", term, "]"), location };
    case "$":
      return branchOrCounter(cursor);
    case "@":
      return callOrFold(cursor);
    case "'":
      return cursor.unexpected(what, "a symbol goes in double quotes");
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
  if (bytes.some((byte) => byte > 255)) cursor.diagnostics.error(location, "a part of this IP address is past 255");
  return {
    kind: "number",
    text: String(bytes.reduce((address, byte) => (address << 8) | byte)),
    form: "integer",
    location,
  };
}

/** A minus becomes part of a constant, or the least number could not be written. */
function unary(operator: ast.UnaryOperator, value: ast.Term, location: ast.Location): ast.Term {
  if (operator === "-" && value.kind === "number" && !value.text.startsWith("-")) {
    return { ...value, text: `-${value.text}`, location };
  }
  return { kind: "unary", operator, operand: value, location };
}

function branchOrCounter(cursor: Cursor): ast.Term {
  const { location } = cursor.take();
  if (isName(cursor.token)) {
    const { name } = cursor.name("a branch");
    const qualified = cursor.accept(".") ? `${name}.${cursor.qualifiedName("a branch").name}` : name;
    return { kind: "branch", name: qualified, args: cursor.list("(", term, ")"), location };
  }
  if (!cursor.legacy) cursor.diagnostics.warning("dollar-sign", location, "$ is deprecated", "write autoinc()");
  return { kind: "autoinc", location };
}

function callOrFold(cursor: Cursor): ast.Call | ast.Fold {
  const { location } = cursor.take();
  const isFold = cursor.accept("@");
  const { name } = cursor.name("a functor's name");
  if (!isFold) return { kind: "call", name, args: cursor.list("(", term, ")"), location };

  const target = cursor.at(":") ? {} : { target: term(cursor) };
  cursor.expect(":");
  const start = term(cursor);
  cursor.expect(",");
  return { kind: "fold", name, ...target, start, body: aggregateBody(cursor), location };
}

/** `min(a, b)` is a functor, and `min (a) : body` an aggregate. */
function aggregateOrExtreme(cursor: Cursor, aggregator: Aggregator): ast.Aggregate | ast.Intrinsic {
  const { location } = cursor.take();
  let target: ast.Term | undefined;
  if (cursor.accept("(")) {
    const args = cursor.listUntil(term, ")");
    const isExtreme = aggregator === "min" || aggregator === "max";
    if (isExtreme && args.length > 1) return { kind: "intrinsic", name: aggregator, args, location };
    if (args.length !== 1) cursor.fail(`${aggregator} is an aggregate, not a functor`, usage(aggregator));
    target = operations(cursor, args[0]!, 1);
  } else if ([",", ")", ".", "]", ...COMPARISONS].includes(cursor.token.text)) {
    cursor.fail(`${aggregator} is an aggregate, and cannot name a variable`, usage(aggregator));
  } else if (!cursor.at(":")) target = term(cursor);

  if (!cursor.accept(":")) cursor.unexpected('":"', usage(aggregator));
  if ((aggregator === "count") === (target !== undefined)) {
    cursor.diagnostics.error(
      location,
      `${aggregator} takes ${target ? "no" : "a"} value before its ":"`,
      usage(aggregator),
    );
  }
  return { kind: "aggregate", aggregator, ...(target && { target }), body: aggregateBody(cursor), location };
}

function usage(aggregator: Aggregator): string {
  return `write ${aggregator}${aggregator === "count" ? "" : " x"} : { relation(x) }`;
}

function aggregateBody(cursor: Cursor): readonly ast.Literal[] {
  if (!cursor.accept("{")) return [atom(cursor)];
  const literals = body(cursor);
  return cursor.accept("}") ? literals : cursor.unexpected('"," or "}"');
}
