// The steps that let a row through or stop it, each as a closure that calls the rest of the kernel.
import type { Comparison } from "../model/operators.js";
import type { Compare, Test } from "../plan/steps.js";
import type { Database } from "../runtime/evaluation/database.js";
import { wordToNumber } from "../runtime/values/words.js";
import type { Frame } from "./frame.js";

/** Runs the rest of a list of steps. True means that a search has its answer, and ends all its loops. */
export type Next = () => boolean;

type Predicate = (a: number, b: number) => boolean;

const ORDERS: Readonly<Partial<Record<Comparison, Predicate>>> = {
  "=": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  "<=": (a, b) => a <= b,
  ">": (a, b) => a > b,
  ">=": (a, b) => a >= b,
};

function predicate(db: Database, { comparison, type }: Compare): Predicate {
  const { symbols, symbol } = db;
  const order = ORDERS[comparison];
  if (!order) {
    const wanted = !comparison.startsWith("!");
    return comparison.endsWith("match")
      ? (a, b) => symbol.match(a, b, wanted)
      : (a, b) => symbols.contains(b, a) === wanted;
  }
  if (type === "number" || (type !== "float" && !/[<>]/.test(comparison))) return order;
  if (type === "symbol") return (a, b) => order(symbols.compare(a, b), 0);
  return (a, b) => order(wordToNumber(type, a), wordToNumber(type, b));
}

export function buildTest(db: Database, frame: Frame, test: Test, next: Next): Next {
  const { registers: r } = frame;
  if (test.kind === "unseen") {
    const filter = db.repeatFilter(test.args.length);
    const key = frame.words(test.args);
    return () => filter.passes(key()) && next();
  }
  if (test.kind === "has" && test.args.length !== 2) {
    const { negated } = test;
    const relation = db.table(test.relation);
    const row = frame.words(test.args);
    return () => relation.has(row()) !== negated && next();
  }
  const { slots, load } = frame.operands(test.args);
  const [a, b] = [slots[0]!, slots[1]!];
  switch (test.kind) {
    case "live": {
      const relation = db.pruned(test.relation);
      return () => relation.isLive(r[a]!) && next();
    }
    case "has": {
      const { negated } = test;
      const relation = db.relations[test.relation]!;
      return () => {
        load?.();
        return relation.has2(r[a]!, r[b]!) !== negated && next();
      };
    }
    case "compare": {
      const holds = predicate(db, test);
      if (!load && holds === ORDERS["="]) return () => r[a] === r[b] && next();
      if (!load && holds === ORDERS["!="]) return () => r[a] !== r[b] && next();
      return () => {
        load?.();
        return holds(r[a]!, r[b]!) && next();
      };
    }
  }
}
