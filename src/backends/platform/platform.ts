// All that the bindings need beyond the language itself. Each entry point supplies its own platform,
// so a browser's bundle holds no file system, process or compiler.
import type { Diagnostic } from "../../model/error.js";
import type { Macros } from "../../model/macros.js";
import type { ModuleHeader } from "../../model/module.js";
import type { Schema } from "../../model/schema.js";
import type { Engine } from "../../runtime/evaluation/engine.js";
import type { Helpers } from "../../runtime/evaluation/task.js";
import type { Functors } from "../../runtime/operators/functors.js";
import type { Backend, Explainable, Rows, Warn } from "../backend.js";

/** Where a program's rules are, and how to read them. Folders are absolute. */
export interface RulesRequest {
  readonly name: string;
  readonly source?: URL | string | { readonly text: string } | undefined;
  /** The rules inside a generated module, for when there is no source and no `<name>.dl`. */
  readonly module?: ModuleHeader | undefined;
  /** Absent unless it was configured. */
  readonly datalogDir?: string | undefined;
  readonly includeDirs: readonly string[];
  readonly macros: Macros;
}

export interface EvaluatorOptions {
  readonly functors: Functors | undefined;
  readonly keepFiles: boolean;
  readonly provenance: boolean;
  readonly souffleBin: string | undefined;
}

/** The part of reflect-metadata that the decorators use. */
export interface Metadata {
  defineMetadata(key: string, value: readonly unknown[], target: object): void;
  getOwnMetadata<Item>(key: string, target: object): readonly Item[] | undefined;
}

/** What a backend needs of a `WorkerPool`, whose own declaration would make users' projects need Node's types. */
export interface Workers extends Helpers {
  readonly threads: number;
  close(): void;
}

/** The field in which a class keeps each column of a relation, unless it has `toRow`. */
export interface ClassFields {
  readonly Class: { readonly name: string };
  readonly relation: number;
  readonly fields?: readonly string[];
}

/** A constructor's parameter whose type does not suit its column. */
export interface Misfit {
  readonly at: number;
  readonly type: string;
  /** No column of this kind takes the type as it is. */
  readonly needsConversion: boolean;
}

export interface Platform {
  readonly metadata: Metadata;
  environment(variable: string): string | undefined;
  cores(): number;
  /** Makes a path absolute, so that it outlasts a change of working directory. */
  resolve(path: string | URL): string;
  /** Makes a generated module call this copy of the library, if it imported the other: see `bindings/copies.ts`. */
  link(module: Explainable, provenance: boolean): Promise<Explainable>;
  /** Compiles the rules to run in process. If there is a module, its text is the only source. */
  compile(rules: RulesRequest, provenance: boolean): Promise<Explainable>;
  /** The warnings about a stale module and swapped columns. A browser does without them, for a smaller bundle. */
  findWarnings?(rules: RulesRequest, classes: readonly ClassFields[], schema: Schema): Promise<readonly Diagnostic[]>;
  /** Absent where `metadata` holds no parameter types. */
  misfitParameters?(parameters: readonly unknown[], columns: readonly string[]): readonly Misfit[];
  /** Shows a warning that no `onWarning` has taken. */
  warn(warning: Diagnostic): void | Promise<void>;
  /** Worker threads for a program, if the platform has them. */
  workers(engine: Engine, threads: number): Promise<Workers | undefined>;
  /** Opens interpreted mode. */
  interpret(rules: RulesRequest, options: EvaluatorOptions): Promise<Backend>;
  /** Reads each input relation's files, and adds nothing. */
  readFacts(backend: Backend, folder: string, options: ReadOptions): Promise<readonly Rows[]>;
  writeResults(backend: Backend, folder: string, options: WriteOptions): Promise<void>;
  /** The text of the `IO=stdout` outputs. */
  printResults(backend: Backend, options: WriteOptions): Promise<string>;
}

export interface WriteOptions {
  readonly signal?: AbortSignal;
  readonly warn: Warn;
}

export interface ReadOptions {
  /** The folder itself may be missing too. */
  readonly optional: boolean;
  readonly signal: AbortSignal;
  readonly warn: Warn;
}

export let platform: Platform;

export function usePlatform(chosen: Platform): void {
  platform = chosen;
}
