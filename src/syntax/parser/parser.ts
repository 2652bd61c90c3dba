// Parses a program by recursive descent. An item with an error is left out, and reading goes on at the
// next one, so that one pass finds the mistakes of a whole file.
import type * as ast from "../ast.js";
import { replacement } from "../hints.js";
import { enforce, exceeds } from "../limits.js";
import { warnOfStrayAnnotations } from "../preprocessor/stray-annotations.js";
import { cover, endOf } from "../spans.js";
import { walk } from "../walk.js";
import { annotated, innerAnnotations, outerAnnotations } from "./annotations.js";
import { type Cursor, SyntaxFault } from "./cursor.js";
import {
  directives,
  functorDeclaration,
  lattice,
  pragma,
  relationDeclarations,
  typeDeclaration,
} from "./declarations.js";
import { explainForeignSyntax } from "./foreign-syntax.js";
import { continuesItem, earlierFault, recordOmission, type Scope, skipItem, unknownDirective } from "./recovery.js";
import { atom, body } from "./terms.js";

export function parseItems(cursor: Cursor, scope: Scope = "program"): ast.Item[] {
  const items: ast.Item[] = [];
  const { braces } = cursor;
  const atEnd = (): boolean =>
    cursor.token.kind === "end" || (scope === "component" && cursor.at("}") && cursor.braces <= braces);

  /** Where the previous item starts, among the tokens and among the items, if an error may still take it back. */
  let previous: { readonly start: number; readonly index: number } | undefined;

  for (;;) {
    let start = cursor.position;
    cursor.forgetBefore(previous?.start ?? start - 1);
    try {
      const annotations = outerAnnotations(cursor);
      if (atEnd()) {
        warnOfStrayAnnotations(annotations, cursor.diagnostics);
        return items;
      }
      start = cursor.position;
      const index = items.length;
      const isComponent = cursor.at(".comp");
      for (const parsed of item(cursor, scope)) {
        if (!isComponent && exceeds("nesting", cursor.position - start)) checkHeight(parsed);
        items.push(annotated(annotations, parsed));
      }
      previous = isComponent ? undefined : { start, index };
    } catch (error) {
      if (!(error instanceof SyntaxFault)) throw error;
      const before = previous ? cursor.takenSince(previous.start).slice(0, start - previous.start) : [];
      const earlier = earlierFault(before, cursor.takenSince(start), cursor.token);
      cursor.report(earlier ?? explainForeignSyntax(cursor, start) ?? error);
      skipItem(cursor, start, atEnd);
      cursor.braces = braces;
      const broken = cursor.takenSince(start);
      recordOmission(cursor, broken, scope);
      if (previous && continuesItem(before, broken)) {
        items.length = previous.index;
        recordOmission(cursor, before, scope);
      }
      previous = undefined;
    }
  }
}

/** A chain such as `a + b + c` is read in a loop, but makes a tree as deep as it is long. */
function checkHeight(root: ast.Item): void {
  const depths = new Map<ast.Node | undefined, number>();
  walk(root, (node, parent) => {
    const depth = (depths.get(parent) ?? -1) + 1;
    enforce("nesting", depth, node.location);
    depths.set(node, depth);
  });
}

function item(cursor: Cursor, scope: Scope): readonly ast.Item[] {
  const { kind, text } = cursor.token;
  if (kind === "word") return [clause(cursor)];
  switch (text) {
    case ".decl":
      return relationDeclarations(cursor);
    case ".type":
    case ".symbol_type":
    case ".number_type":
      return [typeDeclaration(cursor)];
    case ".input":
    case ".output":
    case ".printsize":
    case ".limitsize":
      return directives(cursor);
    case ".lattice":
      return [lattice(cursor)];
    case ".comp":
      return [cursor.nested(component)];
    case ".init":
      return [instance(cursor)];
    case ".functor":
    case ".pragma":
      if (scope === "component") cursor.fail(`a component cannot hold a ${text}`, "move it to the top level");
      return [text === ".functor" ? functorDeclaration(cursor) : pragma(cursor)];
    case ".override":
      if (scope === "program") cursor.fail("only a component can hold an .override");
      return [override(cursor)];
    case ".plan":
      return cursor.fail("a .plan must follow a rule");
    default:
      if (text === "." && cursor.peek(1).kind === "word" && cursor.peek(1).gap === "none") {
        throw unknownDirective(cursor.token, cursor.peek(1));
      }
      return cursor.unexpected("a rule, a fact or a directive");
  }
}

