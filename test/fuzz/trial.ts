// One random program, with the rows that each of its runs must give, against each way of evaluating it.
import { deepStrictEqual, ok } from "node:assert";
import fc from "fast-check";
import { printExecutable } from "../../codegen/cache/script.js";
import { interpret } from "../../src/interpreter/interpret.js";
import { plan } from "../../src/plan/plan.js";
import { Engine } from "../../src/runtime/evaluation/engine.js";
import { intrinsics } from "../../src/runtime/evaluation/intrinsics.js";
import { Values } from "../../src/runtime/values/values.js";
import { check } from "../../src/semantics/check.js";
import type { CheckedProgram } from "../../src/semantics/checked.js";
import { Crew } from "../../src/threads/crew.js";
import { evaluateNaively, Undecided } from "./naive.js";
import { type Program, printProgram, type Relation, type Row, showRow } from "./program.js";

export class Trial {
  readonly program: Program;
  readonly text: string;
  readonly checked: CheckedProgram;
  /** For each run, the rows of each relation. */
  readonly inputs: Map<string, Row[]>[] = [];
  readonly #results: Map<string, Row[]>[];

  /** Skips a program that the naive evaluator cannot decide in so many steps a run. */
  constructor(program: Program, steps: number) {
    this.program = program;
    this.text = printProgram(program);
    const present = new Map();
    for (const { remove, add } of program.runs) {
      for (const fact of remove) present.delete(JSON.stringify(fact));
      for (const fact of add) present.set(JSON.stringify(fact), fact);
      const inputs = new Map(program.relations.map(({ name }) => [name, []]));
      for (const { relation, row } of present.values()) inputs.get(relation).push(row);
      this.inputs.push(inputs);
    }
    try {
      this.#results = this.inputs.map((inputs) => evaluateNaively(program, inputs, steps));
      this.checked = check({ name: "random.dl", text: this.text }).program;
    } catch (error) {
      // Soufflé refuses some pairs of aggregates that have a plain meaning, and the checker follows it.
      fc.pre(!(error instanceof Undecided || /aggregates depend on each other/.test(error.message)));
      throw error;
    }
  }

  /** Throws unless `read` gives each output's rows once each. */
  verify(evaluator: string, run: number, read: (relation: Relation) => string[]): void {
    for (const relation of this.program.relations.filter(({ output }) => output)) {
      const missing = new Set(this.#results[run].get(relation.name).map((row) => showRow(relation, row)));
      const extra = read(relation).filter((row) => !missing.delete(row));
      const wrong = { missing: [...missing].slice(0, 5), extra: extra.slice(0, 5) };
      const message = `${evaluator}, run ${run + 1}, ${relation.name}: ${JSON.stringify(wrong)}`;
      deepStrictEqual(wrong, { missing: [], extra: [] }, message);
    }
  }
}

const KERNELS = {
  interpreted: (checked, options) => interpret(plan(checked, options)),
  generated: (checked, options) => ({ ...new Function(`return ${printExecutable(checked, options)}`)(), intrinsics }),
};

/** Tries the other join order first, and cuts each slice short, so that small inputs are sliced and raced too. */
function harried(executable) {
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

/** The ways to run an engine. One with `once` makes only the first run. */
export const settings = fc.noBias(
  fc.record({
    once: fc.constantFrom(false, false, true),
    incremental: fc.constantFrom(true, true, false),
    pace: fc.constantFrom("one thread", "one thread", "harried", "harried", "two threads"),
  }),
);

export async function verifyEngine(trial: Trial, setting): Promise<void> {
  for (const [name, build] of Object.entries(KERNELS)) {
    const executable = build(trial.checked, { incremental: setting.incremental && !setting.once });
    await verifyRuns(trial, name, setting.pace === "harried" ? harried(executable) : executable, setting);
  }
}

async function verifyRuns(trial: Trial, name: string, executable, { once, pace }): Promise<void> {
  const { relations, types } = executable.schema;
  const engine = new Engine(executable, { once });
  const values = new Values(types, engine);
  const idOf = (name: string) => relations.findIndex((relation) => relation.name === name);
  const encode = ({ relation, row }) => {
    const { columns } = relations[idOf(relation)];
    return Int32Array.from(columns, ({ type }, at) => values.encode(type, row[at]));
  };
  const read = (relation: Relation) => {
    const { columns } = relations[idOf(relation.name)];
    const rows = [];
    for (const cursor = engine.output(idOf(relation.name)).select(); cursor.next(); ) {
      rows.push(columns.map(({ type }, at) => values.decode(type, cursor.row[at])));
    }
    return rows.map((row) => showRow(relation, row));
  };
  // An eager crew gives its worker even the smallest jobs.
  const crew = pace === "two threads" ? new Crew(executable, 2, { eager: true }) : undefined;
  try {
    for (const [run, { remove, add }] of trial.program.runs.slice(0, once ? 1 : undefined).entries()) {
      for (const fact of remove) engine.input(idOf(fact.relation)).remove(encode(fact));
      for (const fact of add) engine.input(idOf(fact.relation)).addAll(encode(fact), 1);
      await engine.run({ crew });
      trial.verify(name, run, read);
      ok(!crew?.broken, `${name}: the worker failed, and the main thread took its work back`);
    }
  } finally {
    crew?.close();
    engine.close();
  }
}
