// What has been learnt about the candidates, as a formula with a variable for each, and the next set to try.
import Logic from "logic-solver";

const variable = (rule: number): string => `rule ${rule}`;

export class Proposals {
  readonly #solver = new Logic.Solver();
  readonly #candidates: readonly number[];
  readonly #forbidden: (readonly number[])[] = [];
  /** For each candidate, the forbidden combinations that it is in. */
  readonly #conflicts: ReadonlyMap<number, (readonly number[])[]>;

  constructor(candidates: readonly number[]) {
    this.#candidates = candidates;
    this.#conflicts = new Map(candidates.map((rule) => [rule, []]));
  }

  forbidTogether(rules: readonly number[]): void {
    this.#solver.forbid(Logic.and(rules.map(variable)));
    this.#forbidden.push(rules);
    for (const rule of rules) this.#conflicts.get(rule)!.push(rules);
  }

  demandOneOf(rules: readonly number[]): void {
    this.#solver.require(Logic.or(rules.map(variable)));
  }

  /** A set that agrees with all that is known, or `undefined` if there is none. */
  next(): number[] | undefined {
    const solution = this.#solver.solve();
    if (!solution) return undefined;
    const model = new Set(solution.getTrueVars());
    return this.#candidates.filter((rule) => model.has(variable(rule)));
  }

  /** Whether these rules hold no forbidden combination. */
  allows(rules: readonly number[]): boolean {
    const chosen = new Set(rules);
    return !this.#forbidden.some((combination) => combination.every((rule) => chosen.has(rule)));
  }

  /** The rules, with each of the others that completes no forbidden combination. */
  extend(rules: readonly number[], others: readonly number[]): number[] {
    const chosen = new Set(rules);
    for (const rule of others) if (this.#fits(rule, chosen)) chosen.add(rule);
    return [...chosen];
  }

  /** The candidates that are not forbidden outright. */
  viable(): number[] {
    return this.#candidates.filter((rule) => this.#fits(rule, new Set()));
  }

  #fits(rule: number, others: ReadonlySet<number>): boolean {
    return !this.#conflicts.get(rule)!.some((rules) => rules.every((each) => each === rule || others.has(each)));
  }
}
