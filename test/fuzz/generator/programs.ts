// Random well-typed programs with their inputs, as a fast-check arbitrary that shrinks by leaving parts out.
import fc from "fast-check";
import { Dice } from "../dice.js";
import { printProgram } from "../print.js";
import { type Fact, keyOf, type Literal, namesIn, type Program, type Relation, type Rule } from "../program.js";
import { ProgramMaker } from "./declarations.js";
import { type Feature, Terms } from "./terms.js";

export { FEATURES } from "./terms.js";

interface Options {
  /** A large program's relations have up to thousands of rows. So do a sparse one's, and all of them are outputs. */
  size: "small" | "large" | "sparse";
  /** Each program has some of these. */
  features: readonly Feature[];
}

export class Programs extends fc.Arbitrary<Program> {
  readonly #options: Options;

  constructor(options: Options) {
    super();
    this.#options = options;
  }

  generate(random: fc.Random): fc.Value<Program> {
    return printable(makeProgram(new Dice(random), this.#options));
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
  const changes = (sign: string, facts: Fact[]) => facts.map(({ relation, row }) => sign + relation + keyOf(row));
  const run = ({ remove, add }) => `// run: ${[...changes("-", remove), ...changes("+", add)].join(" ")}\n`;
  const print = () => `\n${printProgram(program)}${program.runs.map(run).join("")}`;
  return new fc.Value({ ...program, [fc.toStringMethod]: print }, undefined);
}

function makeProgram(dice: Dice, { size, features: allowed }: Options): Program & { features: Feature[] } {
  const large = size !== "small";
  const drawn = allowed.filter((feature) => dice.chance(feature === "plans" ? 1 : Math.max(0.3, 1 / allowed.length)));
  // Whether a rule fails could depend on what was chosen.
  const features = drawn.filter((feature) => feature !== "choice" || !drawn.includes("failures"));
  // Few values make dense relations, which rules multiply. Many make sparse ones, which must start large.
  const pool = { small: dice.between(2, 9), large: dice.pick([25, 50, 3000]), sparse: 3000 }[size];
  const terms = new Terms(dice, pool, size === "sparse" ? [...features, "lookups"] : features);
  const maker = new ProgramMaker(dice, terms);
  const levels = dice.between(terms.has("inline") || terms.has("magic") ? 2 : 1, large ? 2 : 4);
  for (let level = 1; level <= levels; level++)
    maker.addLevel({ small: 0.35, large: 0.6, sparse: 0.15 }[size], level === levels);
  const { relations, rules } = maker;
  for (const relation of size === "sparse" ? relations : relations.slice(-1)) relation.output = true;

  const inputs = relations.filter(({ input }) => input);
  // A column with few values is a poor key, and a plan that relies on it is slow.
  const poolOf = () => (pool > 50 && dice.chance(0.25) ? dice.pick([1, 3, 50]) : pool);
  const pools = new Map(inputs.map(({ name, columns }) => [name, columns.map(poolOf)]));
  const facts = ({ name, columns }: Relation, least: number, most: number): Fact[] =>
    dice.list(least, most, () => ({
      relation: name,
      row: columns.map((type, at) => terms.value(type, pools.get(name)[at])),
    }));
  const most = Math.min(3 * pool, 3000);
  const first = inputs.flatMap((relation) => (dice.chance(0.05) ? [] : facts(relation, most >> 2, most)));
  const later = dice.list(0, large ? 1 : 3, () => ({
    remove: first.length > 0 && dice.chance(0.4) ? dice.list(1, 4, () => dice.pick(first)) : [],
    add: dice.list(0, 3, () => facts(dice.pick(inputs), 1, 1 + (most >> 3))).flat(),
  }));
  const magic = terms.has("magic") && dice.chance(0.5);
  return { features, relations, rules, magic, runs: [{ remove: [], add: first }, ...later] };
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
    for (const branch of literal.branches ?? []) yield body.toSpliced(at, 1, ...branch);
    if (literal.kind !== "aggregate" || !/min|max/.test(literal.aggregator)) continue;
    for (const inner of shorterBodies(literal.body, earlier, [literal.target, literal.witness]))
      yield body.with(at, { ...literal, body: inner });
  }
}

function* simplerRules(rule: Rule): Generator<Rule> {
  if (rule.dominator || JSON.stringify(rule).includes("mask")) return;
  if (rule.plan) yield { ...rule, plan: undefined };
  if (rule.ranks) yield { ...rule, ranks: undefined };
  for (const body of shorterBodies(rule.body, [], rule.head)) yield { ...rule, body };
}

function* smallerPrograms(program: Program): Generator<Program> {
  const { relations, rules, runs } = program;
  if (runs.length > 1) yield { ...program, runs: runs.slice(0, -1) };
  if (program.magic) yield { ...program, magic: false };
  for (const [at, relation] of relations.entries()) {
    if (!relation.qualifier || relation.parameters) continue;
    yield { ...program, relations: relations.with(at, { ...relation, qualifier: undefined }) };
  }
  for (const fewer of shorter(rules)) yield { ...program, rules: fewer };
  for (const { name } of relations) {
    const others = (facts: Fact[]) => facts.filter(({ relation }) => relation !== name);
    if (JSON.stringify(rules).includes(`"${name}"`)) continue;
    yield {
      ...program,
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
