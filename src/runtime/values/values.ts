// JavaScript values to words and back. A record or ADT may be a list 100,000 deep, so both walks
// keep their own stack.
import { describe } from "../../model/describe.js";
import { SouffleError } from "../../model/error.js";
import { type CompositeType, type Field, isEnumeration, type Primitive, type ValueType } from "../../model/schema.js";
import type { Store } from "./store.js";
import { floatToWord, wordToFloat } from "./words.js";

/** A walk notes the nodes it meets only past this many, so small values pay nothing for sharing and cycles. */
const SMALL_VALUE = 32;

const RECENT_SYMBOLS = 1 << 12;

/** JavaScript has one NaN, but keeps whatever bits it came with. Equal values must give equal words. */
const NAN_WORD = 0x7fc00000;

/** U+DC80 to U+DCFF stand for bytes. No other half of a surrogate pair has an encoding. */
export const STRAY_SURROGATE = /[\ud800-\udc7f\udd00-\udfff]/u;

const EXPECTED: Readonly<Record<Primitive, string>> = {
  symbol: "a string",
  number: "an integer from -2147483648 to 2147483647",
  unsigned: "an integer from 0 to 4294967295",
  float: "a number",
};

/** A record or branch whose fields are being encoded. */
interface Packing {
  readonly type: number;
  readonly object: object;
  readonly fields: readonly Field[];
  readonly words: number[];
  next: number;
}

/** A record or branch whose fields are yet to be decoded, from word `offset` on. */
interface Unpacking {
  readonly id: number;
  readonly object: object;
  readonly fields: readonly Field[];
  readonly offset: number;
}

/** Translates the values of one program's types. A value that does not fit is an `INVALID_VALUE`. */
export class Values {
  readonly #types: readonly CompositeType[];
  readonly #enumerations: readonly boolean[];
  readonly #store: Store;
  /** A string keeps its own hash, so one that comes again is found here without a look at its characters. */
  readonly #recent = new Map<string, number>();
  #misses = 0;

  constructor(types: readonly CompositeType[], store: Store) {
    this.#types = types;
    this.#enumerations = types.map((type) => type.kind === "adt" && isEnumeration(type));
    this.#store = store;
  }

  encode(type: ValueType, value: unknown): number {
    return (typeof type === "number" ? this.#pack(type, value, true) : this.#primitive(type, value, true))!;
  }

  /** As `encode`, but interns nothing: the result is `undefined` for a value that the store has never held. */
  find(type: ValueType, value: unknown): number | undefined {
    return typeof type === "number" ? this.#pack(type, value, false) : this.#primitive(type, value, false);
  }

  decode(type: ValueType, word: number): unknown {
    switch (type) {
      case "symbol":
        return this.#store.symbols.text(word);
      case "number":
        return word;
      case "unsigned":
        return word >>> 0;
      case "float":
        return wordToFloat(word);
      default:
        return this.#unpack(type, word);
    }
  }

  #primitive(type: Primitive, value: unknown, intern: boolean, path?: readonly Packing[]): number | undefined {
    if (type === "symbol" && typeof value === "string")
      return this.#recent.get(value) ?? this.#symbol(value, intern, path);
    if (typeof value === "number") {
      if (type === "float") return Number.isNaN(value) ? NAN_WORD : floatToWord(value);
      if (type === "number" ? (value | 0) === value : type === "unsigned" && value >>> 0 === value) return value | 0;
    }
    throw invalid(`expected ${EXPECTED[type]}, got ${describe(value)}`, path);
  }

