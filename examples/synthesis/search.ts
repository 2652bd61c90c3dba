// Provenance-guided synthesis (Raghothaman and others, POPL 2020). More rules never derive fewer rows, so a run
// that goes wrong refutes every set of rules that would go wrong for the same reason.
import { type Proof, runSouffle } from "tsouffle";
import { type Problem, Rule } from "./problem.js";
import { Proposals } from "./proposals.js";

/** Proofs of one run soon repeat each other, so only this many are read for each relation. */
const PROOFS_PER_RUN = 50;

/** A set of rules that gives just the expected rows and has none to spare, or `undefined` if there is none. */
export function synthesize({ program, folder, candidates, unwanted, missing }: Problem): Promise<number[] | undefined> {
  return runSouffle(
    program,
    { mode: "compiled", factDir: folder, includeDirs: [folder], provenance: true },
    async (prog) => {
      async function runWith(rules: readonly number[]): Promise<void> {
        prog.clearFacts(Rule);
        prog.addFacts(rules.map((rule) => new Rule(rule)));
        await prog.run();
      }
      const firstMissing = () => missing.flatMap((Class) => prog.getFacts(Class))[0];

      const proposals = new Proposals(candidates);
      for (let rules = proposals.next(); rules; rules = proposals.next()) {
        const chosen = rules;
        await runWith(chosen);

        // Why: the rules in the proof of an unwanted row cannot all stay.
        const combinations = new Map<string, number[]>();
        for (const row of unwanted.flatMap((Class) => spread(prog.getFacts(Class), PROOFS_PER_RUN))) {
          const guards = guardsIn((await prog.explain(row))!);
          const combination = candidates.filter((rule) => guards.has(rule) && chosen.includes(rule));
          combinations.set(combination.join(), combination);
        }
        for (const combination of combinations.values()) proposals.forbidTogether(combination);
        if (combinations.size > 0) continue;

        const row = firstMissing();
        if (!row) {
          const spare = await mostThatPass(chosen, async (dropped) => {
            await runWith(without(chosen, dropped));
            return !firstMissing();
          });
          return without(chosen, spare).sort((a, b) => a - b);
        }

        // Why not: add all the rules that still leave the row missing. One of the rest is needed.
        const leftOut = without(candidates, chosen);
        const useless = await mostThatPass(leftOut, async (added) => {
          await runWith([...chosen, ...added]);
          return prog.findFact(row) !== undefined;
        });
        proposals.demandOneOf(without(leftOut, useless));
      }
      return undefined;
    },
  );
}

/** Delta debugging: a subset that passes the test, and that would fail it with any other of the rules. */
async function mostThatPass(rules: readonly number[], test: (subset: number[]) => Promise<boolean>): Promise<number[]> {
  const kept: number[] = [];
  const pending = [rules];
  for (let part = pending.pop(); part; part = pending.pop()) {
    if (await test([...kept, ...part])) kept.push(...part);
    else if (part.length > 1) pending.push(part.slice(0, part.length >> 1), part.slice(part.length >> 1));
  }
  return kept;
}

function guardsIn(proof: Proof): Set<unknown> {
  const guards = new Set<unknown>();
  const steps = new Set([proof]);
  for (const { fact, premises } of steps) {
    if (fact.relation === "Rule") guards.add(fact.row[0]);
    for (const premise of premises) steps.add(premise);
  }
  return guards;
}

function without(rules: readonly number[], removed: readonly number[]): number[] {
  const gone = new Set(removed);
  return rules.filter((rule) => !gone.has(rule));
}

/** At most `count` of the items, evenly spaced. */
function spread<T>(items: readonly T[], count: number): T[] {
  const step = Math.ceil(items.length / count);
  return items.filter((_, index) => index % step === 0);
}
