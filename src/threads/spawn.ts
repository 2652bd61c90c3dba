// Starting worker threads, each with a port to every other.
import { readFileSync } from "node:fs";
import { MessageChannel, type MessagePort, Worker } from "node:worker_threads";
import type { WorkerData } from "./protocol.js";

/** The build supplies it: `worker.ts` as a script. */
declare const TSOUFFLE_WORKER: string;

/** The address space that a worker reserves, with room to spare. V8 ends the process if it cannot have its part. */
const WORKER_BYTES = 640 * 2 ** 20;

/** How many of the wanted threads fit under `ulimit -v`, the main one included. */
export function threadsThatFit(wanted: number): number {
  try {
    const limit = /^Max address space +(\d+)/m.exec(readFileSync("/proc/self/limits", "utf8"));
    if (!limit) return wanted;
    const used = 1024 * Number(/^VmSize:\s+(\d+)/m.exec(readFileSync("/proc/self/status", "utf8"))![1]);
    return Math.min(wanted, 1 + Math.max(Math.floor((Number(limit[1]) - used) / WORKER_BYTES), 0));
  } catch {
    // Only Linux has these files.
    return wanted;
  }
}

/** For each thread, its port to each of the others. */
export function portMesh(threads: number): (MessagePort | undefined)[][] {
  const mesh = Array.from({ length: threads }, (): (MessagePort | undefined)[] => Array.from({ length: threads }));
  for (let a = 0; a < threads; a++) {
    for (let b = 0; b < a; b++) {
      const { port1, port2 } = new MessageChannel();
      [mesh[a]![b], mesh[b]![a]] = [port1, port2];
    }
  }
  return mesh;
}

/** The thread never keeps the process alive. */
export function spawnWorker(workerData: WorkerData, onExit: () => void): Worker {
  const transferList = workerData.ports.filter((port) => port !== undefined);
  const resourceLimits = { codeRangeSizeMb: 32 };
  const worker = new Worker(TSOUFFLE_WORKER, {
    eval: true,
    execArgv: [],
    env: {},
    workerData,
    transferList,
    resourceLimits,
  });
  worker.on("error", onExit).on("exit", onExit).unref();
  return worker;
}
