// Proofs about random programs, checked by the naive evaluator, which shares no code with them.
import { deepStrictEqual, ok, strictEqual } from "node:assert";
import fc from "fast-check";
import { runSouffle } from "tsouffle";
import { program, relation } from "../bindings/setup.js";
import { campaign } from "../fuzz/campaign.js";
import { Programs } from "../fuzz/generator/programs.js";
import { evaluateNaively } from "../fuzz/reference/naive.js";
import { Undecided } from "../fuzz/reference/operations.js";
import { Solver } from "../fuzz/reference/solver.js";
import { Table } from "../fuzz/reference/table.js";
import { Trial } from "../fuzz/trial.js";

const STEPS = 20_000;
const keyOf = JSON.stringify;

/** What an eqrel stands for. */
function laws(name) {
  const pair = (names) => ({
    kind: "atom",
    relation: name,
    args: [...names].map((name) => ({ kind: "variable", name })),
  });
  return [
    ["xz", "xy", "yz"],
    ["xy", "yx"],
    ["xx", "xy"],
  ].map(([head, ...body]) => ({ head: pair(head), body: body.map(pair) }));
}

class Judge {
  constructor(trial, run) {
    const { relations, rules } = trial.program;
    this.trial = trial;
    this.finished = evaluateNaively(trial.program, trial.inputs[run], STEPS);
    this.rules = [
      ...rules.filter((rule) => !rule.dominator),
      ...relations.flatMap(({ name, eqrel }) => (eqrel ? laws(name) : [])),
    ];
    this.evaluator = new Solver(trial.program, this.finished, 50 * STEPS);
    this.given = [...trial.inputs[run]].flatMap(([relation, rows]) => rows.map((row) => ({ relation, row })));
    this.given.push(
      ...this.#consequences(
        rules.filter(({ body, dominator }) => body.length === 0 && !dominator),
        [],
      ),
    );
  }

  /** For each fact, the first round in which it follows from those before. */
  heights() {
    const heights = new Map();
    const known = [];
    for (let round = 0, fresh = this.given; fresh.length > 0 || round === 0; round++) {
      for (const fact of fresh) if (!heights.has(keyOf(fact))) heights.set(keyOf(fact), round) && known.push(fact);
      fresh = this.#consequences(this.rules, known).filter((fact) => !heights.has(keyOf(fact)));
    }
    return heights;
  }

  /** Throws unless the fact is given, or follows from the premises alone by the rule that is named. */
  checkStep({ fact, rule, premises, height }) {
    if (!rule) {
      ok(
        this.given.some((given) => keyOf(given) === keyOf(fact)),
        `${keyOf(fact)} is not given`,
      );
      return deepStrictEqual([height, premises], [0, []]);
    }
    const { rules } = this.trial.program;
    const written = rules[rule.line - this.trial.text.split("\n").length + rules.length];
    const derived = this.#consequences(
      written ? [written] : laws(fact.relation),
      premises.map(({ fact }) => fact),
    );
    ok(
      derived.some((each) => keyOf(each) === keyOf(fact)),
      `${keyOf(fact)} does not follow by ${rule.text}`,
    );
    strictEqual(height, 1 + Math.max(0, ...premises.map((premise) => premise.height)));
  }

  /** Positive atoms read these facts, and negations and aggregates the finished relations. */
  #consequences(rules, facts) {
    for (const name of this.finished.keys()) {
      const rows = facts.flatMap(({ relation, row }) => (relation === name ? [row] : []));
      this.evaluator.tables.set(`known ${name}`, new Table(rows));
    }
    const known = (literal) =>
      literal.kind === "atom" ? { ...literal, relation: `known ${literal.relation}` } : literal;
    return rules.flatMap(({ head, body }) =>
      this.evaluator.derive({ head, body: body.map(known) }).map((row) => ({ relation: head.relation, row })),
    );
  }
}

async function verify(trial, mode, tally) {
  const { relations, rules, runs } = trial.program;
  const classes = new Map(
    relations.map(({ name, columns }) => [name, relation(name, ...columns.map((_, at) => `c${at}`))]),
  );
  const listed = (direction) => relations.filter((each) => each[direction]).map(({ name }) => classes.get(name));
  const instance = ({ relation, row }) => new (classes.get(relation))(...row);
  // Which subsumed rows a run meets is its own affair, and the row that witnesses an aggregate is a premise too.
  const isComparable = !/"dominator"|"witness"/.test(keyOf(rules));
  await runSouffle(
    program(trial.text, listed("input"), listed("output")),
    { mode, provenance: true, onWarning() {} },
    async (handle) => {
      for (const [run, { remove, add }] of runs.entries()) {
        handle.removeFacts(remove.map(instance));
        handle.addFacts(add.map(instance));
        await handle.run();
        const judge = new Judge(trial, run);
        const heights = isComparable ? judge.heights() : undefined;
        const steps = new Set();
        for (const { name } of relations.filter(({ output }) => output)) {
          const rows = judge.finished.get(name);
          for (const row of rows.filter((_, at) => at % Math.ceil(rows.length / 12) === 0)) {
            const proof = await handle.explain(instance({ relation: name, row }));
            strictEqual(keyOf(proof.fact), keyOf({ relation: name, row }));
            steps.add(proof);
          }
          const mixed = rows[0]?.map((_, column) => rows.at(-column % rows.length)[column]);
          if (!mixed || rows.some((row) => keyOf(row) === keyOf(mixed))) continue;
          const shortfalls = await handle.explainMissing(instance({ relation: name, row: mixed }));
          ok(!isComparable || shortfalls.every(({ failed }) => failed), `${name}${keyOf(mixed)}: ${shortfalls}`);
          tally("missing facts");
        }
        for (const step of steps) {
          judge.checkStep(step);
          if (heights) strictEqual(step.height, heights.get(keyOf(step.fact)), `the height of ${step}`);
          for (const premise of step.premises) steps.add(premise);
          tally(heights ? "steps of least height" : "other steps");
        }
      }
    },
  );
}

for (const [mode, cases, share] of [
  ["compiled", 15, 0.8],
  ["interpreted", 2, 0.2],
]) {
  campaign(
    `each step of a proof follows by its rule, at the least height, in ${mode} mode`,
    { cases, share },
    (tally) =>
      fc.asyncProperty(new Programs({ size: "small", features: ["plans"] }), async (random) => {
        await verify(new Trial(random, STEPS), mode, tally).catch((error) => {
          fc.pre(!(error instanceof Undecided));
          throw error;
        });
        tally("programs");
      }),
  );
}
