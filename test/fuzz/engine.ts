// All that the random programs know of the engine's insides: the ways to build one, to run it and to read it.
import { ok } from "node:assert";
import { printExecutable } from "../../codegen/cache/script.js";
import { interpret } from "../../src/interpreter/interpret.js";
import { plan } from "../../src/plan/plan.js";
import { Engine } from "../../src/runtime/evaluation/engine.js";
import { intrinsics } from "../../src/runtime/evaluation/intrinsics.js";
import { Values } from "../../src/runtime/values/values.js";
import type { CheckedProgram } from "../../src/semantics/checked.js";
import { Crew } from "../../src/threads/crew.js";
import { FUNCTORS } from "./functors.js";
import type { Fact, Row } from "./program.js";

export const KERNELS = {
  interpreted: (checked, options) => interpret(plan(checked, options)),
  generated: (checked, options) => ({ ...new Function(`return ${printExecutable(checked, options)}`)(), intrinsics }),
};

export interface Setting {
  /** The engine makes only one run. */
  once: boolean;
  incremental: boolean;
  /** The first two have the thresholds that users get. An eager worker is given even the smallest jobs. */
  pace: "one thread" | "two threads" | "an eager worker" | "short slices";
}

/** Tries the other join order first, and cuts each slice short, so that small inputs are sliced and raced too. */
function withShortSlices(executable) {
  const schedule = JSON.parse(JSON.stringify(executable.schedule), (key, value) =>
    key === "kernels" ? value.reverse() : value,
  );
  const strata = executable.strata.map((kernelsOf) => (db) => {
    const cutShort = (kernel) => (lo, hi) => {
      db.meter.left = Math.min(db.meter.left, 1 + ((lo + hi) % 5));
      return kernel(lo, hi);
    };
    return kernelsOf(db).map(cutShort);
  });
  return { ...executable, schedule, strata };
}

export class EngineUnderTest {
  readonly #engine: Engine;
  readonly #crew: Crew | undefined;
  readonly #values: Values;

  constructor(checked: CheckedProgram, kernels: keyof typeof KERNELS, { once, incremental, pace }: Setting) {
    const built = KERNELS[kernels](checked, { incremental: incremental && !once });
    const executable = pace === "short slices" ? withShortSlices(built) : built;
    this.#engine = new Engine(executable, { once, functors: FUNCTORS });
    this.#values = new Values(executable.schema.types, this.#engine);
    const eager = pace === "an eager worker";
    this.#crew = eager || pace === "two threads" ? new Crew(executable, 2, { eager }) : undefined;
  }

  change({ remove, add }: { remove: Fact[]; add: Fact[] }): void {
    for (const fact of remove) this.#engine.input(this.#idOf(fact.relation)).remove(this.#encode(fact));
    for (const fact of add) this.#engine.input(this.#idOf(fact.relation)).addAll(this.#encode(fact), 1);
  }

  async run(): Promise<void> {
    await this.#engine.run({ crew: this.#crew });
    ok(!this.#crew?.broken, "the worker failed, and the main thread took its work back");
  }

  /** Runs, and gives the steps that each rule took. */
  async measure(signal: AbortSignal): Promise<{ text: string; work: number }[]> {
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
    this.#crew?.close();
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
