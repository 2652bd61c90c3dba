// Provenance-guided synthesis (Raghothaman and others, POPL 2020). More rules never derive fewer rows, so a run
// that goes wrong refutes every set of rules that would go wrong for the same reason.
import { type Fact, type FactClass, type Handle, runSouffle } from "tsouffle";
import { inventingRules, type Problem } from "./problem.js";
import { Proposals } from "./proposals.js";
import { candidatesIn, Faulty, Rule, trialOf } from "./trial.js";

/** Rules that derive no unwanted row, and the expected rows that they do not derive either. */
interface Attempt {
  readonly rules: readonly number[];
  readonly missing: readonly Fact[];
}

/** A set of rules that gives just the expected rows and has none to spare, or `undefined` if there is none. */
export function synthesize(problem: Problem): Promise<number[] | undefined> {
  const { program, missing } = trialOf(problem);
  // A warning would point into the rewritten program, which nobody sees.
  return runSouffle(program, { mode: "compiled", factDir: problem.folder, provenance: true, onWarning() {} }, (prog) =>
    new Search(problem, prog, missing).solve(),
  );
}

class Search {
  readonly #prog: Handle<typeof Rule>;
  readonly #missing: readonly FactClass[];
  readonly #inventing: ReadonlySet<number>;
  /** The other candidates. Only their expected rows go on, so it is cheap to try them all at once. */
  readonly #direct: readonly number[];
  readonly #proposals: Proposals;

  constructor(problem: Problem, prog: Handle<typeof Rule>, missing: readonly FactClass[]) {
    this.#prog = prog;
    this.#missing = missing;
    this.#inventing = inventingRules(problem);
    this.#direct = without(problem.candidates, [...this.#inventing]);
    this.#proposals = new Proposals(problem.candidates);
  }

  async solve(): Promise<number[] | undefined> {
    for (let proposal = this.#proposals.next(); proposal; proposal = this.#proposals.next()) {
      let attempt = await this.#why(proposal);
      while (attempt && attempt.missing.length > 0) attempt = await this.#improve(attempt, await this.#whyNot(attempt));
      if (attempt) return this.#trim(attempt.rules);
    }
    return undefined;
  }

  /**
   * Runs a proposal with all the direct rules that may go with it. The rules in the proof of an unwanted row cannot
   * all stay, so it goes on until no such row is left, or the proposal itself is refuted.
   */
  async #why(proposal: readonly number[]): Promise<Attempt | undefined> {
    while (this.#proposals.allows(proposal)) {
      const rules = this.#proposals.extend(proposal, this.#direct);
      const missing = await this.#run(rules);
      const faults = this.#prog.getFacts(Faulty);
      if (faults.length === 0) return { rules, missing };
      for (const fault of faults) {
        const used = candidatesIn((await this.#prog.explain(fault))!);
        this.#proposals.forbidTogether(rules.filter((rule) => used.has(rule)));
      }
    }
    return undefined;
  }

  /** Adds all the rules that still leave a row missing. One of the rest is needed. */
  async #whyNot({ rules, missing: [row] }: Attempt): Promise<number[]> {
    const leftOut = without(this.#proposals.viable(), rules);
    const useless = await mostThatPass(leftOut, async (added) => {
      await this.#run([...rules, ...added]);
      return this.#prog.findFact(row!) !== undefined;
    });
    const needed = without(leftOut, useless);
    this.#proposals.demandOneOf(needed);
    return needed;
  }

  /** The solver cannot tell a near miss from a wild one. So before it is asked again, take the best single step. */
  async #improve(attempt: Attempt, needed: readonly number[]): Promise<Attempt | undefined> {
    const invented = attempt.rules.filter((rule) => this.#inventing.has(rule));
    let best = attempt;
    for (const rule of needed.filter((rule) => this.#inventing.has(rule))) {
      const next = await this.#why([...invented, rule]);
      if (next && next.missing.length < best.missing.length) best = next;
      if (best.missing.length === 0) break;
    }
    return best === attempt ? undefined : best;
  }

  async #trim(rules: readonly number[]): Promise<number[]> {
    const spare = await mostThatPass(rules, async (dropped) => (await this.#run(without(rules, dropped))).length === 0);
    return without(rules, spare).sort((a, b) => a - b);
  }

  /** Gives the expected rows that these rules do not derive. */
  async #run(rules: readonly number[]): Promise<Fact[]> {
    this.#prog.clearFacts(Rule);
    this.#prog.addFacts(rules.map((rule) => new Rule(rule)));
    await this.#prog.run();
    return this.#missing.flatMap((Class) => this.#prog.getFacts(Class));
  }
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

function without(rules: readonly number[], removed: readonly number[]): number[] {
  const gone = new Set(removed);
  return rules.filter((rule) => !gone.has(rule));
}
