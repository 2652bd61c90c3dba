// A source file, printed by ts-morph from structures in one go: it is slow to edit node by node.
import { IndentationText, Project, type StatementStructures, type WriterFunction } from "ts-morph";

export type Statement = StatementStructures | string;

/** Statements that stand together. A blank line parts one paragraph from the next. */
export type Paragraph = readonly Statement[];

/**
 * Stands in for finished code, which then goes around ts-morph. Its writer guesses where strings and
 * comments end, so that a symbol such as `"\\"` misleads it, and it parses all that it writes.
 */
export type Verbatim = (code: string) => string;

const blankLine: WriterFunction = (writer) => writer.blankLineIfLastNot();

export function printSourceFile(paragraphs: (verbatim: Verbatim) => readonly Paragraph[]): string {
  const pieces: string[] = [];
  // No literal or comment of ours holds a control character, so no text can pass for a marker.
  const statements = paragraphs((code) => `\u0001${pieces.push(code) - 1}\u0001`)
    .filter((paragraph) => paragraph.length > 0)
    .flatMap((paragraph, index) => (index === 0 ? paragraph : [blankLine, ...paragraph]));

  const project = new Project({
    useInMemoryFileSystem: true,
    skipLoadingLibFiles: true,
    manipulationSettings: { indentationText: IndentationText.TwoSpaces },
  });
  const parts = project.createSourceFile("module.ts", { statements }).getFullText().split("\u0001");
  return parts
    .map((part, index) => (index % 2 === 0 ? part : indented(pieces[Number(part)]!, parts[index - 1]!)))
    .join("");
}

/** Lines up every line of the code with its first, which continues the text before it. */
function indented(code: string, before: string): string {
  const indent = /^ */.exec(before.slice(before.lastIndexOf("\n") + 1))![0];
  return indent === "" ? code : code.replace(/\n(?!\n)/g, `\n${indent}`);
}
