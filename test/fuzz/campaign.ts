// How long the random tests run: the same few cases every time, or as `docs/architecture.md` describes.
import fc from "fast-check";
import { test } from "vitest";

const { TSOUFFLE_FUZZ_SECONDS: seconds, TSOUFFLE_FUZZ_SEED: seed } = process.env;

/** Counts what became of the cases. */
export type Tally = (outcome: string) => void;

/** A test of `cases` cases, or in a long run, of this `share` of its file's time. */
export function campaign(name: string, { cases, share }, propertyOf: (tally: Tally) => fc.IRawProperty<unknown>) {
  const extent = seconds
    ? { seed: Number(seed ?? Date.now()), numRuns: 2 ** 31, interruptAfterTimeLimit: 1000 * share * Number(seconds) }
    : { seed: Number(seed ?? 1), numRuns: cases };
  test(name, seconds ? { timeout: 0 } : {}, async () => {
    const counts = {};
    const tally = (outcome) => {
      counts[outcome] = (counts[outcome] ?? 0) + 1;
    };
    try {
      await fc.assert(propertyOf(tally), extent);
    } finally {
      if (seconds) console.log(`${name}, seed ${extent.seed}:`, counts);
    }
  });
}
