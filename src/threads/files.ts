// Has all the threads of a pool read or write one large file.
import { closeSync, fstatSync, openSync } from "node:fs";
import type { Context, DelimitedFormat, SharedFiles } from "../io/context.js";
import { SLICE_BYTES } from "../io/delimited/slices.js";
import type { Engine } from "../runtime/evaluation/engine.js";
import { nextTurn } from "../runtime/evaluation/next-turn.js";
import { QUANTUM } from "../runtime/evaluation/pacer.js";
import type { Table } from "../runtime/relations/table.js";
import { readJob, writeJob } from "./file-jobs.js";
import { LOSS, type ReadDefinition, TURN, type WriteDefinition } from "./protocol.js";
import type { Workers } from "./workers.js";

const ROWS_PER_SLICE = 1 << 12;
/** The event loop turns this often, for signals and the progress line. */
const TURN_MS = 40;

export class FileSharing implements SharedFiles {
  readonly leastBytes: number;
  readonly leastRows: number;
  readonly #engine: Engine;
  readonly #workers: Workers;

  constructor(engine: Engine, workers: Workers, eager: boolean) {
    this.leastBytes = eager ? 0 : 8 * SLICE_BYTES;
    this.leastRows = eager ? 0 : 16 * ROWS_PER_SLICE;
    this.#engine = engine;
    this.#workers = workers;
  }

  async read(context: Context, relation: number, path: string): Promise<boolean> {
    const { table } = this.#engine.input(relation);
    const descriptor = openSync(path, "r");
    try {
      const slices = Math.ceil(fstatSync(descriptor).size / SLICE_BYTES);
      table.allowRepeats();
      table.suspendSet();
      this.#workers.control[TURN] = 0;
      const failed = await this.#run(
        context,
        table,
        { kind: "read", relation, descriptor, root: table.root },
        slices,
        1,
      );
      return !failed;
    } finally {
      closeSync(descriptor);
    }
  }

  async write(
    context: Context,
    relation: number,
    { onLoss, ...format }: DelimitedFormat,
    descriptor: number,
  ): Promise<void> {
    const { table } = this.#engine.output(relation).relation;
    const workers = this.#workers;
    const { control } = workers;
    control[LOSS] = -1;
    const definition = { kind: "write", relation, descriptor, root: table.root, format } as const;
    if (await this.#run(context, table, definition, table.size, ROWS_PER_SLICE)) throw workers.takeError();
    if (control[LOSS] !== -1) onLoss(control[LOSS], control[LOSS + 1]!);
  }

  /** Says whether it failed. */
  async #run(
    context: Context,
    table: Table,
    definition: ReadDefinition | WriteDefinition,
    to: number,
    slice: number,
  ): Promise<boolean> {
    const workers = this.#workers;
    const { meter } = this.#engine.db;
    const tools = { context, table, control: workers.control, meter };
    const job = definition.kind === "read" ? readJob(definition, tools) : writeJob(definition, tools);
    let hasFailed = false;
    const finish = (_: number, failed: boolean): void => {
      hasFailed = failed;
    };
    workers.start();
    workers.begin({
      definition: workers.define(definition),
      job,
      from: 0,
      to,
      slice,
      budget: Number.POSITIVE_INFINITY,
      finish,
    });
    for (let turnEnds = performance.now() + TURN_MS; workers.isBusy; ) {
      meter.left = QUANTUM;
      meter.padding = 0;
      workers.resume();
      if (performance.now() < turnEnds) continue;
      await nextTurn();
      turnEnds = performance.now() + TURN_MS;
    }
    workers.forget();
    table.sync();
    return hasFailed;
  }
}
