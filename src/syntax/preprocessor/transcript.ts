// Turns preprocessed tokens back into text. The text needs no other file and no macro, and its `#line` markers
// keep each token on its original line.
import type { Location } from "../ast.js";
import { annotationLines } from "../print.js";
import { quote, type Token, type TokenSource } from "../tokens.js";

/** A longer stretch without tokens is crossed by a marker, and not by blank lines. */
const MOST_BLANK_LINES = 1000;

export function transcribe(stream: TokenSource, mainName: string): string {
  const folder = mainName.slice(0, mainName.length - baseName(mainName).length);
  const parts: string[] = [];
  let file = mainName;
  let line = 1;
  let column = 1;

  const write = (text: string): void => {
    parts.push(text);
    column += text.length;
  };
  const startLine = (to: Location): void => {
    const ahead = to.line - line;
    if (to.file === file && ahead >= (column === 1 ? 0 : 1) && ahead <= MOST_BLANK_LINES) write("\n".repeat(ahead));
    else write(`${column === 1 ? "" : "\n"}#line ${to.line} ${quote(portableName(to.file, folder))}\n`);
    ({ file, line } = to);
    column = 1;
  };

  let previous: Token | undefined;
  for (let token = stream.next(); token.kind !== "end"; token = stream.next()) {
    const { text, location, gap, docs = [] } = token;
    for (const doc of docs) {
      startLine(doc.location);
      write(annotationLines([doc], doc.inner));
      line += doc.text.split("\n").length;
      column = 1;
    }
    if (gap === "line" || docs.length > 0 || location.file !== file) startLine(location);
    if (gap !== "none" || (previous && wouldMerge(previous, token))) {
      write(" ".repeat(Math.max(location.column - column, column === 1 ? 0 : 1)));
    }
    write(text);
    previous = token;
  }
  return `${parts.join("")}\n`;
}

/** Tokens that a macro put side by side, such as `:` and `-`, must not be read back as one. */
function wouldMerge(left: Token, right: Token): boolean {
  return /^(?:[\w?]{2}|:[-:]|<[:=]|[>!]=|->|@!|\/[/*])$/.test(left.text.slice(-1) + right.text[0]);
}

/** The text is kept in generated modules, which must not depend on where the project was. */
function portableName(name: string, folder: string): string {
  const inside = name.startsWith(folder) ? name.slice(folder.length) : baseName(name);
  return /^(?:[/\\]|\w:)/.test(inside) ? baseName(name) : inside.replaceAll("\\", "/");
}

function baseName(name: string): string {
  return name.slice(Math.max(name.lastIndexOf("/"), name.lastIndexOf("\\")) + 1);
}
