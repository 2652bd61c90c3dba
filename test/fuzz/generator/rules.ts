// One random rule. Its body grows from left to right, each literal using what those before it have bound.
import type { Dice } from "../dice.js";
import {
  type Atom,
  isPrimitive,
  type Literal,
  namesIn,
  type Relation,
  type Rule,
  type Term,
  type Type,
  type Variable,
} from "../program.js";
import { constant, operation, type Terms } from "./terms.js";

const WILDCARD: Term = { kind: "wildcard" };
const PATTERNS = ["a.*", ".*b", "[a-z]+", "(a|b)*", "s1.*"];
const ORDERS = ["<", "<=", ">", ">="];

/** The names of two relations that guard a division, by the divisors that they hold. */
export const ZERO = "zero";
export const NONZERO = "nonzero";

const isNumeric = (type: Type) => isPrimitive(type) && type !== "symbol";
export const atom = ({ name }: Relation, args: Term[]): Atom => ({ kind: "atom", relation: name, args });
const constraint = (left: Term, comparison: string, right: Term): Literal => ({
  kind: "constraint",
  comparison,
  args: [left, right],
});

export class RuleMaker {
  readonly #dice: Dice;
  readonly #terms: Terms;
  readonly #head: Relation;
  readonly #earlier: Relation[];
  readonly #peers: Relation[];
  readonly #callable: Relation[];
  #variables = 0;

