// Interpreted mode. The facts stay here; each run writes them to files, has an evaluator in another
// process derive the outputs from nothing, and reads those back.
import type { Context, RowSink } from "../../io/context.js";
import { type ExchangeFile, writeRelation } from "../../io/delimited/exchange.js";
import { isMissing } from "../../io/files/input-file.js";
import { type Diagnostic, SouffleError } from "../../model/error.js";
import type { Schema } from "../../model/schema.js";
import type { Provenance } from "../../provenance/explainer.js";
import { Equivalence } from "../../runtime/relations/equivalence.js";
import { Input } from "../../runtime/relations/input.js";
import { Output } from "../../runtime/relations/output.js";
import { Table } from "../../runtime/relations/table.js";
import { explainShortage } from "../../runtime/storage/allocation.js";
import { Memory } from "../../runtime/storage/memory.js";
import { eachBatchOf } from "../../runtime/storage/vectors.js";
import { Store } from "../../runtime/values/store.js";
import type { Backend, Rows, RunRequest } from "../backend.js";
import { type RelationFile, relationFiles } from "./file-names.js";
import { Workspace } from "./workspace.js";

/** A program in another process that turns the input files of a workspace into output files. */
export interface Evaluator {
  /** What messages call it. */
  readonly title: string;
  /** The dialect of the input files. */
  readonly dialect: ExchangeFile["dialect"];
  /** Throws if its files could not carry these rows. */
  checkRows?(context: Context, rows: Rows): void;
  /** Gives the sizes of the `.printsize` relations, by their positions in the schema. */
  evaluate(workspace: Workspace, request: RunRequest): Promise<readonly number[]>;
  readOutput(context: Context, file: RelationFile & { readonly signal: AbortSignal }, sink: RowSink): Promise<void>;
}

export class OutOfProcessBackend implements Backend {
  readonly schema: Schema;
  readonly store = new Store();
  readonly needed: ReadonlySet<number>;
  readonly workDir: string;
  readonly provenance: Provenance | undefined;
  readonly warnings: readonly Diagnostic[];
  readonly #evaluator: Evaluator;
  readonly #workspace: Workspace;
  readonly #inputs = new Map<number, Input>();
  readonly #outputs = new Map<number, Output>();
  #sizes: readonly number[] = [];

  constructor(
    { schema, needed, provenance, warnings }: Pick<Backend, "schema" | "needed" | "provenance" | "warnings">,
    evaluator: Evaluator,
    parentFolder: string,
    keepFiles: boolean,
  ) {
    this.warnings = warnings;
    this.provenance = provenance;
    this.schema = schema;
    this.needed = needed;
    this.#evaluator = evaluator;
    this.#workspace = new Workspace(parentFolder, keepFiles);
    this.workDir = this.#workspace.path;
  }

  input(relation: number): Input {
    const input =
      this.#inputs.get(relation) ??
      new Input(this.store.memory, { arity: this.schema.relations[relation]!.columns.length });
    this.#inputs.set(relation, input);
    return input;
  }

  output(relation: number): Output {
    return this.#outputs.get(relation)!;
  }

  size(relation: number): number {
    return this.#sizes[relation]!;
  }

  checkRows(rows: Rows): void {
    this.#evaluator.checkRows?.({ schema: this.schema, store: this.store, warn() {} }, rows);
  }

  async run(request: RunRequest): Promise<void> {
    const { schema, store, workDir } = this;
    const { signal, warn } = request;
    const context = { schema, store, warn };
    this.#outputs.clear();
    await this.#workspace.reset();
    for (const file of relationFiles(schema, "input", workDir)) {
      const { dialect } = this.#evaluator;
      await writeRelation(context, { ...file, dialect, signal }, this.input(file.relation).select());
    }
    this.#sizes = await this.#evaluator.evaluate(this.#workspace, request);
    // The results have a memory of their own, which goes when they do.
    const memory = new Memory();
    for (const file of relationFiles(schema, "output", workDir, this.provenance !== undefined)) {
      this.#outputs.set(file.relation, await this.#read(context, file, memory, signal));
    }
  }

  close(): Promise<void> {
    this.#inputs.clear();
    this.#outputs.clear();
    return this.#workspace.close();
  }

  /** The file of an `eqrel` need only hold enough pairs to join each class. */
  async #read(context: Context, file: RelationFile, memory: Memory, signal: AbortSignal): Promise<Output> {
    const { name, columns, eqrel } = this.schema.relations[file.relation]!;
    const { title } = this.#evaluator;
    if (isMissing(file.path)) throw new SouffleError("EVALUATOR_FAILED", `${title} gave no result for ${name}.`);
    const table = new Table(memory, { arity: columns.length, losesRows: eqrel });
    const equivalence = eqrel && new Equivalence(table);
    // The rows are known to be distinct, so the set is built only if a lookup needs it.
    const add = equivalence ? equivalence.insert.bind(equivalence) : table.append.bind(table);
    const addAll = (rows: Int32Array, count: number): void => eachBatchOf(rows, count, table.arity, add);
    try {
      await this.#evaluator.readOutput(context, { ...file, signal }, { addAll });
    } catch (cause) {
      if (!(cause instanceof SouffleError)) throw explainShortage(cause, `reading ${name} back`);
      if (cause.code !== "INVALID_INPUT") throw cause;
      throw new SouffleError("EVALUATOR_FAILED", `${title} gave a bad result for ${name}: ${cause.message}`, { cause });
    }
    for (const _ of equivalence?.finish() ?? []);
    table.publish(0);
    return new Output(equivalence ?? table);
  }
}
