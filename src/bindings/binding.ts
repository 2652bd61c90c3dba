// Converts between the instances of one Fact class and the rows of words in one handle.

import { describe } from "../model/describe.js";
import { messageOf, SouffleError } from "../model/error.js";
import { isObject } from "../model/options.js";
import type { CompositeType, RelationSchema, Schema, ValueType } from "../model/schema.js";
import type { Output } from "../runtime/relations/output.js";
import { explainShortage } from "../runtime/storage/allocation.js";
import { isInvalidValue, type Values } from "../runtime/values/values.js";
import { declarationsOf } from "./decorators.js";
import type { Fact, FactClass } from "./fact.js";
import type { Layout } from "./layout.js";
import { decodesTo, holdsNaN } from "./nan.js";

type Fields = Readonly<Record<string, unknown>>;

interface Constructor {
  new (...columns: unknown[]): Fact;
  fromRow(row: unknown[]): Fact;
}

/** The columns to look up in an index, and the words that they must hold. */
export interface Pattern {
  readonly columns: readonly number[];
  readonly words: readonly number[];
  /** Present if a value holds NaN, which no index can find. It tests all the columns of the pattern. */
  readonly accepts: ((row: ArrayLike<number>) => boolean) | undefined;
}

export class Binding {
  readonly Class: FactClass;
  /** The position in the schema. */
  readonly relation: number;
  readonly declared: RelationSchema;
  readonly arity: number;
  readonly fields: Layout["fields"];
  readonly members: Layout["members"];
  /** A buffer for one row. */
  readonly scratch: Int32Array;
  readonly #types: readonly ValueType[];
  readonly #composites: readonly CompositeType[];
  readonly #mayHoldNaN: boolean;
  readonly #values: Values;

  constructor({ Class, relation, fields, members }: Layout, schema: Schema, values: Values) {
    this.Class = Class;
    this.relation = relation;
    this.declared = schema.relations[relation]!;
    this.arity = this.declared.columns.length;
    this.fields = fields;
    this.members = members;
    this.scratch = new Int32Array(this.arity);
    this.#types = this.declared.columns.map(({ type }) => type);
    this.#composites = schema.types;
    this.#mayHoldNaN = this.#types.some((type) => type === "float" || typeof type === "number");
    this.#values = values;
  }

  /** Writes the fact's row into `words`, from `at` on. */
  encode(fact: Fact, words: Int32Array, at: number): void {
    const { fields } = this;
    const row = fields ? undefined : this.#toRow(fact);
    let column = 0;
    try {
      for (; column < this.arity; column++) {
        const value = fields ? (fact as unknown as Fields)[fields[column]!] : row![column];
        words[at + column] = this.#values.encode(this.#types[column]!, value);
      }
    } catch (error) {
      throw this.#columnError(column, error);
    }
  }

  /** The fact's row, or `undefined` if it holds a value that no relation does. Interns nothing. */
  find(fact: Fact): Int32Array | undefined {
    const words = this.#valuesOf(fact).map((value, column) => this.findValue(column, value));
    return words.includes(undefined) ? undefined : new Int32Array(words as number[]);
  }

  /** If the fact holds NaN, the rows of `relation` that decode to it. `find` knows only one bit pattern of NaN. */
  findNaN(fact: Fact, relation: Pick<Output, "select">): Int32Array[] {
    const values = this.#mayHoldNaN ? [...this.#valuesOf(fact).entries()] : [];
    const { columns, words, accepts } = this.pattern(values) ?? {};
    const rows: Int32Array[] = [];
    if (!accepts) return rows;
    for (const cursor = relation.select(columns, words); cursor.next(); ) {
      if (accepts(cursor.row)) rows.push(cursor.row.slice());
    }
    return rows;
  }

