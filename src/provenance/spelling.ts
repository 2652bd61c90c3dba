// Prints words, rows and literals as they would be written in a program.
import { isEnumeration, type Schema, type ValueType } from "../model/schema.js";
import type { Store } from "../runtime/values/store.js";
import { wordToFloat } from "../runtime/values/words.js";
import type { Literal, Rule } from "../semantics/checked.js";
import { printLiteral } from "../semantics/print.js";
import { named } from "../semantics/terms.js";
import type { Bindings } from "./proof-finder.js";
import { isPrimed, primed, rewrite } from "./rewrite.js";

/** A record may be a list of any length, and is cut short after this many values. */
const LONGEST_RECORD = 100;

export interface Style {
  symbol(text: string): string;
  float(value: number): string;
}

const SOURCE: Style = { symbol: JSON.stringify, float: shortestFloat };

export class Spelling {
  readonly schema: Schema;
  readonly #store: Store;
  readonly #style: Style;

  constructor(schema: Schema, store: Store, style = SOURCE) {
    this.schema = schema;
    this.#store = store;
    this.#style = style;
  }

  value(type: ValueType, word: number, budget = { left: LONGEST_RECORD }): string {
    if (budget.left-- <= 0) return "…";
    if (type === "symbol") return this.#style.symbol(this.#store.symbols.text(word));
    if (type === "float") return this.#style.float(wordToFloat(word));
    if (typeof type === "string") return String(type === "unsigned" ? word >>> 0 : word);
    const { records } = this.#store;
    const composite = this.schema.types[type]!;
    const fields = (of: readonly { readonly type: ValueType }[], offset: number): string =>
      of.map((field, i) => this.value(field.type, records.field(word, offset + i), budget)).join(", ");
    if (composite.kind === "record") return word === 0 ? "nil" : `[${fields(composite.fields, 0)}]`;
    const branch = composite.branches[isEnumeration(composite) ? word : records.field(word, 0)]!;
    return branch.fields.length === 0 ? `$${branch.name}` : `$${branch.name}(${fields(branch.fields, 1)})`;
  }

  fact(relation: number, row: ArrayLike<number>): string {
    const { name, columns } = this.schema.relations[relation]!;
    return `${name}(${columns.map(({ type }, column) => this.value(type, row[column]!)).join(", ")})`;
  }

  /** A literal of a rule, with its bound variables replaced by their values. */
  literal(literal: Literal, { variables, head }: Rule, bindings: Bindings): string {
    const columns = this.schema.relations[head.relation]!.columns;
    const typeOf = (name: string): ValueType | undefined =>
      variables.find((variable) => variable.name === name)?.type ??
      columns.find((_, column) => name === primed("head", column))?.type;
    const filled = rewrite(literal, (term) => {
      if (term.kind !== "variable") return undefined;
      const [type, word] = [typeOf(term.name), bindings.get(term.name)];
      if (type !== undefined && word !== undefined) return named(this.value(type, word));
      return isPrimed(term.name) ? { kind: "wildcard" } : term;
    });
    return printLiteral(filled, this.schema);
  }
}

/** The fewest digits that read back as the same 32 bits. */
function shortestFloat(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  let digits = 1;
  while (Math.fround(Number(value.toPrecision(digits))) !== value) digits++;
  return String(Number(value.toPrecision(digits)));
}
