// One random program, with what each of its runs must give, against any way of evaluating it.
import { deepStrictEqual, rejects } from "node:assert";
import fc from "fast-check";
import { check } from "../../src/semantics/check.js";
import type { CheckedProgram } from "../../src/semantics/checked.js";
import { printProgram } from "./print.js";
import { keyOf, type Program, type Relation, type Row, showRow } from "./program.js";
import { evaluateNaively, type Preference } from "./reference/naive.js";
import { Failure, Undecided } from "./reference/operations.js";

/** Inlining can make thousands of long rules of a few, and generating all their kernels then takes a minute. */
const MOST_RULES = 300;

/** Gives the rows of an output, as `showRow` does. */
type Reader = (relation: Relation) => string[];

/** For each run, the rows of each input. */
export function inputsOf({ relations, runs }: Program): Map<string, Row[]>[] {
  const present = new Map();
  return runs.map(({ remove, add }) => {
    for (const fact of remove) present.delete(keyOf(fact));
    for (const fact of add) present.set(keyOf(fact), fact);
    const inputs = new Map(relations.map(({ name }) => [name, []]));
    for (const { relation, row } of present.values()) inputs.get(relation).push(row);
    return inputs;
  });
}

export function checkRandom(text: string): CheckedProgram {
  try {
    return check({ name: "random.dl", text }).program;
  } catch (error) {
    // Soufflé refuses some pairs of aggregates that have a plain meaning, and the checker follows it.
    fc.pre(!/aggregates depend on each other/.test(error.message));
    throw error;
  }
}

export class Trial {
  readonly program: Program;
  readonly text: string;
  readonly checked: CheckedProgram;
  readonly inputs: Map<string, Row[]>[];
  readonly #steps: number;
  /** For each run, the rows of each relation, or nothing if the run must fail. */
  readonly #results: (Map<string, Row[]> | undefined)[];

  /** Skips a program that the naive evaluator cannot decide in so many steps a run. */
  constructor(program: Program, steps: number) {
    this.program = program;
    this.text = printProgram(program);
    this.inputs = inputsOf(program);
    this.#steps = steps;
    this.#results = this.inputs.map((_, run) => this.#evaluate(run));
    this.checked = checkRandom(this.text);
    fc.pre(this.checked.strata.flatMap(({ rules }) => rules).length <= MOST_RULES);
  }

  fails(run: number): boolean {
    return !this.#results[run];
  }

  /** Makes the first `count` runs, or those up to one that must fail. `start` changes the inputs and runs. */
  async verifyRuns(evaluator: string, count: number, start: (changes) => Promise<void>, read: Reader): Promise<void> {
    for (const [run, changes] of this.program.runs.slice(0, count).entries()) {
      if (this.fails(run)) return rejects(start(changes), { code: "RULE_FAILED" }, `${evaluator}, run ${run + 1}`);
      await start(changes);
      this.verify(evaluator, run, read);
    }
  }

  /** Throws unless `read` gives each output's rows once each. */
  verify(evaluator: string, run: number, read: Reader): void {
    const { relations } = this.program;
    const chosen = new Map(relations.filter(({ choices }) => choices).map((each) => [each, new Set(read(each))]));
    const prefers: Preference = (relation, row) => chosen.get(relation).has(showRow(relation, row));
    const results = chosen.size > 0 ? this.#evaluate(run, prefers) : this.#results[run];
    for (const relation of relations.filter(({ output }) => output)) {
      const missing = new Set(results.get(relation.name).map((row) => showRow(relation, row)));
      const extra = read(relation).filter((row) => !missing.delete(row));
      const wrong = { missing: [...missing].slice(0, 5), extra: extra.slice(0, 5) };
      const message = `${evaluator}, run ${run + 1}, ${relation.name}: ${JSON.stringify(wrong)}`;
      deepStrictEqual(wrong, { missing: [], extra: [] }, message);
    }
  }

  #evaluate(run: number, prefers?: Preference): Map<string, Row[]> | undefined {
    try {
      return evaluateNaively(this.program, this.inputs[run], this.#steps, prefers);
    } catch (error) {
      fc.pre(!(error instanceof Undecided));
      if (!(error instanceof Failure)) throw error;
    }
  }
}
