// When a run is the only one, each relation is freed after the last stratum that reads it.
import { earlierRelations, type Schedule } from "../../model/schedule.js";

/** For each stratum, the relations that no later one reads. */
export function lastReaders({ strata }: Schedule): number[][] {
  const last = new Map<number, number>();
  strata.forEach((stratum, at) => {
    for (const id of [...stratum.relations, ...earlierRelations(stratum)]) last.set(id, at);
  });
  const done = strata.map((): number[] => []);
  for (const [id, at] of last) done[at]!.push(id);
  return done;
}
