// Reading what is typed at the prompt: atoms, and the values in them.
import { BadValue } from "../../io/faults.js";
import { ValueReader } from "../../io/values/reader.js";
import type { Schema, ValueType } from "../../model/schema.js";
import type { Store } from "../../runtime/values/store.js";

/** Its message is the prompt's answer to a line that it cannot carry out. */
export class CommandError extends Error {}

export interface TypedAtom {
  readonly name: string;
  readonly args: readonly string[];
}

const TOKEN = /"(?:\\.|[^"\\])*"|[^"]/gsu;

/** Atoms with commas between them, or none if the text is anything else. */
export function parseAtoms(text: string): TypedAtom[] {
  const parts = splitAtCommas(text).map((part) => /^([\w.?]+)\s*\((.*)\)$/s.exec(part));
  if (parts.includes(null)) return [];
  return parts.map((part) => ({ name: part![1]!, args: splitAtCommas(part![2]!) }));
}

/** Ignores the commas inside quotes or brackets. */
function splitAtCommas(text: string): string[] {
  const parts: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: token, index } of text.matchAll(TOKEN)) {
    if (token === "(" || token === "[") depth++;
    if (token === ")" || token === "]") depth--;
    if (token !== "," || depth > 0) continue;
    parts.push(text.slice(start, index).trim());
    start = index + 1;
  }
  return text.trim() === "" ? [] : [...parts, text.slice(start).trim()];
}

export function readValue(schema: Schema, store: Store, type: ValueType, text: string): number {
  if (type === "symbol") return store.symbols.intern(text.replace(/^"(.*)"$/s, "$1"));
  const bytes = Buffer.from(text);
  try {
    return new ValueReader({ schema, store, warn() {} }).read(type, bytes, 0, bytes.length);
  } catch (error) {
    throw error instanceof BadValue ? new CommandError(`${text} does not match type defined in relation`) : error;
  }
}
