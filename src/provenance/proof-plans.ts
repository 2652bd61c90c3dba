// The searches from which a program's proofs are built. They depend on no run, so each is planned when it is first
// needed, and then serves every run.

import type { Literal, Term } from "../semantics/checked.js";
import { named } from "../semantics/terms.js";
import { Heights } from "./heights.js";
import { atom, primed, sharedVariables } from "./rewrite.js";
import { compare, matchHead, type Search, SearchPlanner } from "./search.js";
import type { Clause, Trace } from "./trace.js";

const ZERO: Term = { kind: "constant", type: "number", value: 0 };

/** A literal, and the search for a way in which it holds together with those before it. */
export interface Prefix {
  readonly literal: Literal;
  /** The literal is an equation for a column of the head, and needs nothing from the body. */
  readonly isHead: boolean;
  readonly search: Search;
}

export class ProofPlans {
  readonly trace: Trace;
  readonly heights: Heights;
  readonly planner: SearchPlanner;

  constructor(trace: Trace) {
    this.trace = trace;
    this.heights = new Heights(trace);
    const measured = Array.from(this.heights.heightRelations.values(), (heightRelations) => heightRelations.measured);
    this.planner = new SearchPlanner(this.heights.executable.schema, new Set(measured));
  }

  /** The search for a row's height, which is the last word of its answer. */
  readonly heightOf = memoize((relation: number): Search => {
    const given = this.trace.program.schema.relations[relation]!.columns.map((_, column) => primed("column", column));
    const { measured } = this.heights.heightRelations.get(relation)!;
    return this.planner.plan({ given, body: [atom(measured, [...given, "height"].map(named))] });
  });

  /** The search whose answer is the words of all the facts that the program states for a relation. */
  readonly factsOf = memoize((relation: number): Search => {
    const terms = this.trace.relations.get(relation)!.facts.flatMap(({ args }) => args);
    return this.planner.plan({ given: [], body: [], terms });
  });

  /**
   * The searches for an instance of a clause that proves a row at a height. They are given the row and that height less
   * one, and their answers end with the row and height of each premise. Some premise is exactly one lower, so there is
   * a search for each premise, as in semi-naive evaluation. A long chain then costs no more than its length.
   */
  readonly instancesOf = memoize((clause: Clause): Search[] => {
    const { premises, rule } = clause;
    const { given, equations } = matchHead(rule.head.args);
    const below = primed("below", 0);
    const measured = [...premises.keys()].filter((i) => this.heights.heightRelations.has(premises[i]!.relation));
    return (measured.length > 0 ? measured : [-1]).map((highest) => {
      const heightOf = (i: number): Term => named(i === highest ? below : primed("height", i));
      const bounds = measured.filter((i) => i !== highest).map((i) => compare(heightOf(i), "<=", named(below)));
      return this.planner.plan({
        given: [...given, below],
        body: [...this.heights.body(clause, heightOf), ...bounds, ...equations],
        terms: premises.flatMap(({ args }, i) => [...args, measured.includes(i) ? heightOf(i) : ZERO]),
      });
    });
  });

  /** A search for each prefix of a clause's body. Literals keep their written order, but wait until they are bound. */
  readonly prefixesOf = memoize(({ rule }: Clause): Prefix[] => {
    const { given, equations } = matchHead(rule.head.args);
    const waiting = new Set<Literal>([...equations, ...rule.body]);
    const prefixes: Prefix[] = [];
    const passed: Literal[] = [];
    let isHead = true;
    const take = (literal: Literal): boolean => {
      const search = this.planner.plan({ given, body: [...passed, literal] });
      const isReady = sharedVariables([literal]).every((name) => search.variables.includes(name));
      if (!isReady && literal.kind !== "atom") return false;
      isHead &&= !rule.body.includes(literal);
      prefixes.push({ literal, isHead, search });
      passed.push(literal);
      return waiting.delete(literal);
    };
    while ([...waiting].some(take));
    return prefixes;
  });
}

export function memoize<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key)!;
  };
}
