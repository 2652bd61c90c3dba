// All that can be worked out about a program's proofs before it runs. Each part is planned when it is
// first needed, and serves every run after that.
import { named } from "../plan/join/goals.js";
import type { Literal, Term } from "../semantics/checked.js";
import { Heights } from "./heights.js";
import { atom, primed, sharedVariables } from "./rewrite.js";
import { compare, matchHead, type Search, SearchPlanner } from "./search.js";
import type { Clause, Trace } from "./trace.js";

const ZERO: Term = { kind: "constant", type: "number", value: 0 };

/** A literal, and the search for a way in which it holds together with those before it. */
export interface Hurdle {
  readonly literal: Literal;
  /** It stands for a column of the head, and needs nothing from the body. */
  readonly isHead: boolean;
  readonly search: Search;
}

export class Theory {
  readonly trace: Trace;
  readonly heights: Heights;
  readonly planner: SearchPlanner;

  constructor(trace: Trace) {
    this.trace = trace;
    this.heights = new Heights(trace);
    const measured = Array.from(this.heights.twins.values(), (twins) => twins.measured);
    this.planner = new SearchPlanner(this.heights.executable, new Set(measured));
  }

  /** Given a row, it ends its answer with the height. */
  readonly heightOf = remembered((relation: number): Search => {
    const given = this.trace.program.schema.relations[relation]!.columns.map((_, column) => primed("column", column));
    const { measured } = this.heights.twins.get(relation)!;
    return this.planner.plan({ given, body: [atom(measured, [...given, "height"].map(named))] });
  });

  /** Its answer is the words of all the facts that the program states for a relation. */
  readonly factsOf = remembered((relation: number): Search => {
    const terms = this.trace.relations.get(relation)!.facts.flatMap(({ args }) => args);
    return this.planner.plan({ given: [], body: [], terms });
  });

  /**
   * Given a row and its height less one, they find the instances of a clause that prove it at that height, and end
   * their answers with the row and height of each premise. Some premise is exactly one lower, so as in semi-naive
   * evaluation there is a search for each, and a long chain costs no more than its length.
   */
  readonly instancesOf = remembered((clause: Clause): Search[] => {
    const { premises, rule } = clause;
    const { given, equations } = matchHead(rule.head.args);
    const below = primed("below", 0);
    const measured = [...premises.keys()].filter((i) => this.heights.twins.has(premises[i]!.relation));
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

  /** What a row must get past to follow by a clause: the literals in written order, each as soon as it has a meaning. */
  readonly hurdlesOf = remembered(({ rule }: Clause): Hurdle[] => {
    const { given, equations } = matchHead(rule.head.args);
    const waiting = new Set<Literal>([...equations, ...rule.body]);
    const hurdles: Hurdle[] = [];
    const passed: Literal[] = [];
    let isHead = true;
    const take = (literal: Literal): boolean => {
      const search = this.planner.plan({ given, body: [...passed, literal] });
      const isReady = sharedVariables([literal]).every((name) => search.variables.includes(name));
      if (!isReady && literal.kind !== "atom") return false;
      isHead &&= !rule.body.includes(literal);
      hurdles.push({ literal, isHead, search });
      passed.push(literal);
      return waiting.delete(literal);
    };
    while ([...waiting].some(take));
    return hurdles;
  });
}

export function remembered<Key, Value>(compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    if (!known.has(key)) known.set(key, compute(key));
    return known.get(key)!;
  };
}
