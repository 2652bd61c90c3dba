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
