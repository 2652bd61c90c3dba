// A handle's state, and the calls that each state allows. A run excludes every other call. Reads and writes of files
// may overlap each other. `close` stops a run and waits for all work in progress.
import { messageOf, SouffleError } from "../model/error.js";

export class Lifecycle {
  /** Goes up when a run starts, which is when the last results stop being valid. */
  runs = 0;
  #failure: { readonly cause: unknown } | undefined;
  #run: AbortController | undefined;
  #closed: AbortController | undefined;
  #closing: Promise<void> | undefined;
  readonly #pending = new Set<Promise<unknown>>();

  /** Aborts when `close` is called. */
  get closed(): AbortSignal {
    this.#closed ??= new AbortController();
    return this.#closed.signal;
  }

  requireOpen(call: string): void {
    if (this.#closing) throw refusal(call, "the handle is closed");
  }

  requireIdle(call: string): void {
    this.requireOpen(call);
    if (this.#run) throw refusal(call, "a run is in progress; await it first");
  }

  /** Whether there are results to read. Before the first run there are none, which is no error. */
  hasResults(call: string): boolean {
    this.requireIdle(call);
    if (this.#failure) throw refusal(call, `the last run failed (${messageOf(this.#failure.cause)})`, this.#failure);
    return this.runs > 0;
  }

  /** Does the work of a run, which is to stop when its controller aborts. */
  async run(signal: AbortSignal | undefined, work: (controller: AbortController) => Promise<void>): Promise<void> {
    this.requireIdle("run");
    if (this.#pending.size > 0) throw refusal("run", "loadFiles, writeFiles or explain is in progress; await it first");
    const controller = new AbortController();
    const abort = (): void => controller.abort(signal!.reason);
    this.#run = controller;
    this.#failure = undefined;
    this.runs++;
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    try {
      await this.track(async () => {
        // `track` must know of the run before any of the user's callbacks can close the handle.
        await undefined;
        controller.signal.throwIfAborted();
        await work(controller);
        controller.signal.throwIfAborted();
      });
    } catch (error) {
      this.#failure = { cause: controller.signal.aborted ? aborted(controller.signal.reason) : unexpected(error) };
      throw this.#failure.cause;
    } finally {
      signal?.removeEventListener("abort", abort);
      this.#run = undefined;
    }
  }

  /** Does work that `close` must wait for. */
  async track<Result>(work: () => Promise<Result>): Promise<Result> {
    const promise = work();
    this.#pending.add(promise);
    try {
      return await promise;
    } finally {
      this.#pending.delete(promise);
    }
  }

  close(release: () => Promise<void>): Promise<void> {
    this.#closing ??= Promise.allSettled(this.#pending).then(release);
    for (const controller of [this.#run, this.#closed]) controller?.abort("the handle was closed");
    return this.#closing;
  }
}

function refusal(call: string, reason: string, details?: { readonly cause: unknown }): SouffleError {
  return new SouffleError("INVALID_STATE", `Cannot ${call === "run" ? "" : "call "}${call}: ${reason}.`, details);
}

function aborted(cause: unknown): SouffleError {
  return new SouffleError("ABORTED", `The run was stopped: ${messageOf(cause)}`, { cause });
}

function unexpected(cause: unknown): SouffleError {
  if (cause instanceof SouffleError) return cause;
  return new SouffleError("EVALUATOR_FAILED", `The run failed: ${messageOf(cause)}`, { cause });
}
