// A program, by recursive descent. An item with an error is left out, and reading goes on at the
// next one, so that one pass finds the mistakes of a whole file.
import type * as ast from "../ast.js";
import { didYouMean } from "../diagnostics.js";
import { enforce, exceeds } from "../limits.js";
import { DIRECTIVES } from "../tokens.js";
import { walk } from "../walk.js";
import { annotated, innerAnnotations, outerAnnotations, warnOfStrayAnnotations } from "./annotations.js";
import { Abandoned, type Cursor } from "./cursor.js";
import {
  directives,
  functorDeclaration,
  lattice,
  pragma,
  relationDeclarations,
  typeDeclaration,
} from "./declarations.js";
import { atom, body } from "./terms.js";

type Scope = "program" | "component";

export function parseItems(cursor: Cursor, scope: Scope = "program"): ast.Item[] {
  const items: ast.Item[] = [];
  const { braces } = cursor;
  const atEnd = (): boolean =>
    cursor.token.kind === "end" || (scope === "component" && cursor.at("}") && cursor.braces <= braces);

  for (;;) {
    const start = cursor.taken;
    try {
      const annotations = outerAnnotations(cursor);
      if (atEnd()) {
        warnOfStrayAnnotations(annotations, cursor.diagnostics);
        return items;
      }
      for (const parsed of item(cursor, scope)) {
        if (exceeds("nesting", cursor.taken - start) && parsed.kind !== "component") checkHeight(parsed);
        items.push(annotated(annotations, parsed));
      }
    } catch (error) {
      if (!(error instanceof Abandoned)) throw error;
      if (cursor.taken === start) cursor.take();
      skipItem(cursor, atEnd);
      cursor.braces = braces;
    }
  }
}

/** Stops at a directive, or after a dot that ends its line. A component's body is passed over whole. */
function skipItem(cursor: Cursor, atEnd: () => boolean): void {
  while (!atEnd() && (cursor.token.kind !== "directive" || cursor.at(".plan"))) {
    const { text } = cursor.take();
    if (text === "." && cursor.token.gap === "line" && !cursor.at(".plan")) return;
    if (text === "{" && cursor.token.kind === "directive") {
      const inside = cursor.braces;
      while (cursor.braces >= inside && cursor.token.text !== "") cursor.take();
      return;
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
  const { kind, text, location } = cursor.token;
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
      cursor.take();
      return [{ kind: "override", relation: cursor.name("a relation's name").name, location }];
    case ".plan":
      return cursor.fail("a .plan must follow a rule");
    default:
      return text === "." ? unknownDirective(cursor) : cursor.unexpected("a rule, a fact or a directive");
  }
}

function unknownDirective(cursor: Cursor): never {
  const { kind, text, gap } = cursor.following;
  if (kind !== "word" || gap !== "none") cursor.unexpected("a rule, a fact or a directive");
  if (DIRECTIVES.has(text)) cursor.fail(`a space must follow .${text}`);
  const known = [...DIRECTIVES].map((name) => `.${name}`);
  cursor.fail(`unknown directive .${text}`, didYouMean(`.${text}`, known));
}

function clause(cursor: Cursor): ast.Clause | ast.Subsumption {
  const first = atom(cursor);
  const { location } = first;
  if (cursor.accept(".")) return { kind: "clause", heads: [first], body: [], location };

  const dominator = cursor.accept("<=") ? atom(cursor) : undefined;
  const heads = [first];
  while (!dominator && cursor.accept(",")) heads.push(annotated(outerAnnotations(cursor), atom(cursor)));
  if (!cursor.accept(":-")) unfinished(cursor, dominator || heads.length > 1 ? '":-"' : '"." or ":-"');
  const annotations = innerAnnotations(cursor);
  const literals = body(cursor);
  if (!cursor.accept(".")) unfinished(cursor, '",", ";" or "."');

  const rest = { body: literals, ...(cursor.accept(".plan") && { plans: cursor.separated(",", plan) }), location };
  return annotated<ast.Clause | ast.Subsumption>(
    annotations,
    dominator ? { kind: "subsumption", dominated: first, dominator, ...rest } : { kind: "clause", heads, ...rest },
  );
}

function unfinished(cursor: Cursor, wanted: string): never {
  const { kind, gap } = cursor.token;
  cursor.unexpected(
    wanted,
    gap === "line" && kind !== "end" ? "one is missing at the end of the line before" : undefined,
  );
}

function plan(cursor: Cursor): ast.Plan {
  const { location } = cursor.token;
  const version = wholeNumber(cursor);
  cursor.expect(":");
  return { kind: "plan", version, order: cursor.list("(", wholeNumber, ")"), location };
}

function wholeNumber(cursor: Cursor): number {
  return /^\d{1,9}$/.test(cursor.token.text) ? Number(cursor.take().text) : cursor.unexpected("a whole number");
}

function component(cursor: Cursor): ast.Component {
  const { location } = cursor.take();
  const { name, args: parameters } = componentType(cursor);
  const bases: ast.ComponentType[] = [];
  while (cursor.accept(":") || cursor.accept(",")) bases.push(componentType(cursor));
  const brace = cursor.expect("{");
  const annotations = innerAnnotations(cursor);
  const items = parseItems(cursor, "component");
  if (!cursor.accept("}"))
    cursor.diagnostics.error(brace.location, `component ${name} is never closed`, "a } is missing");
  return annotated(annotations, { kind: "component", name, parameters, bases, items, location });
}

function componentType(cursor: Cursor): ast.ComponentType {
  const { name, location } = cursor.name("a component's name");
  if (!cursor.accept("<")) return { kind: "component-type", name, args: [], location };
  const args = cursor.separated(",", () => cursor.name("a type or a component").name);
  if (!cursor.accept(">")) cursor.unexpected('"," or ">"');
  return { kind: "component-type", name, args, location };
}

function instance(cursor: Cursor): ast.Instance {
  const { location } = cursor.take();
  const { name } = cursor.name("an instance's name");
  cursor.expect("=");
  return { kind: "instance", name, component: componentType(cursor), location };
}
