// Random programs give the rows that the naive evaluator finds, however they are run.
import fc from "fast-check";
import { runSouffle } from "tsouffle";
import { expect } from "vitest";
import { MODES, program, relation } from "../bindings/setup.js";
import { campaign } from "./campaign.js";
import { EngineUnderTest, KERNELS, type Setting } from "./engine.js";
import { FUNCTORS } from "./functors.js";
import { FEATURES, Programs } from "./generator/programs.js";
import { verifyNative } from "./native.js";
import { showRow } from "./program.js";
import { Trial } from "./trial.js";

const souffle = process.env.TSOUFFLE_FUZZ_SOUFFLE;
const features = process.env.TSOUFFLE_FUZZ_FEATURES?.split(",") ?? FEATURES;

const settings = (...paces: Setting["pace"][]) =>
  fc.noBias(
    fc.record({
      once: fc.constantFrom(false, false, true),
      rotation: fc.oneof(fc.constant(0), fc.nat(12)),
      pace: fc.constantFrom(...paces),
    }),
  );

async function verifyEngine(trial: Trial, setting: Setting): Promise<void> {
  for (const kernels of Object.keys(KERNELS)) {
    const engine = new EngineUnderTest(trial.checked, kernels, setting);
    const start = (changes) => {
      engine.change(changes);
      return engine.run();
    };
    const read = (output) => engine.rows(output.name).map((row) => showRow(output, row));
    try {
      await trial.verifyRuns(kernels, setting.once ? 1 : Infinity, start, read);
    } finally {
      engine.close();
    }
  }
}

const againstEngine = (size, steps, paces) => (tally) =>
  fc.asyncProperty(new Programs({ size, features }), settings(...paces), async (random, setting) => {
    const trial = new Trial(random, steps);
    await verifyEngine(trial, setting);
    tally(trial.fails(0) ? "programs that must fail" : "programs");
    for (const feature of random.features) tally(`with ${feature}`);
    // The fault may be Soufflé's, so the run goes on, and fails at its end.
    const ask = () => tally(`Soufflé: ${verifyNative(trial, souffle) ?? "agrees"}`);
    if (souffle) expect.soft(ask, fc.stringify(random)).not.toThrow();
  });

campaign(
  "both kinds of kernel give the naive rows",
  { cases: 60, share: 0.7 },
  againstEngine("small", 20_000, ["one thread", "one thread", "short slices", "short slices", "an eager worker"]),
);

campaign(
  "they do so over thousands of rows",
  { cases: 2, share: 0.12 },
  againstEngine("large", 400_000, ["short slices", "an eager worker"]),
);

campaign(
  "they do so with the thresholds that users get",
  { cases: 2, share: 0.1 },
  againstEngine("large", 400_000, ["one thread", "two threads", "two threads"]),
);

async function verifyHandle(trial, options) {
  const { relations } = trial.program;
  const classes = new Map(
    relations.map(({ name, columns }) => [name, relation(name, ...columns.map((_, at) => `c${at}`))]),
  );
  const listed = (direction) => relations.filter((each) => each[direction]).map(({ name }) => classes.get(name));
  const instances = (facts) => facts.map(({ relation, row }) => new (classes.get(relation))(...row));
  await runSouffle(program(trial.text, listed("input"), listed("output")), options, (handle) => {
    const start = ({ remove, add }) => {
      handle.removeFacts(instances(remove));
      handle.addFacts(instances(add));
      return handle.run();
    };
    const read = (output) =>
      handle.getFacts(classes.get(output.name)).map((fact) => showRow(output, Object.values(fact)));
    return trial.verifyRuns(options.mode, Infinity, start, read);
  });
}

campaign("a handle gives the naive rows in both modes", { cases: 3, share: 0.08 }, (tally) =>
  fc.asyncProperty(new Programs({ size: "small", features }), fc.constantFrom(1, 2), async (random, threads) => {
    const trial = new Trial(random, 20_000);
    for (const mode of MODES) await verifyHandle(trial, { mode, threads, functors: FUNCTORS, onWarning() {} });
    tally("programs");
  }),
);
