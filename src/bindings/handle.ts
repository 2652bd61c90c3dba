// An open program: facts go in, rules run, facts come out. It is the same class in both modes.
/// <reference lib="esnext.disposable" preserve="true" />
import type { Backend, Rows, Warn } from "../backends/backend.js";
import { platform } from "../backends/platform/platform.js";
import { type Diagnostic, SouffleError } from "../model/error.js";
import { checkMembers } from "../model/options.js";
import type { Proof, Shortfall } from "../model/proof.js";
import { hasDirective } from "../model/schema.js";
import type { Explainer } from "../provenance/explainer.js";
import type { Progress } from "../runtime/evaluation/engine.js";
import { Input } from "../runtime/relations/input.js";
import type { Output } from "../runtime/relations/output.js";
import { explainShortage } from "../runtime/storage/allocation.js";
import { Values } from "../runtime/values/values.js";
import { encodeFacts, forEachFact, requireOneFact } from "./batch.js";
import { Binding, Bindings } from "./binding.js";
import type { Direction } from "./decorators.js";
import type { Fact, FactClass, FactOf, RowOf, Where } from "./fact.js";
import type { Layout } from "./layout.js";
import { Lifecycle } from "./lifecycle.js";
import { folderOf, RUN_OPTIONS, type RunOptions, type Settings, threadCount } from "./options.js";
import { type Selection, select } from "./selection.js";

/** V8 ends the process when an array grows much past this. */
const LONGEST_ARRAY = 100_000_000;

/**
 * An open program. `Inputs` and `Outputs` are the unions of its classes.
 *
 * @example
 * ```ts
 * await using handle = await Path.open();
 * handle.addFacts([new Edge("a", "b"), new Edge("b", "c")]);
 * await handle.run();
 * handle.getFacts(Reachable, { from: "a" }); // a to b, and a to c
 * ```
 */
