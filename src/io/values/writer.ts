// One word to its text. The walk through a record or ADT is the same in every format, and keeps a
// stack of its own; a `Notation` says how the parts look.
import { type Branch, type CompositeType, isEnumeration, type RecordType, type ValueType } from "../../model/schema.js";
import type { RecordTable } from "../../runtime/values/records.js";
import type { SymbolTable } from "../../runtime/values/symbols.js";
import type { Context } from "../context.js";
import type { ByteWriter } from "../files/byte-writer.js";

export type Shape = RecordType | Branch;

export interface Notation {
  readonly nil: string;
  /** What goes before each field, and after the last. */
  punctuation(shape: Shape): readonly string[];
  /** `closer` is the text that ends the record or branch around the symbol, if there is one. */
  symbol(id: number, closer: string | undefined): void;
  unsigned(word: number): void;
  float(word: number): void;
}

interface Unclosed {
  readonly shape: Shape;
  readonly punctuation: readonly string[];
  /** Where the first field is, past any tag. */
  readonly offset: number;
  readonly id: number;
  next: number;
}

export class ValueWriter {
  private readonly types: readonly CompositeType[];
  private readonly records: RecordTable;
  private readonly out: ByteWriter;
  private readonly notation: Notation;
  private readonly punctuations = new Map<Shape, readonly string[]>();

  constructor({ schema, store }: Context, out: ByteWriter, notation: Notation) {
    this.types = schema.types;
    this.records = store.records;
    this.out = out;
    this.notation = notation;
  }

  write(type: ValueType, word: number): void {
    const outermost = this.begin(type, word, undefined);
    if (outermost === undefined) return;
    const unclosed = [outermost];
    for (let inner: Unclosed | undefined = outermost; inner !== undefined; inner = unclosed.at(-1)) {
      const index = inner.next++;
      this.out.text(inner.punctuation[index]!);
      const field = inner.shape.fields[index];
      if (field === undefined) {
        unclosed.pop();
        continue;
      }
      const opened = this.begin(
        field.type,
        this.records.field(inner.id, inner.offset + index),
        inner.punctuation.at(-1),
      );
      if (opened) unclosed.push(opened);
    }
  }

  /** Writes a value that has no parts, or else returns it opened. */
  private begin(type: ValueType, word: number, closer: string | undefined): Unclosed | undefined {
    if (type === "number") this.out.signed(word);
    else if (type === "symbol") this.notation.symbol(word, closer);
    else if (type === "unsigned") this.notation.unsigned(word);
    else if (type === "float") this.notation.float(word);
    else {
      const composite = this.types[type]!;
      if (composite.kind === "adt") {
        const tag = isEnumeration(composite) ? word : this.records.field(word, 0);
        return this.open(composite.branches[tag]!, word, 1);
      }
      if (word !== 0) return this.open(composite, word, 0);
      this.out.text(this.notation.nil);
    }
    return undefined;
  }

  private open(shape: Shape, id: number, offset: number): Unclosed {
    let punctuation = this.punctuations.get(shape);
    if (punctuation === undefined) {
      punctuation = this.notation.punctuation(shape);
      this.punctuations.set(shape, punctuation);
    }
    return { shape, punctuation, offset, id, next: 0 };
  }
}

/** Punctuation for a list with commas, in which each item has a label. */
export function punctuate(opener: string, labels: readonly string[], closer: string): string[] {
  if (labels.length === 0) return [opener + closer];
  return [...labels.map((label, index) => (index === 0 ? opener : ", ") + label), closer];
}

/** Soufflé's own notation, `[1, nil]` and `$Add(1, 2)`, with symbols left to the caller. */
export function datalogNotation(out: ByteWriter, symbol: Notation["symbol"]): Notation {
  return {
    nil: "nil",
    punctuation(shape) {
      const labels = shape.fields.map(() => "");
      if ("kind" in shape) return punctuate("[", labels, "]");
      return labels.length === 0 ? [`$${shape.name}`] : punctuate(`$${shape.name}(`, labels, ")");
    },
    symbol,
    unsigned: (word) => out.unsigned(word),
    float: (word) => out.float(word),
  };
}

/** What to write in place of each byte that cannot stand for itself. */
export type Escapes = readonly (string | undefined)[];

export function escapes(replacements: Readonly<Record<string, string>>): Escapes {
  return Array.from({ length: 256 }, (_, byte) => replacements[String.fromCharCode(byte)]);
}

/** For a symbol between quotes, inside a record or ADT. */
export const QUOTED = { '"': '\\"', "\\": "\\\\" } as const;

/** Writes a symbol between two of `quote`, or between `opener` and `quote`. */
export function writeEscaped(
  out: ByteWriter,
  symbols: SymbolTable,
  id: number,
  quote: string,
  table: Escapes,
  opener = quote,
): void {
  out.text(opener);
  const start = out.length;
  out.symbol(symbols, id);
  const { bytes, length: end } = out;
  let at = start;
  while (at < end && table[bytes[at]!] === undefined) at++;
  if (at < end) {
    out.length = at;
    for (const byte of symbols.view(id).subarray(at - start)) {
      const replacement = table[byte];
      if (replacement === undefined) out.byte(byte);
      else out.text(replacement);
    }
  }
  out.text(quote);
}
