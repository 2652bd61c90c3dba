// What the main thread and the workers tell each other. A job is a range of numbers that all threads take slices of. What
// the numbers mean is defined once, in a message. The state of the job in hand is in shared words.
import type { MessagePort } from "node:worker_threads";
import type { DelimitedFormat } from "../io/context.js";
import type { Schedule } from "../model/schedule.js";
import type { Schema } from "../model/schema.js";
import type { Query } from "../plan/query.js";
import type { HashIndexSnapshot } from "../runtime/indexes/hash-index.js";
import type { TableSnapshot } from "../runtime/relations/table.js";
import type { StoreSnapshot } from "../runtime/values/store.js";

export interface WorkerData {
  readonly thread: number;
  readonly threads: number;
  /** By thread. */
  readonly ports: readonly (MessagePort | undefined)[];
  readonly control: Int32Array;
  readonly directory: Int32Array;
  readonly store: StoreSnapshot;
  /** As JSON, which is faster to send than objects are. */
  readonly program: string;
}

export interface Program {
  readonly schema: Schema;
  readonly schedule: Schedule;
}

/** The numbers are rows of the kernel's first atom. */
export interface KernelDefinition {
  readonly kind: "kernel";
  readonly place: readonly [stratum: number, rule: number, delta: number];
  /** The text of a generated rule, or the query to interpret. */
  readonly code: string | Query;
  readonly kernel: number;
  readonly isIndexed: boolean;
  readonly tables: ReadonlyMap<number, TableSnapshot>;
}

/** The numbers are rows to add to the index. */
export interface IndexDefinition {
  readonly kind: "index";
  readonly index: HashIndexSnapshot;
}

/** The numbers are slices of a file, whose rows go into the table with this root. */
export interface ReadDefinition {
  readonly kind: "read";
  readonly relation: number;
  readonly root: number;
  readonly descriptor: number;
}

/** The numbers are rows to write. */
export interface WriteDefinition extends Omit<ReadDefinition, "kind"> {
  readonly kind: "write";
  readonly format: Omit<DelimitedFormat, "onLoss">;
}

export type Definition = KernelDefinition | IndexDefinition | ReadDefinition | WriteDefinition;

export type Message =
  | { readonly kind: "define"; readonly id: number; readonly definition: Definition }
  /** What a worker has thrown. */
  | {
      readonly kind: "error";
      readonly error: { readonly message: string; readonly code?: unknown; readonly errno?: unknown };
    }
  /** The definitions so far are of no more use. */
  | { readonly kind: "forget" }
  | { readonly kind: "warning"; readonly text: string; readonly subject: string };

// The shared words. Those that change often are a cache line apart.
/** Goes up with each job. Workers wait on it. */
export const SERIAL = 0;
/** The serial number of the job that workers may join, or 0. */
export const OPEN = 1;
export const DEFINITION = 2;
export const END = 3;
export const SLICE = 4;
export const ITERATION = 5;
export const APPENDS = 6;
/** A bit for each stage whose index is not up to date. */
export const UNREADY = 7;
/** One of the three outcomes. */
export const OUTCOME = 8;
export const CURSOR = 16;
export const WORK = 32;
export const DERIVED = 33;
/** A bit for each operation that has failed. */
export const SUSPECTS = 34;
/** How many workers have started. */
export const STARTED = 36;
/** In how many jobs a worker has done some work. */
export const WORKER_JOBS = 35;
/** The slice of a file whose turn it is to intern its symbols. */
export const TURN = 48;
export const FILE_LOCK = 49;
/** A symbol that will not read back as it was written, or -1, and then its column. */
export const LOSS = 50;
const THREADS = 64;
const THREAD_STRIDE = 16;

export const GOING_ON = 0;
/** The slices under way are abandoned. */
export const CUT_SHORT = 1;
/** A thread has thrown, so nothing that the job did can be trusted. */
export const FAILED = 2;

/** It is 1 while the thread takes part in a job. */
export function activeWord(thread: number): number {
  return THREADS + THREAD_STRIDE * thread;
}

/** The start of the slice that the thread has under way, or -1. */
export function sliceWord(thread: number): number {
  return activeWord(thread) + 1;
}

export function newControl(threads: number): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * activeWord(threads)));
}