  #symbol(text: string, intern: boolean, path?: readonly Packing[]): number | undefined {
    if (STRAY_SURROGATE.test(text)) throw invalid(`${describe(text)} holds half of a surrogate pair`, path);
    const id = intern ? this.#store.symbols.intern(text) : this.#store.symbols.find(text);
    if (id < 0) return undefined;
    // Where few symbols recur, filling the map is wasted, so it starts over only now and then.
    if (++this.#misses % (32 * RECENT_SYMBOLS) === 0) this.#recent.clear();
    if (this.#recent.size < RECENT_SYMBOLS) this.#recent.set(text, id);
    return id;
  }

  #pack(rootType: number, root: unknown, intern: boolean): number | undefined {
    const { records } = this.#store;
    const path: Packing[] = [];
    /** By type, the word of each object met; `null` while the walk is inside it. */
    const met: Map<unknown, number | null>[] = [];
    let nodes = 0;
    let absent = false;
    let type: ValueType = rootType;
    let value = root;
    for (;;) {
      let word: number | null | undefined;
      if (typeof type === "string") {
        word = this.#primitive(type, value, intern, path);
        absent ||= word === undefined;
        word ??= 0;
      } else if (value === null && this.#types[type]!.kind === "record") {
        word = 0;
      } else {
        word = met[type]?.get(value);
        if (word === null) throw invalid("the value contains itself");
        if (word === undefined) {
          const node = this.#enter(type, value, path);
          if (this.#enumerations[type]) {
            word = node.words[0];
          } else {
            path.push(node);
            if (++nodes > SMALL_VALUE) noted(met, type).set(value, null);
          }
        }
      }
      // Hand the word to its parent, and pack each node that this completes.
      for (let node = path.at(-1); ; node = path.at(-1)) {
        if (node === undefined) return absent ? undefined : word;
        if (word !== undefined) node.words.push(word);
        const field = node.fields[node.next++];
        if (field !== undefined) {
          type = field.type;
          value = propertyOf(node.object, field.name);
          break;
        }
        word = intern ? records.pack(node.words) : records.find(node.words);
        absent ||= word === 0;
        met[node.type]?.set(node.object, word);
        path.pop();
      }
    }
  }

  #enter(type: number, object: unknown, path: readonly Packing[]): Packing {
    const composite = this.#types[type]!;
    if (typeof object !== "object" || object === null || Array.isArray(object)) {
      const keys = composite.kind === "adt" ? "$, …" : composite.fields.map((field) => field.name).join(", ");
      throw invalid(`expected a ${composite.name}, as { ${keys} }, got ${describe(object)}`, path);
    }
    if (composite.kind === "record") return { type, object, fields: composite.fields, words: [], next: 0 };
    const name = propertyOf(object, "$");
    const tag = composite.branches.findIndex((branch) => branch.name === name);
    if (tag < 0) {
      const names = composite.branches.map((branch) => branch.name).join(", ");
      throw invalid(`expected $ to name a branch of ${composite.name} (${names}), got ${describe(name)}`, path);
    }
    return { type, object, fields: composite.branches[tag]!.fields, words: [tag], next: 0 };
  }

  #unpack(rootType: number, root: number): unknown {
    const { records } = this.#store;
    const pending: Unpacking[] = [];
    const met: Map<number, object>[] = [];
    let nodes = 0;
    const begin = (type: ValueType, id: number): unknown => {
      if (typeof type === "string") return this.decode(type, id);
      const composite = this.#types[type]!;
      if (composite.kind === "record" && id === 0) return null;
      let object = met[type]?.get(id);
      if (object !== undefined) return object;
      if (composite.kind === "record") {
        object = {};
        pending.push({ id, object, fields: composite.fields, offset: 0 });
      } else {
        const branch = composite.branches[this.#enumerations[type] ? id : records.field(id, 0)]!;
        object = { $: branch.name };
        pending.push({ id, object, fields: branch.fields, offset: 1 });
      }
      if (++nodes > SMALL_VALUE) noted(met, type).set(id, object);
      return object;
    };
    const value = begin(rootType, root);
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      const { id, object, fields, offset } = node;
      for (let i = 0; i < fields.length; i++) {
        setProperty(object, fields[i]!.name, begin(fields[i]!.type, records.field(id, offset + i)));
      }
    }
    return value;
  }
}

function noted<Key, Value>(byType: Map<Key, Value>[], type: number): Map<Key, Value> {
  byType[type] ??= new Map();
  return byType[type];
}

/** Reads a property, but never one that every object inherits, such as `__proto__` or `constructor`. */
export function propertyOf(object: object, name: string): unknown {
  if (name in Object.prototype && !Object.hasOwn(object, name)) return undefined;
  return (object as Record<string, unknown>)[name];
}

function setProperty(object: object, name: string, value: unknown): void {
  if (name !== "__proto__") (object as Record<string, unknown>)[name] = value;
  else Object.defineProperty(object, name, { value, enumerable: true, writable: true, configurable: true });
}

export function isInvalidValue(error: unknown): error is SouffleError {
  return error instanceof SouffleError && error.code === "INVALID_VALUE";
}

function invalid(problem: string, path: readonly Packing[] = []): SouffleError {
  const steps = path.slice(-8).map((node) => `.${node.fields[node.next - 1]!.name}`);
  const place = path.length === 0 ? "" : `at ${path.length > steps.length ? "…" : ""}${steps.join("")}, `;
  return new SouffleError("INVALID_VALUE", place + problem);
}
