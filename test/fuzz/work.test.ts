// A plan never does much more work than the written order would, so a program that is fast in Soufflé is fast here.
// An input has up to 3,000 rows, ten times as many as a needless cross product takes to pass the limit.
import fc from "fast-check";
import { expect } from "vitest";
import { campaign } from "./campaign.js";
import { EngineUnderTest, KERNELS } from "./engine.js";
import { Programs } from "./generator/programs.js";
import { printProgram } from "./print.js";
import { Failure, Undecided } from "./reference/operations.js";
import { writtenOrderWork } from "./reference/written-order.js";
import { checkRandom, inputsOf } from "./trial.js";

/** The engine may take `FACTOR` steps for each of the written order's, and `ALLOWANCE` more. */
const FACTOR = 8;
const ALLOWANCE = 10_000;

/** It only ends a run that is far past its limit of steps. */
const PATIENCE_MS = 60_000;

// With `.plan`, `inline` and `magic` the user asks for other work, and a choice or a lattice has no fixed amount.
const features = ["disjunction", "components", "functors", "failures", "special floats"];

function referenceWork(program) {
  try {
    return writtenOrderWork(program, inputsOf(program)[0], 150_000);
  } catch (error) {
    fc.pre(!(error instanceof Undecided || error instanceof Failure));
    throw error;
  }
}

campaign("a plan does at most a small factor of the work of the written order", { cases: 20, share: 1 }, (tally) =>
  fc.asyncProperty(new Programs({ size: "sparse", features }), fc.boolean(), async (program, once) => {
    const reference = referenceWork(program);
    const checked = checkRandom(printProgram(program));
    for (const kernels of Object.keys(KERNELS)) {
      const engine = new EngineUnderTest(checked, kernels, { once, rotation: 0, pace: "one thread" });
      try {
        engine.change(program.runs[0]);
        const rules = await engine.measure(AbortSignal.timeout(PATIENCE_MS));
        const work = rules.reduce((sum, rule) => sum + rule.work, 0);
        const [costliest] = rules.sort((a, b) => b.work - a.work);
        const message = `${kernels}: ${work} steps against ${reference}, most of them in ${costliest?.text}`;
        expect(work, message).toBeLessThanOrEqual(FACTOR * reference + ALLOWANCE);
        tally(`at most ${2 ** Math.max(Math.ceil(Math.log2(work / Math.max(reference, 1))), 0)} times the work`);
      } catch (error) {
        // An operation that the written order never reaches may be an error. The other property judges that.
        fc.pre(error.code !== "RULE_FAILED");
        throw error;
      } finally {
        engine.close();
      }
    }
  }),
);
