// Users' text as JavaScript literals and comments. Whatever it holds, it stays text.

export const LINE_WIDTH = 120;

/** Characters that end a line of JavaScript, that an editor hides or warns about, or that UTF-8 cannot encode. */
const UNPRINTABLE = /(?![\t\n])[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\ufeff\ufffd]/gu;

function escapeUnprintable(text: string): string {
  return text.replace(UNPRINTABLE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function stringLiteral(text: string): string {
  return escapeUnprintable(JSON.stringify(text));
}

/** Keeps the line breaks of a long text, so that a diff shows only the lines that changed. */
export function templateLiteral(text: string): string {
  return `\`${escapeUnprintable(text.replace(/[\\`]|\$\{/g, "\\$&"))}\``;
}

/** The text, escaped so that it can follow `//`. */
export function lineComment(text: string): string {
  return escapeUnprintable(text).replaceAll("\n", "\\n");
}

/** The text, escaped so that it cannot end a doc comment. */
export function docComment(text: string): string {
  return escapeUnprintable(text.trim().replace(/\r\n?/g, "\n")).replaceAll("*/", "*\\/");
}

/** The name of a member of a type. */
export function memberName(name: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : stringLiteral(name);
}

/** In an object literal, `__proto__: x` sets the prototype. Only the computed form makes a property. */
function propertyKey(name: string): string {
  return name === "__proto__" ? '["__proto__"]' : memberName(name);
}

/** Plain data as an expression that starts `column` characters into its line. What fits on a line stays on one. */
export function dataLiteral(value: unknown, indent = "", column = indent.length): string {
  if (typeof value !== "object" || value === null) return scalar(value);
  const line = oneLine(value, LINE_WIDTH - column - 1);
  if (line !== undefined) return line;

  const inner = `${indent}  `;
  if (!Array.isArray(value)) {
    const lines = properties(value).map(([key, item]) => key + dataLiteral(item, inner, inner.length + key.length));
    return block("{", lines, "}", indent);
  }
  const items = value.map((item) => dataLiteral(item, inner));
  return block("[", value.some((item) => typeof item === "object") ? items : fill(items, inner), "]", indent);
}

/** Short expressions as an array. On one line, it leaves 20 columns for the key before it. */
export function listLiteral(items: readonly string[], indent: string): string {
  const line = `[${items.join(", ")}]`;
  return line.length <= LINE_WIDTH - 20 ? line : block("[", fill(items, `${indent}  `), "]", indent);
}

function scalar(value: unknown): string {
  if (typeof value === "string") return stringLiteral(value);
  return Object.is(value, -0) ? "-0" : String(value);
}

function properties(value: object): [key: string, value: unknown][] {
  return Object.entries(value).flatMap(([key, item]) => (item === undefined ? [] : [[`${propertyKey(key)}: `, item]]));
}

/** `undefined` if the value is wider than `room`. It stops as soon as that is known, which keeps printing linear. */
function oneLine(value: unknown, room: number): string | undefined {
  if (typeof value !== "object" || value === null) return scalar(value);
  const isList = Array.isArray(value);
  if (room < 2 || (isList && value.length > room)) return undefined;

  const parts: string[] = [];
  let left = room - (isList ? 0 : 2);
  for (const [key, item] of isList ? value.map((item) => ["", item] as const) : properties(value)) {
    const text = oneLine(item, left - key.length);
    if (text === undefined) return undefined;
    left -= key.length + text.length + 2;
    if (left < 0) return undefined;
    parts.push(key + text);
  }
  if (isList) return `[${parts.join(", ")}]`;
  return parts.length === 0 ? "{}" : `{ ${parts.join(", ")} }`;
}

/** As many items to a line as fit. */
function fill(items: readonly string[], indent: string): string[] {
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.at(-1);
    if (last === undefined || indent.length + last.length + item.length + 3 > LINE_WIDTH) lines.push(item);
    else lines[lines.length - 1] = `${last}, ${item}`;
  }
  return lines;
}

function block(open: string, lines: readonly string[], close: string, indent: string): string {
  return `${open}\n${lines.map((line) => `${indent}  ${line},\n`).join("")}${indent}${close}`;
}
