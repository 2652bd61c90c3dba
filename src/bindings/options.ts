// The options of `open` and `run`, and the settings that result from checking them and applying defaults.
import { type EvaluatorOptions, platform } from "../backends/platform/platform.js";
import type { Diagnostic } from "../model/error.js";
import type { Macros } from "../model/macros.js";
import {
  checkMembers,
  checkValue,
  type Expectation,
  FLAG,
  isObject,
  isPath,
  isText,
  macrosOf,
  PATH,
  SOURCE_OPTIONS,
  type SourceOptions,
} from "../model/options.js";
import type { Progress } from "../runtime/evaluation/engine.js";
import type { Functors } from "../runtime/operators/functors.js";

/**
 * How to open a program.
 *
 * @example
 * ```ts
 * await Path.open({ mode: "compiled", factDir: "facts", threads: 2 });
 * ```
 */
export interface OpenOptions<Implementations = Functors> extends SourceOptions {
  /** By default `"compiled"` if the program has a generated module, and otherwise `"interpreted"`. */
  readonly mode?: "interpreted" | "compiled" | undefined;
  /** Holds `<name>.dl` and the fact files. By default `DATALOG_DIR`, or else the working directory. */
  readonly datalogDir?: string | URL | undefined;
  /** Holds the starting facts. By default `datalogDir` if that was configured, and otherwise `null`: none. */
  readonly factDir?: string | URL | null | undefined;
  /** Each run also writes its outputs here. */
  readonly outputDir?: string | URL | null | undefined;
  /** Leaves `workDir` in place after `close`. */
  readonly keepFiles?: boolean | undefined;
  /** A native Soufflé for interpreted mode. By default `SOUFFLE_BIN`, or else `null`: the built-in evaluator. */
  readonly souffleBin?: string | null | undefined;
  /** A function for each `.functor`. They run on the caller's thread. */
  readonly functors?: Implementations | undefined;
  /** As `-j`. By default 1. */
  readonly threads?: number | "auto" | undefined;
  /** Takes each of the handle's `warnings`, in place of `process.emitWarning`. If it throws or rejects, `open` fails. */
  readonly onWarning?: ((warning: Diagnostic) => void) | undefined;
}

/**
 * How to run.
 *
 * @example
 * ```ts
 * await handle.run({ signal: AbortSignal.timeout(5000) });
 * ```
 */
export interface RunOptions {
  /** Stops the run, which then fails with `ABORTED`. */
  readonly signal?: AbortSignal | undefined;
  /** Called now and then while the rules run. If it throws, the run stops. */
  readonly onProgress?: ((progress: Progress) => void) | undefined;
}

export interface Settings extends EvaluatorOptions {
  readonly mode: OpenOptions["mode"];
  readonly datalogDir: string | undefined;
  readonly factDir: string | undefined;
  readonly outputDir: string | undefined;
  readonly threads: number;
  readonly includeDirs: readonly string[];
  readonly macros: Macros;
}

const PATH_OR_NULL: Expectation = ["a path, a file URL or null", (value) => value === null || isPath(value)];
const FUNCTION: Expectation = ["a function", (value) => typeof value === "function"];
const THREADS: Expectation = [
  'a positive integer or "auto"',
  (value) => value === "auto" || (Number.isInteger(value) && (value as number) > 0),
];

const OPEN_OPTIONS: Readonly<Record<keyof OpenOptions, Expectation>> = {
  mode: ['"interpreted" or "compiled"', (value) => value === "interpreted" || value === "compiled"],
  datalogDir: PATH,
  factDir: PATH_OR_NULL,
  outputDir: PATH_OR_NULL,
  keepFiles: FLAG,
  souffleBin: ["the name or path of an executable, or null", (value) => value === null || isText(value)],
  functors: ["an object of functions", isObject],
  threads: THREADS,
  onWarning: FUNCTION,
  ...SOURCE_OPTIONS,
};

export const RUN_OPTIONS: Readonly<Record<keyof RunOptions, Expectation>> = {
  signal: ["an AbortSignal", (value) => isObject(value) && "aborted" in value],
  onProgress: FUNCTION,
};

export function threadCount(threads: number | "auto"): number {
  checkValue("threads", threads, THREADS);
  return threads === "auto" ? platform.cores() : threads;
}

export function folderOf(path: string | URL): string {
  checkValue("The folder", path, PATH);
  return platform.resolve(path);
}

export function settingsOf(options: OpenOptions<unknown>): Settings {
  checkMembers("open", options, OPEN_OPTIONS);
  const {
    datalogDir = platform.environment("DATALOG_DIR"),
    factDir = datalogDir,
    souffleBin = platform.environment("SOUFFLE_BIN"),
  } = options;
  return {
    mode: options.mode,
    datalogDir: datalogDir ? folderOf(datalogDir) : undefined,
    factDir: factDir ? folderOf(factDir) : undefined,
    outputDir: options.outputDir ? folderOf(options.outputDir) : undefined,
    keepFiles: options.keepFiles ?? false,
    souffleBin: souffleBin || undefined,
    functors: options.functors as Functors | undefined,
    threads: threadCount(options.threads ?? 1),
    provenance: options.provenance ?? false,
    includeDirs: options.includeDirs?.map(folderOf) ?? [],
    macros: macrosOf(options.macros ?? []),
  };
}
