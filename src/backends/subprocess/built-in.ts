// The handle's side of the built-in evaluator: it plans the rules once, starts `evaluator.ts` for each run,
// and answers what that asks.
import type { Duplex } from "node:stream";
import { readRelation } from "../../io/delimited/exchange.js";
import { messageOf, SouffleError } from "../../model/error.js";
import type { Schema } from "../../model/schema.js";
import { plan } from "../../plan/plan.js";
import { bindFunctors, type Functors } from "../../runtime/operators/functors.js";
import { Store } from "../../runtime/values/store.js";
import { Values } from "../../runtime/values/values.js";
import type { CheckedProgram } from "../../semantics/checked.js";
import type { RunRequest } from "../backend.js";
import type { EvaluatorOptions } from "../platform/platform.js";
import type { Evaluator } from "./backend.js";
import { evaluatorEnvironment } from "./environment.js";
import { type Flat, flatten, type Job, type Message, PLAN_FILE, type Reply, unflatten } from "./protocol.js";
import { execute } from "./spawn.js";

const TITLE = "The evaluator";

export function builtInEvaluator(
  script: string,
  program: CheckedProgram,
  { functors, provenance }: EvaluatorOptions,
): Evaluator {
  const { schema } = program;
  // A missing functor is reported now, and not by the first run.
  bindFunctors(schema, new Store(), functors);
  const planned = JSON.stringify(plan(program));
  return {
    title: TITLE,
    dialect: "escaped",
    readOutput: (context, file, sink) => readRelation(context, { ...file, dialect: "escaped" }, sink),

    async evaluate(workspace, request) {
      const { threads, onProgress, signal } = request;
      const job: Job = {
        folder: workspace.path,
        threads,
        reportsProgress: !!onProgress,
        provenance,
        parent: process.pid,
      };
      const messages = new MessageHandler(functorCalls(schema, functors), request);
      await workspace.write(PLAN_FILE, planned);
      const { stderr } = await execute(
        {
          title: TITLE,
          file: process.execPath,
          args: [script, JSON.stringify(job)],
          env: evaluatorEnvironment(process.env),
          connect: (channel) => messages.listen(channel),
        },
        signal,
      );
      return messages.outcome(stderr);
    },
  };
}

type FunctorCall = (functor: number, args: Flat) => Flat;

/** Arguments and results are encoded and decoded in a scratch store, so they are checked just as in compiled mode. */
function functorCalls(schema: Schema, functors: Functors | undefined): FunctorCall {
  const store = new Store();
  const values = new Values(schema.types, store);
  const bound = bindFunctors(schema, store, functors);
  return (functor, args) => {
    const { parameters, result } = schema.functors[functor]!;
    const words = unflatten(args).map((value, at) => values.encode(parameters[at]!.type, value));
    return flatten([values.decode(result, bound[functor]!(...words))]);
  };
}

/** Handles the messages from the evaluator during one run. */
class MessageHandler {
  readonly #callFunctor: FunctorCall;
  readonly #request: RunRequest;
  #last: (Message & { readonly kind: "done" | "failed" }) | undefined;
  /** What functors have thrown. A rule may guard against most of it, so only the evaluator knows which is the `cause`. */
  readonly #thrown: unknown[] = [];

  constructor(callFunctor: FunctorCall, request: RunRequest) {
    this.#callFunctor = callFunctor;
    this.#request = request;
  }

  /** `readline` would also end a line at U+2028, which JSON leaves as it is. */
  listen(channel: Duplex): void {
    let partial = "";
    channel.setEncoding("utf8").on("data", (text: string) => {
      const lines = text.split("\n");
      lines[0] = partial + lines[0];
      partial = lines.pop()!;
      for (const line of lines) {
        const reply = this.#request.signal.aborted ? undefined : this.#handle(JSON.parse(line));
        if (reply && channel.writable) channel.write(`${JSON.stringify(reply)}\n`);
      }
    });
  }

  outcome(stderr: string): readonly number[] {
    const last = this.#last;
    if (last?.kind === "done") return last.sizes;
    if (last) {
      const { code, message, thrown } = last;
      throw new SouffleError(code, message, thrown === undefined ? {} : { cause: this.#thrown[thrown] });
    }
    throw new SouffleError("EVALUATOR_FAILED", `${TITLE} gave no result${stderr ? `:\n${stderr}` : "."}`);
  }

  #handle(message: Message): Reply | undefined {
    if (message.kind === "call") return this.#answer(message.functor, message.args);
    if (message.kind === "progress") this.#request.onProgress!(message.progress);
    else if (message.kind === "warning") this.#request.warn(message.message);
    else this.#last = message;
    return undefined;
  }

  #answer(functor: number, args: Flat): Reply {
    try {
      return { results: this.#callFunctor(functor, args) };
    } catch (error) {
      return { failure: messageOf(error), thrown: this.#thrown.push((error as Error).cause ?? error) - 1 };
    }
  }
}
