// Random well-typed programs with their inputs, as a fast-check arbitrary that shrinks by leaving parts out.
import fc from "fast-check";
import { Dice } from "./dice.js";
import {
  type Fact,
  type Literal,
  namesIn,
  type Program,
  printProgram,
  type Relation,
  type Rule,
  type Type,
} from "./program.js";
import { RuleMaker } from "./rules.js";
import { Terms } from "./terms.js";

const TYPES: Type[] = ["number", "number", "symbol", "symbol", "unsigned", "float", "Pair", "List", "Tree", "Colour"];

export class Programs extends fc.Arbitrary<Program> {
  readonly #large: boolean;

  /** The relations of a large program have up to thousands of rows. */
  constructor({ large }: { large: boolean }) {
    super();
    this.#large = large;
  }

  generate(random: fc.Random): fc.Value<Program> {
    return printable(makeProgram(new Dice(random), this.#large));
  }

  canShrinkWithoutContext(_value: unknown): _value is Program {
    return false;
  }

  shrink(program: Program): fc.Stream<fc.Value<Program>> {
    return new fc.Stream(smallerPrograms(program)).map(printable);
  }
}

/** A failure shows the program as a `.dl`, with the changes to its inputs in comments. */
function printable(program: Program): fc.Value<Program> {
  const changes = (sign: string, facts: Fact[]) =>
    facts.map(({ relation, row }) => sign + relation + JSON.stringify(row));
  const run = ({ remove, add }) => `// run: ${[...changes("-", remove), ...changes("+", add)].join(" ")}\n`;
  const print = () => `\n${printProgram(program)}${program.runs.map(run).join("")}`;
  return new fc.Value({ ...program, [fc.toStringMethod]: print }, undefined);
}

function makeProgram(dice: Dice, large: boolean): Program {
  // Few values make dense relations, which rules multiply. Many make sparse ones, which must start large.
  const pool = large ? dice.pick([25, 50, 3000]) : dice.between(2, 9);
  const terms = new Terms(dice, pool);
  const types = [dice.pick(["number", "number", "number", "symbol", "unsigned", dice.pick(TYPES)])];
  types.push(types[0], types[0], ...dice.list(0, 3, () => dice.pick(TYPES)));

  const relations: Relation[] = [];
  const declare = (level: number, columns: Type[], mayBeEqrel = true): Relation => {
    const eqrel = mayBeEqrel && columns.length === 2 && columns[0] === columns[1] && dice.chance(eqrels);
    const [input, output] = [level === 0 || dice.chance(0.15), dice.chance(level === 0 ? 0.2 : 0.8)];
    relations.push({ name: `r${relations.length}`, columns, level, input, output, eqrel });
    return relations.at(-1);
  };
  const eqrels = dice.pick([0, 0, 0.2, 0.6]);
  const columns = (arity = dice.pick([0, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 3, 3, 3, 4, 7])) =>
    dice.list(arity, arity, () => dice.pick(types));
  declare(0, [types[0], types[0]], false);
  dice.list(1, 3, () => declare(0, columns()));

  const rules = dice.list(1, large ? 2 : 4, (at) => {
    const maker = (head: Relation) => new RuleMaker(dice, terms, relations, head);
    if (dice.chance(0.15)) {
      const costs = dice.list(1, dice.pick([1, 2]), () => dice.pick(["number", "number", "unsigned", "float"]));
      return maker(declare(at + 1, [...columns(dice.between(0, 2)), ...costs], false)).subsumptive(costs.length);
    }
    const heads = dice.list(1, dice.pick([1, 2, 3]), () => declare(at + 1, columns()));
    const rule = (head: Relation, recursive: boolean) =>
      (dice.chance(large ? 0.6 : 0.35) && maker(head).path(recursive)) || maker(head).rule(recursive);
    return heads.flatMap((head) => [
      ...dice.list(1, dice.pick([1, 1, 2]), () => rule(head, false)),
      ...dice.list(0, 2, () => rule(head, true)),
      ...(dice.chance(0.15) ? dice.list(1, 3, () => maker(head).fact()) : []),
    ]);
  });
  relations.at(-1).output = true;

  const inputs = relations.filter(({ input }) => input);
  const facts = ({ name, columns }: Relation, least: number, most: number): Fact[] =>
    dice.list(least, most, () => ({ relation: name, row: columns.map((type) => terms.value(type)) }));
  const most = Math.min(3 * pool, 3000);
  const first = inputs.flatMap((relation) => (dice.chance(0.05) ? [] : facts(relation, most >> 2, most)));
  const later = dice.list(0, large ? 1 : 3, () => ({
    remove: first.length > 0 && dice.chance(0.4) ? dice.list(1, 4, () => dice.pick(first)) : [],
    add: dice.list(0, 3, () => facts(dice.pick(inputs), 1, 1 + (most >> 3))).flat(),
  }));
  return { relations, rules: rules.flat(), runs: [{ remove: [], add: first }, ...later] };
}

/** The list without its halves, then without its quarters, and so on. */
function* shorter<Item>(items: Item[]): Generator<Item[]> {
  for (let size = items.length; size >= Math.max(items.length / 32, 1); size >>= 1) {
    for (let at = 0; at < items.length; at += size) yield items.toSpliced(at, size);
  }
}

/** A literal can go if nothing after it uses a variable that it binds. */
function* shorterBodies(body: Literal[], before: unknown, after: unknown): Generator<Literal[]> {
  for (const [at, literal] of body.entries()) {
    const [earlier, later] = [namesIn([before, body.slice(0, at)]), namesIn([body.slice(at + 1), after])];
    const isNeeded = namesIn(literal).some((name) => !earlier.includes(name) && later.includes(name));
    if (!isNeeded && body.length > 1) yield body.toSpliced(at, 1);
    if (literal.kind !== "aggregate" || !/min|max/.test(literal.aggregator)) continue;
    for (const inner of shorterBodies(literal.body, earlier, [literal.target, literal.witness]))
      yield body.with(at, { ...literal, body: inner });
  }
}

function* simplerRules(rule: Rule): Generator<Rule> {
  if (rule.dominator) return;
  if (rule.plan) yield { ...rule, plan: undefined };
  if (rule.ranks) yield { ...rule, ranks: undefined };
  for (const body of shorterBodies(rule.body, [], rule.head)) yield { ...rule, body };
}

function* smallerPrograms(program: Program): Generator<Program> {
  const { relations, rules, runs } = program;
  if (runs.length > 1) yield { ...program, runs: runs.slice(0, -1) };
  for (const fewer of shorter(rules)) yield { ...program, rules: fewer };
  for (const { name } of relations) {
    const others = (facts: Fact[]) => facts.filter(({ relation }) => relation !== name);
    if (JSON.stringify(rules).includes(`"${name}"`)) continue;
    yield {
      rules,
      relations: relations.filter((relation) => relation.name !== name),
      runs: runs.map(({ remove, add }) => ({ remove: others(remove), add: others(add) })),
    };
  }
  for (const [at, rule] of rules.entries()) {
    for (const simpler of simplerRules(rule)) yield { ...program, rules: rules.with(at, simpler) };
  }
  for (const [at, run] of runs.entries()) {
    for (const remove of shorter(run.remove)) yield { ...program, runs: runs.with(at, { ...run, remove }) };
    for (const add of shorter(run.add)) yield { ...program, runs: runs.with(at, { ...run, add }) };
  }
}