export class Handle<Inputs extends FactClass = FactClass, Outputs extends FactClass = FactClass> {
  /** What `open` found suspect in the rules, the classes and the generated module. */
  readonly warnings: readonly Diagnostic[];
  readonly #backend: Backend;
  readonly #inputs: Bindings;
  readonly #outputs: Bindings;
  readonly #outputDir: string | undefined;
  /** The relations that have had rows from files. */
  readonly #loaded = new Set<number>();
  readonly #lifecycle = new Lifecycle();
  readonly #newExplainer: (() => Explainer) | undefined;
  #explainer: Explainer | undefined;
  #threads: number;
  #stdout = "";
  #stderr = "";
  /** Warnings about loaded files, which count as part of the run that first uses them. */
  #loadWarnings = "";
  readonly #warn: Warn = (message) => {
    this.#stderr += `${message}\n`;
  };

  private constructor(
    name: string,
    backend: Backend,
    layouts: readonly Layout[],
    settings: Settings,
    warnings: readonly Diagnostic[],
  ) {
    const values = new Values(backend.schema.types, backend.store);
    const bind = (direction: Direction): Bindings =>
      new Bindings(
        `${direction}s of ${name}`,
        layouts.filter((layout) => layout.direction === direction).map((it) => new Binding(it, backend.schema, values)),
      );
    this.warnings = warnings;
    this.#backend = backend;
    this.#inputs = bind("input");
    this.#outputs = bind("output");
    this.#outputDir = settings.outputDir;
    this.#threads = settings.threads;
    if (settings.provenance) this.#newExplainer = () => backend.provenance!(backend, settings.functors);
  }

  /** For `Program.open`. */
  static async open<Inputs extends FactClass, Outputs extends FactClass>(
    name: string,
    backend: Backend,
    layouts: readonly Layout[],
    settings: Settings,
    warnings: readonly Diagnostic[],
  ): Promise<Handle<Inputs, Outputs>> {
    const handle = new Handle<Inputs, Outputs>(name, backend, layouts, settings, warnings);
    const { factDir, datalogDir } = settings;
    if (factDir !== undefined) await handle.#load(factDir, factDir === datalogDir);
    return handle;
  }

  /** How many threads the next run may use. */
  get threads(): number {
    return this.#threads;
  }

  set threads(threads: number | "auto") {
    this.#threads = threadCount(threads);
  }

  /** What the last run printed for `.printsize` and `IO=stdout`. */
  get stdout(): string {
    return this.#stdout;
  }

  /** The last run's warnings, with those about the files that were loaded for it. */
  get stderr(): string {
    return this.#stderr;
  }

  /** Where interpreted mode keeps its files. Compiled mode has none. */
  get workDir(): string | undefined {
    return this.#backend.workDir;
  }

  /** Adds a fact for the next run. */
  addFact(fact: FactOf<Inputs>): void;
  addFact(fact: FactOf<Inputs>, second?: unknown): void {
    this.#lifecycle.requireIdle("addFact");
    requireOneFact("addFact", fact, second);
    const binding = this.#inputs.ofFact(fact);
    binding.encode(fact, binding.scratch, 0);
    this.#addAll("addFact", [{ relation: binding.relation, words: binding.scratch, count: 1 }]);
  }

  /** Adds facts of any of the input classes. If one is bad, none is added. */
  addFacts(facts: Iterable<FactOf<Inputs>>): void {
    this.#lifecycle.requireIdle("addFacts");
    this.#addAll("addFacts", encodeFacts(facts, this.#inputs));
  }

  /** Takes back an added or loaded fact, if it is there. One that is written in the `.dl` stays. */
  removeFact(fact: FactOf<Inputs>): void;
  removeFact(fact: FactOf<Inputs>, second?: unknown): void {
    this.#lifecycle.requireIdle("removeFact");
    requireOneFact("removeFact", fact, second);
    this.#removeAll(this.#inputRows(fact));
  }

  /** Takes back facts. If one is bad, none is removed. */
  removeFacts(facts: Iterable<FactOf<Inputs>>): void {
    this.#lifecycle.requireIdle("removeFacts");
    const found: [relation: number, row: Int32Array][] = [];
    forEachFact(facts, (fact) => {
      for (const each of this.#inputRows(fact)) found.push(each);
    });
    this.#lifecycle.requireIdle("removeFacts");
    this.#removeAll(found);
  }

  /** Takes back all added and loaded facts of one class, or of every input relation. */
  clearFacts(Class?: Inputs): void {
    this.#lifecycle.requireIdle("clearFacts");
    const only = Class === undefined ? undefined : this.#inputs.ofClass(Class).declared;
    this.#backend.schema.relations.forEach((declared, relation) => {
      if (only ? declared === only : hasDirective(declared, "input")) this.#backend.input(relation).clear();
    });
  }

  /**
   * Derives the outputs from today's inputs. After a failure the inputs are still there, and it can run again.
   *
   * @example
   * ```ts
   * await handle.run({ signal: AbortSignal.timeout(5000), onProgress: console.log });
   * ```
   */
  async run(options: RunOptions = {}): Promise<void> {
    checkMembers("run", options, RUN_OPTIONS);
    const { onProgress } = options;
    const backend = this.#backend;
    await this.#lifecycle.run(options.signal, async (controller) => {
      const report = (progress: Progress): void => {
        try {
          onProgress!(progress);
        } catch (error) {
          controller.abort(error);
        }
      };
      const control = { signal: controller.signal, warn: this.#warn };
      [this.#stdout, this.#stderr, this.#loadWarnings] = ["", this.#loadWarnings, ""];
      this.#explainer = undefined;
      await backend.run({ ...control, onProgress: onProgress && report, threads: this.#threads });
      control.signal.throwIfAborted();
      this.#explainer = this.#newExplainer?.();
      if (this.#outputDir !== undefined) await platform.writeResults(backend, this.#outputDir, control);
      const sizes = backend.schema.relations.map((declared, relation) =>
        hasDirective(declared, "printsize") ? `${declared.name}\t${backend.size(relation)}\n` : "",
      );
      this.#stdout = (await platform.printResults(backend, control)) + sizes.join("");
    });
  }

  /**
   * The facts of the last run, in no promised order, or `[]` before the first.
   *
   * @example
   * ```ts
   * handle.getFacts(Reachable, { from: "a" });
   * ```
   */
  getFacts<Class extends Outputs>(Class: Class, where?: Where<FactOf<Class>>): FactOf<Class>[] {
    const [binding, output] = this.#results("getFacts", Class);
    const tooMany = (): SouffleError =>
      new SouffleError("OUT_OF_MEMORY", `${binding.declared.name} has too many rows for an array. Use iterateFacts.`);
    if (where === undefined && output && output.size > LONGEST_ARRAY) throw tooMany();
    const next = select(binding, output, where);
    const facts: Fact[] = [];
    for (let fact = next(); fact !== undefined; fact = next()) if (facts.push(fact) > LONGEST_ARRAY) throw tooMany();
    return facts as FactOf<Class>[];
  }

  /** As `getFacts`, one fact at a time. The iterator throws if it is used after the next `run`, or after `close`. */
  iterateFacts<Class extends Outputs>(Class: Class, where?: Where<FactOf<Class>>): IterableIterator<FactOf<Class>> {
    const next = select(...this.#results("iterateFacts", Class), where);
    return this.#iterate(next, this.#lifecycle.runs) as IterableIterator<FactOf<Class>>;
  }

  /** How many facts `getFacts` would give. */
  countFacts<Class extends Outputs>(Class: Class, where?: Where<FactOf<Class>>): number {
    const [binding, output] = this.#results("countFacts", Class);
    if (where === undefined) return output?.size ?? 0;
    const next = select(binding, output, where);
    let count = 0;
    while (next() !== undefined) count++;
    return count;
  }

  /** The fact, if the last run derived it. */
  findFact<Instance extends FactOf<Outputs>>(fact: Instance): Instance | undefined {
    const hasResults = this.#lifecycle.hasResults("findFact");
    const binding = this.#outputs.ofFact(fact);
    const row = binding.find(fact);
    if (!hasResults) return undefined;
    const output = this.#backend.output(binding.relation);
    return (row && output.has(row)) || binding.findNaN(fact, output).length > 0 ? fact : undefined;
  }

  /**
   * The members of the class that holds `value` in an `eqrel` output, or `[]` if no class does.
   *
   * @example
   * ```ts
   * handle.classOf(Same, "a"); // ["a", "b"]
   * ```
   */
  classOf<Class extends Outputs>(Class: Class, value: RowOf<Class>[0]): RowOf<Class>[0][] {
    const [binding, output] = this.#partition("classOf", Class);
    const pattern = binding.pattern([[0, value]]);
    if (!output || !pattern) return [];
    const { words, accepts } = pattern;
    if (!accepts) return binding.decodeMembers(output.classOf(words[0]!));
    return binding.decodeMembers(
      [...output.classes()].filter((members) => members.some((word) => accepts([word]))).flat(),
    );
  }

  /** The classes of an `eqrel` output, each as its members. */
  classes<Class extends Outputs>(Class: Class): RowOf<Class>[0][][] {
    const [binding, output] = this.#partition("classes", Class);
    return Array.from(output?.classes() ?? [], (members) => binding.decodeMembers(members));
  }

  /**
   * A proof of least height, or `undefined` if the last run did not derive the fact. Needs `provenance: true`.
   *
   * @example
   * ```ts
   * console.log(`${await handle.explain(new Reachable("a", "c"))}`);
   * ```
   */
  async explain(fact: FactOf<Outputs>): Promise<Proof | undefined> {
    const explainer = this.#explainerFor("explain");
    const binding = this.#outputs.ofFact(fact);
    const [row = binding.find(fact)] = binding.findNaN(fact, this.#backend.output(binding.relation));
    return row && this.#lifecycle.track(() => explainer.explain(binding.relation, row, this.#lifecycle.closed));
  }

  /**
   * Where each rule whose head fits the fact falls short of it, or `undefined` if the last run derived it.
   * Needs `provenance: true`.
   *
   * @example
   * ```ts
   * console.log((await handle.explainMissing(new Reachable("c", "a")))?.join("\n"));
   * ```
   */
  async explainMissing(fact: FactOf<Outputs>): Promise<Shortfall[] | undefined> {
    const explainer = this.#explainerFor("explainMissing");
    const binding = this.#outputs.ofFact(fact);
    if (binding.findNaN(fact, this.#backend.output(binding.relation)).length > 0) return undefined;
    binding.encode(fact, binding.scratch, 0);
    return explainer.explainMissing(binding.relation, binding.scratch);
  }

  /** Adds the facts in a folder's `<relation>.facts`, or wherever `.input` says. If one file is bad, none is added. */
  async loadFiles(folder: string | URL): Promise<void> {
    this.#lifecycle.requireIdle("loadFiles");
    await this.#lifecycle.track(() => this.#load(folderOf(folder), false));
  }

  /** Writes the last run's outputs to a folder's `<relation>.csv`, or wherever `.output` says. */
  async writeFiles(folder: string | URL): Promise<void> {
    if (!this.#lifecycle.hasResults("writeFiles")) {
      throw new SouffleError("INVALID_STATE", "Cannot call writeFiles: nothing has run yet.");
    }
    await this.#lifecycle.track(() => platform.writeResults(this.#backend, folderOf(folder), { warn: this.#warn }));
  }

  /** Stops a run in progress, and frees the handle's threads, process and files. A second call does nothing. */
  close(): Promise<void> {
    return this.#lifecycle.close(() => {
      this.#explainer = undefined;
      return this.#backend.close();
    });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #load(folder: string, optional: boolean): Promise<void> {
    const warn: Warn = (message) => {
      this.#warn(message);
      this.#loadWarnings += `${message}\n`;
    };
    const reading = platform.readFacts(this.#backend, folder, { optional, warn, signal: this.#lifecycle.closed });
    // Closing stops the reading, and is then the error to report.
    const batches = await reading.finally(() => this.#lifecycle.requireOpen("loadFiles"));
    this.#addAll("loadFiles", batches);
    for (const { relation, count } of batches) if (count > 0) this.#loaded.add(relation);
  }

  /** The rows that removing a fact takes back, if they are there. */
  #inputRows(fact: Fact): [relation: number, row: Int32Array][] {
    const binding = this.#inputs.ofFact(fact);
    const { relation } = binding;
    const row = binding.find(fact);
    // Added facts all have the NaN that `find` gives. Only a file can bring in another.
    const rows = this.#loaded.has(relation) ? binding.findNaN(fact, this.#backend.input(relation)) : [];
    if (row) rows.push(row);
    return rows.map((row) => [relation, row]);
  }

  #addAll(call: string, batches: readonly Rows[]): void {
    // The user's iterator, or code that ran during a load, may have closed the handle or started a run.
    this.#lifecycle.requireIdle(call);
    const backend = this.#backend;
    for (const rows of batches) backend.checkRows?.(rows);
    try {
      Input.addTogether(
        batches.map(({ relation, words, count }) => ({ input: backend.input(relation), words, count })),
      );
    } catch (error) {
      const names = batches.map(({ relation }) => backend.schema.relations[relation]!.name);
      throw explainShortage(error, `adding to ${names.join(", ")}`);
    }
  }

  #removeAll(rows: readonly [relation: number, row: Int32Array][]): void {
    try {
      Input.removeTogether(rows.map(([relation, row]) => ({ input: this.#backend.input(relation), row })));
    } catch (error) {
      throw explainShortage(error, "removing facts");
    }
  }

  #results(call: string, Class: FactClass): [Binding, Output | undefined] {
    const hasResults = this.#lifecycle.hasResults(call);
    const binding = this.#outputs.ofClass(Class);
    return [binding, hasResults ? this.#backend.output(binding.relation) : undefined];
  }

  #explainerFor(call: string): Explainer {
    if (this.#lifecycle.hasResults(call) && this.#explainer) return this.#explainer;
    const reason = this.#newExplainer ? "nothing has run yet" : "the handle was not opened with provenance: true";
    throw new SouffleError("INVALID_STATE", `Cannot call ${call}: ${reason}.`);
  }

  #partition(call: string, Class: FactClass): [Binding, Output | undefined] {
    const results = this.#results(call, Class);
    const { name, eqrel } = results[0].declared;
    if (!eqrel) throw new SouffleError("SCHEMA_MISMATCH", `Cannot call ${call}: ${name} is not an eqrel.`);
    return results;
  }

  *#iterate(next: Selection, run: number): IterableIterator<Fact> {
    for (;;) {
      this.#lifecycle.requireOpen("next");
      if (this.#lifecycle.runs !== run) {
        throw new SouffleError("INVALID_STATE", "This iterator belongs to an earlier run. Call iterateFacts again.");
      }
      const fact = next();
      if (fact === undefined) return;
      yield fact;
    }
  }
}
