// Choices drawn from fast-check's seeded source, for generators that are easier to write as code.
import type fc from "fast-check";

export class Dice {
  readonly #random: fc.Random;

  constructor(random: fc.Random) {
    this.#random = random;
  }

  /** Both ends are included. */
  between(least: number, greatest: number): number {
    return this.#random.nextInt(least, greatest);
  }

  chance(probability: number): boolean {
    return this.between(0, 999) < 1000 * probability;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.between(0, Math.max(items.length - 1, 0))];
  }

  list<Item>(least: number, most: number, make: (at: number) => Item): Item[] {
    return Array.from({ length: this.between(least, most) }, (_, at) => make(at));
  }

  /** Takes one of the options, by weight, until one gives something. */
  oneOf<Result>(...options: [weight: number | boolean, make: () => Result | undefined][]): Result {
    const total = options.reduce((sum, [weight]) => sum + Number(weight), 0);
    for (;;) {
      let left = this.between(1, total);
      const [, make] = options.find(([weight]) => {
        left -= Number(weight);
        return left <= 0;
      });
      const result = make();
      if (result !== undefined) return result;
    }
  }
}
