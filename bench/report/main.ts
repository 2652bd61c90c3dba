// `npm run bench:report`: turns saved results into the tables and the chart of docs/performance.md.
import { readFileSync, writeFileSync } from "node:fs";
import { Command } from "commander";
import type { Results } from "../results.js";
import { chartSvg } from "./chart.js";
import { sectionMarkdown } from "./markdown.js";
import { mergeSections } from "./merge.js";

const CHARTED = ["programs", "main", "further"];

function readResults(file: string): Results {
  try {
    const results: Results = JSON.parse(readFileSync(file, "utf8"));
    if (!Array.isArray(results.sections)) throw new Error("it has no sections");
    return results;
  } catch (error) {
    throw new Error(`${file} is not a file from \`npm run bench -- --json\`: ${(error as Error).message}`);
  }
}

function report(files: readonly string[], { svg }: { readonly svg?: string }): void {
  const saved = files.map(readResults);
  const machines = new Set(saved.map(({ machine }) => machine));
  const sections = mergeSections(saved.flatMap(({ sections }) => sections));
  if (svg) writeFileSync(svg, chartSvg(sections.filter(({ suite }) => CHARTED.includes(suite))));
  console.log([`Measured on: ${[...machines].join("; ")}.\n`, ...sections.map(sectionMarkdown)].join("\n"));
}

const command = new Command("npm run bench:report --")
  .argument(
    "<results...>",
    "files saved with --json; a figure in a later file replaces the same figure in an earlier one",
  )
  .option("--svg <file>", "also draw the ratios of the programs, main and further suites")
  .action(report);

try {
  command.parse();
} catch (error) {
  command.error(`error: ${(error as Error).message}`);
}