  /** How to find the rows with these values, or `undefined` if no relation holds one of them. Interns nothing. */
  pattern(values: readonly (readonly [column: number, value: unknown])[]): Pattern | undefined {
    const columns: number[] = [];
    const words: (number | undefined)[] = [];
    const tests: [column: number, test: (word: number) => boolean][] = [];
    for (const [column, value] of values) {
      const [type, word] = [this.#types[column]!, this.findValue(column, value)];
      if (holdsNaN(this.#composites, type, value)) {
        tests.push([column, decodesTo(this.#composites, this.#values, type, value)]);
      } else {
        columns.push(column);
        words.push(word);
      }
    }
    const accepts = (row: ArrayLike<number>): boolean =>
      columns.every((column, at) => row[column] === words[at]) && tests.every(([column, test]) => test(row[column]!));
    if (words.includes(undefined)) return undefined;
    return { columns, words: words as number[], accepts: tests.length > 0 ? accepts : undefined };
  }

  findValue(column: number, value: unknown): number | undefined {
    try {
      return this.#values.find(this.#types[column]!, value);
    } catch (error) {
      throw this.#columnError(column, error);
    }
  }

  /** The values of one class of an `eqrel`. */
  decodeMembers(words: ArrayLike<number>): unknown[] {
    return Array.from(words, (word) => this.#value(0, word));
  }

  decode(row: Int32Array): Fact {
    const Class = this.Class as unknown as Constructor;
    try {
      // Binary relations are the most common, and this saves an array for each of their facts.
      if (this.fields && this.arity === 2) return new Class(this.#value(0, row[0]!), this.#value(1, row[1]!));
      const values = new Array<unknown>(this.arity);
      for (let column = 0; column < this.arity; column++) values[column] = this.#value(column, row[column]!);
      return this.fields ? new Class(...values) : Class.fromRow(values);
    } catch (cause) {
      throw this.#conversionError(this.fields ? `new ${Class.name}` : `${Class.name}.fromRow`, cause);
    }
  }

  #value(column: number, word: number): unknown {
    return this.#values.decode(this.#types[column]!, word);
  }

  #valuesOf(fact: Fact): readonly unknown[] {
    return this.fields?.map((field) => (fact as unknown as Fields)[field]) ?? this.#toRow(fact);
  }

  #toRow(fact: Fact): readonly unknown[] {
    let row: unknown;
    try {
      row = (fact as Fact & { toRow(): unknown }).toRow();
    } catch (cause) {
      throw this.#conversionError(`${this.Class.name}.toRow`, cause);
    }
    if (Array.isArray(row) && row.length === this.arity) return [...row];
    const got = Array.isArray(row) ? `one of ${row.length}` : describe(row);
    throw new SouffleError(
      "INVALID_VALUE",
      `${this.Class.name}.toRow must return an array of ${this.arity}, for .decl ${this.declared.name}, not ${got}.`,
    );
  }

  #conversionError(callee: string, cause: unknown): SouffleError {
    const message = `${callee} threw on a row of ${this.declared.name}: ${messageOf(cause)}`;
    return new SouffleError("INVALID_VALUE", message, { cause });
  }

  #columnError(column: number, error: unknown): unknown {
    if (!isInvalidValue(error)) return explainShortage(error, `adding to ${this.declared.name}`);
    const source = this.fields ? this.fields[column] : `toRow()[${column}]`;
    const target = `column ${column + 1}, "${this.declared.columns[column]!.name}", of ${this.declared.name}`;
    return new SouffleError("INVALID_VALUE", `${this.Class.name}.${source} does not fit ${target}: ${error.message}.`);
  }
}

/** The bindings of one of a program's two lists, found by class or by instance. */
export class Bindings {
  readonly #byPrototype = new Map<object, Binding>();
  readonly #list: string;

  constructor(list: string, bindings: readonly Binding[]) {
    this.#list = list;
    for (const binding of bindings) this.#byPrototype.set(binding.Class.prototype, binding);
  }

  ofClass(Class: unknown): Binding {
    return (typeof Class === "function" && this.#byPrototype.get(Class.prototype)) || this.#refuse(Class);
  }

  /** An instance of a subclass counts as its parent's, unless the subclass has a relation of its own. */
  ofFact(fact: unknown): Binding {
    let prototype = isObject(fact) ? Object.getPrototypeOf(fact) : null;
    for (; prototype !== null; prototype = Object.getPrototypeOf(prototype)) {
      const binding = this.#byPrototype.get(prototype);
      if (binding !== undefined) return binding;
      if (declarationsOf(prototype.constructor ?? Object).length > 0) break;
    }
    return this.#refuse(fact);
  }

  #refuse(given: unknown): never {
    const listed = [...this.#byPrototype.values()].map(({ Class }) => Class.name).join(", ");
    throw new SouffleError(
      "SCHEMA_MISMATCH",
      `The ${this.#list} (${listed || "none"}) do not include ${describe(given)}.`,
    );
  }
}
