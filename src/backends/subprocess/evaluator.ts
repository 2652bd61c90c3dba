// The built-in evaluator: a process that runs one plan over the files in a folder. It writes and reads
// its channel synchronously, since a kernel that has called a functor cannot wait in any other way.
import { readFileSync, readSync, writeSync } from "node:fs";
import { join } from "node:path";
import { interpret } from "../../interpreter/interpret.js";
import { readRelation, writeRelation } from "../../io/delimited/exchange.js";
import { messageOf, SouffleError } from "../../model/error.js";
import { hasDirective, type Schema } from "../../model/schema.js";
import type { Plan } from "../../plan/plan.js";
import { Engine } from "../../runtime/evaluation/engine.js";
import { FunctorFailure, type Functors } from "../../runtime/operators/functors.js";
import type { Output, RowCursor } from "../../runtime/relations/output.js";
import { explainShortage, isOutOfMemory } from "../../runtime/storage/allocation.js";
import { relationFiles } from "./file-names.js";
import { CHANNEL, flatten, type Job, type Message, PLAN_FILE, type Reply, unflatten } from "./protocol.js";

const ORPHAN_CHECK_MS = 200;
const readBuffer = Buffer.allocUnsafe(1 << 16);

function send(message: Message): void {
  const line = Buffer.from(`${JSON.stringify(message)}\n`);
  for (let at = 0; at < line.length; ) at += writeSync(CHANNEL, line, at);
}

function receive(): Reply {
  const pieces: Buffer[] = [];
  while (pieces.at(-1)?.at(-1) !== 0x0a) {
    const length = readSync(CHANNEL, readBuffer);
    if (length === 0) process.exit(1);
    pieces.push(Buffer.from(readBuffer.subarray(0, length)));
  }
  return JSON.parse(Buffer.concat(pieces).toString());
}

function remoteFunctors({ functors }: Schema): Functors {
  const remote =
    (functor: number) =>
    (...args: unknown[]): unknown => {
      send({ kind: "call", functor, args: flatten(args) });
      const reply = receive();
      if ("failure" in reply) throw new FunctorFailure(reply.failure, { cause: reply.thrown });
      return unflatten(reply.results)[0];
    };
  return Object.fromEntries(functors.map(({ name }, functor) => [name, remote(functor)]));
}

/** Pairs each member of an `eqrel` with the first of its class. All other pairs follow from these. */
function spanningPairs(output: Output): RowCursor {
  const row = new Int32Array(2);
  function* fill(): Generator<void> {
    for (const members of output.classes()) {
      row[0] = members[0]!;
      for (row[1] of members) yield;
    }
  }
  const steps = fill();
  return { row, next: () => !steps.next().done };
}

async function evaluate({ folder, threads, reportsProgress, provenance }: Job): Promise<Message> {
  const plan: Plan = JSON.parse(readFileSync(join(folder, PLAN_FILE), "utf8"));
  const { schema } = plan;
  const warn = (message: string): void => send({ kind: "warning", message });
  const executable = interpret(plan);
  const engine = new Engine(executable, { functors: remoteFunctors(schema), once: !provenance, warn });
  const workers = threads > 1 ? new (await import("../../threads/pool.js")).WorkerPool(engine, threads) : undefined;
  const context = { schema, store: engine, warn };
  for (const file of relationFiles(schema, "input", folder)) {
    await readRelation(context, { ...file, dialect: "escaped" }, engine.input(file.relation)).catch((error) => {
      throw explainShortage(error, `reading ${schema.relations[file.relation]!.name}`);
    });
  }
  await engine.run({
    helpers: workers,
    onProgress: reportsProgress ? (progress) => send({ kind: "progress", progress }) : undefined,
  });
  for (const file of relationFiles(schema, "output", folder, provenance)) {
    const output = engine.output(file.relation);
    const rows = schema.relations[file.relation]!.eqrel ? spanningPairs(output) : output.select();
    await writeRelation(context, { ...file, dialect: "escaped" }, rows);
  }
  const sizes = schema.relations.map((declared, at) =>
    hasDirective(declared, "printsize") ? engine.output(at).size : 0,
  );
  return { kind: "done", sizes };
}

function failure(error: unknown): Message {
  if (error instanceof SouffleError) {
    const { code, message, cause } = error;
    return { kind: "failed", code, message, ...(typeof cause === "number" && { thrown: cause }) };
  }
  const code = isOutOfMemory(error) ? "OUT_OF_MEMORY" : "EVALUATOR_FAILED";
  return { kind: "failed", code, message: `The evaluator failed: ${messageOf(error)}` };
}

const job: Job = JSON.parse(process.argv[2]!);
// A host that is killed outright leaves the evaluator to its watchdog. This is for systems that can start none.
setInterval(() => process.ppid !== job.parent && process.exit(1), ORPHAN_CHECK_MS);
send(await evaluate(job).catch(failure));
process.exit(0);
