// An engine for the text of a program, with relations by name and rows as ordinary values.
import { onTestFinished } from "vitest";
import { Engine } from "../../src/runtime/evaluation/engine.js";
import { Values } from "../../src/runtime/values/values.js";
import { KERNELS } from "../fuzz/engine.js";
import { checkText } from "../semantics/checking.js";

export const KINDS = Object.keys(KERNELS);

export const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

/** Rows in a form that is easy to compare: each once, as text, and sorted. */
export const shown = (rows) => [...new Set(rows.map(showRow))].sort();

function showRow(row) {
  const show = (value) => (typeof value === "object" ? JSON.stringify(value) : Object.is(value, -0) ? "-0" : value);
  return row.map(show).join(" ");
}

export class Running {
  readonly warnings = [];
  readonly engine: Engine;
  readonly #values: Values;

  /** `adapt` may change the executable before the engine gets it. */
  constructor(text, { kernels = "interpreted", adapt = (executable) => executable, ...options } = {}) {
    const executable = adapt(KERNELS[kernels](checkText(text).program));
    this.engine = new Engine(executable, { ...options, warn: (message) => this.warnings.push(message) });
    this.#values = new Values(executable.schema.types, this.engine);
    onTestFinished(() => this.engine.close());
  }

  add(name, rows): this {
    this.engine.input(this.#idOf(name)).addAll(Int32Array.from(rows.flatMap(this.#encoder(name))), rows.length);
    return this;
  }

  remove(name, rows): this {
    for (const row of rows.map(this.#encoder(name))) this.engine.input(this.#idOf(name)).remove(Int32Array.from(row));
    return this;
  }

  /** Gives the steps that the run took, in the rules for one relation or in all. */
  async run({ workFor = undefined, ...options } = {}): Promise<number> {
    await this.engine.run({ profile: true, ...options });
    const rules = (this.engine.profile?.rules ?? []).filter(({ relation }) => (workFor ?? relation) === relation);
    return rules.reduce((sum, { work }) => sum + work, 0);
  }

  /** As `shown` gives them, except that a row which is there twice comes twice. */
  rows(name): string[] {
    const { columns } = this.engine.schema.relations[this.#idOf(name)];
    const rows = [];
    for (const cursor = this.engine.output(this.#idOf(name)).select(); cursor.next(); ) {
      rows.push(showRow(columns.map(({ type }, at) => this.#values.decode(type, cursor.row[at]))));
    }
    return rows.sort();
  }

  #idOf(name): number {
    return this.engine.schema.relations.findIndex((relation) => relation.name === name);
  }

  #encoder(name) {
    const { columns } = this.engine.schema.relations[this.#idOf(name)];
    return (row) => columns.map(({ type }, at) => this.#values.encode(type, row[at]));
  }
}
