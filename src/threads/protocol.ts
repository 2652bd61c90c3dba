// What the main thread and its workers say to each other. Relations travel as images: the fields with
// which a worker's own objects can read the main thread's memory.
import type { MessagePort } from "node:worker_threads";
import type { KernelSchedule, Schedule } from "../model/schedule.js";
import type { Schema } from "../model/schema.js";
import type { Plan } from "../plan/plan.js";
import type { Database } from "../runtime/evaluation/database.js";

export interface WorkerData {
  readonly port: MessagePort;
  /** A plan to interpret, or what goes with the generated strata that come as the worker's source. */
  readonly program: { readonly plan: Plan } | { readonly schema: Schema; readonly schedule: Schedule };
}

export interface Images {
  readonly tables: readonly (readonly [relation: number, image: object])[];
  readonly sets: readonly (readonly [relation: number, image: object])[];
  readonly indexes: readonly (readonly [index: number, image: object])[];
  readonly records: object;
}

export interface Batch {
  readonly words: Int32Array;
  readonly count: number;
}

/** Some of the rows of a relation, of which the first `settled` have had their round. */
export interface Share extends Batch {
  readonly settled: number;
}

/** The words of the array through which threads share out a scan. */
export const NEXT_CHUNK = 0;
export const AT_WORK = 1;

export interface ScanJob {
  readonly kind: "scan";
  readonly kernel: number;
  readonly head: number;
  readonly appends: boolean;
  readonly lo: number;
  readonly hi: number;
  /** How many rows a thread takes at a time. */
  readonly chunk: number;
  readonly iteration: number;
  readonly control: Int32Array;
  readonly images: Images;
}

export type Order =
  /** The jobs until the next `leave` are for the stratum at this position. */
  | { readonly kind: "enter"; readonly stratum: number; readonly constants: Map<string, number> }
  | { readonly kind: "leave" }
  | ScanJob
  /** Take these rows, one share for each relation of the stratum, to their fixpoint. */
  | { readonly kind: "solve"; readonly shares: readonly Share[]; readonly images: Images };

export type Report =
  /** For a scan, one batch of its head; for `solve`, all the rows of each relation. */
  | { readonly kind: "rows"; readonly batches: readonly Batch[] }
  /** The main thread then does the work itself, and so meets any error that a rule has. */
  | { readonly kind: "failed" };

/** Of all that these kernels read in the relations that pass. It must be up to date. */
export function imagesFor(
  db: Database,
  { indexes }: Schedule,
  kernels: readonly KernelSchedule[],
  passes: (relation: number) => boolean,
): Images {
  const all = (list: (kernel: KernelSchedule) => readonly number[] | undefined): number[] => [
    ...new Set(kernels.flatMap((kernel) => list(kernel) ?? [])),
  ];
  return {
    tables: all(({ scan, scans = [] }) => (scan === undefined ? scans : [scan, ...scans]))
      .filter(passes)
      .map((id) => [id, db.table(id).shareRows()]),
    sets: all(({ probes }) => probes)
      .filter(passes)
      .map((id) => [id, db.table(id).set.share()]),
    indexes: all(({ indexes }) => indexes)
      .filter((id) => passes(indexes[id]!.relation))
      .map((id) => [id, db.index(id).share()]),
    records: db.records.share(),
  };
}

export function adoptImages(db: Database, { tables, sets, indexes, records }: Images): void {
  for (const [id, image] of tables) adopt(db.table(id), image);
  for (const [id, image] of sets) adopt(db.table(id).set, image);
  for (const [id, image] of indexes) adopt(db.index(id), image);
  adopt(db.records, records);
}

/** In place, since kernels hold on to the objects. */
function adopt(target: object, image: object): void {
  const fields = target as Record<string, unknown>;
  for (const [name, value] of Object.entries(image)) {
    if (typeof value === "object" && !(value instanceof Int32Array)) adopt(fields[name] as object, value);
    else fields[name] = value;
  }
}
