// Quotes the source of a diagnostic for a terminal, with its span underlined.
import type { Diagnostic } from "../model/error.js";

/** How many characters of a long line are quoted on each side of the span, and at each end of a long span. */
const QUOTED_COLUMNS = 100;
/** How many lines are quoted at each end of a span of many lines. */
const QUOTED_LINES = 4;
/** A tab becomes spaces, since its width would depend on the terminal. */
const TAB = "    ";

/** `lines` are those of the span. The hint follows the last underline. */
export function underline(diagnostic: Diagnostic, lines: readonly string[]): string {
  const { line: firstLine, column, endLine = firstLine, endColumn = column, hint } = diagnostic;
  const last = lines.length - 1;
  const margin = (label: string | number): string => `  ${String(label).padStart(String(firstLine + last).length)} |`;

  const rows = lines.flatMap((text, at) => {
    const isElided = last > 2 * QUOTED_LINES && at >= QUOTED_LINES && at <= last - QUOTED_LINES;
    if (isElided) return at === QUOTED_LINES ? [margin("…")] : [];
    if (at > 0 && at < last && text.trim() === "") return [margin(firstLine + at)];

    const from = at === 0 ? column - 1 : text.length - text.trimStart().length;
    const to = Math.max(from, firstLine + at === endLine ? endColumn - 1 : text.trimEnd().length);
    const [before, marked, after] = excerpt(text, from, to);
    const marks = " ".repeat(widthOf(before)) + "^".repeat(Math.max(1, widthOf(marked)));
    const advice = at === last && hint !== undefined ? ` ${printable(hint)}` : "";
    return [`${margin(firstLine + at)} ${before}${marked}${after}`, `${margin("")} ${marks}${advice}`];
  });
  return rows.join("\n");
}

function excerpt(text: string, from: number, to: number): [before: string, marked: string, after: string] {
  const start = Math.max(0, from - QUOTED_COLUMNS);
  const end = to + QUOTED_COLUMNS;
  const marked =
    to - from > 2 * QUOTED_COLUMNS
      ? `${text.slice(from, from + QUOTED_COLUMNS)}…${text.slice(to - QUOTED_COLUMNS, to)}`
      : text.slice(from, to);
  return [
    printable((start > 0 ? "…" : "") + text.slice(start, from)),
    printable(marked),
    printable(text.slice(to, end) + (end < text.length ? "…" : "")),
  ];
}

/** A control character in the source must not reach the terminal. */
function printable(text: string): string {
  return text.replaceAll("\t", TAB).replace(/[\p{Cc}\p{Cs}]/gu, "\uFFFD");
}

/** How many cells of a terminal the text fills. */
function widthOf(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  // One character as it is drawn: a flag, or a base with its accents, skin tone and joined emoji.
  const drawn = /\p{RI}{2}|[^\p{M}\p{Cf}](?:\p{M}|\p{Emoji_Modifier}|\u200D\p{Extended_Pictographic})*/gu;
  // Emoji, and the East Asian scripts and forms that are not half-width.
  const wide =
    /\p{Emoji_Presentation}|\uFE0F|[\u1100-\u115F\u2E80-\uA4CF\uAC00-\uD7A3\uF900-\uFAFF\uFE30-\uFE6F\uFF01-\uFF60\uFFE0-\uFFE6\u{20000}-\u{3FFFD}]/u;
  // The vowels and final consonants of decomposed Hangul are drawn inside their syllable.
  const characters = text.replace(/[\u1160-\u11FF]/g, "").match(drawn) ?? [];
  return characters.reduce((width: number, character) => width + (wide.test(character) ? 2 : 1), 0);
}
