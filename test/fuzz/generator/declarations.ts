// The relations of a random program, level by level, each with its rules.
import type { Dice } from "../dice.js";
import type { Relation, Rule, Type } from "../program.js";
import { latticeRules } from "./lattices.js";
import { atom, NONZERO, RuleMaker, ZERO } from "./rules.js";
import { constant, type Terms } from "./terms.js";

const TYPES: Type[] = ["number", "number", "symbol", "symbol", "unsigned", "float", "Pair", "List", "Tree", "Colour"];

const holdsFloats = (type: Type) => type === "float" || type === "Point";

export class ProgramMaker {
  readonly relations: Relation[] = [];
  readonly rules: Rule[] = [];
  readonly #dice: Dice;
  readonly #terms: Terms;
  /** The types of columns. The first is the most common. */
  readonly #types: Type[];
  readonly #eqrels: number;
  #level = 0;
  #prefix = "";

  /** It starts with the inputs. */
  constructor(dice: Dice, terms: Terms) {
    this.#dice = dice;
    this.#terms = terms;
    const floats: Type[] = terms.has("special floats") ? ["float", "float", "Point"] : [];
    const main = dice.pick(["number", "number", "number", "symbol", "unsigned", dice.pick(TYPES), ...floats]);
    this.#types = [main, main, main, ...floats, ...dice.list(0, 3, () => dice.pick(TYPES))];
    this.#eqrels = dice.pick([0, 0, 0.2, 0.6]);

    const input = () => ({ input: true, output: dice.chance(0.2) });
    this.#declare([main, main], input());
    dice.list(1, 3, () => this.#declare(this.#columns(), input(), true));
    if (!terms.has("failures")) return;
    for (const [name, values] of Object.entries({ [ZERO]: [0], [NONZERO]: [1, 2, 3] })) {
      const relation = this.#declare(["number"], { name, input: false, output: false, qualifier: undefined });
      this.rules.push(...values.map((value) => ({ head: atom(relation, [constant("number", value)]), body: [] })));
    }
  }

  /** `paths` is the share of rules that are chains of binary atoms, where the relations allow it. */
  addLevel(paths: number, isLast: boolean): void {
    const dice = this.#dice;
    const has = (feature) => this.#terms.has(feature);
    if (has("inline") && dice.chance(0.4)) this.#addCallable();
    this.#startLevel();
    dice.oneOf(
      [3, () => this.#addSubsumptive()],
      [has("lattices") && 10, () => this.#addLattice()],
      [17, () => this.#addPlain(paths, has("inline") && !isLast && dice.chance(0.8))],
    );
  }

  #startLevel(): void {
    this.#level++;
    this.#prefix = this.#terms.has("components") && this.#dice.chance(0.6) ? `k${this.#level}.` : "";
  }

  #columns(arity = this.#dice.pick([0, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 4, 7])): Type[] {
    return this.#dice.list(arity, arity, () => this.#dice.pick(this.#types));
  }

  #declare(columns: Type[], traits: Partial<Relation> = {}, mayBeEqrel = false): Relation {
    const dice = this.#dice;
    const isMagic = this.#terms.has("magic");
    const relation: Relation = {
      name: `${this.#prefix}r${this.relations.length}`,
      columns,
      level: this.#level,
      input: dice.chance(0.15),
      // An output is computed whole.
      output: dice.chance(isMagic ? 0.2 : 0.8),
      eqrel: mayBeEqrel && columns.length === 2 && columns[0] === columns[1] && dice.chance(this.#eqrels),
      qualifier: isMagic ? dice.pick(["magic", "magic", "magic", "magic", "no_magic", undefined]) : undefined,
      ...traits,
    };
    this.relations.push(relation);
    return relation;
  }

  #maker(head: Relation): RuleMaker {
    return new RuleMaker(this.#dice, this.#terms, this.relations, head);
  }

  #addPlain(paths: number, hasInline: boolean): Rule[] {
    const dice = this.#dice;
    const isShort = this.#terms.has("lookups");
    const heads = dice.list(1, isShort ? 1 : dice.pick([1, 2, 3]), (at) => {
      const columns = this.#columns();
      if (hasInline && at === 0) return this.#declare(columns, { qualifier: "inline", input: false, output: false });
      if (!this.#terms.has("choice") || columns.length < 2 || dice.chance(0.4)) return this.#declare(columns, {}, true);
      const domain = () => [...new Set(dice.list(1, 2, () => dice.between(0, columns.length - 1)))];
      // The naive evaluator needs to see which rows were chosen.
      return this.#declare(columns, { choices: dice.list(1, 2, domain), input: false, output: true });
    });
    const rule = (head: Relation, recursive: boolean) =>
      (dice.chance(paths) && this.#maker(head).path(recursive)) || this.#maker(head).rule(recursive);
    for (const head of heads) if (this.#prefix && dice.chance(0.4)) head.overridden = this.#maker(head).fact();
    return this.#add(
      heads.flatMap((head) => [
        ...dice.list(1, dice.pick([1, 1, 2]), () => rule(head, false)),
        ...dice.list(0, isShort ? 1 : 2, () => rule(head, head.qualifier !== "inline" || heads.length > 1)),
        ...(dice.chance(0.15) ? dice.list(1, 3, () => this.#maker(head).fact()) : []),
      ]),
    );
  }

  #addSubsumptive(): Rule[] {
    const dice = this.#dice;
    const costs = dice.list(1, dice.pick([1, 2]), () => dice.pick(["number", "number", "unsigned", "float"]));
    const head = this.#declare([...this.#columns(dice.between(0, 2)), ...costs]);
    return this.#add(this.#maker(head).subsumptive(costs.length));
  }

  /** A lattice on the values of the first input, and above it a plain relation that reads it. */
  #addLattice(): Rule[] {
    const [edges] = this.relations;
    const lattice = this.#declare([edges.columns[0], "mask"], { input: false });
    this.#startLevel();
    const reader = this.#declare([edges.columns[0], "number"]);
    return this.#add(latticeRules(this.#dice, this.#terms, { edges, lattice, reader }));
  }

  /** An inline relation that its callers ground. It takes no float, whose equality would depend on the caller. */
  #addCallable(): void {
    const dice = this.#dice;
    this.#startLevel();
    const column = () => dice.pick([...this.#types.filter((type) => !holdsFloats(type)), "number"]);
    const parameters = dice.list(1, 2, column);
    const results = dice.list(0, 1, column);
    const traits = { qualifier: "inline", parameters: parameters.length, input: false, output: false };
    const head = this.#declare([...parameters, ...results], traits);
    // With several rules, it could not bind a result inside an aggregate.
    this.#add(dice.list(1, results.length > 0 ? 1 : 3, () => this.#maker(head).callable()));
  }

  #add(rules: Rule[]): Rule[] {
    this.rules.push(...rules);
    return rules;
  }
}
