// A list of steps in the making, with what is bound at its end. It turns terms into expressions, and
// constraints into steps that test, bind or take apart.
import { numberToWord } from "../../runtime/values/words.js";
import type { Term } from "../../semantics/checked.js";
import { differ, type Expression, type Step, variable, word } from "../steps.js";
import { type ConstraintGoal, equation, type Names, named, someTerm } from "./goals.js";

type Operation = Extract<Term, { kind: "operation" }>;

export class Block {
  readonly steps: Step[] = [];
  readonly names: Names;
  /** Each bound variable stands for itself, another variable or a constant. */
  readonly #values: Map<string, Expression>;
  /** Those whose value depends on no row. */
  readonly #constants: Set<string>;

  constructor(names: Names, outer?: Block) {
    this.names = names;
    this.#values = new Map(outer ? outer.#values : []);
    this.#constants = new Set(outer ? outer.#constants : []);
  }

  readonly isBound = (name: string): boolean => this.#values.has(name);

  isConstant(name: string): boolean {
    return this.#constants.has(name);
  }

  isKnown(term: Term): boolean {
    return !someTerm([term], (part) =>
      part.kind === "variable" ? !this.isBound(part.name) : part.kind === "wildcard",
    );
  }

  value(name: string): Expression {
    return this.#values.get(name)!;
  }

  /** For a variable that a step binds. */
  declare(name: string): string {
    this.#values.set(name, variable(name));
    return name;
  }

  define(name: string, value: Expression): Expression {
    if (value.kind === "variable" || value.kind === "word" || value.kind === "symbol") this.#values.set(name, value);
    else this.steps.push({ kind: "let", variable: this.declare(name), args: [value] });
    return this.value(name);
  }

  /** With `find`, the value only serves to look rows up, so records need not be made. */
  expression(term: Term, find = false): Expression {
    switch (term.kind) {
      case "variable":
        return this.value(term.name);
      case "wildcard":
        throw new Error("A wildcard has no value.");
      case "constant":
        return word(numberToWord(term.type, term.value));
      case "symbol":
      case "autoinc":
      case "iteration":
        return term;
      case "record":
        return { kind: find ? "find" : "pack", args: term.fields.map((field) => this.expression(field, find)) };
      case "call":
        return { ...term, args: term.args.map((arg) => this.expression(arg)) };
      case "operation": {
        const { operator, type, args } = term;
        if (operator === "cat" || (operator === "to_string" && type !== "float")) return this.#concat(term);
        return { kind: "operation", operator, type, args: args.map((arg) => this.expression(arg)) };
      }
    }
  }

  /** The goals that replace a constraint, or `undefined` if it must wait for more to be bound. */
  solve(goal: ConstraintGoal): ConstraintGoal[] | undefined {
    const { left, right, comparison, type, guard } = goal;
    const known = this.isKnown(left) && this.isKnown(right);
    if (comparison === "=" && left.kind === "record" && right.kind === "record") {
      return left.fields.map((field, i) => equation(field, right.fields[i]!, guard));
    }
    if (known && (comparison !== "=" || (left.kind !== "record" && right.kind !== "record"))) {
      this.steps.push({ kind: "compare", comparison, type, args: [this.expression(left), this.expression(right)] });
      return [];
    }
    if (comparison !== "=") return undefined;
    if (left.kind === "wildcard" || right.kind === "wildcard") return [];
    const [pattern, value] = (known ? right.kind === "record" : this.isKnown(left)) ? [right, left] : [left, right];
    return this.isKnown(value) ? this.#match(pattern, value, guard) : undefined;
  }

  #match(pattern: Term, value: Term, guard: number | undefined): ConstraintGoal[] | undefined {
    if (pattern.kind === "variable") {
      // A variable that the rule does not name is the column of an atom.
      this.define(pattern.name, this.expression(value, pattern.name.includes("#")));
      const varies = (part: Term): boolean => part.kind === "variable" && !this.isConstant(part.name);
      if (!someTerm([value], varies)) this.#constants.add(pattern.name);
      return [];
    }
    if (pattern.kind === "record") {
      const record = this.define(this.names.fresh("record"), this.expression(value));
      this.steps.push(differ(record, word(0)));
      return pattern.fields.flatMap((field, index) => {
        if (field.kind === "wildcard") return [];
        const binds = field.kind === "variable" && !this.isBound(field.name);
        const name = binds ? field.name : this.names.fresh(index === 0 && field.kind === "constant" ? "tag" : "field");
        this.define(name, { kind: "field", index, args: [record] });
        // The test of a tag comes at once, since the other fields mean nothing in another branch.
        if (field.kind === "constant") return this.solve(equation(named(name), field))!;
        return binds ? [] : equation(named(name), field, guard);
      });
    }
    const inverse = pattern.kind === "operation" ? this.#invert(pattern, value) : undefined;
    return inverse && [equation(inverse[0], inverse[1], guard)];
  }

  /** `x + 1 = y` gives `x = y - 1`, since integers wrap. */
  #invert({ operator, type, args }: Operation, value: Term): [Term, Term] | undefined {
    if ((operator !== "add" && operator !== "sub") || type === "float") return undefined;
    const [a, b] = args as [Term, Term];
    const operation = (operator: "add" | "sub", ...args: Term[]): Term => ({ kind: "operation", operator, type, args });
    if (this.isKnown(b)) return [a, operation(operator === "add" ? "sub" : "add", value, b)];
    if (this.isKnown(a)) return [b, operator === "add" ? operation("sub", value, a) : operation("sub", a, value)];
    return undefined;
  }

  /** Only the whole is interned, and not each `cat` and `to_string` on the way. */
  #concat(term: Term): Expression {
    const types: ("symbol" | "number" | "unsigned")[] = [];
    const args: Expression[] = [];
    const add = (part: Term, type: (typeof types)[number]): void => {
      if (type === "symbol" && part.kind === "operation" && part.type !== "float") {
        if (part.operator === "cat" || part.operator === "to_string") {
          for (const arg of part.args) add(arg, part.type);
          return;
        }
      }
      types.push(type);
      args.push(this.define(this.names.fresh("part"), this.expression(part)));
    };
    add(term, "symbol");
    return { kind: "concat", types, args };
  }
}
