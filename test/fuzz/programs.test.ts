// Random programs give the rows that the naive evaluator finds, however they are run.
import fc from "fast-check";
import { runSouffle } from "tsouffle";
import { expect } from "vitest";
import { MODES, program, relation } from "../bindings/setup.js";
import { campaign } from "./campaign.js";
import { verifyNative } from "./native.js";
import { showRow } from "./program.js";
import { Programs } from "./programs.js";
import { settings, Trial, verifyEngine } from "./trial.js";

const souffle = process.env.TSOUFFLE_FUZZ_SOUFFLE;

const againstEngine = (programs, steps) => (tally) =>
  fc.asyncProperty(programs, settings, async (random, setting) => {
    const trial = new Trial(random, steps);
    await verifyEngine(trial, setting);
    tally("programs");
    // The fault may be Soufflé's, so the run goes on, and fails at its end.
    const ask = () => tally(`Soufflé: ${verifyNative(trial, souffle) ?? "agrees"}`);
    if (souffle) expect.soft(ask, fc.stringify(random)).not.toThrow();
  });

campaign(
  "both kinds of kernel give the naive rows",
  { cases: 40, share: 0.7 },
  againstEngine(new Programs({ large: false }), 20_000),
);

campaign(
  "they do so over thousands of rows",
  { cases: 3, share: 0.22 },
  againstEngine(new Programs({ large: true }), 400_000),
);

async function verifyHandle(trial, options) {
  const { relations, runs } = trial.program;
  const classes = new Map(
    relations.map(({ name, columns }) => [name, relation(name, ...columns.map((_, at) => `c${at}`))]),
  );
  const listed = (direction) => relations.filter((each) => each[direction]).map(({ name }) => classes.get(name));
  const instances = (facts) => facts.map(({ relation, row }) => new (classes.get(relation))(...row));
  await runSouffle(program(trial.text, listed("input"), listed("output")), options, async (handle) => {
    for (const [run, { remove, add }] of runs.entries()) {
      handle.removeFacts(instances(remove));
      handle.addFacts(instances(add));
      await handle.run();
      trial.verify(options.mode, run, (output) =>
        handle.getFacts(classes.get(output.name)).map((fact) => showRow(output, Object.values(fact))),
      );
    }
  });
}

campaign("a handle gives the naive rows in both modes", { cases: 3, share: 0.08 }, (tally) =>
  fc.asyncProperty(new Programs({ large: false }), fc.constantFrom(1, 2), async (random, threads) => {
    const trial = new Trial(random, 20_000);
    for (const mode of MODES) await verifyHandle(trial, { mode, threads });
    tally("programs");
  }),
);
