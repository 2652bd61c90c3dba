// A scan that several threads share: each takes the next chunk of rows until none is left.
import type { Kernel } from "../runtime/evaluation/database.js";
import { NEXT_CHUNK, type ScanJob } from "./protocol.js";

/** The first row of a chunk that is now this thread's, which is past the end if none was left. */
export function claimChunk({ control, lo, chunk }: ScanJob): number {
  return lo + chunk * Atomics.add(control, NEXT_CHUNK, 1);
}

/** Runs a kernel over all of `[lo, hi)`, and yields each time that it stops for the meter. */
export function* runRows(kernel: Kernel, lo: number, hi: number): Generator<true> {
  for (let at = lo; at < hi; ) {
    const result = kernel(at, hi);
    if (typeof result === "number") {
      at = result;
    } else {
      let step = result.next();
      for (; !step.done; step = result.next()) yield true;
      at = step.value;
    }
    if (at < hi) yield true;
  }
}
