// The items that start with a directive, except components. Each function starts at its directive.
import type * as ast from "../ast.js";
import { correction, replacement } from "../hints.js";
import { cover } from "../spans.js";
import { isOneOf, LEGACY_QUALIFIERS, QUALIFIERS, REPRESENTATIONS } from "../tokens.js";
import { annotated, innerAnnotations, outerAnnotations } from "./annotations.js";
import type { Cursor, ParsedName } from "./cursor.js";
import { term } from "./terms.js";

const LATTICE_OPERATIONS = ["Bottom", "Top", "Lub", "Glb", "Leq"] as const;

export function typeDeclaration(cursor: Cursor): ast.TypeDeclaration {
  const start = cursor.position;
  const directive = cursor.take();
  const written = cursor.name("a type's name");
  const { name } = written;
  const span = (): ast.Span => cursor.spanFrom(start, written);
  if (directive.text === ".type") {
    if (cursor.accept("<:")) return { kind: "subset-type", name, base: typeName(cursor), location: span() };
    if (cursor.accept("=")) {
      if (cursor.at("["))
        return { kind: "record-type", name, fields: cursor.list("[", attribute, "]"), location: span() };
      if (cursor.at("@") || cursor.peek(1).text === "{") {
        return { kind: "adt-type", name, branches: cursor.separated("|", branch), location: span() };
      }
      return { kind: "union-type", name, members: cursor.separated("|", typeName), location: span() };
    }
    // No item starts like this, so it is not the legacy form with another item after it.
    if (/^[:<[{]/.test(cursor.token.text)) cursor.unexpected('"<:" or "="', `write .type ${name} <: symbol`);
  }

  const base = directive.text === ".number_type" ? "number" : "symbol";
  const location = span();
  if (!cursor.legacy) {
    const hint = replacement(location, `.type ${name} <: ${base}`);
    cursor.diagnostics.warning("deprecated-type-decl", location, "this way to declare a type is deprecated", hint);
  }
  const implied: ast.Span = { ...directive.location, generated: true };
  return { kind: "subset-type", name, base: { kind: "name", name: base, location: implied }, location };
}

function typeName(cursor: Cursor): ast.Name {
  return cursor.qualifiedName("a type");
}

function branch(cursor: Cursor): ast.BranchDeclaration {
  const outer = outerAnnotations(cursor);
  const start = cursor.position;
  const name = cursor.name("a branch's name");
  cursor.expect("{");
  const annotations = [...outer, ...innerAnnotations(cursor)];
  const fields = cursor.listUntil(attribute, "}");
  const location = cursor.spanFrom(start, name);
  return annotated(annotations, { kind: "branch-declaration", name: name.name, fields, location });
}

function attribute(cursor: Cursor): ast.Attribute {
  const annotations = outerAnnotations(cursor);
  const start = cursor.position;
  const name = cursor.name("a name and its type");
  if (!cursor.accept(":")) cursor.unexpected('":"', `each name has a type, as in ${name.name}: symbol`);
  const type = typeName(cursor);
  const isLattice = cursor.accept("<") && cursor.expect(">");
  const plain: ast.Attribute = { kind: "attribute", name: name.name, type, location: cursor.spanFrom(start, name) };
  return annotated(annotations, isLattice ? { ...plain, lattice: true } : plain);
}

export function relationDeclarations(cursor: Cursor): (ast.RelationDeclaration | ast.Directive)[] {
  cursor.take();
  const names = cursor.separated(",", () => cursor.name("a relation's name"));
  const afterNames = cursor.position;
  const delta = names.length === 1 && cursor.accept("=") ? { deltaOf: deltaSource(cursor) } : undefined;
  const columns = delta ? [] : cursor.list("(", attribute, ")");
  const words = qualifierWords(cursor);
  const qualifiers = words.filter((word) => isOneOf(QUALIFIERS, word));
  const directives = words.filter((word) => isOneOf(LEGACY_QUALIFIERS, word));
  const choices = !delta && cursor.accept("choice-domain") ? cursor.separated(",", choiceDomain) : [];
  const shared = cursor.spanFrom(afterNames);

  const items: (ast.RelationDeclaration | ast.Directive)[] = [];
  for (const written of names) {
    const { name } = written;
    const location = listedSpan(written, shared);
    items.push({ kind: "relation", name, columns, qualifiers, choices, location, ...delta });
    for (const directive of directives)
      items.push({ kind: "directive", directive, relation: name, parameters: [], location });
  }
  return items;
}

/** The span of the item for one relation of a list: from its name to the end of what they all share. */
function listedSpan({ location: name }: ParsedName, shared: ast.Span): ast.Span {
  const { file, line, column, endLine, endColumn, generated } = cover(name, shared);
  const span = { file, line, column, endLine, endColumn, name };
  return generated ? { ...span, generated } : span;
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
  while (isOneOf(QUALIFIERS, cursor.token.text) || isOneOf(LEGACY_QUALIFIERS, cursor.token.text)) {
    const { text, location } = cursor.take();
    // As in Soufflé, any representation may follow btree_delete.
    const isRival = (word: string): boolean => word !== "btree_delete" && isOneOf(REPRESENTATIONS, word);
    const rival = words.find(isOneOf(REPRESENTATIONS, text) ? isRival : (word) => word === text);
    if (rival !== undefined) cursor.error(location, `this relation is already ${rival}`);
    else if (!words.includes(text)) words.push(text);
    if (isOneOf(LEGACY_QUALIFIERS, text) && !cursor.legacy) {
      const hint = `write a .${text} directive`;
      cursor.diagnostics.warning("deprecated-qualifier", location, `the qualifier ${text} is deprecated`, hint);
    }
  }
  return words;
}

function choiceDomain(cursor: Cursor): ast.ChoiceDomain {
  const start = cursor.position;
  const column = (): ast.Name => cursor.name("a column's name");
  if (!cursor.accept("(")) return { kind: "choice-domain", columns: [column()], location: cursor.spanFrom(start) };
  const columns = cursor.separated(",", column);
  cursor.expect(")");
  return { kind: "choice-domain", columns, location: cursor.spanFrom(start) };
}

export function functorDeclaration(cursor: Cursor): ast.FunctorDeclaration {
  const start = cursor.position;
  cursor.take();
  const name = cursor.name("a functor's name");
  const parameters = cursor.list("(", functorParameter, ")");
  cursor.expect(":");
  const result = typeName(cursor);
  const stateful = cursor.accept("stateful");
  return { kind: "functor", name: name.name, parameters, result, stateful, location: cursor.spanFrom(start, name) };
}

function functorParameter(cursor: Cursor): ast.Attribute {
  const annotations = outerAnnotations(cursor);
  const start = cursor.position;
  const name = cursor.peek(1).text === ":" ? cursor.name("a parameter's name") : undefined;
  if (name) cursor.take();
  const type = typeName(cursor);
  const location = cursor.spanFrom(start, name);
  return annotated(annotations, { kind: "attribute", name: name?.name ?? "", type, location });
}

export function lattice(cursor: Cursor): ast.Lattice {
  const start = cursor.position;
  cursor.take();
  const name = cursor.name("a type");
  cursor.expect("<");
  cursor.expect(">");
  const operations = cursor.list("{", latticeOperation, "}");
  return { kind: "lattice", name: name.name, operations, location: cursor.spanFrom(start, name) };
}

function latticeOperation(cursor: Cursor): ast.LatticeOperation {
  const start = cursor.position;
  const { text: name, location } = cursor.token;
  if (!isOneOf(LATTICE_OPERATIONS, name)) {
    cursor.unexpected("Bottom, Top, Lub, Glb or Leq", correction(name, location, LATTICE_OPERATIONS));
  }
  cursor.take();
  cursor.expect("->");
  return { kind: "lattice-operation", name, value: term(cursor), location: cursor.spanFrom(start) };
}

export function directives(cursor: Cursor): ast.Directive[] {
  const directive = cursor.take().text.slice(1) as ast.Directive["directive"];
  const relations = cursor.separated(",", () => cursor.qualifiedName("a relation's name"));
  const afterNames = cursor.position;
  const parameters = cursor.at("(") ? cursor.list("(", parameter, ")") : [];
  const shared = cursor.position > afterNames ? cursor.spanFrom(afterNames) : undefined;
  return relations.map((written) => ({
    kind: "directive",
    directive,
    relation: written.name,
    parameters,
    location: listedSpan(written, shared ?? written.location),
  }));
}

function parameter(cursor: Cursor): ast.Parameter {
  const start = cursor.position;
  const key = cursor.name("a parameter's name");
  cursor.expect("=");
  return { kind: "parameter", key: key.name, value: parameterValue(cursor), location: cursor.spanFrom(start, key) };
}

function parameterValue(cursor: Cursor): string {
  const { kind, text } = cursor.token;
  if (kind === "string") return cursor.string("a value");
  return kind === "number" || text === "true" || text === "false" ? cursor.take().text : cursor.name("a value").name;
}

export function pragma(cursor: Cursor): ast.Pragma {
  const start = cursor.position;
  cursor.take();
  const key = cursor.string("an option's name, in quotes");
  const value = cursor.token.kind === "string" ? cursor.string("a value") : "";
  return { kind: "pragma", key, value, location: cursor.spanFrom(start) };
}
