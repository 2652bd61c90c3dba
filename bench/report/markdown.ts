// Findings as Markdown, padded so that it reads as well in a terminal.
import { geometricMean, measured } from "../harness/figures.js";
import type { Section, Table, Target } from "../results.js";

export function sectionMarkdown({
  title,
  runs,
  scale,
  seed,
  hugePages,
  notes,
  tables,
  targets,
  failures,
}: Section): string {
  const facts = `${scale === 1 ? "" : `, at scale ${scale}`}${seed === 1 ? "" : `, from seed ${seed}`}`;
  const method = `Best of ${runs}${facts}, with huge pages ${hugePages ? "on" : "off"} for every timed process.`;
  const blocks = [`### ${title}`, [method, ...notes].join(" "), ...tables.map(tableMarkdown)];
  if (tables.length + failures.length === 0) blocks.push("None of the chosen workloads and modes belongs here.");
  if (targets.length > 0) blocks.push(targetsMarkdown(targets));
  for (const failure of failures) blocks.push(`**Failed:** ${failure}`);
  return `${blocks.join("\n\n")}\n`;
}

/** Three significant digits, and no exponent. */
export function formatFigure(figure: number): string {
  const decimals = figure > 0 ? 2 - Math.floor(Math.log10(figure)) : 0;
  return figure.toFixed(Math.max(0, decimals));
}

function tableMarkdown({ caption, columns, mean }: Table): string {
  const filled = Object.values(columns).map((figures) => new Map(Object.entries(figures)));
  const names = [...new Set(filled.flatMap((figures) => [...figures.keys()]))];
  const cell = (figure: number | undefined): string => (figure === undefined ? "" : formatFigure(figure));
  const rows = names.map((name) => [name, ...filled.map((figures) => cell(figures.get(name)))]);
  if (mean && names.length > 1) rows.push(["geometric mean", ...filled.map((figures) => cell(geometricMean(figures)))]);
  return `${caption}:\n\n${grid(["", ...Object.keys(columns)], rows)}`;
}

function targetsMarkdown(targets: readonly Target[]): string {
  const cells = targets.flatMap((target) => {
    const found = measured(target);
    if (!found) return [];
    const [[label, figure], { limit }] = [found, target];
    return [
      [label, formatFigure(figure), String(Number(limit.toPrecision(3))), figure <= limit ? "met" : "**missed**"],
    ];
  });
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