function clause(cursor: Cursor): ast.Clause | ast.Subsumption {
  const start = cursor.position;
  const first = atom(cursor);
  if (cursor.accept(".")) return { kind: "clause", heads: [first], body: [], location: cursor.spanFrom(start) };

  const dominator = cursor.accept("<=") ? atom(cursor) : undefined;
  const heads = [first];
  while (!dominator && cursor.accept(",")) heads.push(annotated(outerAnnotations(cursor), atom(cursor)));
  if (!cursor.accept(":-")) unfinished(cursor, first, dominator || heads.length > 1 ? '":-"' : '"." or ":-"');
  const annotations = innerAnnotations(cursor);
  const literals = body(cursor);
  if (!cursor.accept(".")) unfinished(cursor, first, '",", ";" or "."');

  const plans = cursor.accept(".plan") ? cursor.separated(",", plan) : undefined;
  const location = cursor.spanFrom(start);
  const rule: ast.Clause | ast.Subsumption = dominator
    ? { kind: "subsumption", dominated: first, dominator, body: literals, location }
    : { kind: "clause", heads, body: literals, location };
  return annotated(annotations, plans ? { ...rule, plans } : rule);
}

function unfinished(cursor: Cursor, head: ast.Atom, wanted: string): never {
  const { kind, gap, location } = cursor.token;
  if (gap !== "line" && kind !== "end") cursor.unexpected(wanted);
  const hint = kind === "end" ? "the final dot is missing" : "one is missing at the end of the line before";
  // An indented line goes on with the clause, so there it is not a dot that is missing.
  const lacksDot = wanted.includes('"."') && (kind === "end" || location.column <= head.location.column);
  if (lacksDot) cursor.unexpected(wanted, replacement(endOf(cursor.previous!.location), ".", hint));
  cursor.unexpected(wanted, kind === "end" ? undefined : hint);
}

function plan(cursor: Cursor): ast.Plan {
  const start = cursor.position;
  const version = wholeNumber(cursor);
  cursor.expect(":");
  return { kind: "plan", version, order: cursor.list("(", wholeNumber, ")"), location: cursor.spanFrom(start) };
}

function wholeNumber(cursor: Cursor): number {
  return /^\d{1,9}$/.test(cursor.token.text) ? Number(cursor.take().text) : cursor.unexpected("a whole number");
}

function component(cursor: Cursor): ast.Component {
  const start = cursor.position;
  cursor.take();
  const { name, args: parameters, location: signature } = componentType(cursor);
  const bases: ast.ComponentType[] = [];
  while (cursor.accept(":") || cursor.accept(",")) bases.push(componentType(cursor));
  const brace = cursor.expect("{");
  const header = cursor.spanFrom(start);
  const annotations = innerAnnotations(cursor);
  const items = parseItems(cursor, "component");
  if (!cursor.accept("}")) {
    cursor.error(brace.location, `component ${name} is never closed`, "a } is missing");
    // The component has taken in the rest of the program.
    cursor.diagnostics.omissions.addUnknownText();
  }
  const location = { ...cover(header, cursor.previous!.location), name: signature.name, args: signature.args };
  return annotated(annotations, { kind: "component", name, parameters, bases, items, location });
}

function componentType(cursor: Cursor): ast.ComponentType {
  const start = cursor.position;
  const name = cursor.name("a component's name");
  const args = cursor.accept("<") ? cursor.separated(",", () => cursor.name("a type or a component")) : [];
  if (args.length > 0 && !cursor.accept(">")) cursor.unexpected('"," or ">"');
  const location = { ...cursor.spanFrom(start, name), args: args.map((arg) => arg.location) };
  return { kind: "component-type", name: name.name, args: args.map((arg) => arg.name), location };
}

function instance(cursor: Cursor): ast.Instance {
  const start = cursor.position;
  cursor.take();
  const name = cursor.name("an instance's name");
  cursor.expect("=");
  const component = componentType(cursor);
  return { kind: "instance", name: name.name, component, location: cursor.spanFrom(start, name) };
}

function override(cursor: Cursor): ast.Override {
  const start = cursor.position;
  cursor.take();
  const name = cursor.name("a relation's name");
  return { kind: "override", relation: name.name, location: cursor.spanFrom(start, name) };
}
