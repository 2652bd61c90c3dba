// Arithmetic on stretches of source text.
import type { NodeLocation, Span } from "./ast.js";

/** The smallest span that holds both. If they are in different files, it is the first. */
export function cover(first: Span, second: Span): Span {
  if (first.file !== second.file) return first;
  const start = startsBefore(second, first) ? second : first;
  return spanOf(start, endsAfter(second, first) ? second : first, first.generated ?? second.generated);
}

/** From the start of one span to the end of another. */
export function spanOf({ file, line, column }: Span, { endLine, endColumn }: Span, generated?: true): Span {
  return generated ? { file, line, column, endLine, endColumn, generated } : { file, line, column, endLine, endColumn };
}

export function startsBefore(a: Span, b: Span): boolean {
  return a.line < b.line || (a.line === b.line && a.column < b.column);
}

export function endsAfter(a: Span, b: Span): boolean {
  return a.endLine > b.endLine || (a.endLine === b.endLine && a.endColumn > b.endColumn);
}

/** The empty span just after this one. */
export function endOf(span: Span): Span {
  return { ...span, line: span.endLine, column: span.endColumn };
}

/** The characters `[from, to)` of a token, or the whole token if the source does not spell it on one line. */
export function sliceOf(token: Span, from: number, to: number): Span {
  if (token.generated || token.endLine !== token.line) return token;
  return { ...token, column: token.column + from, endColumn: token.column + to };
}

/** Where a node's name is written. */
export function nameSpan({ location }: { readonly location: NodeLocation }): NodeLocation {
  return location.name ?? location;
}

/** The characters `[from, to)` of a file. */
export function spanIn(file: string, text: string, from: number, to: number): Span {
  const positionOf = (offset: number): [line: number, column: number] => {
    let line = 1;
    let lineStart = 0;
    for (let at = text.indexOf("\n"); at >= 0 && at < offset; at = text.indexOf("\n", at + 1)) {
      line++;
      lineStart = at + 1;
    }
    return [line, offset - lineStart + 1];
  };
  const [line, column] = positionOf(from);
  const [endLine, endColumn] = positionOf(to);
  return { file, line, column, endLine, endColumn };
}
