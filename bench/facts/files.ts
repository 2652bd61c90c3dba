// Writes a workload's fact files, once for each variant.
import { closeSync, existsSync, openSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fingerprint, keptFolder } from "../harness/folders.js";
import type { Workload } from "../workloads.js";
import { type Facts, Random, type Row } from "./random.js";

export interface Variant {
  /** Multiplies the number of input rows. */
  readonly scale: number;
  readonly seed: number;
  /** Spread identifiers over the 32-bit range, so that no storage can count on dense keys. */
  readonly scattered?: boolean;
}

export function drawFacts(workload: Workload, { scale, seed }: Variant): Facts {
  return workload.facts(new Random(seed), (count) => Math.max(2, Math.round(count * scale)));
}

/** The folder that holds these facts. They are written anew if any generator has changed. */
export function factFolder(workload: Workload, variant: Variant): string {
  const identifiers = (variant.scattered && workload.identifiers) || undefined;
  const name = `scale-${variant.scale}-seed-${variant.seed}${identifiers ? "-scattered" : ""}`;
  const folder = keptFolder("facts", name, workload.name);
  const stampFile = join(folder, "stamp");
  const stamp = fingerprint(JSON.stringify(identifiers ?? {}), ...generatorSources());
  if (existsSync(stampFile) && readFileSync(stampFile, "utf8") === stamp) return folder;

  rmSync(stampFile, { force: true });
  for (const [relation, rows] of Object.entries(drawFacts(workload, variant))) {
    writeRows(join(folder, `${relation}.facts`), rows, identifiers?.[relation] ?? []);
  }
  writeFileSync(stampFile, stamp);
  return folder;
}

/** A bijection on 32-bit integers, as each step can be undone. It keeps 0, which programs use for "none". */
export function scatter(identifier: number): number {
  let bits = Math.imul(identifier ^ (identifier >>> 15), 0x2c1b3c6d);
  bits = Math.imul(bits ^ (bits >>> 12), 0x297a2d39);
  return bits ^ (bits >>> 15);
}

function generatorSources(): Buffer[] {
  const here = new URL(".", import.meta.url);
  return readdirSync(here).map((file) => readFileSync(new URL(file, here)));
}

function writeRows(path: string, rows: Iterable<Row>, scatteredColumns: readonly number[]): void {
  const file = openSync(path, "w");
  let pending = "";
  for (const row of rows) {
    const fields = row.map((value, column) => (scatteredColumns.includes(column) ? scatter(Number(value)) : value));
    pending += `${fields.join("\t")}\n`;
    if (pending.length < 1 << 16) continue;
    writeFileSync(file, pending);
    pending = "";
  }
  writeFileSync(file, pending);
  closeSync(file);
}
