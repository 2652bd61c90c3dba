// The items that start with a directive, except components. Each function starts at its directive.
import type * as ast from "../ast.js";
import { didYouMean } from "../diagnostics.js";
import { isOneOf, LEGACY_QUALIFIERS, QUALIFIERS, REPRESENTATIONS } from "../tokens.js";
import { annotated, innerAnnotations, outerAnnotations } from "./annotations.js";
import type { Cursor } from "./cursor.js";
import { term } from "./terms.js";

const LATTICE_OPERATIONS = ["Bottom", "Top", "Lub", "Glb", "Leq"] as const;

export function typeDeclaration(cursor: Cursor): ast.TypeDeclaration {
  const { text, location } = cursor.take();
  const { name } = cursor.name("a type's name");
  if (text === ".type" && cursor.accept("<:")) return { kind: "subset-type", name, base: typeName(cursor), location };
  if (text === ".type" && cursor.accept("=")) {
    if (cursor.at("[")) return { kind: "record-type", name, fields: cursor.list("[", attribute, "]"), location };
    if (cursor.at("@") || cursor.following.text === "{") {
      return { kind: "adt-type", name, branches: cursor.separated("|", branch), location };
    }
    return { kind: "union-type", name, members: cursor.separated("|", typeName), location };
  }

  const base = text === ".number_type" ? "number" : "symbol";
  if (!cursor.legacy) {
    const hint = `write .type ${name} <: ${base}`;
    cursor.diagnostics.warning("deprecated-type-decl", location, "this way to declare a type is deprecated", hint);
  }
  return { kind: "subset-type", name, base: { kind: "name", name: base, location }, location };
}

function typeName(cursor: Cursor): ast.Name {
  return cursor.qualifiedName("a type");
}

function branch(cursor: Cursor): ast.BranchDeclaration {
  const outer = outerAnnotations(cursor);
  const { name, location } = cursor.name("a branch's name");
  cursor.expect("{");
  const annotations = [...outer, ...innerAnnotations(cursor)];
  return annotated(annotations, {
    kind: "branch-declaration",
    name,
    fields: cursor.listUntil(attribute, "}"),
    location,
  });
}

function attribute(cursor: Cursor): ast.Attribute {
  const annotations = outerAnnotations(cursor);
  const { name, location } = cursor.name("a name and its type");
  cursor.expect(":");
  const plain: ast.Attribute = { kind: "attribute", name, type: typeName(cursor), location };
  if (!cursor.accept("<")) return annotated(annotations, plain);
  cursor.expect(">");
  return annotated(annotations, { ...plain, lattice: true });
}

export function relationDeclarations(cursor: Cursor): (ast.RelationDeclaration | ast.Directive)[] {
  cursor.take();
  const names = cursor.separated(",", () => cursor.name("a relation's name"));
  const delta = names.length === 1 && cursor.accept("=") ? { deltaOf: deltaSource(cursor) } : undefined;
  const columns = delta ? [] : cursor.list("(", attribute, ")");
  const words = qualifierWords(cursor);
  const qualifiers = words.filter((word) => isOneOf(QUALIFIERS, word));
  const directives = words.filter((word) => isOneOf(LEGACY_QUALIFIERS, word));
  const choices = !delta && cursor.accept("choice-domain") ? cursor.separated(",", choiceDomain) : [];
  return names.flatMap(({ name, location }) => [
    { kind: "relation", name, columns, qualifiers, choices, ...delta, location } satisfies ast.Item,
    ...directives.map(
      (directive): ast.Directive => ({ kind: "directive", directive, relation: name, parameters: [], location }),
    ),
  ]);
}

function deltaSource(cursor: Cursor): ast.Name {
  cursor.expect("debug_delta");
  cursor.expect("(");
  const name = cursor.name("a relation's name");
  cursor.expect(")");
  return name;
}

