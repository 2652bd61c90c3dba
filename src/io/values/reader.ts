// One field's bytes to one word. Records (`[1, nil]`) and ADTs (`$Add(1, 2)`) are read with a stack
// of their own, since a list nests as deep as it is long.
import { type AdtType, type CompositeType, type Field, isEnumeration, type ValueType } from "../../model/schema.js";
import type { Store } from "../../runtime/values/store.js";
import { decodeText } from "../../runtime/values/utf8.js";
import type { Context } from "../context.js";
import { BACKSLASH, CLOSE_BRACKET, CLOSE_PAREN, COMMA, CR, isSpace, LF, QUOTE, TAB } from "../delimited/ascii.js";
import { BadValue, excerpt } from "../faults.js";
import { isNumeric, readNumber } from "./numbers.js";

/** What follows a backslash in the escaped dialect, and the byte that the two stand for. */
const CONTROLS = new Map([
  [0x74, TAB],
  [0x6e, LF],
  [0x72, CR],
]);

/** A record or branch whose closing bracket is still to come. */
interface Unclosed {
  readonly fields: readonly Field[];
  readonly closer: number;
  /** The tag, if any, and the fields so far. */
  readonly words: number[];
  next: number;
}

export class ValueReader {
  private readonly types: readonly CompositeType[];
  private readonly store: Store;
  /** Whether `\t`, `\n`, `\r` and `\\` stand for one byte each, in any symbol. */
  private readonly escaped: boolean;
  private bytes: Uint8Array = new Uint8Array();
  private view: DataView = new DataView(this.bytes.buffer);
  private start = 0;
  private at = 0;
  private end = 0;

  constructor({ schema, store }: Context, escaped = false) {
    this.types = schema.types;
    this.store = store;
    this.escaped = escaped;
  }

  /** Throws `BadValue` unless `bytes[start..end)` is one value of the type. */
  read(type: ValueType, bytes: Uint8Array, start: number, end: number): number {
    if (isNumeric(type)) return readNumber(type, bytes, start, end);
    if (bytes !== this.bytes) this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.bytes = bytes;
    if (type === "symbol") return this.symbol(start, end, this.escaped);
    this.start = this.at = start;
    this.end = end;
    const word = this.composite(type);
    this.skipSpace();
    if (this.at < end) throw this.expected("the end of the field");
    return word;
  }

  private composite(outermost: number): number {
    const unclosed: Unclosed[] = [];
    for (let type: ValueType = outermost; ; ) {
      let word = this.begin(type, unclosed);
      let inner = unclosed.at(-1);
      for (; inner !== undefined; inner = unclosed.at(-1)) {
        if (word !== undefined) inner.words.push(word);
        if (inner.next < inner.fields.length) break;
        this.take(inner.closer === CLOSE_BRACKET ? "]" : ")");
        word = this.store.records.pack(inner.words);
        unclosed.pop();
      }
      if (inner === undefined) return word!;
      if (inner.next > 0) this.take(",");
      type = inner.fields[inner.next++]!.type;
    }
  }

  /** Reads a value that has no parts, or else opens one and returns nothing. */
  private begin(type: ValueType, unclosed: Unclosed[]): number | undefined {
    this.skipSpace();
    if (typeof type === "string") {
      if (type === "symbol" && this.accept('"')) return this.quotedSymbol();
      const { bytes, at: start } = this;
      const { closer } = unclosed.at(-1)!;
      while (this.at < this.end && bytes[this.at] !== COMMA && bytes[this.at] !== closer) this.at++;
      return type === "symbol" ? this.symbol(start, this.at, false) : readNumber(type, bytes, start, this.at);
    }
    const composite = this.types[type]!;
    if (composite.kind === "record") {
      if (this.accept("nil")) return 0;
      if (!this.accept("[")) throw this.expected(`a ${composite.name} record, in [ ], or nil`);
      unclosed.push({ fields: composite.fields, closer: CLOSE_BRACKET, words: [], next: 0 });
      return undefined;
    }
    const tag = this.tag(composite);
    const { fields } = composite.branches[tag]!;
    if (fields.length === 0) {
      this.accept("()");
      return isEnumeration(composite) ? tag : this.store.records.pack([tag]);
    }
    this.take("(");
    unclosed.push({ fields, closer: CLOSE_PAREN, words: [tag], next: 0 });
    return undefined;
  }

  private tag(type: AdtType): number {
    if (!this.accept("$")) throw this.expected(`a branch of ${type.name}, such as $${type.branches[0]?.name}`);
    this.skipSpace();
    let name = "";
    for (; this.at < this.end; this.at++) {
      const letter = String.fromCharCode(this.bytes[this.at]!);
      if (!/[\w?.]/.test(letter)) break;
      name += letter;
    }
    const tag = type.branches.findIndex((branch) => branch.name === name);
    if (tag >= 0) return tag;
    const names = type.branches.map((branch) => `$${branch.name}`).join(", ");
    throw new BadValue(`${excerpt(`$${name}`)} is not a branch of ${type.name}`, `it has ${names}`);
  }

  private quotedSymbol(): number {
    const { bytes, at: start, end } = this;
    while (this.at < end && bytes[this.at] !== QUOTE) this.at += bytes[this.at] === BACKSLASH ? 2 : 1;
    if (this.at >= end) throw this.expected("a closing quote");
    return this.symbol(start, this.at++, true);
  }

  private symbol(start: number, end: number, hasEscapes: boolean): number {
    const { bytes } = this;
    let at = hasEscapes ? start : end;
    while (at < end && bytes[at] !== BACKSLASH) at++;
    if (at === end) return this.store.symbols.internBytes(this.view, start, end);
    const plain = new Uint8Array(end - start);
    let length = 0;
    for (at = start; at < end; at++) {
      const isEscape = bytes[at] === BACKSLASH && at + 1 < end;
      const byte = bytes[isEscape ? ++at : at]!;
      plain[length++] = isEscape && this.escaped ? (CONTROLS.get(byte) ?? byte) : byte;
    }
    return this.store.symbols.internBytes(new DataView(plain.buffer), 0, length);
  }

  private skipSpace(): void {
    while (this.at < this.end && isSpace(this.bytes[this.at]!)) this.at++;
  }

  private accept(token: string): boolean {
    if (this.at + token.length > this.end) return false;
    for (let i = 0; i < token.length; i++) if (this.bytes[this.at + i] !== token.charCodeAt(i)) return false;
    this.at += token.length;
    return true;
  }

  private take(token: string): void {
    this.skipSpace();
    if (!this.accept(token)) throw this.expected(`"${token}"`);
  }

  private expected(what: string): BadValue {
    const { bytes, start, at, end } = this;
    const text = (from: number): string => excerpt(decodeText(bytes, from, Math.min(end, from + 256)));
    return new BadValue(
      `expected ${what}${at === start ? "" : ` in ${text(start)}`}, but found ${at < end ? text(at) : "nothing"}`,
      at === start ? undefined : "give each field a value, and put quotes around a symbol with a comma or bracket",
    );
  }
}
