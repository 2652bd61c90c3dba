// A plan's expressions and tests as JavaScript. What an engine does in one instruction is written
// out, and the rest calls the same operators as the interpreter.
import type { Bound, Compare, Expression, Test } from "../../src/plan/steps.js";
import type { StratumScope } from "./scope.js";

const INFIX: Readonly<Record<string, string>> = { add: "+", sub: "-", band: "&", bor: "|", bxor: "^", bshl: "<<" };
const ADD_PART = { symbol: "addSymbol", number: "addNumber", unsigned: "addUnsigned" };
const OPPOSITE: Readonly<Record<string, string>> = {
  "=": "!==",
  "!=": "===",
  "<": ">=",
  "<=": ">",
  ">": "<=",
  ">=": "<",
};

function infixOf(expression: Expression): string | undefined {
  const isInteger = expression.kind === "operation" && (expression.type === "number" || expression.type === "unsigned");
  return isInteger ? INFIX[expression.operator] : undefined;
}

export class ExpressionPrinter {
  readonly #scope: StratumScope;
  readonly #variable: (name: string) => string;
  readonly #narrowed = new Set<string>();

  constructor(scope: StratumScope, variable: (name: string) => string) {
    this.#scope = scope;
    this.#variable = variable;
  }

  list(args: readonly Expression[]): string[] {
    return args.map((arg) => this.print(arg));
  }

  /** Fit to stand beside an operator. */
  operand(expression: Expression): string {
    const text = this.print(expression);
    return infixOf(expression) ? `(${text})` : text;
  }

  /** A call of the method that takes so many words one by one, if there is one, or else of the general one. */
  call(target: string, method: string, args: readonly Expression[], most: number): string {
    const words = this.list(args);
    if (words.length > 0 && words.length <= most) return `${target}.${method}${words.length}(${words.join(", ")})`;
    return `${target}.${method}(${this.#scope.words(words)})`;
  }

  group(index: number, key: readonly Expression[]): string {
    const name = this.#scope.index(index);
    return key.length === 0 ? `${name}.find0()` : this.call(name, "find", key, 2);
  }

  /** Turns a word of a sorted index's first column into its rank, and back. */
  rank(index: number, word: string): string {
    const { sorted = "number" } = this.#scope.plan.schedule.indexes[index]!;
    return sorted === "number" ? word : `${this.#scope.service(sorted)}.rank(${word})`;
  }

  limit(index: number, { value, offset }: Bound): string {
    return `${this.rank(index, this.operand(value))}${[" - 1", "", " + 1"][offset + 1]}`;
  }

  print(expression: Expression): string {
    const scope = this.#scope;
    switch (expression.kind) {
      case "variable":
        return this.#variable(expression.name);
      case "word":
        return String(expression.value);
      case "symbol":
        return scope.symbol(expression.value);
      case "pack":
      case "find": {
        const fields = this.list(expression.args);
        const records = scope.service("records");
        if (expression.kind === "pack" && fields.length === 2) return `${records}.pack2(${fields.join(", ")})`;
        return `${records}.${expression.kind}Words(${scope.words(fields)}, ${fields.length})`;
      }
      case "field":
        return `${scope.service("records")}.field(${this.print(expression.args[0])}, ${expression.index})`;
      case "operation":
        return this.#operation(expression);
      case "concat": {
        const parts = expression.args.map((arg, i) => `.${ADD_PART[expression.types[i]!]}(${this.print(arg)})`);
        return `${scope.service("symbols")}.draft()${parts.join("")}.commit()`;
      }
      case "call":
        return `${scope.functor(expression.functor)}(${this.list(expression.args).join(", ")})`;
      case "autoinc":
        return "db.counter++";
      case "iteration":
        return "db.iteration";
      case "count": {
        const { index, args, low, high } = expression;
        if (!low && !high) return `${scope.index(index)}.count(${this.group(index, args)})`;
        const limits = [low ? this.limit(index, low) : "undefined", ...(high ? [this.limit(index, high)] : [])];
        return `${scope.index(index)}.countBetween(${this.group(index, args)}, ${limits.join(", ")})`;
      }
      default:
        return `${scope.relation(expression.relation)}.${expression.kind}(${this.print(expression.args[0])})`;
    }
  }

  /** The condition under which a test fails. */
  failure(test: Test): string {
    const scope = this.#scope;
    switch (test.kind) {
      case "compare":
        return this.#mismatch(test);
      case "has":
        return `${test.negated ? "" : "!"}${this.call(scope.relation(test.relation), "has", test.args, 3)}`;
      case "live":
        return `!${scope.relation(test.relation)}.isLive(${this.print(test.args[0])})`;
      case "unseen":
        return `!${scope.own("repeats", `db.repeatFilter(${test.args.length})`)}.passes(${scope.words(this.list(test.args))})`;
    }
  }

  #mismatch({ comparison, type, args }: Compare): string {
    const scope = this.#scope;
    const [a, b] = args.map((arg) => this.operand(arg));
    const opposite = OPPOSITE[comparison];
    if (opposite === undefined) {
      const wanted = !comparison.startsWith("!");
      if (comparison.endsWith("match")) return `!${scope.service("symbol")}.match(${a}, ${b}, ${wanted})`;
      return `${wanted ? "!" : ""}${scope.service("symbols")}.contains(${b}, ${a})`;
    }
    const ordered = /[<>]/.test(comparison);
    if (type === "float") {
      const [left, right] = [a, b].map((operand) => `${scope.service("float")}.value(${operand})`);
      // With NaN, an order and its opposite both fail.
      return ordered ? `!(${left} ${comparison} ${right})` : `${left} ${opposite} ${right}`;
    }
    if (ordered && type === "symbol") return `${scope.service("symbols")}.compare(${a}, ${b}) ${opposite} 0`;
    if (ordered && type === "unsigned") return `${a} >>> 0 ${opposite} ${b} >>> 0`;
    if (ordered) return `${a} ${opposite} ${b}`;
    // TypeScript narrows what was compared with a literal, and then refuses to compare it with another.
    const isNarrow = [a!, b!].map((operand, i) => args[i]!.kind === "word" || this.#narrowed.has(operand));
    if (isNarrow.includes(true)) this.#narrowed.add(a!).add(b!);
    return `${isNarrow.includes(false) ? a : `Number(${a})`} ${opposite} ${b}`;
  }

  #operation(operation: Extract<Expression, { kind: "operation" }>): string {
    const { operator, type, args } = operation;
    const infix = infixOf(operation);
    if (infix) {
      const text = args.map((arg) => this.operand(arg)).join(` ${infix} `);
      return operator === "add" || operator === "sub" ? `(${text}) | 0` : text;
    }
    const method =
      operator === "to_string"
        ? `${this.#scope.service("symbol")}.fromFloat`
        : `${this.#scope.service(type)}.${operator}`;
    return `${method}(${this.list(args).join(", ")})`;
  }
}
