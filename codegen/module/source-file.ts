// A source file, printed by ts-morph from structures in one go: it is slow to edit node by node.
import { randomBytes } from "node:crypto";
import { IndentationText, Project, type StatementStructures, ts, type WriterFunction } from "ts-morph";

/** Statements that stand together. A blank line parts one paragraph from the next. */
export type Paragraph = readonly (StatementStructures | string)[];

/**
 * Gives an identifier that stands in for finished code, which then goes around ts-morph. Its writer
 * guesses where strings and comments end, so that a symbol such as `"\\"` misleads it, and it
 * parses all that it writes.
 */
export type Verbatim = (code: string) => string;

/** What becomes of the structures. Verbatim code is never converted. */
export type Language = "typescript" | "javascript" | "declarations";

const blankLine: WriterFunction = (writer) => writer.blankLineIfLastNot();

export function printSourceFile(paragraphs: (verbatim: Verbatim) => readonly Paragraph[], language: Language): string {
  const pieces: string[] = [];
  const marker = `verbatim_${randomBytes(8).toString("hex")}_`;
  const statements = paragraphs((code) => marker + (pieces.push(code) - 1))
    .filter((paragraph) => paragraph.length > 0)
    .flatMap((paragraph) => [blankLine, ...paragraph])
    .slice(1);

  const project = new Project({
    useInMemoryFileSystem: true,
    skipLoadingLibFiles: true,
    manipulationSettings: { indentationText: IndentationText.TwoSpaces },
  });
  const outline = convert(project.createSourceFile("module.ts", { statements }).getFullText(), language);
  // The writer leaves a space before a line break that it did not make.
  return outline.replace(new RegExp(` +$|( ?)${marker}(\\d+)`, "gm"), (_, space: string, index: string, at: number) => {
    if (index === undefined) return "";
    const code = pieces[Number(index)]!;
    const indent = /^ */.exec(outline.slice(outline.lastIndexOf("\n", at) + 1, at + space.length))![0];
    return (code.startsWith("\n") ? "" : space) + (indent === "" ? code : code.replace(/\n(?!\n)/g, `\n${indent}`));
  });
}

function convert(typescript: string, language: Language): string {
  if (language === "typescript") return typescript;
  const transpile = language === "javascript" ? ts.transpileModule : ts.transpileDeclaration;
  const compilerOptions = {
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.ES2022,
    newLine: ts.NewLineKind.LineFeed,
    // Otherwise it drops the imports that only verbatim code uses.
    verbatimModuleSyntax: true,
  };
  // The compiler drops blank lines but keeps doc comments, and it always indents by four.
  const { outputText } = transpile(typescript.replaceAll("\n\n", "\n/** */\n"), { compilerOptions });
  return outputText.replace(/^ *\/\*\* \*\/$/gm, "").replace(/^( {4})+/gm, (indent) => indent.slice(indent.length / 2));
}
