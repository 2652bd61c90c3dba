// What has been learnt about the candidates, as a formula with a variable for each, and the next set to try.
import Logic from "logic-solver";

const variable = (rule: number): string => `rule ${rule}`;

export class Proposals {
  readonly #solver = new Logic.Solver();
  readonly #forbidden: (readonly number[])[] = [];
  readonly #candidates: readonly number[];

  constructor(candidates: readonly number[]) {
    this.#candidates = candidates;
  }

  forbidTogether(rules: readonly number[]): void {
    this.#solver.forbid(Logic.and(rules.map(variable)));
    this.#forbidden.push(rules);
  }

  demandOneOf(rules: readonly number[]): void {
    this.#solver.require(Logic.or(rules.map(variable)));
  }

  /** A set that agrees with all that is known, or `undefined` if there is none. */
  next(): number[] | undefined {
    const solution = this.#solver.solve();
    if (!solution) return undefined;
    const model = new Set(solution.getTrueVars());
    const chosen = new Set(this.#candidates.filter((rule) => model.has(variable(rule))));

    // The solver leaves out what it can. More rules break no demand, and a run with more of them teaches more.
    for (const rule of this.#candidates) {
      if (chosen.has(rule)) continue;
      chosen.add(rule);
      if (this.#forbidden.some((rules) => rules.every((each) => chosen.has(each)))) chosen.delete(rule);
    }
    return [...chosen];
  }
}
