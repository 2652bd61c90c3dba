// All that the random programs know of the engine's insides: the ways to build one, to run it and to read it.
import { ok } from "node:assert";
import { printExecutable } from "../../codegen/cache/script.js";
import { interpret } from "../../src/interpreter/interpret.js";
import { plan } from "../../src/plan/plan.js";
import { Engine } from "../../src/runtime/evaluation/engine.js";
import { intrinsics } from "../../src/runtime/evaluation/intrinsics.js";
import { Values } from "../../src/runtime/values/values.js";
import type { CheckedProgram } from "../../src/semantics/checked.js";
import { WorkerPool } from "../../src/threads/pool.js";
import { FUNCTORS } from "./functors.js";
import type { Fact, Row } from "./program.js";

export const KERNELS = {
  interpreted: (checked) => interpret(plan(checked)),
  generated: (checked) => ({ ...new Function(`return ${printExecutable(checked)}`)(), intrinsics }),
};

export interface Setting {
  /** The engine makes only one run. */
  once: boolean;
  /** If not 0, each rule is left with just one of its kernels, since small inputs would seldom reach the others. */
  rotation: number;
  /** The first two have the thresholds that users get. An eager worker is given even the smallest jobs. */
  pace: "one thread" | "two threads" | "an eager worker" | "short slices";
}

export function withRotatedKernels(executable, rotation: number) {
  const withOneKernel = (code) => {
    const restricted = (rule, ...names) => {
      code(rule, ...names);
      rule.kernels.splice(0, rule.kernels.length, rule.kernels[rotation % rule.kernels.length]);
    };
    return Object.defineProperty(restricted, "length", { value: code.length });
  };
  return { ...executable, strata: executable.strata.map((rules) => rules.map(withOneKernel)) };
}

/** With tiny batches and quanta whose work looks large, small inputs too are paused, abandoned and taken over. */
function cutSlicesShort(db) {
  const { meter } = db;
  const builder = db.builder.bind(db);
  let count = 0;
  db.builder = (context) => {
    const kernel = builder(context);
    const build = kernel.build.bind(kernel);
    kernel.build = () => {
      const pipeline = build(1 + (count++ % 3));
      const run = pipeline.run.bind(pipeline);
      pipeline.run = () => {
        if (count++ % 3 > 0) meter.left = Math.min(meter.left, 1 + (count % 20));
        return run();
      };
      return pipeline;
    };
    return kernel;
  };
}

export class EngineUnderTest {
  readonly #engine: Engine;
  readonly #workers: WorkerPool | undefined;
  readonly #values: Values;

  constructor(checked: CheckedProgram, kernels: keyof typeof KERNELS, { once, rotation, pace }: Setting) {
    const isShared = pace === "an eager worker" || pace === "two threads";
    const built = KERNELS[kernels](checked);
    const executable = rotation === 0 || isShared ? built : withRotatedKernels(built, rotation);
    this.#engine = new Engine(executable, { once, functors: FUNCTORS });
    this.#values = new Values(executable.schema.types, this.#engine);
    if (pace === "short slices") cutSlicesShort(this.#engine.db);
    const eager = pace === "an eager worker";
    this.#workers = isShared ? new WorkerPool(this.#engine, 2, { eager }) : undefined;
  }

  change({ remove, add }: { remove: Fact[]; add: Fact[] }): void {
    for (const fact of remove) this.#engine.input(this.#idOf(fact.relation)).remove(this.#encode(fact));
    for (const fact of add) this.#engine.input(this.#idOf(fact.relation)).addAll(this.#encode(fact), 1);
  }

  async run(): Promise<void> {
    await this.#engine.run({ helpers: this.#workers });
    ok(!this.#workers?.broken, "the worker failed, and the main thread took its work back");
  }

  /** Runs, and gives the steps that each rule took. */
  async measure(signal?: AbortSignal): Promise<{ text: string; work: number }[]> {
    await this.#engine.run({ profile: true, signal });
    return this.#engine.profile.rules.map(({ text, work }) => ({ text, work }));
  }

  rows(relation: string): Row[] {
    const columns = this.#columnsOf(relation);
    const rows = [];
    for (const cursor = this.#engine.output(this.#idOf(relation)).select(); cursor.next(); ) {
      rows.push(columns.map(({ type }, at) => this.#values.decode(type, cursor.row[at])));
    }
    return rows;
  }

  close(): void {
    this.#workers?.close();
    this.#engine.close();
  }

  #idOf(relation: string): number {
    return this.#engine.schema.relations.findIndex(({ name }) => name === relation);
  }

  #columnsOf(relation: string) {
    return this.#engine.schema.relations[this.#idOf(relation)].columns;
  }

  #encode({ relation, row }: Fact): Int32Array {
    return Int32Array.from(this.#columnsOf(relation), ({ type }, at) => this.#values.encode(type, row[at]));
  }
}
