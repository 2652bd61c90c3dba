// What the parser does after a syntax error: it finds where the next item starts, and records what
// the dropped text may have declared.
import { correction } from "../hints.js";
import { cover } from "../spans.js";
import { DIRECTIVES, isName, isUnclosedString, nestingOf, QUALIFIERS, type Token } from "../tokens.js";
import { type Cursor, SyntaxFault } from "./cursor.js";

export type Scope = "program" | "component";

/** How far ahead to look for the `:-` that shows a line to be the start of a rule. */
const MAX_HEAD_TOKENS = 200;

export function unknownDirective(dot: Token, { text, location }: Token): SyntaxFault {
  const span = cover(dot.location, location);
  if (DIRECTIVES.has(text)) return new SyntaxFault(span, `a space must follow .${text}`);
  const known = [...DIRECTIVES].map((name) => `.${name}`);
  return new SyntaxFault(span, `unknown directive .${text}`, correction(`.${text}`, span, known));
}

/**
 * The real mistake, where the parser only failed some tokens after it. `before` is the previous item,
 * and `taken` is what the parser read of the broken one.
 */
export function earlierFault(before: readonly Token[], taken: readonly Token[], next: Token): SyntaxFault | undefined {
  if (endsInDirective(before)) return unknownDirective(before.at(-2)!, before.at(-1)!);
  const [word] = taken;
  const isStray = word?.kind === "word" && taken.length === 1 && word.gap === "space";
  if (!isStray || before[0]?.kind !== "directive" || (next.gap !== "line" && next.kind !== "end")) return undefined;
  const hint = before[0].text === ".decl" ? correction(word.text, word.location, QUALIFIERS) : undefined;
  return new SyntaxFault(word.location, `expected the end of the ${before[0].text}, found "${word.text}"`, hint);
}

/** A misspelt directive after a name reads as one more part of that name, although it starts a line. */
function endsInDirective(item: readonly Token[]): boolean {
  const [dot, word] = item.slice(-2);
  return dot?.text === "." && dot.gap === "line" && word?.kind === "word" && word.gap === "none";
}

/** Takes the rest of the broken item that began at `start`. */
export function skipItem(cursor: Cursor, start: number, atEnd: () => boolean): void {
  if (cursor.position === start) cursor.take();
  const taken = cursor.takenSince(start);
  const first = taken[0]!;
  let depth = taken.reduce((sum, token) => sum + nestingOf(token), 0);
  let isInBody = taken.some(({ text }) => text === ":-");

  const atNextItem = (): boolean => {
    const { kind, text, gap, location } = cursor.token;
    const previous = cursor.previous!;
    if (kind === "directive") return text !== ".plan";
    const atAtom = startsAtom(cursor.token, cursor.peek(1));
    // Within a line, only a dot that is outside all brackets and has no space before it is taken to end a clause.
    const mayEndClause = depth <= 0 && previous.gap === "none";
    if (previous.text === ".") return gap === "line" || (gap === "space" && mayEndClause && atAtom);
    // A string that is never closed runs to the end of its line, and so takes in the dot.
    if (isUnclosedString(previous) && previous.text.trimEnd().endsWith(".")) return true;
    // With no dot to go by, a clause starts a line, and is indented no further than the broken item.
    if (gap !== "line" || !atAtom || location.column > first.location.column) return false;
    return atRule(cursor) || (!isInBody && mayEndItem(previous));
  };

  while (!atEnd() && !atNextItem()) {
    const token = cursor.take();
    depth += nestingOf(token);
    isInBody ||= token.text === ":-";
    if (token.text === "{" && (first.text === ".comp" || cursor.token.kind === "directive")) {
      // The members of a broken component must not be read as items of the scope around it.
      const inside = cursor.braces;
      while (cursor.braces >= inside && cursor.token.kind !== "end") cursor.take();
      return;
    }
  }
}

function startsAtom(first: Token, second: Token | undefined): boolean {
  return isName(first) && (second?.text === "(" || (second?.text === "." && second.gap === "none"));
}

function mayEndItem({ kind, text }: Token): boolean {
  return kind !== "mark" || /^[)\]};"]/.test(text);
}

/** Whether a `:-` comes before the end of the clause that starts here. */
function atRule(cursor: Cursor): boolean {
  for (let distance = 1; distance < MAX_HEAD_TOKENS; distance++) {
    const { kind, text, gap } = cursor.peek(distance);
    const previous = cursor.peek(distance - 1).text;
    if (text === ":-") return true;
    if (kind === "directive" || kind === "end" || (previous === "." && gap !== "none")) return false;
    if (previous === ")" && kind === "word") return false;
  }
  return false;
}

/**
 * Whether the broken tokens are likely to be the end of the item before them, as in `.type T = A B`
 * or `n = s.length`. That item then does not mean what it was parsed as.
 */
export function continuesItem(item: readonly Token[], [first, second]: readonly Token[]): boolean {
  const opener = item[0];
  if (endsInDirective(item)) return true;
  if (!opener || !first || first.kind === "directive") return false;
  if (opener.kind !== "directive") return first.kind === "word" && first.gap === "none" && second?.text !== "(";
  if (first.gap === "line" && first.location.column <= opener.location.column) return false;
  return !startsAtom(first, second) && ![".", ";", "}", "%", "-"].includes(first.text);
}

export function recordOmission(cursor: Cursor, dropped: readonly Token[], scope: Scope): void {
  const { omissions } = cursor.diagnostics;
  for (const { text } of dropped) omissions.addText(text);
  const [first, second] = dropped;
  // A brace that closes nothing means that some component ended too early, or never began.
  if (first?.text === "}") omissions.addUnknownText();
  if (![".decl", ".type", ".init", ".comp", ".functor", ".lattice"].includes(first!.text)) return;
  if (!second || !isName(second)) omissions.addUnknownName();
  else if (scope === "component") omissions.addLocalDeclaration(second.text);
}
