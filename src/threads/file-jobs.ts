// The jobs of reading and writing one large file.
import { writeSync } from "node:fs";
import type { Context } from "../io/context.js";
import { SliceReader } from "../io/delimited/slices.js";
import { DelimitedWriter } from "../io/delimited/writer.js";
import { QUANTUM } from "../runtime/evaluation/pacer.js";
import type { Meter } from "../runtime/kernels/stage.js";
import { TableCursor } from "../runtime/relations/output.js";
import type { Table } from "../runtime/relations/table.js";
import type { Job } from "./jobs.js";
import { acquire, release } from "./locks.js";
import { FILE_LOCK, GOING_ON, LOSS, OUTCOME, type ReadDefinition, TURN, type WriteDefinition } from "./protocol.js";

const SPINS = 4000;
const NAP_MS = 0.05;

/** What one thread works with. */
export interface FileTools {
  readonly context: Context;
  readonly table: Table;
  readonly control: Int32Array;
  readonly meter: Meter;
}

/** A job that does each slice in one go. */
function jobOf({ meter }: FileTools, doSlice: (from: number, to: number) => void): Job {
  const start = (from: number, to: number): void => {
    meter.padding += QUANTUM;
    meter.left -= QUANTUM;
    doSlice(from, to);
  };
  return { derived: 0, start, resume: () => "done", abandon() {} };
}

export function readJob({ relation, descriptor }: ReadDefinition, tools: FileTools): Job {
  const { context, table, control } = tools;
  const reader = new SliceReader(context, context.schema.relations[relation]!, descriptor);
  return jobOf(tools, (slice) => {
    reader.parse(slice);
    for (let tries = 0; Atomics.load(control, TURN) !== slice; tries++) {
      if (control[OUTCOME] !== GOING_ON) return;
      if (tries > SPINS) Atomics.wait(control, TURN, slice - 1, NAP_MS);
    }
    reader.intern();
    Atomics.store(control, TURN, slice + 1);
    reader.addTo({ addAll: (rows, count) => table.insertRows(rows, count) });
  });
}

/** Rows reach the file in no fixed order. The first symbol that will not read back is left in the `LOSS` words. */
export function writeJob({ relation, descriptor, format }: WriteDefinition, tools: FileTools): Job {
  const { context, table, control } = tools;
  const onLoss = (symbol: number, column: number): void => {
    if (Atomics.compareExchange(control, LOSS, -1, symbol) === -1) control[LOSS + 1] = column;
  };
  const cursor = new TableCursor(table.rows, 0, 0);
  const writer = new DelimitedWriter(context, context.schema.relations[relation]!, { ...format, onLoss });
  return jobOf(tools, (from, to) => {
    cursor.seek(from, to);
    for (const chunk of writer.chunks(cursor)) {
      acquire(control, FILE_LOCK);
      try {
        for (let at = 0; at < chunk.length; ) at += writeSync(descriptor, chunk, at);
      } finally {
        release(control, FILE_LOCK);
      }
    }
  });
}
