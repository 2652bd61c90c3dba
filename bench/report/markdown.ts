// Findings as Markdown, padded so that it reads as well in a terminal.
import type { Section, Table, Target } from "../results.js";

export function sectionMarkdown({ title, runs, scale, notes, tables, targets, failures }: Section): string {
  const method = `Best of ${runs}${scale === 1 ? "" : `, at scale ${scale}`}.`;
  const blocks = [`### ${title}`, [method, ...notes].join(" "), ...tables.map(tableMarkdown)];
  if (tables.length + failures.length === 0) blocks.push("None of the chosen workloads and contenders belongs here.");
  if (targets.length > 0) blocks.push(targetsMarkdown(targets));
  for (const failure of failures) blocks.push(`**Failed:** ${failure}`);
  return `${blocks.join("\n\n")}\n`;
}

/** Three significant digits, and no exponent. */
export function formatFigure(figure: number): string {
  const decimals = figure > 0 ? 2 - Math.floor(Math.log10(figure)) : 0;
  return figure.toFixed(Math.max(0, decimals));
}

function tableMarkdown({ caption, header, rows }: Table): string {
  const cells = rows.map(([label, ...figures]) => [label, ...figures.map((n) => (n === null ? "" : formatFigure(n)))]);
  return `${caption}:\n\n${grid(header, cells)}`;
}

function targetsMarkdown(targets: readonly Target[]): string {
  const cells = targets.map(({ figure, measured, limit }) => [
    figure,
    formatFigure(measured),
    String(Number(limit.toPrecision(3))),
    measured <= limit ? "met" : "**missed**",
  ]);
  return grid(["target", "measured", "at most", ""], cells);
}

/** The first column is set to the left and the others to the right. */
function grid(header: readonly string[], rows: readonly (readonly string[])[]): string {
  const widths = header.map((title, column) => Math.max(3, title.length, ...rows.map((row) => row[column]!.length)));
  const rule = widths.map((width, column) => (column === 0 ? "-" : ":").padStart(width, "-"));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(widths[0]!) : cell.padStart(widths[column]!);
  return [header, rule, ...rows].map((cells) => `| ${cells.map(pad).join(" | ")} |`).join("\n");
}
