// Builds a kernel from its last step to its first, each closure calling the next.
import type { Schedule } from "../model/schedule.js";
import { type Action, type Exists, type Fold, isLoop, type Step, slicedScan } from "../plan/steps.js";
import type { Database, Kernel } from "../runtime/evaluation/database.js";
import type { Aggregation } from "../runtime/operators/aggregation.js";
import { Frame } from "./frame.js";
import { LoopBuilder } from "./loops.js";
import { buildTest, type Next } from "./tests.js";

const FOUND: Next = () => true;

export class KernelBuilder {
  readonly frame: Frame;
  readonly #db: Database;
  readonly #steps: readonly Step[];
  readonly #loops: LoopBuilder;

  constructor(db: Database, schedule: Schedule, steps: readonly Step[]) {
    this.#db = db;
    this.#steps = steps;
    this.frame = new Frame(db, schedule, steps);
    this.#loops = new LoopBuilder(db, schedule, this.frame);
  }

  build(): Kernel {
    const steps = this.#steps;
    const scan = slicedScan(steps);
    const at = scan ? steps.indexOf(scan) : steps.length;
    const prelude = this.#chain(steps.slice(0, at));
    const loop = scan && this.#loops.sliced(scan, this.#chain(steps.slice(at + 1)));
    return (lo, hi) => (prelude() && loop ? loop(lo, hi) : hi);
  }

  /** Says whether some of the steps can hold, and leaves in the frame the first way in which they do. */
  search(steps: readonly Step[]): Next {
    return this.#chain(steps);
  }

  #chain(steps: readonly Step[], fold?: Aggregation): Next {
    return steps.reduceRight((next, step) => this.#step(step, next, fold), FOUND);
  }

  #step(step: Step, next: Next, fold: Aggregation | undefined): Next {
    if (isLoop(step)) return this.#loops.inner(step, next);
    switch (step.kind) {
      case "let": {
        const { registers } = this.frame;
        const value = this.frame.value(step.args[0]);
        const slot = this.frame.slot(step.variable);
        return () => {
          registers[slot] = value();
          return next();
        };
      }
      case "exists":
        return this.#exists(step, next);
      case "fold":
        return this.#fold(step, next);
      case "insert":
      case "append":
      case "discard":
      case "give":
        return this.#action(step, fold);
      default:
        return buildTest(this.#db, this.frame, step, next);
    }
  }

  #exists({ negated, key, body }: Exists, next: Next): Next {
    const search = this.#chain(body);
    if (!key) return () => search() !== negated && next();
    const memo = this.#db.aggregation({ key: key.length });
    const words = this.frame.words(key);
    return () => {
      if (!memo.recall(words())) memo.settle(search());
      return memo.found !== negated && next();
    };
  }

  #fold({ aggregator, type, start, key, body, variable }: Fold, next: Next): Next {
    const frame = this.frame;
    const { registers } = frame;
    const operator = aggregator === "sum" || aggregator === "mean" ? "add" : aggregator;
    const fold = this.#db.aggregation({
      combine: typeof operator === "object" ? this.#db.functor(operator.functor) : frame.operator(type, operator),
      mean: aggregator === "mean",
      key: key?.length,
      distinct: (body.at(-1) as Action).args.length - 1,
    });
    const run = this.#chain(body, fold);
    const initial = start && frame.value(start);
    const words = key && frame.words(key);
    const slot = frame.slot(variable);
    return () => {
      if (!words || !fold.recall(words())) {
        fold.start(initial?.());
        run();
        fold.finish();
      }
      registers[slot] = fold.value;
      return fold.found && next();
    };
  }

  #action(action: Action, fold: Aggregation | undefined): Next {
    const frame = this.frame;
    if (action.kind === "give") {
      const value = frame.value(action.args[0]);
      const identity = action.args.length > 1 ? frame.words(action.args.slice(1)) : undefined;
      const { final = false } = action;
      return () => {
        if (!identity || fold!.isFirst(identity())) fold!.add(value());
        return final;
      };
    }
    if (action.kind === "discard") {
      const relation = this.#db.pruned(action.relation);
      const row = frame.value(action.args[0]);
      return () => {
        relation.discard(row());
        return false;
      };
    }
    const relation = this.#db.relations[action.relation]!;
    if (action.args.length === 2) {
      const { registers } = frame;
      const { slots, load } = frame.operands(action.args);
      const [a, b] = [slots[0]!, slots[1]!];
      return () => {
        load?.();
        relation.derive2(registers[a]!, registers[b]!);
        return false;
      };
    }
    const row = frame.words(action.args);
    return () => {
      relation.derive(row());
      return false;
    };
  }
}