function qualifierWords(cursor: Cursor): string[] {
  const words: string[] = [];
  while (isOneOf([...QUALIFIERS, ...LEGACY_QUALIFIERS], cursor.token.text)) {
    const { text, location } = cursor.take();
    // As in Soufflé, any representation may follow btree_delete.
    const isRival = (word: string): boolean => word !== "btree_delete" && isOneOf(REPRESENTATIONS, word);
    const rival = words.find(isOneOf(REPRESENTATIONS, text) ? isRival : (word) => word === text);
    if (rival !== undefined) cursor.diagnostics.error(location, `this relation is already ${rival}`);
    else if (!words.includes(text)) words.push(text);
    if (isOneOf(LEGACY_QUALIFIERS, text) && !cursor.legacy) {
      const hint = `write a .${text} directive`;
      cursor.diagnostics.warning("deprecated-qualifier", location, `the qualifier ${text} is deprecated`, hint);
    }
  }
  return words;
}

function choiceDomain(cursor: Cursor): ast.ChoiceDomain {
  const { location } = cursor.token;
  const column = (): ast.Name => cursor.name("a column's name");
  if (!cursor.accept("(")) return { kind: "choice-domain", columns: [column()], location };
  const columns = cursor.separated(",", column);
  cursor.expect(")");
  return { kind: "choice-domain", columns, location };
}

export function functorDeclaration(cursor: Cursor): ast.FunctorDeclaration {
  const { location } = cursor.take();
  const { name } = cursor.name("a functor's name");
  const parameters = cursor.list("(", functorParameter, ")");
  cursor.expect(":");
  return { kind: "functor", name, parameters, result: typeName(cursor), stateful: cursor.accept("stateful"), location };
}

function functorParameter(cursor: Cursor): ast.Attribute {
  const annotations = outerAnnotations(cursor);
  const { location } = cursor.token;
  const name = cursor.following.text === ":" ? cursor.name("a parameter's name").name : "";
  if (name !== "") cursor.take();
  return annotated(annotations, { kind: "attribute", name, type: typeName(cursor), location });
}

export function lattice(cursor: Cursor): ast.Lattice {
  const { location } = cursor.take();
  const { name } = cursor.name("a type");
  cursor.expect("<");
  cursor.expect(">");
  return { kind: "lattice", name, operations: cursor.list("{", latticeOperation, "}"), location };
}

function latticeOperation(cursor: Cursor): ast.LatticeOperation {
  const { text: name, location } = cursor.token;
  if (!isOneOf(LATTICE_OPERATIONS, name)) {
    cursor.unexpected("Bottom, Top, Lub, Glb or Leq", didYouMean(name, LATTICE_OPERATIONS));
  }
  cursor.take();
  cursor.expect("->");
  return { kind: "lattice-operation", name, value: term(cursor), location };
}

export function directives(cursor: Cursor): ast.Directive[] {
  const directive = cursor.take().text.slice(1) as ast.Directive["directive"];
  const relations = cursor.separated(",", () => cursor.qualifiedName("a relation's name"));
  const parameters = cursor.at("(") ? cursor.list("(", parameter, ")") : [];
  return relations.map(({ name, location }) => ({
    kind: "directive",
    directive,
    relation: name,
    parameters,
    location,
  }));
}

function parameter(cursor: Cursor): ast.Parameter {
  const { name: key, location } = cursor.name("a parameter's name");
  cursor.expect("=");
  const { kind, text } = cursor.token;
  if (kind === "string") return { kind: "parameter", key, value: cursor.string("a value"), location };
  const isBare = kind === "number" || text === "true" || text === "false";
  return { kind: "parameter", key, value: isBare ? cursor.take().text : cursor.name("a value").name, location };
}

export function pragma(cursor: Cursor): ast.Pragma {
  const { location } = cursor.take();
  const key = cursor.string("an option's name, in quotes");
  return { kind: "pragma", key, value: cursor.token.kind === "string" ? cursor.string("a value") : "", location };
}
