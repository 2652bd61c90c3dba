// Checks that need nothing of Node. `graph.ts` is generated from `graph.dl`.
import { type OpenOptions, runSouffle, SouffleError } from "tsouffle";
import { Connected, Edge, Limit, program, Reachable, Summary } from "./graph.js";

export function assertEqual(actual: unknown, expected: unknown): void {
  const [got, wanted] = [JSON.stringify(actual), JSON.stringify(expected)];
  if (got !== wanted) throw new Error(`expected ${wanted}, got ${got}`);
}

export async function failureOf(promise: Promise<unknown>): Promise<SouffleError> {
  const error = await promise.catch((error: unknown) => error);
  if (error instanceof SouffleError) return error;
  throw new Error(`expected a SouffleError, got ${error}`);
}

const chain = (edges: number): Edge[] => Array.from({ length: edges }, (_, at) => new Edge(at, at + 1));

/** A chain of 701 nodes has a path for each pair. That is work enough to pause. */
export function longRun(options: OpenOptions = {}): Promise<void> {
  return runSouffle(program, options, async (handle) => {
    handle.addFacts(chain(700));
    await handle.run();
    assertEqual(handle.getFacts(Summary), [{ text: `paths: ${(701 * 700) / 2}` }]);
    assertEqual(handle.countFacts(Reachable, { from: 200 }), 500);
    assertEqual(handle.classOf(Connected, 7).length, 701);
  });
}

/** Starts a run that does not end by itself. `stop` aborts it, from a timer or from a report of progress. */
export function abortedRun(stop: "timer" | "progress", options: OpenOptions = {}): Promise<void> {
  return runSouffle(program, options, async (handle) => {
    const controller = new AbortController();
    const abort = (): void => controller.abort();
    if (stop === "timer") setTimeout(abort, 50);
    handle.addFact(new Limit(2_000_000_000));
    const run = handle.run({ signal: controller.signal, onProgress: stop === "progress" ? abort : undefined });
    assertEqual((await failureOf(run)).code, "ABORTED");
  });
}

export const portableChecks: Record<string, () => Promise<void>> = {
  "a generated module makes a long run": () => longRun(),

  "a report of progress can abort a run": () => abortedRun("progress"),

  "a fact has a proof": () =>
    runSouffle(program, { provenance: true }, async (handle) => {
      handle.addFacts(chain(2));
      await handle.run();
      const proof = String(await handle.explain(new Reachable(0, 2)));
      assertEqual(proof.match(/edge\(\d, \d\)/g), ["edge(0, 1)", "edge(1, 2)"]);
    }),
};
