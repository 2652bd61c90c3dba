// The declarations of one sort, by name. It reports a name that is declared twice, or not at all.
import type { Location } from "../../model/schema.js";
import { type Diagnostics, didYouMean } from "../../syntax/diagnostics.js";

export interface Named {
  readonly name: string;
  readonly location: Location;
}

/** Each compares a name with all the others, and a missing include can leave thousands undeclared. */
const MAX_SUGGESTIONS = 50;

export class Namespace<Entry> {
  readonly #sort: string;
  readonly #fallback: string | undefined;
  readonly #diagnostics: Diagnostics;
  readonly #entries = new Map<string, Entry>();
  readonly #hints = new Map<string, string | undefined>();

  /** `sort` is the noun for messages: `relation`, `type`. `fallback` is the hint when no declared name is near. */
  constructor(sort: string, diagnostics: Diagnostics, fallback?: string) {
    this.#sort = sort;
    this.#fallback = fallback;
    this.#diagnostics = diagnostics;
  }

  define(name: string, entry: Entry): void {
    this.#entries.set(name, entry);
  }

  /** Reports nothing. */
  peek(name: string): Entry | undefined {
    return this.#entries.get(name);
  }

  lookUp({ name, location }: Named): Entry | undefined {
    const entry = this.#entries.get(name);
    if (entry !== undefined) return entry;
    if (!this.#hints.has(name) && this.#hints.size < MAX_SUGGESTIONS) {
      this.#hints.set(name, didYouMean(name, this.#entries.keys()));
    }
    this.#diagnostics.error(location, `${this.#sort} ${name} is not declared`, this.#hints.get(name) ?? this.#fallback);
    return undefined;
  }
}

/** The first declaration of each name. The others are errors. */
export function withoutRepeats<Declaration extends Named>(
  sort: string,
  declarations: readonly Declaration[],
  diagnostics: Diagnostics,
): Declaration[] {
  const firsts = new Map<string, Declaration>();
  for (const declaration of declarations) {
    const { name, location } = declaration;
    const first = firsts.get(name);
    if (!first) firsts.set(name, declaration);
    else diagnostics.error(location, `${sort} ${name} is declared twice`, `the first is at ${place(first.location)}`);
  }
  return [...firsts.values()];
}

export function place({ file, line }: Location): string {
  return `${file}:${line}`;
}
