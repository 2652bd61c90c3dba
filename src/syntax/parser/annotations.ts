// Doc comments and `@[tags]`. A doc comment is attached to the token after it, so one in a place that
// takes no annotation is an ordinary comment.
import type { Annotation, Tag } from "../ast.js";
import type { Cursor } from "./cursor.js";

const CLOSERS: ReadonlyMap<string, string> = new Map([
  ["(", ")"],
  ["[", "]"],
  ["{", "}"],
]);

const NONE: readonly Annotation[] = [];

/** The annotations that come before what they describe. */
export function outerAnnotations(cursor: Cursor): readonly Annotation[] {
  return annotations(cursor, false);
}

/** The annotations that come first inside what they describe. */
export function innerAnnotations(cursor: Cursor): readonly Annotation[] {
  return annotations(cursor, true);
}

function annotations(cursor: Cursor, inner: boolean): readonly Annotation[] {
  const opener = inner ? "@!" : "@";
  if (!cursor.token.docs && !cursor.at(opener)) return NONE;
  const found: Annotation[] = [];
  for (;;) {
    for (const doc of cursor.token.docs ?? []) if (doc.inner === inner) found.push(doc);
    if (!cursor.at(opener)) return found;
    found.push(tag(cursor, inner));
  }
}

function tag(cursor: Cursor, inner: boolean): Tag {
  const start = cursor.position;
  cursor.take();
  cursor.expect("[");
  const name = cursor.token.kind === "word" ? cursor.take().text : cursor.unexpected("an annotation's name");
  if (!cursor.at("]") && !cursor.at("=") && !CLOSERS.has(cursor.token.text)) cursor.unexpected('"]", "=" or a bracket');

  const input: string[] = [];
  const awaited = ["]"];
  for (;;) {
    const { kind, text } = cursor.token;
    if (text === awaited.at(-1)) awaited.pop();
    else if (CLOSERS.has(text)) awaited.push(CLOSERS.get(text)!);
    else if (kind === "end" || (kind === "mark" && /^[)\]}"#\\]/.test(text))) cursor.unexpected(`"${awaited.at(-1)}"`);
    cursor.take();
    if (awaited.length === 0) return { kind: "tag", inner, name, input, location: cursor.spanFrom(start) };
    if (kind === "directive") input.push(".", text.slice(1));
    else input.push(text);
  }
}

/** The node, with these before any annotations that it has. */
export function annotated<Node extends { readonly kind: string; readonly annotations?: readonly Annotation[] }>(
  added: readonly Annotation[],
  node: Node,
): Node {
  return added.length === 0 ? node : { ...node, annotations: [...added, ...(node.annotations ?? [])] };
}
