// The tables of `--stats`.
import type { Cost, Profile } from "../runtime/evaluation/profile.js";
import { withCommas } from "./progress.js";

/** In milliseconds. */
export interface Phases {
  readonly reading: number;
  readonly evaluating: number;
  readonly writing: number;
}

const LABEL_WIDTH = 100;

export function printStats({ rules, relations }: Profile, phases: Phases): string {
  const summary = Object.entries(phases).map(([phase, time]) => `${phase} ${time.toFixed(1)} ms`);
  return [
    table("rule", rules, ({ location, text }) => `${location}  ${shorten(text)}`),
    table("relation", relations, ({ name }) => name),
    `${summary.join(", ")}\n`,
  ].join("\n");
}

function table<Row extends Cost>(title: string, costs: readonly Row[], label: (row: Row) => string): string {
  const sorted = costs.toSorted((a, b) => b.time - a.time);
  const columns = [
    ["ms", ...sorted.map(({ time }) => time.toFixed(1))],
    ["rounds", ...sorted.map(({ rounds }) => withCommas(rounds))],
    ["rows", ...sorted.map(({ rows }) => withCommas(rows))],
  ].map(alignRight);
  const labels = [title, ...sorted.map(label)];
  return labels.map((text, line) => `${columns.map((cells) => cells[line]).join("  ")}  ${text}\n`).join("");
}

function alignRight(cells: readonly string[]): string[] {
  const width = cells.reduce((widest, { length }) => Math.max(widest, length), 0);
  return cells.map((cell) => cell.padStart(width));
}

function shorten(text: string): string {
  return text.length > LABEL_WIDTH ? `${text.slice(0, LABEL_WIDTH - 1)}…` : text;
}