  constructor(dice: Dice, terms: Terms, relations: Relation[], head: Relation) {
    this.#dice = dice;
    this.#terms = terms;
    this.#head = head;
    const earlier = relations.filter(({ level, columns }) => level < head.level && !columns.includes("mask"));
    const plain = earlier.filter(({ name, parameters }) => !parameters && name !== ZERO && name !== NONZERO);
    // A qualifier matters only to the rules that read the relation, so those relations are read more often.
    this.#earlier = [...plain, ...plain.filter(({ level, qualifier }) => level > 0 && qualifier)];
    // One that gives a result must expand to a single rule, so it calls no other.
    this.#callable = head.parameters < head.columns.length ? [] : earlier.filter(({ parameters }) => parameters);
    this.#peers = relations.filter(
      (each) => each.level === head.level && (each !== head || head.qualifier !== "inline"),
    );
  }

  fact(): Rule {
    const args = this.#head.columns.map((type) => this.#terms.constant(type));
    return { head: atom(this.#head, args), body: [] };
  }

  rule(recursive: boolean): Rule {
    const dice = this.#dice;
    const scope: Variable[] = [];
    const witnesses: Variable[] = [];
    const length = dice.chance(0.05) ? dice.between(5, 10) : dice.pick([1, 1, 2, 2, 2, 3, 3, 4]);
    const sure = dice.between(0, length - 1);
    const body = dice.list(length, length, (at) => {
      const sources = recursive && (at === sure || dice.chance(0.3)) ? this.#peers : this.#earlier;
      const extras = at === length - 1 ? dice.pick([0, 0, 1, 1, 2]) : +dice.chance(0.3);
      const source = dice.pick(sources);
      const isComputed = dice.chance(this.#terms.has("lookups") ? 0.4 : 0.15);
      const first = (isComputed && this.#computedKey(source, scope)) || [this.#atom(source, scope)];
      return [first, ...dice.list(extras, extras, () => this.#extra(scope, 0, witnesses))].flat();
    });
    const bound = [...scope, ...witnesses, ...witnesses];
    const args = this.#head.columns.map((type) => this.#result(type, bound, recursive));
    return this.#arrange(args, body.flat(), witnesses.length === 0);
  }

  /** A rule that only its callers ground. An aggregate in it would take a parameter for a witness. */
  callable(): Rule {
    const dice = this.#dice;
    const { columns, parameters } = this.#head;
    const scope = columns.slice(0, parameters).map((type) => this.#fresh(type));
    const given = [...scope];
    const part = () => (dice.chance(0.3) ? this.#atom(dice.pick(this.#earlier), scope) : this.#extra(scope, 2));
    const body = dice.list(1, 2, part).flat();
    const results = columns.slice(parameters).map((type) => this.#result(type, scope, true));
    return this.#arrange([...given, ...results], body, false);
  }

  /** `h(a, d) :- p(a, b), q(b, c), r(c, d)`, the shape of most real rules, if the relations allow it. */
  path(recursive: boolean): Rule | undefined {
    const dice = this.#dice;
    const [type, ...others] = this.#head.columns;
    const links = (relations: Relation[]) => relations.filter(({ columns }) => String(columns) === `${type},${type}`);
    const [earlier, peers] = [links(this.#earlier), recursive ? links(this.#peers) : []];
    if (earlier.length === 0 || String(others) !== type) return undefined;
    const stops = dice.list(2, 5, () => this.#fresh(type));
    const body = stops.slice(1).map((stop, at) => {
      const relation = dice.pick(dice.chance(0.5) && peers.length > 0 ? peers : earlier);
      return atom(relation, dice.chance(0.7) ? [stops[at], stop] : [stop, stops[at]]);
    });
    const extras = dice.chance(0.3) ? this.#extra([...stops], 1) : [];
    return this.#arrange([stops[0], stops.at(-1)], [...body, ...extras], true);
  }

  /** The rules of a relation whose last columns are costs, of which only the best rows stay. */
  subsumptive(costs: number): Rule[] {
    const dice = this.#dice;
    const head = this.#head;
    const keys = head.columns.slice(0, -costs).map((type) => this.#fresh(type));
    const [worse, better] = [0, 1].map(() => head.columns.slice(-costs).map((type) => this.#fresh(type)));
    const falls = worse.map(() => dice.chance(0.5));
    const tests = worse.map((cost, at) => {
      const [low, high] = falls[at] ? [better[at], cost] : [cost, better[at]];
      const equal = costs > 1 || dice.chance(0.3) ? "=" : "";
      return dice.chance(0.5) ? constraint(low, `<${equal}`, high) : constraint(high, `>${equal}`, low);
    });
    const recursive = dice.chance(0.6);
    // A condition on the key would let a row that it spares feed one that it does not.
    const conditions = !recursive && dice.chance(0.5) ? [this.#atom(dice.pick(this.#earlier), [...keys])] : [];
    return [
      ...dice.list(1, 2, () => this.rule(false)),
      ...(recursive ? dice.list(1, 2, () => this.#improvement(worse, falls)) : []),
      {
        head: atom(head, [...keys, ...worse]),
        dominator: atom(head, [...keys, ...better]),
        body: [...tests, ...conditions],
      },
    ];
  }

  /** A recursive rule in which better costs give better costs, so that the order of pruning cannot matter. */
  #improvement(costs: Variable[], falls: boolean[]): Rule {
    const dice = this.#dice;
    const types = this.#head.columns.slice(0, -costs.length);
    const scope = types.map((type) => this.#fresh(type));
    const body: Literal[] = [atom(this.#head, [...scope, ...costs])];
    body.push(...dice.list(1, 2, () => this.#atom(dice.pick(this.#earlier), scope)));
    const results = costs.map((cost, at) => {
      const { type } = cost;
      const other = this.#terms.expression(type, scope, 0);
      if (type !== "number" || dice.chance(0.5)) return operation(dice.pick(["min", "max"]), type, cost, other);
      // The limit is on the worse side, and the clamp keeps the sum from wrapping.
      const sign = falls[at] ? 1 : -1;
      body.push(constraint(cost, falls[at] ? "<" : ">", constant(type, 12 * sign)));
      const clamped = operation(falls[at] ? "max" : "min", type, cost, constant(type, -4 * sign));
      return operation(falls[at] ? "+" : "-", type, clamped, operation("band", type, other, constant(type, 3)));
    });
    return this.#arrange([...types.map((type) => this.#result(type, scope, true)), ...results], body, true);
  }

  #arrange(args: Term[], body: Literal[], mayPlan: boolean): Rule {
    const ranks = () => body.map(() => this.#dice.between(0, 99));
    const isPlannable = mayPlan && this.#terms.has("plans") && !body.some(({ kind }) => kind === "disjunction");
    return {
      head: atom(this.#head, args),
      body,
      ...(this.#dice.chance(this.#terms.has("lookups") ? 0.15 : 0.5) && { ranks: ranks() }),
      ...(isPlannable && this.#dice.chance(0.2) && { plan: ranks() }),
    };
  }

  #fresh(type: Type, scope: Variable[] = []): Variable {
    const variable: Variable = { kind: "variable", name: `v${this.#variables++}`, type };
    scope.push(variable);
    return variable;
  }

  /** An argument of the head. A recursive rule mostly makes no new values, so that it comes to an end. */
  #result(type: Type, scope: Variable[], recursive: boolean): Term {
    const terms = this.#terms;
    const small = () => operation("%", type, terms.expression(type, scope), constant(type, 7));
    return this.#dice.oneOf(
      [16, () => terms.variable(type, scope)],
      [1, () => terms.constant(type)],
      [!recursive && 4, () => terms.expression(type, scope)],
      [recursive && /number|unsigned/.test(type) && 3, small],
      [type === "Pair", () => terms.expression(type, scope, 1)],
    );
  }

  /** One column joins what is bound, if any can, and most of the others bind something new. */
  #atom(relation: Relation, scope: Variable[], wildcards = true): Atom {
    const before = [...scope];
    const joinable = [...relation.columns.keys()].filter((at) => this.#terms.variable(relation.columns[at], before));
    const link = this.#dice.chance(0.9) ? this.#dice.pick(joinable) : undefined;
    const args = relation.columns.map((type, at) =>
      at === link && this.#dice.chance(0.9)
        ? this.#terms.variable(type, before)
        : this.#pattern(type, scope, before, wildcards),
    );
    return atom(relation, args);
  }

  #pattern(type: Type, scope: Variable[], before: Variable[], wildcards: boolean): Term {
    const terms = this.#terms;
    return this.#dice.oneOf(
      [24, () => this.#fresh(type, scope)],
      [3, () => terms.variable(type, scope)],
      [wildcards && 5, () => WILDCARD],
      [1, () => terms.constant(type)],
      [before.length > 0 && 2, () => terms.expression(type, before, 1)],
      [!isPrimitive(type) && 14, () => terms.shape(type, (field) => this.#pattern(field, scope, before, wildcards))],
    );
  }

  /** An atom that is joined only by an equation, a range or two bounds, in one column. */
  #computedKey(relation: Relation, scope: Variable[]): Literal[] | undefined {
    const dice = this.#dice;
    const column = dice.between(0, Math.max(relation.columns.length - 1, 0));
    const type = relation.columns[column];
    const source = this.#terms.variable(type, scope);
    if (!source || !isPrimitive(type)) return undefined;
    const value = dice.chance(0.6) ? this.#terms.key(source) : this.#terms.expression(type, [source]);
    const args = relation.columns.map(
      (each, at) => (at !== column && dice.chance(0.3) && this.#terms.variable(each, scope)) || this.#fresh(each),
    );
    scope.push(...args.filter((arg) => !scope.includes(arg)));
    const [key, lookup] = [args[column], atom(relation, args)];
    const end = () => operation("+", type, source, constant(type, 2));
    return dice.oneOf(
      [2, () => [constraint(key, "=", value), lookup]],
      [2, () => [lookup, constraint(key, "=", value)]],
      [isNumeric(type), () => [lookup, constraint(key, ">=", source), constraint(key, "<", end())]],
      [type === "number", () => [{ kind: "range", result: key, args: [source, end(), constant(type, 1)] }, lookup]],
    );
  }

  /** Anything but a plain atom. Only the head may use `witnesses`: a body that did might bind them itself. */
  #extra(scope: Variable[], depth: number, witnesses?: Variable[]): Literal[] {
    const dice = this.#dice;
    const subject = dice.pick(scope);
    const extra = dice.oneOf(
      [4, () => this.#negation(scope)],
      [6, () => subject && this.#comparison(subject, scope)],
      [3, () => subject && this.#binding(subject, scope)],
      [1, () => this.#range(scope)],
      [[6, 2, 0][depth], () => this.#aggregate(scope, depth, witnesses)],
      [this.#callable.length > 0 && 10, () => this.#call(scope)],
      [depth === 0 && this.#terms.has("disjunction") && 10, () => this.#disjunction(scope)],
      [this.#terms.has("failures") && 12, () => this.#fallible(scope, depth)],
    );
    return [extra].flat();
  }

  #call(scope: Variable[]): Literal {
    const relation = this.#dice.pick(this.#callable);
    const [before, isNegated] = [[...scope], this.#dice.chance(0.35)];
    const args = relation.columns.map((type, at) =>
      at < relation.parameters || isNegated ? this.#terms.expression(type, before, 1) : this.#fresh(type, scope),
    );
    return { ...atom(relation, args), kind: isNegated ? "negation" : "atom" };
  }

  /** Each branch has variables of its own, and all may bind one more. */
  #disjunction(scope: Variable[]): Literal {
    const dice = this.#dice;
    const type = dice.chance(0.5) && dice.pick(scope.map(({ type }) => type).filter(isPrimitive));
    const shared = type && this.#fresh(type);
    const branches = dice.list(2, 3, () => {
      const inner = [...scope];
      const first = dice.chance(0.5) ? [this.#atom(dice.pick(this.#earlier), inner)] : this.#extra(inner, 1);
      return shared ? [...first, constraint(shared, "=", this.#terms.expression(type, inner, 1))] : first;
    });
    if (shared) scope.push(shared);
    return { kind: "disjunction", branches };
  }

  /** An operation that fails on some values, mostly with a guard that rules them out. */
  #fallible(scope: Variable[], depth: number): Literal[] {
    const dice = this.#dice;
    const terms = this.#terms;
    const number = (value: number) => constant("number", value);
    const isGuarded = dice.chance(0.9);
    const use = (value: Term): Literal =>
      dice.oneOf(
        [4, () => constraint(this.#fresh("number", scope), "=", value)],
        [2, () => constraint(value, dice.pick(ORDERS), terms.expression("number", scope, 0))],
        [1, () => ({ kind: "negation", relation: ZERO, args: [value] })],
        [1, () => ({ kind: "atom", relation: NONZERO, args: [value] })],
      );
    const text = dice.chance(0.4) && terms.variable("symbol", scope);
    if (text) {
      const guard = constraint(constant("symbol", "[0-9]{1,9}"), "match", text);
      return [...(isGuarded ? [guard] : []), use(operation("to_number", "number", text))];
    }

    const divisor = this.#fresh("number");
    const definition = constraint(
      divisor,
      "=",
      operation("band", "number", terms.expression("number", scope), number(3)),
    );
    const isListed: Literal = { kind: "atom", relation: NONZERO, args: [divisor] };
    const [count, step] = [this.#fresh("number"), this.#fresh("number")];
    const guards = dice.oneOf(
      [2, () => [constraint(divisor, dice.pick(["!=", ">"]), number(0))]],
      [2, () => [isListed]],
      [1, () => [{ kind: "negation", relation: ZERO, args: [divisor] }]],
      [1, () => [{ kind: "range", result: step, args: [number(0), divisor, number(1)] }]],
      [
        depth === 0,
        () => [
          { kind: "aggregate", aggregator: "count", result: count, body: [isListed] },
          constraint(count, ">", number(0)),
        ],
      ],
    );
    const operator = dice.pick(["/", "%", terms.has("functors") ? "@share" : "/"]);
    const quotient = operation(operator, "number", terms.expression("number", scope, 0), divisor);
    return [definition, ...(isGuarded ? guards : []), use(quotient)];
  }

  #negation(scope: Variable[]): Literal {
    const terms = this.#terms;
    const relation = this.#dice.pick(this.#earlier);
    const argument = (type: Type): Term =>
      this.#dice.oneOf(
        [6, () => terms.variable(type, scope)],
        [relation.qualifier !== "inline", () => WILDCARD],
        [2, () => terms.expression(type, scope, 1)],
        [!isPrimitive(type), () => terms.shape(type, argument)],
      );
    return { ...atom(relation, relation.columns.map(argument)), kind: "negation" };
  }

  #comparison(subject: Variable, scope: Variable[]): Literal {
    const dice = this.#dice;
    const { type } = subject;
    const others = scope.filter((variable) => variable !== subject);
    const other = this.#terms.expression(type, others, dice.pick([0, 0, 1, 2]));
    if (type === "symbol" && dice.chance(0.4)) {
      const not = dice.pick(["", "!"]);
      if (dice.chance(0.5)) return constraint(other, `${not}contains`, subject);
      return constraint(constant(type, dice.pick(PATTERNS)), `${not}match`, subject);
    }
    const comparison = dice.pick(["=", "!=", "!=", ...(isPrimitive(type) ? [...ORDERS, ...ORDERS] : [])]);
    return dice.chance(0.5) ? constraint(subject, comparison, other) : constraint(other, comparison, subject);
  }

  #binding(subject: Variable, scope: Variable[]): Literal {
    const before = [...scope];
    const { type } = subject;
    if (isPrimitive(type)) return constraint(this.#fresh(type, scope), "=", this.#terms.expression(type, before));
    const pattern = this.#terms.shape(type, (field) => this.#pattern(field, scope, before, false));
    return constraint(pattern, "=", subject);
  }

  #range(scope: Variable[]): Literal {
    const dice = this.#dice;
    const type = dice.pick(["number", "number", "unsigned", "float"]);
    const end = () =>
      type === "float" || dice.chance(0.4)
        ? constant(type, dice.between(0, 5))
        : operation("%", type, this.#terms.expression(type, scope, 1), constant(type, 6));
    const steps = { number: [1, 2, -1, -3], unsigned: [1, 2], float: [0.5, -1.5] }[type];
    const args = [end(), end(), ...dice.list(0, 1, () => constant(type, dice.pick(steps)))];
    return { kind: "range", args, result: this.#outcome(type, scope, args) };
  }

  /** The variable for the value of a range or an aggregate, which now and then is bound already. */
  #outcome(type: Type, scope: Variable[], inside: unknown): Variable {
    const bound = this.#dice.chance(0.15) && this.#terms.variable(type, scope);
    return bound && !namesIn(inside).includes(bound.name) ? bound : this.#fresh(type, scope);
  }

  #aggregate(scope: Variable[], depth: number, witnesses?: Variable[]): Literal | undefined {
    const dice = this.#dice;
    const aggregator = dice.pick(["count", "count", "sum", "sum", "min", "min", "max", "max", "mean"]);
    const extreme = aggregator === "min" || aggregator === "max";
    if (extreme && witnesses && dice.chance(0.3)) return this.#witnessed(aggregator, scope, witnesses);

    const inner = [...scope];
    const bounded = dice.chance(0.4);
    const sources = dice.list(1, bounded ? 1 : 2, () => dice.pick(this.#earlier));
    // Whether an aggregate over one relation counts the rows under a `_` depends on the rest of its body.
    const isJoin = new Set(sources).size > 1 && sources.every(({ columns }) => columns.every(isPrimitive));
    const body: Literal[] = sources.map((relation) => this.#atom(relation, inner, extreme || isJoin));
    // The group is computed from the rows.
    const group = dice.chance(0.15) && dice.pick(scope.filter(({ type }) => isPrimitive(type)));
    if (group) body.push(constraint(group, "=", this.#terms.expression(group.type, inner.slice(scope.length))));
    const ranged = bounded && dice.pick(inner.slice(scope.length).filter(({ type }) => isNumeric(type)));
    const bound = () => constraint(ranged, dice.pick(ORDERS), this.#terms.expression(ranged.type, scope, 1));
    if (ranged) body.push(...dice.list(1, 2, bound));
    if (dice.chance(0.4)) body.push(...this.#extra(inner, depth + 1));
    if (aggregator === "count")
      return { kind: "aggregate", aggregator, body, result: this.#outcome("number", scope, body) };

    // An outer variable in the target would be taken for a local one.
    const locals = inner.slice(scope.length);
    const measure = dice.pick(
      locals.filter(({ type }) => (aggregator === "mean" ? type === "float" : isNumeric(type))),
    );
    if (!measure) return undefined;
    const target = dice.chance(0.8)
      ? measure
      : operation("+", measure.type, measure, this.#terms.expression(measure.type, locals, 1));
    return { kind: "aggregate", aggregator, target, body, result: this.#outcome(measure.type, scope, body) };
  }

  #witnessed(aggregator: string, scope: Variable[], witnesses: Variable[]): Literal | undefined {
    const dice = this.#dice;
    const relation = dice.pick(this.#earlier);
    const { columns } = relation;
    const [measured, shown] = [0, 1].map(() => dice.between(0, Math.max(columns.length - 1, 0)));
    if (measured === shown || !isNumeric(columns[measured])) return undefined;
    const [target, witness] = [this.#fresh(columns[measured]), this.#fresh(columns[shown], witnesses)];
    const args = columns.map((type) => (dice.chance(0.6) && this.#terms.variable(type, scope)) || WILDCARD);
    const body = [atom(relation, args.with(measured, target).with(shown, witness))];
    return { kind: "aggregate", aggregator, target, witness, body, result: this.#fresh(target.type, scope) };
  }
}
