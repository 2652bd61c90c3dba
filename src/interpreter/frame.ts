// A kernel's registers, and its expressions as closures over them. Variables and constants have a
// register each, so the commonest operands cost an array read and no call.
import type { Schedule } from "../model/schedule.js";
import { allExpressions, allSteps, type Expression, type Search, type Step, variablesBound } from "../plan/steps.js";
import type { Database } from "../runtime/evaluation/database.js";
import { rank } from "../runtime/values/words.js";

export type Value = () => number;
type Operators = Readonly<Record<string, (...words: number[]) => number>>;

/** The registers that hold some arguments, once `load`, if there is one, has run. */
export interface Operands {
  readonly slots: Int32Array;
  readonly load: (() => void) | undefined;
}

export class Frame {
  readonly registers: Int32Array;
  readonly #db: Database;
  readonly #schedule: Schedule;
  readonly #slots = new Map<string, number>();
  #used = 0;

  constructor(db: Database, schedule: Schedule, steps: readonly Step[]) {
    this.#db = db;
    this.#schedule = schedule;
    this.registers = new Int32Array(allExpressions(steps).length + allSteps(steps).flatMap(variablesBound).length);
  }

  slot(name: string): number {
    if (!this.#slots.has(name)) this.#slots.set(name, this.#used++);
    return this.#slots.get(name)!;
  }

  operands(args: readonly Expression[]): Operands {
    const { registers } = this;
    let load: Operands["load"];
    const slots = Int32Array.from(args, (arg) => {
      if (arg.kind === "variable") return this.slot(arg.name);
      const slot = this.#used++;
      const value = this.value(arg);
      const before = load;
      if (arg.kind === "word" || arg.kind === "symbol") {
        registers[slot] = value();
      } else {
        load = () => {
          before?.();
          registers[slot] = value();
        };
      }
      return slot;
    });
    return { slots, load };
  }

  /** Gives the arguments side by side, in an array that it reuses. */
  words(args: readonly Expression[]): () => Int32Array {
    const { registers } = this;
    const { slots, load } = this.operands(args);
    const words = new Int32Array(slots.length);
    return () => {
      load?.();
      for (let i = 0; i < slots.length; i++) words[i] = registers[slots[i]!]!;
      return words;
    };
  }

  /** Finds the group of an index that has a key. */
  group(id: number, key: readonly Expression[]): Value {
    const index = this.#db.index(id);
    if (key.length !== 1 && key.length !== 2) {
      const words = this.words(key);
      return () => index.find(words());
    }
    const { registers: r } = this;
    const { slots, load } = this.operands(key);
    const [a, b] = [slots[0]!, slots[1]];
    return () => {
      load?.();
      return b === undefined ? index.find1(r[a]!) : index.find2(r[a]!, r[b]!);
    };
  }

  /** The least and the greatest rank of a range search. */
  limits({ index, low, high }: Search): (Value | undefined)[] {
    const { sorted = "number" } = this.#schedule.indexes[index]!;
    return [low, high].map((bound) => {
      const value = bound && this.value(bound.value);
      return value && (() => rank(sorted, value()) + bound.offset);
    });
  }

  value(expression: Expression): Value {
    const db = this.#db;
    const { records } = db;
    switch (expression.kind) {
      case "variable": {
        const { registers } = this;
        const slot = this.slot(expression.name);
        return () => registers[slot]!;
      }
      case "word":
      case "symbol": {
        const word = expression.kind === "word" ? expression.value : db.constant(expression.value);
        return () => word;
      }
      case "pack":
      case "find": {
        const { length } = expression.args;
        if (expression.kind === "pack" && length === 2)
          return this.#apply((a, b) => records.pack2(a, b), expression.args);
        const words = this.words(expression.args);
        return expression.kind === "pack"
          ? () => records.packWords(words(), length)
          : () => records.findWords(words(), length);
      }
      case "field": {
        const { index } = expression;
        const record = this.value(expression.args[0]);
        return () => records.field(record(), index);
      }
      case "operation":
        return this.#apply(this.operator(expression.type, expression.operator), expression.args);
      case "concat":
        return this.#concat(expression);
      case "call":
        return this.#apply(db.functor(expression.functor), expression.args);
      case "autoinc":
        return () => db.counter++;
      case "iteration":
        return () => db.iteration;
      case "count": {
        const index = db.index(expression.index);
        const group = this.group(expression.index, expression.args);
        const [low, high] = this.limits(expression);
        return low || high ? () => index.countBetween(group(), low?.(), high?.()) : () => index.count(group());
      }
      default: {
        const relation = db.equivalence(expression.relation);
        return this.#apply(relation[expression.kind].bind(relation), expression.args);
      }
    }
  }

  operator(type: "number" | "unsigned" | "float" | "symbol", name: string): Operators[string] {
    const { symbol } = this.#db;
    if (name === "to_string") return (a) => symbol.fromFloat(a);
    const operators = this.#db[type] as unknown as Operators;
    return type === "symbol" ? operators[name]!.bind(symbol) : operators[name]!;
  }

  #apply(operator: Operators[string], args: readonly Expression[]): Value {
    const { registers: r } = this;
    const { slots, load } = this.operands(args);
    if (args.length !== 1 && args.length !== 2) {
      // A plain array, since spreading a typed one is many times slower.
      const words = args.map(() => 0);
      return () => {
        load?.();
        for (let i = 0; i < words.length; i++) words[i] = r[slots[i]!]!;
        return operator(...words);
      };
    }
    const [a, b] = [slots[0]!, slots[1]];
    return () => {
      load?.();
      return b === undefined ? operator(r[a]!) : operator(r[a]!, r[b]!);
    };
  }

  #concat({ types, args }: Extract<Expression, { kind: "concat" }>): Value {
    const { symbols } = this.#db;
    const parts = this.words(args);
    return () => {
      const words = parts();
      symbols.draft();
      for (let i = 0; i < words.length; i++) {
        if (types[i] === "symbol") symbols.addSymbol(words[i]!);
        else if (types[i] === "number") symbols.addNumber(words[i]!);
        else symbols.addUnsigned(words[i]!);
      }
      return symbols.commit();
    };
  }
}
