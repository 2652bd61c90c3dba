// What the two modes have in common. A backend holds facts and results as words, in the engine's own
// structures, so that the handle is written once.

import type { Diagnostic } from "../model/error.js";
import type { Schema } from "../model/schema.js";
import type { Provenance } from "../provenance/explainer.js";
import type { Executable } from "../runtime/evaluation/database.js";
import type { Progress } from "../runtime/evaluation/engine.js";
import type { Input } from "../runtime/relations/input.js";
import type { Output } from "../runtime/relations/output.js";
import type { Store } from "../runtime/values/store.js";

export type Warn = (message: string) => void;

export interface RunRequest {
  readonly signal: AbortSignal;
  readonly onProgress: ((progress: Progress) => void) | undefined;
  readonly threads: number;
  readonly warn: Warn;
}

/** Rows of one relation, one after another in `words`. */
export interface Rows {
  readonly relation: number;
  readonly words: Int32Array;
  readonly count: number;
}

export interface Explainable extends Executable {
  readonly provenance?: Provenance;
  readonly warnings?: readonly Diagnostic[];
}

export interface Backend {
  readonly schema: Schema;
  readonly store: Store;
  /** The relations that some output depends on. */
  readonly needed: ReadonlySet<number>;
  readonly workDir?: string;
  readonly provenance?: Provenance | undefined;
  /** What the checker warned of in the rules. */
  readonly warnings: readonly Diagnostic[];
  input(relation: number): Input;
  /** The rows of an `.output` relation, after a run that succeeded. */
  output(relation: number): Output;
  /** The size of a `.printsize` relation, after a run that succeeded. */
  size(relation: number): number;
  /** Throws if the evaluator could not be given these rows. */
  checkRows?(rows: Rows): void;
  run(request: RunRequest): Promise<void>;
  close(): Promise<void>;
}
