// Compiled mode: the engine runs a program's own kernels on the caller's thread, and keeps its
// relations from one run to the next.
import type { Diagnostic } from "../model/error.js";
import type { Schema } from "../model/schema.js";
import type { Provenance } from "../provenance/explainer.js";
import { Engine } from "../runtime/evaluation/engine.js";
import type { Functors } from "../runtime/operators/functors.js";
import type { Input } from "../runtime/relations/input.js";
import type { Output } from "../runtime/relations/output.js";
import type { Backend, Explainable, RunRequest, Warn } from "./backend.js";
import { platform, type Workers } from "./platform/platform.js";

export class InProcessBackend implements Backend {
  readonly schema: Schema;
  readonly store: Engine;
  readonly needed: ReadonlySet<number>;
  readonly provenance: Provenance | undefined;
  readonly warnings: readonly Diagnostic[];
  #workers: Workers | undefined;
  #warn: Warn | undefined;

  constructor(executable: Explainable, functors: Functors | undefined) {
    this.schema = executable.schema;
    this.needed = new Set(executable.schedule.strata.flatMap(({ relations }) => relations));
    this.provenance = executable.provenance;
    this.warnings = executable.warnings ?? [];
    this.store = new Engine(executable, { functors, warn: (message) => this.#warn?.(message) });
  }

  input(relation: number): Input {
    return this.store.input(relation);
  }

  output(relation: number): Output {
    return this.store.output(relation);
  }

  size(relation: number): number {
    return this.output(relation).size;
  }

  async run({ warn, threads, ...options }: RunRequest): Promise<void> {
    this.#warn = warn;
    if (threads !== (this.#workers?.threads ?? 1)) {
      this.#workers?.close();
      this.#workers = threads > 1 ? await platform.workers(this.store, threads) : undefined;
    }
    await this.store.run({ ...options, helpers: this.#workers });
  }

  async close(): Promise<void> {
    this.#workers?.close();
    this.store.close();
  }
}
