// The worker threads of one program. They start when first needed, and never keep the process alive.
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from "node:worker_threads";
import type { Plan } from "../plan/plan.js";
import type { Executable } from "../runtime/evaluation/engine.js";
import type { Batch, Order, Report, WorkerData } from "./protocol.js";

/** The build supplies it: `worker.ts` as a script that defines `tsouffle.serve`. */
declare const TSOUFFLE_WORKER: string;

export type Shareable = Executable & { readonly plan?: Plan };

export class Pool {
  readonly size: number;
  /** A worker has failed or could not start. The main thread can do all the work, so it then does. */
  broken = false;
  readonly #executable: Shareable;
  #workers: { readonly thread: Worker; readonly port: MessagePort }[] = [];

  constructor(executable: Shareable, size: number) {
    this.#executable = executable;
    this.size = size;
  }

  start(): void {
    if (this.#workers.length > 0 || this.broken) return;
    const { schema, schedule, strata, plan } = this.#executable;
    // A bundler that keeps the names of functions has wrapped them in calls to `__name`.
    const source = `${TSOUFFLE_WORKER}\nconst __name = (f) => f;\ntsouffle.serve([${plan ? "" : strata.join(",\n")}]);`;
    try {
      while (this.#workers.length < this.size) {
        const { port1: port, port2 } = new MessageChannel();
        const workerData: WorkerData = { port: port2, program: plan ? { plan } : { schema, schedule } };
        const thread = new Worker(source, { eval: true, execArgv: [], env: {}, workerData, transferList: [port2] });
        thread.on("error", () => {
          this.broken = true;
        });
        thread.unref();
        this.#workers.push({ thread, port });
      }
    } catch {
      this.broken = true;
    }
  }

  /** To one worker, or to all. */
  post(order: Order, worker?: number): void {
    this.#workers.forEach(({ port }, i) => {
      if (worker === undefined || worker === i) port.postMessage(order);
    });
  }

  /** The next rows that have come in, if any. */
  receive(): readonly Batch[] | undefined {
    for (const { port } of this.#workers) {
      const report = receiveMessageOnPort(port)?.message as Report | undefined;
      if (report?.kind === "rows") return report.batches;
      if (report) this.broken = true;
    }
    return undefined;
  }

  /** Ends the threads, whatever they are doing. The next `start` makes new ones. */
  stop(): void {
    for (const { thread, port } of this.#workers) {
      port.close();
      void thread.terminate();
    }
    this.#workers = [];
  }
}
