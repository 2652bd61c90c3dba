// Reads programs from text alone, and gives what came of it in forms that are easy to compare.
import { Diagnostics } from "../../src/syntax/diagnostics.js";
import { print } from "../../src/syntax/print.js";
import { readProgram } from "../../src/syntax/read.js";

/** `files` are what it can include, by name. */
export function read(text, { files = {}, ...options } = {}) {
  const diagnostics = new Diagnostics();
  const include = (name) => (name in files ? { name, text: files[name] } : undefined);
  const reading = readProgram({ name: "main.dl", text }, { include, ...options }, diagnostics);
  return { reading, diagnostics, items: reading.program.items };
}

export function findings(diagnostics, wanted = "error") {
  return diagnostics.all
    .filter(({ severity }) => severity === wanted)
    .map(({ file, line, column, message }) => `${file}:${line}:${column} ${message}`);
}

export const errors = (text, options) => findings(read(text, options).diagnostics);
export const warnings = (text, options) => findings(read(text, options).diagnostics, "warning");

/** The items of a valid program, printed on one line. */
export function printed(text, options) {
  const { items, diagnostics } = read(text, options);
  diagnostics.throwIfErrors();
  return items.map(print).join(" ");
}

export function withoutLocations(node) {
  return JSON.parse(JSON.stringify(node, (key, value) => (key === "location" ? undefined : value)));
}

function offsetsOf(text, { line, column, endLine, endColumn }) {
  const lines = text.split("\n");
  const offset = (line, column) => lines.slice(0, line - 1).reduce((sum, { length }) => sum + length + 1, column - 1);
  return [offset(line, column), offset(endLine, endColumn)];
}

export const textAt = (text, span) => text.slice(...offsetsOf(text, span));

/** The text after a diagnostic's fix, as an editor would apply it. */
export function withFix(text, { fix }) {
  const [from, to] = offsetsOf(text, fix);
  return text.slice(0, from) + fix.text + text.slice(to);
}
