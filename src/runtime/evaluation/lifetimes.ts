// When a run is the only one, each index, set and relation is freed after the last stratum that uses it.
import { repeatedVersions, type Schedule } from "../../model/schedule.js";
import { hasDirective, type Schema } from "../../model/schema.js";
import { Table } from "../relations/table.js";
import type { Database } from "./database.js";

/** For each stratum, what to do after it. */
export function releases(schema: Schema, schedule: Schedule, db: Database): (() => void)[][] {
  const [indexes, sets, rows] = [new Map<number, number>(), new Map<number, number>(), new Map<number, number>()];
  schedule.strata.forEach((stratum, at) => {
    for (const id of stratum.relations) sets.set(id, at);
    for (const id of stratum.relations.concat(stratum.reads ?? [])) rows.set(id, at);
    for (const kernel of [stratum.seeds ?? [], repeatedVersions(stratum)]
      .flat()
      .flatMap((version) => version.kernels)) {
      for (const id of kernel.indexes ?? []) indexes.set(id, at);
      for (const id of kernel.probes ?? []) sets.set(id, at);
    }
  });
  const after = schedule.strata.map((): (() => void)[] => []);
  for (const [id, at] of indexes) after[at]!.push(() => db.index(id).clear());
  for (const [id, at] of sets) if (db.relations[id] instanceof Table) after[at]!.push(() => db.table(id).dropSet());
  for (const [id, at] of rows) {
    if (!hasDirective(schema.relations[id]!, "output")) after[at]!.push(() => db.relations[id]!.release());
  }
  return after;
}
